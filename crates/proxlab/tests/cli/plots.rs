//! The numbers behind the figures, on traces whose answer is plain to see.

use std::collections::HashSet;
use std::iter::zip;

use proxlab::ndarray::{Array1, array};
use proxlab::plot::{self, Against, Measure};
use proxlab::plotly::Plot;
use proxlab::{Outcome, RunSpec, Status};
use serde_json::{Value, json};

use crate::assert_close;

/// A real outcome with its objectives and its status replaced.
fn outcome(method: &str, step: &str, seed: u64, objectives: &[f64], status: Status) -> Outcome {
    let spec = json!({
        "problem": { "kind": "logistic", "generate": "classification:rows=20,columns=2" },
        "solver": { "method": method, "step": step, "seed": seed, "epochs": 5, "tol": 0 },
    });
    let spec: RunSpec = serde_json::from_value(spec).unwrap();
    let mut outcome = proxlab::solve(&spec).unwrap().outcome;
    outcome.status = status;
    outcome.trace.truncate(objectives.len());
    for (record, objective) in outcome.trace.iter_mut().zip(objectives) {
        (record.objective, record.gap_bound) = (*objective, None);
    }
    outcome
}

#[test]
fn a_converged_seed_stays_and_a_failed_one_counts_as_worst() {
    let runs = [
        outcome("bsapa", "1/L", 1, &[9.0, 2.0], Status::Converged),
        outcome("bsapa", "1/L", 2, &[9.0, 7.0, 5.0], Status::Budget),
        outcome("bsapa", "1/L", 3, &[9.0, 3.0], Status::Diverged),
        outcome("bsgd", "1/L", 1, &[9.0, 8.0], Status::Budget),
    ];
    let curves = plot::curves(&runs, Measure::Gap(1.0), Against::Epochs);
    let [bsapa, bsgd] = &curves[..] else {
        panic!("{curves:?}");
    };
    assert_eq!((&*bsapa.label, &*bsgd.label), ("bsapa", "bsgd"));
    assert_eq!(bsapa.x, [0.0, 1.0, 2.0]);
    assert_eq!(bsapa.low, [8.0, 1.0, 1.0]);
    assert_eq!(bsapa.median, [8.0, 2.0, 4.0]);
    assert_eq!(bsapa.high, [8.0, 6.0, 4.0]);
    assert_eq!(bsapa.failures, [(1.0, 2.0)]);
    assert_ne!(bsapa.colour, bsgd.colour);
    assert_eq!(plot::colour("blsvrp:p=0.1"), plot::colour("blsvrp"));
}

#[test]
fn only_a_tight_lower_bound_stands_in_for_the_optimum() {
    let mut runs = [outcome("bsapa", "1/L", 1, &[9.0, 2.0], Status::Budget)];
    assert_eq!(Measure::best(&runs), Measure::Objective);
    runs[0].trace[1].gap_bound = Some(0.5);
    assert_eq!(Measure::best(&runs), Measure::Objective);
    runs[0].trace[1].gap_bound = Some(1e-9);
    assert_eq!(Measure::best(&runs), Measure::AboveBound(2.0 - 1e-9));
}

#[test]
fn sensitivity_sorts_the_steps_and_crosses_out_a_failure() {
    let runs = [
        outcome("bsgd", "8/L", 1, &[9.0, 1.0], Status::Diverged),
        outcome("bsgd", "0.5/L", 1, &[9.0, 4.0], Status::Budget),
        outcome("bsgd", "2/L", 1, &[9.0, 3.0], Status::Budget),
    ];
    let plot = plot::sensitivity(&runs, Measure::Objective);
    let plot: Value = serde_json::from_str(&plot.to_json()).unwrap();
    let (line, crosses) = (&plot["data"][0], &plot["data"][1]);
    assert_eq!(line["x"], json!([0.5, 2.0, 8.0]));
    assert_eq!(line["y"], json!([4.0, 3.0, null]));
    assert_close(&crosses["x"][0].as_f64(), &[8.0], 0.0);
    assert!(crosses["y"][0].as_f64().unwrap() > 9.0);
}

fn figure(plot: &Plot) -> Value {
    serde_json::from_str(&plot.to_json()).unwrap()
}

