//! `study/` holds inputs, `commands.txt`, and the folders that release 1 wrote for those commands,
//! without their reports and with `/study` as its path. Between them the commands and the sweep
//! files use every flag of `solve` and every key. NEVER WRITE IT AGAIN, and never edit this file
//! to let a change pass.
//!
//! A later numerical version may give other bits, but then it must say so.

use std::path::Path;

use proxlab::polars::prelude::DataFrame;
use proxlab::proxlab_core::NUMERICS;
use serde_json::Value;

use crate::Lab;
use crate::format_1::copy;

const RELEASED_NUMERICS: u32 = 9;

/// Each sweep, with its number of runs and how many of them have a given step.
const SWEEPS: [(&str, u64, u64); 3] = [("logistic", 3, 3), ("poisson", 4, 2), ("scan", 6, 3)];

pub fn study() -> Lab {
    let lab = Lab::new();
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cli/release_1/study");
    copy(&source, &lab.path(""));
    lab
}

/// Each command without its `--out`, and the folder that it wrote.
fn commands(verb: &str) -> Vec<(&'static str, &'static str)> {
    let lines = include_str!("study/commands.txt").lines();
    let lines = lines.filter(|line| line.starts_with(verb));
    lines
        .map(|line| line.split_once(" --out ").unwrap())
        .collect()
}

fn read_json(lab: &Lab, name: &str) -> Value {
    serde_json::from_str(&lab.text(name)).unwrap()
}

/// Whether the folder verifies. If not, the numerical version must be the reason.
#[track_caller]
fn verifies(lab: &Lab, folder: &str, runs: u64) -> bool {
    let ended = lab.run(&format!("verify {folder} --inputs . --jobs 1 --json"));
    let verdict: Value = serde_json::from_str(&ended.stdout).expect(&ended.stderr);
    assert_eq!(verdict["runs"], runs, "{folder}: {verdict}");
    let changes = verdict["changes"].as_array().unwrap();
    let kinds = Vec::from_iter(
        changes
            .iter()
            .map(|change| change["what"].as_str().unwrap()),
    );
    if kinds.is_empty() {
        assert_eq!(verdict["same"], runs, "{folder}: {verdict}");
    } else {
        assert!(
            kinds.contains(&"version") && !kinds.contains(&"input"),
            "{folder}: {verdict}"
        );
    }
    ended.expect(i32::from(!kinds.is_empty()));
    kinds.is_empty()
}

/// Every key of `released` is in `found`, and each pair of values `agree`.
#[track_caller]
fn assert_contains(
    found: &Value,
    released: &Value,
    agree: fn(&Value, &Value) -> bool,
    place: &str,
) {
    let Some(released) = released.as_object() else {
        return assert!(
            agree(found, released),
            "{place} is {found}, and was {released}"
        );
    };
    for (key, value) in released {
        let place = format!("{place}.{key}");
        let found = found.get(key).unwrap_or_else(|| panic!("{place} is gone"));
        assert_contains(found, value, agree, &place);
    }
}

fn have_one_type(first: &Value, second: &Value) -> bool {
    std::mem::discriminant(first) == std::mem::discriminant(second)
        && first.is_f64() == second.is_f64()
}

/// Every column of `released` is in `found` with its type, and with its values if `same_bits`.
#[track_caller]
fn assert_has_columns(found: &DataFrame, released: &DataFrame, same_bits: bool) {
    for column in released.columns() {
        let name = column.name().as_str();
        let again = found.column(name).unwrap();
        assert_eq!(again.dtype(), column.dtype(), "{name}");
        if same_bits && !["seconds", "threads"].contains(&name) {
            // As text, so that NaN equals itself.
            let cells = |column: &proxlab::polars::prelude::Column| {
                Vec::from_iter((0..column.len()).map(|row| format!("{:?}", column.get(row))))
            };
            assert_eq!(cells(again), cells(column), "{name}");
        }
    }
}

#[track_caller]
fn assert_has_files(lab: &Lab, found: &str, released: &str) {
    let found = lab.listing(found);
    for name in lab
        .listing(released)
        .into_iter()
        .chain(["report.html".into()])
    {
        assert!(found.contains(&name), "{released} has lost {name}");
    }
}

