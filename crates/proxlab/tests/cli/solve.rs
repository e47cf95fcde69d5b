//! `proxlab solve` finds what closed forms and optimality conditions say it should.

use std::fs::File;

use proxlab::ndarray::Array2;
use proxlab::polars::df;
use proxlab::polars::prelude::ParquetWriter;

use crate::{LOGISTIC, Lab, POISSON, assert_close, finish};

const ROWS: [(f64, [f64; 2]); 6] = [
    (1.0, [1.0, 0.5]),
    (-1.0, [-1.0, 0.3]),
    (1.0, [0.2, -1.0]),
    (-1.0, [0.4, 1.0]),
    (1.0, [0.0, 0.7]),
    (-1.0, [0.1, 0.0]),
];

#[test]
fn the_logistic_gradient_vanishes_at_the_solution() {
    let lab = Lab::new();
    let summary = lab.json(&format!(
        "{LOGISTIC} --l2=0.1 --tol 1e-14 --epochs 500 --out fit"
    ));
    assert_eq!(summary["status"], "converged");

    let x = lab.array("fit/x.npy");
    let mut gradient = [0.1 * x[0], 0.1 * x[1]];
    let mut objective = 0.05 * (x[0] * x[0] + x[1] * x[1]);
    for (label, row) in ROWS {
        let margin = label * (row[0] * x[0] + row[1] * x[1]);
        objective += (-margin).exp().ln_1p() / 6.0;
        for (sum, entry) in gradient.iter_mut().zip(row) {
            *sum -= label * entry / (1.0 + margin.exp()) / 6.0;
        }
    }
    assert_close(&gradient, &[0.0, 0.0], 1e-7);
    assert_close(&summary["objective"].as_f64(), &[objective], 1e-14);
}

#[test]
fn libsvm_csv_and_parquet_give_one_solution() {
    let lab = Lab::new();
    let class = |label: f64| if label > 0.0 { "yes" } else { "no" };
    let lines = ROWS.map(|(label, [a, b])| format!("7,{},{a},{b}\n", class(label)));
    lab.write("table.csv", format!("id,class,a,b\n{}", lines.concat()));
    let mut frame = df!(
        "id" => [7; 6],
        "class" => ROWS.map(|(label, _)| class(label)),
        "a" => ROWS.map(|(_, row)| row[0]),
        "b" => ROWS.map(|(_, row)| row[1]),
    )
    .unwrap();
    let file = File::create(lab.path("table.data")).unwrap();
    ParquetWriter::new(file).finish(&mut frame).unwrap();

    lab.json(&format!("{LOGISTIC} --tol 0 --out libsvm"));
    let expected: Vec<_> = lab.array("libsvm/x.npy").into_iter().collect();
    for table in ["table.csv", "table.data"] {
        let flags = "--label class --drop id --step 1/L --tol 0 --out table";
        lab.json(&format!("solve logistic --data {table} {flags}"));
        assert_close(&lab.array("table/x.npy"), &expected, 1e-12);
    }
    lab.json(&format!("{LOGISTIC} --tol 0 --positive -1 --out flipped"));
    assert_close(&-lab.array("flipped/x.npy"), &expected, 1e-12);
    lab.json(&format!("{LOGISTIC} --tol 0 --index-base 0 --out shifted"));
    let shifted = [0.0, expected[0], expected[1]];
    assert_close(&lab.array("shifted/x.npy"), &shifted, 1e-12);
}

#[test]
fn poisson_recovers_the_source_of_exact_counts() {
    let lab = Lab::new();
    let flags = "--step 0.1 --epochs 1000 --tol 0 --out fit";
    lab.json(&format!("{POISSON} {flags}"));
    assert_close(&lab.array("fit/x.npy"), &[2.0, 3.0], 1e-8);

    for (counts, background) in [("2.5\n6.5\n5.5\n", "0.5"), ("3\n8\n5\n", "r.txt")] {
        lab.write("b.txt", counts);
        lab.write("r.txt", "1\n2\n0\n");
        lab.json(&format!("{POISSON} --background {background} {flags}"));
        assert_close(&lab.array("fit/x.npy"), &[2.0, 3.0], 1e-8);
    }
}

#[test]
fn tomography_inverts_project_and_restarts_from_its_image() {
    let lab = Lab::new();
    let image = Array2::from_shape_fn((4, 4), |(row, column)| (1 + 4 * row + column) as f64);
    lab.write_array("image.npy", &image);
    let geometry = "--angles -90:90 --center 3.25";
    let project = format!("project --image image.npy {geometry} --views 24 --bins 8 --out s.npy");
    lab.run(&project).expect(0);

    let solve = format!("solve tomography --sinogram s.npy {geometry} --size 4 --step 0.3 --tol 0");
    let first = lab.json(&format!("{solve} --epochs 3000 --out fit"));
    let x = lab.array("fit/x.npy");
    assert_eq!(x.shape(), [4, 4]);
    assert_close(&x, image.as_slice().unwrap(), 1e-3);

    let again = lab.json(&format!("{solve} --epochs 1 --x0 fit/x.npy"));
    let reached = first["objective"].as_f64().unwrap();
    assert_close(&again["objective"].as_f64(), &[reached], 1e-9);
}

