//! The measures on traces whose answer is plain to see, and a whole reproduction cut short.

use std::fs;

use proxlab_run::internal::fields;
use serde_json::Value;

use super::runs::Runs;
use super::{Kaleido, Reproduction, SWEEP_FILES, Verdict, claims};
use crate::{Outcome, RunSpec, Status};

/// A real outcome with its objectives and its status replaced.
fn outcome(method: &str, step: &str, objectives: &[f64], status: Status) -> Outcome {
    let mut spec = RunSpec::logistic();
    let settings = [
        ("generate", "classification:rows=20,columns=2"),
        ("tol", "0"),
    ];
    for (key, value) in settings
        .into_iter()
        .chain([("method", method), ("step", step)])
    {
        spec = spec.set(key, value).unwrap();
    }
    let spec = spec.set("epochs", objectives.len() - 1).unwrap();
    let mut outcome = crate::solve(&spec).unwrap().outcome;
    outcome.status = status;
    for (record, objective) in outcome.trace.iter_mut().zip(objectives) {
        record.objective = *objective;
    }
    outcome
}

#[test]
fn wobble_counts_late_rises_and_failures() {
    // With F* = 1, BSPPA's gap rises by two decades in one of its last two epochs.
    let outcomes = [
        outcome(
            "bsapa",
            "1/L",
            &[1001.0, 2.0, 101.0, 11.0, 3.0],
            Status::Budget,
        ),
        outcome(
            "bsppa",
            "1/L",
            &[1001.0, 11.0, 2.0, 101.0, 11.0],
            Status::Budget,
        ),
        outcome("bsapa", "9/L", &[1001.0, 2.0], Status::LeftDomain),
        outcome(
            "bsppa",
            "9/L",
            &[1001.0, 2.0, 1.0, 1.0 + 1e-13, 1.0],
            Status::Budget,
        ),
        outcome("bsppa", "20/L", &[1001.0, 2.0, 1002.0], Status::Budget),
    ];
    let runs = Runs::new(&outcomes, 1.0);
    let (small, large) = (runs.at(1.0), runs.at(9.0));
    assert_eq!((small.bsapa().wobble(), small.excess_wobble()), (0.0, 1.0));
    assert_eq!(
        (small.bsapa().halfway_gap(), small.bsapa().final_gap()),
        (100.0, 2.0)
    );
    assert_eq!(
        (large.bsapa().wobble(), large.bsapa().final_gap()),
        (1.0, f64::INFINITY)
    );
    assert_eq!(large.bsppa().wobble(), 0.0, "rounding errors are no wobble");
    assert_eq!((runs.bsapa().limit(), runs.bsppa().limit()), (9.0, 20.0));
    assert_eq!(Runs::new(&outcomes[..4], 1.0).safe_steps().count(), 1);
}

#[test]
fn a_verdict_goes_by_the_value_before_rounding() {
    let mut claim = claims::stated().remove(0);
    claim.threshold = 2.0;
    for (comparison, value, verdict) in [
        (">=", 2.0, Verdict::Reproduced),
        (">=", 1.9999, Verdict::NotReproduced),
        ("<=", 1.9999, Verdict::Reproduced),
        ("<=", f64::INFINITY, Verdict::NotReproduced),
        ("<=", f64::NAN, Verdict::Undecided),
    ] {
        claim.comparison = comparison.to_owned();
        claim.decide(value);
        assert_eq!(claim.verdict, verdict, "{value} {comparison} 2");
    }
}

#[test]
fn no_sweep_file_leans_on_a_default_or_strays_from_its_problem() {
    let mut problems = Vec::new();
    for ((name, text), sweep) in SWEEP_FILES.iter().zip(Reproduction::new().unwrap().sweeps) {
        for key in "method kernel prox step schedule sampler x0 epochs tol seed".split(' ') {
            let stated =
                text.contains(&format!("\n{key} = ")) || text.contains(&format!(" {key} = "));
            assert!(stated, "{name}.toml does not state {key}");
        }
        let problem = fields(&sweep.specs().unwrap()[0].problem);
        if !problems.contains(&problem) {
            problems.push(problem);
        }
    }
    // Dense, scan, diagonal and logistic; a fifth would be measured against the wrong F*.
    assert_eq!(problems.len(), 4);
}

#[test]
fn a_short_reproduction_writes_everything_and_keeps_an_edited_file() {
    let mut reproduction = Reproduction::new().unwrap();
    for sweep in &mut reproduction.sweeps[2..] {
        *sweep = sweep.clone().vary("epochs", [2]).unwrap();
    }
    reproduction.sweeps[0] = reproduction.sweeps[0].clone().vary("epochs", [30]).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let read = |name: &str| fs::read_to_string(folder.path().join(name)).unwrap();
    fs::write(folder.path().join("figure-2.toml"), "mine").unwrap();
    let stale = folder.path().join("figures/figure-1.svg");
    fs::create_dir(folder.path().join("figures")).unwrap();
    fs::write(&stale, r#"<svg class="main-svg"><defs id="defs-0">"#).unwrap();
    let findings = reproduction.run_with(folder.path(), None, |_| ()).unwrap();

    let [edited, no_svg] = &findings.warnings[..] else {
        panic!("{:?}", findings.warnings);
    };
    assert!(edited.contains("figure-2.toml") && no_svg.contains("pip install kaleido"));
    assert_eq!(read("figure-2.toml"), "mine");
    assert_eq!(read("figure-3.toml"), include_str!("files/figure-3.toml"));
    for (number, panels) in [(1, 4), (2, 5), (3, 5), (4, 3), (5, 6), (6, 3), (7, 6)] {
        let page = read(&format!("figures/figure-{number}.html"));
        let figure = page.split_once("</figure>").unwrap().0;
        assert_eq!(figure.matches("\"type\":\"log\"").count(), panels);
    }
    let report = read("README.md");
    assert!(!report.contains("{{"));
    super::written::check(folder.path()).unwrap();
    assert!(!stale.exists());
    let written: Vec<Value> = serde_json::from_str(&read("claims.json")).unwrap();
    assert_eq!(written.len(), claims::stated().len());
    for (entry, claim) in written.iter().zip(&findings.claims) {
        assert_eq!(entry["verdict"], claim.verdict.to_string());
        assert!(report.contains(&claim.claim));
    }
}

#[cfg(unix)]
#[test]
fn an_export_without_a_picture_is_an_error() {
    use std::os::unix::fs::PermissionsExt;

    let folder = tempfile::tempdir().unwrap();
    let cases = [
        ("exit 0", "no picture"),
        (
            "echo libnss3 is missing >&2; exit 127",
            "libnss3 is missing",
        ),
        (r#"echo '{"code":0,"message":"Success"}'"#, "no picture"),
        (r#"echo '{"code":0,"result":"<svg></svg>"}'"#, "empty"),
        (
            r#"echo '{"code":525,"message":"plotly.js error"}'"#,
            "plotly.js error",
        ),
    ];
    for (index, (script, words)) in cases.into_iter().enumerate() {
        let path = folder.path().join(index.to_string());
        fs::write(&path, format!("#!/bin/sh\n{script}\n")).unwrap();
        fs::set_permissions(&path, fs::Permissions::from_mode(0o755)).unwrap();
        let error = Kaleido(path).svg(&plotly::Plot::new()).unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
    }
}

#[test]
fn the_results_in_the_repository_may_be_replaced() {
    let paper = concat!(env!("CARGO_MANIFEST_DIR"), "/src/paper/files");
    super::written::check(paper.as_ref()).unwrap();
}
