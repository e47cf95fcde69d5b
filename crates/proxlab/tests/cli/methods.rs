//! Whole algorithms, the automatic step's options, and priors on Poisson problems.

use crate::{Lab, POISSON, assert_close, numbers, words};

const TABLE: &str = "solve logistic --generate classification:rows=300,columns=5";
const NEWTON: &str = "Newton steps made";

#[test]
fn a_named_method_is_told_when_newton_did_its_work() {
    let lab = Lab::new();
    for (flags, is_told) in [
        ("", false),
        ("--method point-saga", true),
        ("--method bsgd", true),
        ("--method bsgd --step auto:newton=off", false),
        ("--method bsgd --step 1/L", false),
        ("--method newton", false),
    ] {
        let ended = lab.run(&format!("{TABLE} {flags} --out fit")).expect(0);
        assert_eq!(ended.stderr.contains(NEWTON), is_told, "{flags}");
        assert_eq!(
            lab.text("fit/report.html").contains(NEWTON),
            is_told,
            "{flags}"
        );
    }
    lab.refuses(
        &format!("{TABLE} --step auto:newton=no"),
        &["newton must be one of on, off"],
    );
}

#[test]
fn a_sweep_races_algorithms_and_reducers_and_remembers_the_jumps() {
    let lab = Lab::new();
    let problem = "kind = 'poisson', generate = 'uniform:rows=200,columns=4,exposure=5'";
    let methods = "method = ['mlem', 'lbfgs', 'newton', 'bsgd']";
    lab.write(
        "race.toml",
        format!("problem = {{ {problem} }}\nsolver.epochs = 3000\ngrid = {{ {methods} }}"),
    );
    // The second sweep takes its runs from the store.
    for _ in 0..2 {
        let ended = lab.run("sweep race.toml --out race").expect(0);
        assert!(
            ended.stderr.contains("in 1 of the 4 runs"),
            "{}",
            ended.stderr
        );
        assert!(lab.text("race/report.html").contains(NEWTON));
    }
    let runs = lab.frame("race/runs.parquet");
    assert_eq!(words(&runs, "status"), ["converged"; 4]);
    let objectives = numbers(&runs, "objective");
    assert_close(&objectives, &[objectives[0]; 4], 1e-9);
    lab.run("verify race").expect(0);
}

#[test]
fn only_runs_with_the_automatic_step_depend_on_its_version() {
    let lab = Lab::new();
    for (step, code) in [("auto", 1), ("1/L", 0)] {
        let problem = "kind = 'logistic', data = 'examples'";
        lab.write(
            "grid.toml",
            format!("problem = {{ {problem} }}\nsolver.step = '{step}'"),
        );
        lab.run("sweep grid.toml --out grid").expect(0);
        lab.amend("grid/sweep.json", "/auto_numerics", 0);
        let ended = lab.run("verify grid").expect(code);
        assert_eq!(ended.stdout.contains("automatic step"), code == 1);
    }
}

#[test]
fn a_prior_on_counts_meets_its_optimality_condition() {
    let lab = Lab::new();
    lab.run(&format!(
        "{POISSON} --prior quadratic --beta 0.5 --tol 1e-13 --out fit"
    ))
    .expect(0);
    let x = lab.array("fit/x.npy");
    let (u, v) = (x[0], x[1]);
    let shared = 1.0 - 5.0 / (u + v);
    let gradient = [
        (1.0 - 2.0 / u + shared) / 3.0 + 0.5 * (u - v),
        (2.0 - 6.0 / v + shared) / 3.0 + 0.5 * (v - u),
    ];
    assert_close(&gradient, &[0.0; 2], 1e-6);
    lab.refuses(&format!("{POISSON} --prior rdp"), &["needs `beta`"]);
    lab.refuses(
        &format!("{POISSON} --shape 2,2"),
        &["4 entries", "2 unknowns"],
    );
}

#[test]
fn a_prior_gives_an_unseen_unknown_the_mean_of_its_neighbours() {
    let lab = Lab::new();
    lab.write("A.txt", "1 0 0\n0 0 2\n1 0 1\n");
    let summary = lab.json(&format!(
        "{POISSON} --prior quadratic --beta 0.01 --out fit"
    ));
    assert_eq!(summary["reason"], "tolerance");
    let x = lab.array("fit/x.npy");
    assert_close([&x[1]], &[0.5 * (x[0] + x[2])], 1e-4);
}

#[test]
fn a_stalled_run_names_a_tolerance_that_works() {
    let lab = Lab::new();
    let ended = lab.run(&format!("{TABLE} --tol 1e-30 --json")).expect(0);
    assert!(
        ended
            .stdout
            .contains(r#""status":"budget","reason":"stalled""#),
        "{}",
        ended.stdout
    );
    assert!(!ended.stderr.contains("--epochs"));
    let (_, advice) = ended.stderr.split_once("accept this with ").unwrap();
    let (flag, _) = advice.split_once(',').unwrap();
    assert_eq!(lab.json(&format!("{TABLE} {flag}"))["status"], "converged");
}

#[test]
fn a_shape_makes_an_image_that_can_start_the_next_run() {
    let lab = Lab::new();
    let solve =
        "solve poisson --generate uniform:rows=60,columns=12,exposure=5 --prior rdp --beta 0.01";
    let line = lab.json(solve);
    let image = lab.json(&format!("{solve} --shape 3,4 --out image"));
    assert!(image["objective"].as_f64() > line["objective"].as_f64());
    assert_eq!(lab.array("image/x.npy").shape(), [3, 4]);
    assert!(lab.path("image/x.png").exists());
    lab.run("verify image").expect(0);
    let again = lab.json(&format!("{solve} --shape 3,4 --x0 image/x.npy --epochs 0"));
    assert_eq!(again["objective"], image["objective"]);
    lab.refuses(
        &format!("{solve} --shape 4,3 --x0 image/x.npy"),
        &["transpose"],
    );
}