#[test]
fn a_number_starts_every_entry_there() {
    let lab = Lab::new();
    lab.json(&format!(
        "{POISSON} --step 0.1 --epochs 0 --x0 2.5 --out fit"
    ));
    assert_close(&lab.array("fit/x.npy"), &[2.5, 2.5], 1e-14);
    lab.refuses(
        &format!("{POISSON} --step 0.1 --x0 -1"),
        &["x0", "positive"],
    );
}

/// An image is projected in bands, one for a thread. This is the smallest with two.
const TWO_BANDS: &str = "tomography --generate shepp-logan:size=182,views=5";

#[track_caller]
fn assert_same_bits_at_every_width_and_thread_count(problem: &str) {
    let lab = Lab::new();
    let solution = |width: &str, flags: &str| {
        let line = format!("solve {problem} --epochs 4 --out fit {flags}");
        finish(lab.command(&line).env("PROXLAB_SIMD", width)).expect(0);
        let trace = lab.frame("fit/trace.parquet").drop("seconds").unwrap();
        (lab.bytes("fit/x.npy"), trace)
    };
    let (x, trace) = solution("baseline", "--seed 5 --threads 1");
    for (width, threads) in [("baseline", 3), ("avx2", 2), ("native", 1), ("native", 4)] {
        let found = solution(width, &format!("--seed 5 --threads {threads}"));
        assert!(
            found.0 == x && found.1.equals_missing(&trace),
            "{problem} at {width} on {threads}"
        );
    }
    assert!(solution("native", "--seed 6").0 != x, "{problem}");
}

#[test]
fn a_given_step_has_the_same_bits_at_every_width_and_thread_count() {
    for problem in [
        "logistic --generate classification:rows=300,columns=37 --step 1/L",
        "poisson --generate uniform:rows=200,columns=37 --step 0.01",
        "poisson --generate sparse:rows=200,columns=37,density=0.2 --kernel burg --step 0.5/L",
        &format!("{TWO_BANDS} --step 0.3"),
        &format!("{TWO_BANDS} --step 0.01 --prior rdp --beta 0.1"),
    ] {
        assert_same_bits_at_every_width_and_thread_count(problem);
    }
}

#[test]
fn the_automatic_step_has_the_same_bits_at_every_width_and_thread_count() {
    for problem in [
        "logistic --generate classification:rows=300,columns=37",
        "logistic --generate classification:rows=403,columns=301 --intercept",
        "logistic --generate classification:rows=900,columns=600,density=0.02",
        "logistic --generate classification:rows=200,columns=400,density=0.05 --l1 0.002",
        "poisson --generate uniform:rows=200,columns=37",
        "poisson --generate sparse:rows=200,columns=37,density=0.2",
        TWO_BANDS,
        &format!("{TWO_BANDS} --prior rdp --beta 0.1"),
        &format!("{TWO_BANDS} --prior huber --beta 0.1"),
    ] {
        assert_same_bits_at_every_width_and_thread_count(problem);
    }
}

#[test]
fn a_spent_budget_is_success_and_a_failure_is_3_with_all_files() {
    let lab = Lab::new();
    let summary = lab.json(&format!("{LOGISTIC} --epochs 2 --tol 0"));
    assert_eq!(summary["status"], "budget");
    assert_eq!(summary["epochs"], 2);

    let flags = "--method bsgd --kernel burg --step 1e6 --out fit --json";
    let ended = lab.run(&format!("{POISSON} {flags}")).expect(3);
    assert!(ended.stdout.contains(r#""status":"left_domain""#));
    assert!(ended.stderr.contains("smaller"), "{}", ended.stderr);
    assert_eq!(lab.listing("fit").len(), 4);
    assert!(lab.array("fit/x.npy").iter().all(|x| x.is_finite()));
}

#[test]
fn ending_above_the_start_gets_a_warning() {
    let lab = Lab::new();
    let flags = "--method bsgd --l2 1e-6 --step 1000 --epochs 3";
    let ended = lab.run(&format!("solve logistic --data examples {flags}"));
    assert!(ended.expect(0).stderr.contains("above its start"));
    assert!(!lab.run(LOGISTIC).expect(0).stderr.contains("warning"));
}

#[test]
fn a_closed_pipe_is_no_error() {
    let lab = Lab::new();
    for line in [&format!("{LOGISTIC} --out fit"), "--help"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let ended = finish(lab.command(line).stdout(writer)).expect(0);
        assert!(!ended.stderr.contains("pipe"), "{}", ended.stderr);
    }
    assert_eq!(lab.listing("fit").len(), 5);
}

#[test]
fn each_command_has_an_example() {
    let lab = Lab::new();
    for command in [
        "solve logistic",
        "solve poisson",
        "solve tomography",
        "project",
        "sweep",
    ] {
        let help = lab.run(&format!("{command} --help")).expect(0).stdout;
        assert!(help.contains(&format!("\n  proxlab {command} ")), "{help}");
    }
}
