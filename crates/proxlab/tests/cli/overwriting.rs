//! No command replaces an input, or a file that proxlab did not write.

use std::collections::BTreeMap;
use std::fs;

use proxlab::ndarray::array;
use proxlab::{Output, RunSpec};

use crate::store::{GRID, SWEEP};
use crate::{LOGISTIC, Lab, POISSON};

pub const SCAN: &str = "solve tomography --generate shepp-logan:size=4,views=3 --epochs 2";
/// A run with these flags would not end, so a refusal came before it.
const ENDLESS: &str = "--step 1e-9 --tol 0 --epochs 1000000000000";

impl Lab {
    fn contents(&self, folder: &str) -> BTreeMap<String, Option<blake3::Hash>> {
        let read = |name: String| {
            let bytes = fs::read(self.path(folder).join(&name)).ok();
            (name, bytes.map(|bytes| blake3::hash(&bytes)))
        };
        self.listing(folder).into_iter().map(read).collect()
    }

    #[track_caller]
    pub fn refuses_and_keeps(&self, line: &str, folder: &str, words: &[&str]) {
        let before = self.contents(folder);
        self.refuses(line, words);
        assert_eq!(self.contents(folder), before);
    }
}

#[test]
fn a_matrix_called_x_is_not_replaced() {
    let lab = Lab::new();
    lab.write_array("x.npy", &array![[1.0, 0.0], [0.0, 2.0], [1.0, 1.0]]);
    let line = format!("{} {ENDLESS} --out .", POISSON.replace("A.txt", "x.npy"));
    lab.refuses_and_keeps(&line, "", &["x.npy", "input --matrix"]);
}

#[cfg(unix)]
#[test]
fn an_earlier_result_that_is_an_input_is_known_by_any_name() {
    use std::os::unix::fs::symlink;

    let lab = Lab::new();
    lab.json(&format!("{POISSON} --out fit"));
    lab.write("square.txt", "1 0\n0 1\n");
    symlink("fit", lab.path("alias")).unwrap();
    symlink("fit/x.npy", lab.path("soft")).unwrap();
    fs::hard_link(lab.path("fit/x.npy"), lab.path("hard")).unwrap();
    for counts in [
        "fit/x.npy",
        "fit/../fit/./x.npy",
        "alias/x.npy",
        "soft",
        "hard",
    ] {
        let line = format!("solve poisson --matrix square.txt --counts {counts} {ENDLESS}");
        lab.refuses_and_keeps(&format!("{line} --out fit"), "fit", &["input --counts"]);
    }
    // A sweep writes no x.npy, but would remove it as stale.
    let problem = "problem = { kind = 'poisson', matrix = 'square.txt', counts = 'soft' }";
    lab.write("grid.toml", problem);
    lab.refuses_and_keeps("sweep grid.toml --out alias", "fit", &["input --counts"]);
}

#[test]
fn a_file_of_the_users_own_is_refused_under_each_name() {
    let fit = format!("solve logistic --data examples {ENDLESS} --out out");
    let scan = format!("{SCAN} --out out");
    for (line, names) in [
        (
            &*fit,
            "x.npy weights.csv trace.parquet report.html run.json x-so-far.npy",
        ),
        (&*scan, "x.png"),
        (
            "sweep grid.toml --out out",
            "runs.parquet traces.parquet report.html sweep.json",
        ),
    ] {
        for name in names.split(' ') {
            let lab = Lab::new();
            lab.write("grid.toml", GRID);
            lab.write(&format!("out/{name}"), r#"{"format": 1}"#);
            lab.refuses_and_keeps(line, "out", &[name, "no record"]);
        }
    }
}

#[test]
fn an_output_that_the_user_has_changed_is_theirs() {
    let lab = Lab::swept();
    lab.json(&format!("{LOGISTIC} --out fit"));
    for (line, folder, name) in [
        (SWEEP, "grid", "report.html"),
        (&format!("{LOGISTIC} --out fit"), "fit", "weights.csv"),
    ] {
        let path = format!("{folder}/{name}");
        lab.write(&path, lab.text(&path) + "my notes");
        lab.refuses_and_keeps(line, folder, &[name, "changed"]);
    }
    lab.json(&format!("{POISSON} --out fit"));
    assert!(lab.text("fit/weights.csv").ends_with("my notes"));
}

#[test]
fn a_store_does_not_replace_the_users_format_json() {
    let lab = Lab::new();
    lab.write("grid.toml", GRID);
    lab.write("mine/format.json", r#"{"indent": 2}"#);
    lab.refuses_and_keeps(&format!("{SWEEP} --store mine"), "mine", &["format.json"]);
}

#[test]
fn a_projection_replaces_only_its_own_sinogram() {
    let lab = Lab::new();
    let project = |image, out| format!("project --image {image} --angles 0:180:2 --out {out}");
    lab.write_array("im.npy", &array![[1.0, 2.0], [3.0, 4.0]]);
    lab.write_array("mine.npy", &array![[5.0, 6.0], [7.0, 8.0]]);
    lab.refuses_and_keeps(&project("im.npy", "./im.npy"), "", &["input --image"]);
    for out in ["mine.npy", "A.txt"] {
        lab.refuses_and_keeps(&project("im.npy", out), "", &[out, "no record"]);
    }

    for image in ["im.npy", "mine.npy"] {
        lab.run(&project(image, "new/s.npy")).expect(0);
    }
    assert_eq!(lab.array("new/s.npy")[[0, 0]], 12.0);
    assert_eq!(lab.listing("new").len(), 2, "the sinogram and one receipt");
    lab.refuses_and_keeps(&project("new/s.npy", "new/s.npy"), "new", &["input"]);

    // As the first release left it, with no receipt.
    lab.write("old.npy", lab.bytes("new/s.npy"));
    lab.run(&project("mine.npy", "old.npy")).expect(0);
}

#[test]
fn saving_from_rust_follows_the_same_rule() {
    let lab = Lab::new();
    lab.write_array("x.npy", &array![[1.0, 0.0], [0.0, 2.0], [1.0, 1.0]]);
    lab.write("report.html", "mine");
    let mut spec = RunSpec::poisson();
    spec.folder = lab.path("");
    let spec = spec
        .set("matrix", "x.npy")
        .unwrap()
        .set("counts", "b.txt")
        .unwrap();
    let output = || Output::create(lab.path("")).unwrap();
    let before = lab.contents("");

    let refusal = proxlab::solve(&spec).unwrap().save(output()).unwrap_err();
    assert!(refusal.to_string().contains("input --matrix"), "{refusal}");
    let refusal = spec.sweep().run().unwrap().save(output()).unwrap_err();
    assert!(refusal.to_string().contains("report.html"), "{refusal}");
    assert_eq!(lab.contents(""), before);
}
