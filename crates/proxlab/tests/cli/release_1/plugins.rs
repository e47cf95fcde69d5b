//! Plugins of release 1, as built then and as built again today. NEVER EDIT THIS FILE to let a
//! change pass.

use crate::{Lab, assert_close};

const RUST: &str = include_str!("plugins/saga.rs.txt");
const C: &str = include_str!("plugins/saga.c");

const MANIFEST: &str = r#"
    package = { name = "old-saga", version = "0.1.0", edition = "2024" }
    lib = { crate-type = ["cdylib"] }
    dependencies = { proxlab-reducer = { path = "proxlab-reducer" } }
    [workspace]"#;
const REDUCER_MANIFEST: &str =
    r#"package = { name = "proxlab-reducer", version = "0.1.0", edition = "2024" }"#;

/// The plugin in the folder `old` takes the steps of the built-in methods, and passes its check.
#[track_caller]
fn assert_is_saga(lab: &Lab) {
    for problem in [
        "logistic --data examples --step 1/L",
        "poisson --matrix A.txt --counts b.txt --step 0.1",
        "tomography --generate shepp-logan:size=6,views=4 --step 0.1",
    ] {
        let solution = |method: &str| {
            lab.json(&format!(
                "solve {problem} --epochs 4 --tol 0 --method {method} --out fit"
            ));
            Vec::from_iter(lab.array("fit/x.npy"))
        };
        for (plugin, built_in) in [
            ("./old", "bsapa"),
            ("./old:step=explicit", "bsaga"),
            ("./old:store=after", "point-saga"),
        ] {
            let expected = solution(built_in);
            let size = expected.iter().map(|x| x.abs()).fold(0.0, f64::max);
            assert_close(&solution(plugin), &expected, 1e-10 * size);
        }
    }
    let summary = lab.json("solve logistic --data examples --method ./old");
    assert_eq!(summary["status"], "converged");
    lab.run("plugin check ./old --timeout 300").expect(0);
}

#[test]
fn a_rust_plugin_built_against_the_released_crate_runs() {
    let lab = Lab::new();
    lab.write("old/Cargo.toml", MANIFEST);
    lab.write("old/src/lib.rs", RUST);
    lab.write("old/proxlab-reducer/Cargo.toml", REDUCER_MANIFEST);
    lab.write(
        "old/proxlab-reducer/src/lib.rs",
        include_str!("plugins/proxlab-reducer.rs.txt"),
    );
    assert_is_saga(&lab);
}

#[test]
fn its_source_builds_against_todays_crate() {
    let lab = Lab::new();
    lab.run("plugin new old-saga --dir old").expect(0);
    lab.write("old/src/lib.rs", RUST);
    assert_is_saga(&lab);
}

#[test]
fn a_c_plugin_built_against_the_released_header_runs() {
    let lab = Lab::new();
    lab.write("old/saga.c", C);
    // A header beside the source comes before the one that proxlab supplies.
    lab.write("old/proxlab.h", include_str!("plugins/proxlab.h"));
    assert_is_saga(&lab);
}

#[test]
fn its_source_builds_against_todays_header() {
    let lab = Lab::new();
    lab.write("old/saga.c", C);
    assert_is_saga(&lab);
}