#[test]
fn marks_tell_true_values_and_not_their_places() {
    let runs = [
        outcome("bsgd", "8/L", 1, &[9.0, 2e20], Status::Diverged),
        outcome("bsgd", "8/L", 2, &[9.0, 3e15], Status::Budget),
        outcome("bsapa", "8/L", 1, &[9.0, 4e12, 1.0], Status::Budget),
    ];
    assert_eq!(runs.each_ref().map(Outcome::worsened), [false, true, false]);
    let marks = |plot: Plot| -> Vec<Value> {
        let traces = figure(&plot)["data"].as_array().unwrap().clone();
        let marks = traces.into_iter().filter(|t| t["hovertext"].is_array());
        let placeless = |t: &Value| assert!(!t["hovertemplate"].as_str().unwrap().contains("%{y"));
        marks.inspect(placeless).collect()
    };
    let drawn = marks(plot::convergence(
        &runs,
        Measure::Objective,
        Against::Epochs,
    ));
    assert_eq!(drawn.len(), 3);
    for (mark, value) in drawn.iter().zip(["2.0000e20", "3.0000e15", "4.0000e12"]) {
        assert_eq!(mark["y"], json!([9000.0]));
        assert!(mark["hovertext"][0].as_str().unwrap().contains(value));
    }
    let drawn = marks(plot::sensitivity(&runs, Measure::Objective));
    assert_eq!(drawn[0]["hovertext"][0], "1 of 2 runs failed at this step");
    assert!(drawn[1]["hovertext"].to_string().contains("3.0000e15"));
}

#[test]
fn thinning_keeps_every_lone_peak_and_trough() {
    let mut values = Array1::from_elem(100_003, 5.0);
    let odd = [(1, 9.0), (20_002, 1.0), (50_001, 70.0), (100_001, 0.5)];
    odd.iter().for_each(|&(row, value)| values[row] = value);
    let plots = [
        plot::spectrum(values.view(), values.view()),
        plot::solution(values.view()),
    ];
    for plot in plots {
        for trace in figure(&plot)["data"].as_array().unwrap() {
            let rows = trace["x"].as_array().unwrap();
            assert!(rows.len() < 26_000);
            for (row, value) in odd {
                let place = rows.iter().position(|shown| shown == row).unwrap();
                assert_eq!(trace["y"][place], value);
            }
        }
    }

    let mut run = outcome("bsapa", "1/L", 1, &[5.0], Status::Budget);
    let record = |(epoch, &objective)| {
        let mut record = run.trace[0];
        (record.epoch, record.objective) = (epoch, objective);
        record
    };
    run.trace = values.iter().enumerate().map(record).collect();
    let curve = &plot::curves([&run], Measure::Objective, Against::Epochs)[0];
    let points = Vec::from_iter(curve.x.iter().zip(&curve.median));
    assert!(points.len() < 1100);
    for (epoch, value) in odd {
        assert!(points.contains(&(&(epoch as f64), &value)));
    }
}

#[test]
fn a_picture_keeps_values_beyond_single_precision() {
    let image = array![[2e-50, 3e50]];
    let drawn = figure(&plot::image(image.view()));
    assert_eq!(drawn["data"][0]["z"], json!([[2e-50, 3e50]]));
}

#[test]
fn ten_plugins_get_ten_colours_and_two_builds_two_curves() {
    let run = outcome("bsapa", "1/L", 1, &[9.0, 2.0], Status::Budget);
    let plugin = |name: &str, hash: &str| {
        let mut run = run.clone();
        run.spec.solver.method = run.spec.solver.method.loaded_from(name, hash);
        run
    };
    let runs = Vec::from_iter((0..10).map(|number| plugin(&format!("./p{number}"), "0")));
    let curves = plot::curves(&runs, Measure::Objective, Against::Epochs);
    let colours = HashSet::<_>::from_iter(curves.iter().map(|curve| curve.colour));
    assert_eq!(colours.len(), 10);
    let reversed = plot::curves(runs.iter().rev(), Measure::Objective, Against::Epochs);
    assert!(zip(&curves, reversed.iter().rev()).all(|(a, b)| a.colour == b.colour));

    let builds = [plugin("./p", "aaaaaaaa"), plugin("./p", "bbbbbbbb")];
    let curves = plot::curves(&builds, Measure::Objective, Against::Epochs);
    let labels = Vec::from_iter(curves.iter().map(|curve| &curve.label));
    assert_eq!(labels, ["./p, build aaaaaa", "./p, build bbbbbb"]);
}

#[test]
fn a_negative_objective_gets_a_linear_axis() {
    let run = outcome("bsapa", "1/L", 1, &[1.0, 0.0, -3.0], Status::Budget);
    let drawn = figure(&plot::convergence(
        [&run],
        Measure::Objective,
        Against::Epochs,
    ));
    assert_eq!(drawn["data"][0]["y"], json!([1.0, 0.0, -3.0]));
    assert_ne!(drawn["layout"]["yaxis"]["type"], "log");
    assert_eq!(drawn["layout"]["yaxis"]["range"], json!([-3.2, 1.2]));
}