#[test]
fn each_solve_verifies_and_its_command_writes_the_same_again() {
    let lab = study();
    assert_eq!(commands("solve").len(), 8);
    for (command, folder) in commands("solve") {
        let same_bits = verifies(&lab, folder, 1);
        if command.contains("--step") && NUMERICS == RELEASED_NUMERICS {
            assert!(same_bits, "{folder}");
        }

        let out = format!("again/{folder}");
        let summary = lab.json(&format!("{command} --out {out}"));
        let [found, released] =
            [&out, folder].map(|folder| read_json(&lab, &format!("{folder}/run.json")));
        assert_contains(&found, &released, have_one_type, folder);
        assert_contains(&summary, &released["summary"], have_one_type, folder);
        // These have every default filled in.
        assert_contains(&found["settings"], &released["settings"], Value::eq, folder);
        for (index, input) in released["inputs"].as_array().unwrap().iter().enumerate() {
            assert_contains(&found["inputs"][index], input, have_one_type, folder);
        }

        assert_has_files(&lab, &out, folder);
        let [found, released] =
            [&out, folder].map(|folder| lab.frame(&format!("{folder}/trace.parquet")));
        assert_has_columns(&found, &released, same_bits);
        let [found, released] = [&out, folder].map(|folder| lab.array(&format!("{folder}/x.npy")));
        assert_eq!(found.shape(), released.shape());
        assert!(!same_bits || found == released, "{folder}");
    }
    let names = |folder: &str| {
        let text = lab.text(&format!("{folder}/weights.csv"));
        let header = text.lines().next().unwrap().to_owned();
        let features = text
            .lines()
            .map(|line| line.split(',').next().unwrap().to_owned());
        (header, Vec::from_iter(features))
    };
    assert_eq!(names("again/logistic-given"), names("logistic-given"));
}

#[test]
fn each_sweep_verifies_and_is_served_from_its_store() {
    let lab = study();
    for (name, runs, given) in SWEEPS {
        let folder = format!("{name}-sweep");
        let same_bits = verifies(&lab, &folder, runs);
        let flags = format!("--out again/{name} --store {folder}/store --jobs 1 --max-runs {runs}");
        let counts = lab.json(&format!("sweep {name}.toml {flags}"));
        assert_eq!(counts["runs"], runs);
        assert!(
            counts["computed"].is_u64() && counts["failed"].is_u64(),
            "{counts}"
        );
        let cached = counts["cached"].as_u64().unwrap();
        assert!(!same_bits || cached == runs, "{name}: {counts}");
        assert!(
            NUMERICS != RELEASED_NUMERICS || cached >= given,
            "{name}: {counts}"
        );

        for table in ["runs", "traces"] {
            let found = lab.frame(&format!("again/{name}/{table}.parquet"));
            let released = lab.frame(&format!("{folder}/{table}.parquet"));
            assert_has_columns(&found, &released, same_bits);
        }
    }
}

#[test]
fn each_sweep_file_is_computed_again_without_its_store() {
    let lab = study();
    assert_eq!(commands("sweep").len(), SWEEPS.len());
    for ((command, folder), (_, runs, _)) in commands("sweep").into_iter().zip(SWEEPS) {
        let out = format!("again/{folder}");
        let counts = lab.json(&format!("{command} --out {out}"));
        assert_eq!(
            (&counts["runs"], &counts["cached"]),
            (&runs.into(), &0.into())
        );
        assert_has_files(&lab, &out, folder);
        let [found, released] =
            [&out, folder].map(|folder| read_json(&lab, &format!("{folder}/sweep.json")));
        assert_contains(&found, &released, have_one_type, folder);
        for (index, run) in released["runs"].as_array().unwrap().iter().enumerate() {
            let found = &found["runs"][index];
            assert_contains(found, run, have_one_type, folder);
            assert_eq!(found["inputs"], run["inputs"], "{folder}");
            let mut settings = run["settings"].clone();
            // A sweep shares out the machine's cores.
            settings["solver"]
                .as_object_mut()
                .unwrap()
                .remove("threads");
            assert_contains(&found["settings"], &settings, Value::eq, folder);
        }
    }
}
