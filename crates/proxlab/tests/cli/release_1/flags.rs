//! The commands and flags of release 1. NEVER EDIT THIS FILE to let a change pass. `study.rs` runs
//! those of `solve` and `sweep`, and compares their defaults and outputs.

use crate::{Lab, assert_close};

const SOLVER: &str = "method=point-saga kernel step=auto schedule=constant sampler=shuffle \
    prox=exact average epochs=200 tol=0.000000001 seed=0 x0 threads out json";

/// Each command with its flags, and the default of each that has a fixed one.
const COMMANDS: [(&str, &str); 9] = [
    (
        "solve logistic",
        "data label drop positive index-base l2 l1 intercept test generate",
    ),
    ("solve poisson", "matrix counts background generate"),
    (
        "solve tomography",
        "sinogram angles size center background flat dark prior beta generate",
    ),
    (
        "sweep",
        "out store jobs max-runs=100000 json slurm no-wait partition account time memory \
         runs-per-task max-running sbatch",
    ),
    ("verify", "inputs jobs json"),
    ("project", "image angles views bins center out"),
    ("reproduce", "out=paper jobs require-svg"),
    ("plugin new", "dir"),
    ("plugin check", "timeout=20"),
];

#[test]
fn every_flag_is_there_with_its_default() {
    let lab = Lab::new();
    for (command, flags) in COMMANDS {
        let help = lab.run(&format!("{command} -h")).expect(0).stdout;
        let entries = Vec::from_iter(help.split("\n      --").skip(1));
        let shared = if command.starts_with("solve") {
            SOLVER
        } else {
            ""
        };
        for flag in flags.split_whitespace().chain(shared.split_whitespace()) {
            let name = flag.split('=').next();
            let entry = entries
                .iter()
                .find(|entry| entry.split_whitespace().next() == name);
            let entry = entry.unwrap_or_else(|| panic!("{command} has lost --{flag}"));
            if let Some((_, default)) = flag.split_once('=') {
                assert!(
                    entry.contains(&format!("[default: {default}]")),
                    "--{entry}"
                );
            }
        }
    }
}

#[test]
fn every_recipe_keeps_its_keys_and_defaults() {
    let lab = Lab::new();
    for (kind, recipe) in [
        (
            "logistic",
            "classification:rows=1000,columns=20,density=1,seed=0",
        ),
        (
            "poisson",
            "uniform:rows=500,columns=100,exposure=none,seed=0",
        ),
        (
            "poisson",
            "sparse:rows=500,columns=100,density=0.1,exposure=none,seed=0",
        ),
        ("poisson", "diagonal:size=100,exposure=none,seed=0"),
        (
            "tomography",
            "shepp-logan:size=64,views=90,counts=1e6,background=0,seed=0",
        ),
    ] {
        let name = recipe.split(':').next().unwrap();
        let start = |recipe: &str| {
            let summary = lab.json(&format!(
                "solve {kind} --generate {recipe} --step 0.01 --epochs 0"
            ));
            summary["objective"].as_f64().unwrap()
        };
        assert_eq!(start(name), start(recipe), "{recipe}");
    }
}

#[test]
fn every_spelling_of_a_setting_is_taken() {
    let lab = Lab::new();
    let scan = "solve tomography --generate shepp-logan:size=4,views=3 --epochs 1 --step 1e-4";
    for flags in [
        "--method bsvrp:m=3,snapshot=average",
        "--method bsvrg:snapshot=last,step=implicit",
        "--method blsvrg:p=0.5",
        "--method point-saga:step=explicit",
        "--prox gd:steps=3,rate=0.001,space=mirror",
        "--prox gd:space=primal",
        "--prior rdp:gamma=1,epsilon=0.1 --beta 0.1",
        "--prior huber:delta=0.5 --beta 0.1",
    ] {
        assert_eq!(lab.json(&format!("{scan} {flags}"))["epochs"], 1, "{flags}");
    }
}

#[test]
fn the_residual_is_reported_where_no_bound_is_known() {
    let summary = Lab::new().json("solve logistic --data examples --l2 0");
    assert_eq!(summary["status"], "converged");
    assert!(summary["residual"].is_f64(), "{summary}");
    assert_eq!(summary.get("gap_bound"), Some(&serde_json::Value::Null));
}

#[test]
fn the_exit_codes_keep_their_meanings() {
    let lab = super::study::study();
    lab.run("plugin list -h").expect(0);
    lab.run("completions bash").expect(0);
    lab.write("b.txt", "2\n7\n5\n9\n");
    let verdict = lab.run("verify poisson --inputs . --json").expect(1).stdout;
    assert!(
        verdict.contains(r#"{"what":"input","detail":"#),
        "{verdict}"
    );
    lab.run("solve logistic --data absent").expect(2);
    let failing =
        "solve poisson --matrix A.txt --counts b.txt --method bsgd --kernel burg --step 1e6";
    lab.run(failing).expect(3);
}

#[test]
fn a_projection_keeps_its_defaults() {
    let lab = Lab::new();
    lab.write("image.txt", "1 2\n3 4\n");
    lab.run("project --image image.txt --angles 0:180 --out all.npy")
        .expect(0);
    let sinogram = lab.array("all.npy");
    assert_eq!(sinogram.shape(), [180, 2]);
    assert_close(sinogram.iter().take(2), &[4.0, 6.0], 1e-12);

    let flags = "--angles 0:180 --views 1 --bins 3 --center 1.5";
    lab.run(&format!("project --image image.txt {flags} --out one.npy"))
        .expect(0);
    assert_close(&lab.array("one.npy"), &[0.0, 4.0, 6.0], 1e-12);
}
