//! `proxlab verify` passes what is unchanged, and names what is not.

use std::fs;

use serde_json::{Value, json};

use crate::{EXAMPLES, LOGISTIC, Lab};

impl Lab {
    /// Verifies a folder in which exactly one thing, of the kind `what`, has changed.
    #[track_caller]
    pub fn finds(&self, folder: &str, what: &str, word: &str) {
        let ended = self.run(&format!("verify {folder} --json")).expect(1);
        let verdict: Value = serde_json::from_str(&ended.stdout).unwrap();
        let [change] = &verdict["changes"].as_array().unwrap()[..] else {
            panic!("{verdict}");
        };
        assert_eq!(change["what"], what, "{verdict}");
        assert!(change["detail"].to_string().contains(word), "{verdict}");
    }

    pub(crate) fn amend(&self, name: &str, pointer: &str, value: impl Into<Value>) {
        let mut content: Value = serde_json::from_str(&self.text(name)).unwrap();
        *content.pointer_mut(pointer).unwrap() = value.into();
        self.write(name, content.to_string());
    }
}

#[test]
fn a_sweep_passes_wherever_it_is_moved() {
    let lab = Lab::swept();
    let passed = json!({"runs": 8, "same": 8, "changes": []});
    assert_eq!(lab.json("verify grid"), passed);

    let shift = |from: &str, to: &str| {
        fs::create_dir_all(lab.path(to).parent().unwrap()).unwrap();
        fs::rename(lab.path(from), lab.path(to)).unwrap();
    };
    shift("grid", "archive/grid");
    assert_eq!(lab.json("verify archive/grid"), passed);
    shift("examples", "archive/examples");
    assert_eq!(lab.json("verify archive/grid"), passed);
    shift("archive/examples", "data/examples");
    lab.finds("archive/grid", "input", "examples cannot be read");
    assert_eq!(lab.json("verify archive/grid --inputs data"), passed);
}

#[test]
fn each_change_to_a_sweep_is_named() {
    let lab = Lab::swept();
    lab.write("examples", EXAMPLES.replace("0.7", "0.8"));
    lab.finds("grid", "input", "examples has changed");
    lab.write("examples", EXAMPLES);

    let manifest = lab.bytes("grid/sweep.json");
    lab.amend("grid/sweep.json", "/numerics", 0);
    lab.finds("grid", "version", "version 0");
    lab.write("grid/sweep.json", &manifest);
    // The recorded bits are then those of another run.
    lab.amend("grid/sweep.json", "/runs/3/settings/solver/seed", 9);
    lab.finds("grid", "result", "run 3 gave other bits");
    lab.write("grid/sweep.json", &manifest);

    let table = lab.bytes("grid/runs.parquet");
    lab.write("grid/runs.parquet", lab.bytes("grid/traces.parquet"));
    lab.finds("grid", "result", "runs.parquet has changed");
    lab.write("grid/runs.parquet", table);
    fs::write(&lab.entries("grid")[0], "").unwrap();
    lab.finds("grid", "result", "damaged");
}

#[test]
fn each_change_to_a_single_run_is_named() {
    let lab = Lab::new();
    for (seed, out) in [(1, "fit"), (2, "other")] {
        lab.json(&format!("{LOGISTIC} --epochs 3 --seed {seed} --out {out}"));
    }
    assert_eq!(lab.json("verify fit")["same"], 1);
    for name in ["x.npy", "trace.parquet"] {
        let (ours, theirs) = (format!("fit/{name}"), format!("other/{name}"));
        let original = lab.bytes(&ours);
        lab.write(&ours, lab.bytes(&theirs));
        lab.finds("fit", "result", name);
        lab.write(&ours, original);
    }
    lab.amend("fit/run.json", "/summary/objective", 0.25);
    lab.finds("fit", "result", "run.json");
    lab.write("examples", "no longer examples");
    lab.finds("fit", "input", "examples has changed");
}

#[test]
fn a_folder_without_results_is_refused() {
    let lab = Lab::new();
    lab.refuses("verify nowhere", &["nowhere", "sweep.json"]);
    lab.write("grid/sweep.json", "{");
    lab.refuses("verify grid", &["sweep.json is damaged"]);
}
