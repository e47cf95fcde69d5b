//! What reports say. tools/lab/test_reports.py looks at them in a browser.

use serde_json::{Value, json};

use crate::{Lab, assert_close};

/// The figures of a report, in order.
fn figures(page: &str) -> Vec<Value> {
    let sources = page.split("<div></div><script type=\"application/json\">");
    let parse = |rest: &str| serde_json::from_str(rest.split_once("</script>").unwrap().0);
    sources.skip(1).map(|rest| parse(rest).unwrap()).collect()
}

fn numbers(values: &Value) -> Vec<f64> {
    serde_json::from_value(values.clone()).unwrap()
}

#[test]
fn weights_rank_by_their_effect_whatever_their_units() {
    // The first column decides more than the second, but its unit makes its weight tiny.
    let rows = [
        (1, 3000.0, 0.0),
        (1, 2000.0, 0.01),
        (1, 0.0, 0.0),
        (1, 4000.0, 0.02),
        (-1, 0.0, 0.01),
        (-1, 0.0, 0.0),
        (-1, 3000.0, 0.01),
        (-1, 0.0, 0.02),
    ];
    let lab = Lab::new();
    let table = rows.map(|(y, a, b)| format!("{y},{},{b}\n", a + 1e4));
    lab.write("dense", format!("y,a,b\n{}", table.concat()));
    let sparse = rows.map(|(y, a, b)| format!("{y} 1:{a} 2:{b} \n").replace("1:0 ", ""));
    lab.write("sparse", sparse.concat());
    let columns = [rows.map(|row| row.1), rows.map(|row| row.2)];
    let spreads = columns.map(|column| proxlab::ndarray::arr1(&column).std(0.0));

    for data in ["dense --label y", "sparse"] {
        lab.json(&format!(
            "solve logistic --data {data} --l2 0 --intercept --out fit"
        ));
        let x = lab.array("fit/x.npy");
        assert!(x[0].abs() < x[1].abs());
        let bars = &figures(&lab.text("fit/report.html"))[0]["data"][0];
        let upwards = [x[1] * spreads[1], x[0] * spreads[0]];
        assert_close(&numbers(&bars["x"]), &upwards, 1e-12);
    }
}

#[test]
fn a_poisson_report_has_names_and_residuals() {
    let lab = Lab::new();
    lab.write("A.csv", ",iron,zinc\nr1,1,0\nr2,1,0\nr3,0,2\n");
    lab.write("b.txt", "1\n9\n6\n");
    lab.json("solve poisson --matrix A.csv --counts b.txt --tol 1e-12 --out fit");
    let page = lab.text("fit/report.html");
    let figures = figures(&page);
    assert_eq!(figures[0]["data"][0]["hovertext"], json!(["zinc", "iron"]));
    // The fitted means are 5, 5 and 6.
    let residuals = numbers(&figures[2]["data"][0]["y"]);
    assert_close(&residuals, &[-2.2916, 1.4869, 0.0], 1e-3);
    assert!(page.contains("<dd>1.58 σ</dd>") && page.contains("A good fit leaves"));
    assert!(page.contains("<code>converged</code>") && !page.contains("<code>diverged</code>"));
}

#[test]
fn runs_that_end_above_their_start_are_counted_apart() {
    let lab = Lab::new();
    let grid = r#"
        problem = { kind = "logistic", data = "examples", l2 = 0 }
        solver = { method = "bsgd", epochs = 3 }
        grid = { step = ["0.1/L", "1000/L"], seed = [1, 2] }"#;
    lab.write("grid.toml", grid);
    let counts = lab.json("sweep grid.toml --out grid");
    let objectives = crate::numbers(&lab.frame("grid/runs.parquet"), "objective");
    let above = Vec::from_iter(objectives.iter().map(|end| *end > 2_f64.ln()));
    assert_eq!(above, [false, false, true, true]);
    assert_eq!([&counts["failed"], &counts["worsened"]], [0, 2]);
    let page = lab.text("grid/report.html");
    assert!(page.contains("<dt>worsened</dt><dd>2</dd>") && page.contains("<code>budget</code>"));
    assert_eq!(page.matches("<td>yes</td>").count(), 2);
}
