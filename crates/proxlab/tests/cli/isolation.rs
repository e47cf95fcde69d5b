//! Plugins in sweeps: their bytes decide a run, and their crashes end no other.

use std::env::consts::DLL_SUFFIX;
use std::fs;

use serde_json::json;

use crate::store::SWEEP;
use crate::{LOGISTIC, Lab, words};

impl Lab {
    fn write_grid(&self, methods: &[&str]) {
        let head = "problem = { kind = 'logistic', data = 'examples' }\n[grid]\nepochs = 3";
        let grid = format!("{head}\nstep = 1\nmethod = {methods:?}\nseed = [1, 2]");
        self.write("grid.toml", grid);
    }

    /// A sweep of four plugins that fail, each in its own way, and of two methods that work.
    pub fn with_crashes() -> Self {
        let lab = Self::new();
        let faults = ["raise(SIGKILL)", "abort()", "_exit(0)", "return 1"];
        for (number, fault) in faults.into_iter().enumerate() {
            lab.write_plugin(&format!("bad{number}"), "", fault);
        }
        lab.write_plugin("chatty", "", "write(1, \"hello\", 5)");
        lab.write_grid(&["./bad0", "./bad1", "./bad2", "./bad3", "./chatty", "bsppa"]);
        lab
    }

    /// Runs a sweep of [`with_crashes`](Self::with_crashes) for the first time.
    pub fn survives_crashes(&self, line: &str) {
        let ended = self.run(&format!("{line} --json")).expect(0);
        let counts = json!({"runs": 12, "computed": 4, "cached": 0, "failed": 8, "worsened": 0});
        assert_eq!(ended.stdout.trim(), counts.to_string());
        let report = "runs 2, 3 aborted: its process crashed (signal: 6";
        assert!(ended.stderr.contains(report), "{}", ended.stderr);
        let statuses = words(&self.frame("grid/runs.parquet"), "status");
        assert_eq!(statuses, [&["aborted"; 8][..], &["budget"; 4]].concat());
    }
}

#[test]
fn a_plugin_that_crashes_does_not_stop_the_other_runs() {
    let lab = Lab::with_crashes();
    lab.survives_crashes(SWEEP);
    assert!(lab.text("grid/report.html").contains("<td>aborted</td>"));
    assert_eq!(lab.work(SWEEP), (0, 4));
    assert_eq!(lab.json("verify grid")["same"], 4);

    // A child gives the bits that the plugin gives in the program itself.
    let alone = "solve logistic --data examples --epochs 3 --step 1 --seed 1 --method ./chatty";
    lab.run(&format!("{alone} --out fit")).expect(0);
    let objectives = |name| crate::numbers(&lab.frame(name), "objective");
    assert_eq!(
        objectives("grid/runs.parquet")[8],
        objectives("fit/trace.parquet")[3]
    );
}

#[test]
fn a_plugin_is_known_by_its_bytes_and_its_arguments() {
    let lab = Lab::new();
    lab.write_plugin("mine", "", "");
    lab.write_grid(&["./mine", "bsapa"]);
    assert_eq!(lab.work(SWEEP), (4, 0));

    let (library, copy) = (
        format!("mine/target/release/libplugin{DLL_SUFFIX}"),
        "./copy.lib",
    );
    let mut bytes = lab.bytes(&library);
    lab.write(copy, &bytes);
    lab.write_grid(&[copy, "./copy.lib:step=explicit", "bsapa"]);
    assert_eq!(lab.work(SWEEP), (2, 4));
    lab.json(&format!(
        "{LOGISTIC} --method {copy}:step=explicit --out fit"
    ));
    assert_eq!(lab.json("verify grid")["same"], 6);
    assert_eq!(lab.json("verify fit")["same"], 1);

    bytes.push(0);
    lab.write(copy, &bytes);
    lab.finds("grid", "plugin", "copy.lib has changed");
    lab.finds("fit", "plugin", "copy.lib has changed");
    assert_eq!(lab.work(SWEEP), (4, 2));
    fs::remove_file(lab.path(copy)).unwrap();
    lab.finds("grid", "plugin", "copy.lib cannot be read");
}
