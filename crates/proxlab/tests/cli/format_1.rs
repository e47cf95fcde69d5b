//! `format-1/` was written by the first release. Never write it again: every later one must open it.

use std::{fs, path::Path};

use serde_json::Value;

use crate::Lab;

pub fn copy(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        let target = to.join(entry.file_name());
        if entry.path().is_dir() {
            copy(&entry.path(), &target);
        } else {
            fs::copy(entry.path(), target).unwrap();
        }
    }
}

/// A copy of the folder, and whether today's solver still has its bits.
fn archive() -> (Lab, bool) {
    let lab = Lab::new();
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cli/format-1");
    copy(&source, &lab.path(""));
    let manifest: Value = serde_json::from_str(&lab.text("grid/sweep.json")).unwrap();
    (lab, manifest["numerics"] == proxlab_core::NUMERICS)
}

#[test]
fn its_results_can_be_verified() {
    let (lab, same_numerics) = archive();
    for (folder, runs) in [("grid", 4), ("fit", 1)] {
        let ended = lab.run(&format!("verify {folder} --inputs . --json"));
        let ended = ended.expect(i32::from(!same_numerics));
        let verdict: Value = serde_json::from_str(&ended.stdout).unwrap();
        assert_eq!(verdict["runs"], runs);
        for fault in ["damaged", "cannot", "has changed", "aborted"] {
            assert!(!ended.stdout.contains(fault), "{verdict}");
        }
    }
}

#[test]
fn its_store_serves_its_sweep_file() {
    let (lab, same_numerics) = archive();
    let (stored, entries) = (lab.tables("grid"), lab.entries("grid"));
    let work = lab.work("sweep grid.toml --out grid");
    if same_numerics {
        assert_eq!((work, lab.tables("grid")), ((0, 4), stored));
    } else {
        assert_eq!(work, (4, 0));
    }
    assert!(entries.iter().all(|entry| entry.exists()));
}

/// The frozen tests let a folder off if `verify` blames the numerical version. That covers the
/// bounds, but with a given step the iterates are those of the release.
#[test]
fn given_steps_reach_the_points_of_release_1() {
    let lab = crate::release_1::study::study();
    let commands = lab.text("commands.txt");
    let solves = commands
        .lines()
        .filter_map(|line| line.split_once(" --out "));
    let given = Vec::from_iter(solves.filter(|(_, folder)| folder.ends_with("-given")));
    assert_eq!(given.len(), 4);
    for (command, folder) in given {
        lab.run(&format!("{command} --out again")).expect(0);
        assert_eq!(
            lab.array("again/x.npy"),
            lab.array(&format!("{folder}/x.npy")),
            "{folder}"
        );
    }
}
