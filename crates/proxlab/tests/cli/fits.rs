//! Logistic regression as its users meet it: penalties, held-out examples and named weights.

use serde_json::Value;

use crate::{Lab, assert_close, numbers};

/// Whether the patient was ill, then a dose, an age and a column of noise.
const ROWS: [(bool, [f64; 3]); 8] = [
    (true, [2.0, 61.0, 0.01]),
    (false, [0.5, 35.0, -0.02]),
    (true, [1.5, 48.0, -0.01]),
    (false, [1.6, 52.0, 0.02]),
    (true, [0.7, 70.0, 0.0]),
    (false, [0.2, 44.0, 0.01]),
    (false, [0.9, 66.0, -0.01]),
    (true, [2.4, 39.0, 0.02]),
];
const FIT: &str = "solve logistic --data train.csv --drop id --intercept";

fn clinic() -> Lab {
    let lab = Lab::new();
    let lines = ROWS.map(|(ill, [dose, age, noise])| {
        format!(
            "7,{},{dose},{age},{noise}\n",
            if ill { "yes" } else { "no" }
        )
    });
    lab.write(
        "train.csv",
        format!("id,ill,dose,age,noise\n{}", lines.concat()),
    );
    lab
}

fn margin(x: &[f64], (positive, row): (bool, [f64; 3])) -> f64 {
    let prediction = row[0] * x[0] + row[1] * x[1] + row[2] * x[2] + x[3];
    if positive { prediction } else { -prediction }
}

#[test]
fn l1_makes_exact_zeros_and_spares_the_intercept() {
    let lab = clinic();
    let summary = lab.json(&format!("{FIT} --l1 0.05 --l2 0.01 --tol 1e-13 --out fit"));
    assert_eq!(summary["status"], "converged");
    let x = Vec::from_iter(lab.array("fit/x.npy"));
    let mut gradient = [0.01 * x[0], 0.01 * x[1], 0.01 * x[2], 0.0];
    for example @ (ill, [dose, age, noise]) in ROWS {
        let slope = if ill { -1.0 } else { 1.0 } / (1.0 + margin(&x, example).exp());
        for (sum, entry) in gradient.iter_mut().zip([dose, age, noise, 1.0]) {
            *sum += slope * entry / 8.0;
        }
    }
    assert!(x[0] > 0.0 && x[1] > 0.0 && x[2] == 0.0 && gradient[2].abs() < 0.05);
    let balanced = [gradient[0], gradient[1], gradient[3]];
    assert_close(&balanced, &[-0.05, -0.05, 0.0], 1e-5);

    let names = ["dose", "age", "noise", "(intercept)"];
    let lines = names
        .iter()
        .zip(&x)
        .map(|(name, x)| format!("\"{name}\",{:?}\n", x + 0.0));
    let expected = format!("feature,weight\n{}", String::from_iter(lines));
    assert_eq!(lab.text("fit/weights.csv"), expected);
    assert!(lab.text("fit/report.html").contains("<td>dose</td>"));
}

#[test]
fn held_out_examples_are_scored_wherever_the_summary_goes() {
    let lab = clinic();
    lab.write(
        "test.csv",
        "Age,ward,ill,dose\n30,east,no,0.1\n75,west,yes,2.5\n70,east,no,3\n",
    );
    let held_out = [
        (false, [0.1, 30.0, 0.0]),
        (true, [2.5, 75.0, 0.0]),
        (false, [3.0, 70.0, 0.0]),
    ];
    let line = format!("{FIT} --test test.csv --out fit");
    let summary = lab.json(&line);
    let x = Vec::from_iter(lab.array("fit/x.npy"));
    let losses = held_out.map(|example| (-margin(&x, example)).exp().ln_1p());
    let loss = losses.iter().sum::<f64>() / 3.0;
    assert_close(&summary["test_loss"].as_f64(), &[loss], 1e-12);
    assert_eq!(summary["test_accuracy"], 2.0 / 3.0);
    let record: Value = serde_json::from_str(&lab.text("fit/run.json")).unwrap();
    assert_eq!(record["summary"], summary);
    assert_eq!(record["inputs"][1]["key"], "test");
    assert!(
        lab.text("fit/report.html")
            .contains("<dt>test_accuracy</dt><dd>0.666667</dd>")
    );
    let ended = lab.run(&line).expect(0);
    assert!(ended.stdout.contains("test_accuracy 0.666667"));
    assert!(
        ["\"ward\"", "\"noise\"", "another order"]
            .iter()
            .all(|word| ended.stderr.contains(word))
    );
    lab.run("verify fit").expect(0);

    let problem =
        "kind = 'logistic'\ndata = 'train.csv'\ndrop = 'id'\nintercept = true\ntest = 'test.csv'";
    lab.write(
        "s.toml",
        format!("[problem]\n{problem}\n[grid]\nl1 = [0, 0.1]\n"),
    );
    for cached in [0, 2] {
        assert_eq!(lab.json("sweep s.toml --out s")["cached"], cached);
        let losses = numbers(&lab.frame("s/runs.parquet"), "test_loss");
        assert!(summary["test_loss"] == losses[0] && losses[0] != losses[1]);
    }
}

#[test]
fn a_spreadsheet_finds_no_formula_among_the_names() {
    let lab = Lab::new();
    let header = r#"class,=1+1,@a,"x;-2","say ""no""",größe"#;
    lab.write(
        "t.csv",
        format!("{header}\na,1,2,3,4,5\nb,2,1,0,2,1\na,0,1,5,1,1\n"),
    );
    lab.json("solve logistic --data t.csv --out fit");
    let text = lab.text("fit/weights.csv");
    let names = Vec::from_iter(text.lines().map(|line| line.rsplit_once(',').unwrap().0));
    let expected = [
        "\u{feff}feature",
        r#""'=1+1""#,
        r#""'@a""#,
        r#""x;'-2""#,
        r#""say ""no""""#,
        r#""größe""#,
    ];
    assert_eq!(names, expected);
}

#[test]
fn a_spent_budget_is_told_with_the_bound_that_was_reached() {
    let lab = clinic();
    let ended = lab
        .run(&format!("{FIT} --epochs 1 --tol 1e-20 --json"))
        .expect(0);
    let summary: Value = serde_json::from_str(&ended.stdout).unwrap();
    let bound = format!("{:.1e}", summary["gap_bound"].as_f64().unwrap());
    for word in ["not converged", &bound, "1e-20", "--epochs"] {
        assert!(ended.stderr.contains(word), "{word}: {}", ended.stderr);
    }
    for flags in ["", "--epochs 1 --tol 0"] {
        assert!(
            !lab.run(&format!("{FIT} {flags}"))
                .expect(0)
                .stderr
                .contains("warning")
        );
    }
}
