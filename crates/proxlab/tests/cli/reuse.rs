//! A folder that is used again holds one result, whole; and a run that is cut off leaves its point.

use std::fs;

use crate::overwriting::SCAN;
use crate::release_1::study::study;
use crate::store::GRID;
use crate::{LOGISTIC, Lab, POISSON, numbers};

#[test]
fn each_kind_of_result_leaves_nothing_of_the_one_before() {
    let lab = Lab::new();
    lab.write("grid.toml", GRID);
    lab.write("out/notes.txt", "mine");
    for (line, files) in [
        (SCAN, "run.json trace.parquet x.npy x.png"),
        (LOGISTIC, "run.json trace.parquet weights.csv x.npy"),
        (
            "sweep grid.toml",
            "runs.parquet store sweep.json traces.parquet",
        ),
        (POISSON, "run.json store trace.parquet x.npy"),
    ] {
        lab.json(&format!("{line} --out out"));
        let expected = format!("notes.txt report.html {files}");
        assert_eq!(lab.listing("out").join(" "), expected);
        lab.run("verify out").expect(0);
    }
    assert_eq!(lab.work("sweep grid.toml --out out"), (0, 8));
}

#[test]
fn the_folders_of_release_1_can_be_used_again() {
    let lab = study();
    lab.json(&format!("{POISSON} --out new"));
    for folder in ["logistic", "emission", "poisson-sweep"] {
        let line = format!("{POISSON} --out {folder}");
        // The study was kept without its reports.
        lab.write(&format!("{folder}/report.html"), "mine");
        lab.refuses_and_keeps(&line, folder, &["report.html"]);
        lab.write(
            &format!("{folder}/report.html"),
            lab.bytes("new/report.html"),
        );
        lab.json(&line);
        let mut found = lab.listing(folder);
        found.retain(|name| name != "store");
        assert_eq!(found, lab.listing("new"));
    }
}

#[test]
fn a_run_that_starts_from_its_own_folder_verifies() {
    let lab = Lab::new();
    let line = format!("{LOGISTIC} --epochs 2 --tol 0 --out fit");
    lab.json(&line);
    for start in ["x.npy", "x.npy", "x-start.npy"] {
        let bytes = lab.bytes(&format!("fit/{start}"));
        lab.json(&format!("{line} --x0 fit/{start}"));
        assert_eq!(lab.bytes("fit/x-start.npy"), bytes);
        assert_ne!(lab.bytes("fit/x.npy"), bytes);
        lab.run("verify fit").expect(0);
    }
    fs::rename(lab.path("fit"), lab.path("moved")).unwrap();
    lab.run("verify moved --inputs .").expect(0);
    lab.json(&line.replace("fit", "moved"));
    assert!(!lab.path("moved/x-start.npy").exists());
}

#[test]
fn a_sweep_keeps_the_point_of_its_folder_that_it_starts_from() {
    let lab = Lab::new();
    lab.json(&format!("{LOGISTIC} --epochs 1 --out fit"));
    lab.write(
        "grid.toml",
        GRID.replace("tol = 0", "tol = 0, x0 = 'fit/x.npy'"),
    );
    for work in [(8, 0), (0, 8)] {
        assert_eq!(lab.work("sweep grid.toml --out fit"), work);
        assert_eq!(lab.json("verify fit")["same"], 8);
    }
    lab.json(&format!("{LOGISTIC} --out fit"));
    assert_eq!(lab.listing("fit").len(), 6, "five files and the store");
}

#[cfg(target_os = "linux")]
mod cut_off {
    use std::process::{Child, Command, Stdio};

    use super::{Lab, numbers};
    use crate::finish;
    use crate::store::wait_until;

    const SOLVE: &str = "solve logistic --generate classification:rows=20000 --step 1/L --tol 0";

    /// A run without an end, started through `launcher`, once it has saved a point.
    fn start(lab: &Lab, launcher: &str) -> Child {
        let line = format!("{SOLVE} --epochs 1000000000 --save-every 0 --out fit");
        let mut words = launcher.split(' ');
        let mut command = Command::new(words.next().unwrap());
        command
            .args(words)
            .arg(env!("CARGO_BIN_EXE_proxlab"))
            .args(line.split(' '));
        command
            .current_dir(lab.path(""))
            .stdout(Stdio::null())
            .stderr(Stdio::null());
        let solve = command.spawn().unwrap();
        wait_until(|| lab.path("fit/x-so-far.npy").exists());
        solve
    }

    fn signal(name: &str, child: &Child) {
        let line = format!("kill -{name} {}", child.id());
        finish(Command::new("sh").args(["-c", &line])).expect(0);
    }

    #[test]
    fn a_kill_leaves_a_point_to_go_on_from_beside_the_earlier_result() {
        let lab = Lab::new();
        lab.json(&format!("{SOLVE} --epochs 0 --out fit"));
        let mut solve = start(&lab, "env");
        solve.kill().unwrap();
        solve.wait().unwrap();
        lab.run("verify fit").expect(0);

        let again = "--epochs 3 --save-every 0 --x0 fit/x-so-far.npy --out fit";
        lab.json(&format!("{SOLVE} {again}"));
        assert!(numbers(&lab.frame("fit/trace.parquet"), "objective")[0] < 0.6);
        assert!(!lab.path("fit/x-so-far.npy").exists());
        lab.run("verify fit").expect(0);
    }

    #[test]
    fn a_closed_terminal_ends_the_run_with_its_files() {
        let lab = Lab::new();
        let mut solve = start(&lab, "env --default-signal=HUP");
        signal("HUP", &solve);
        assert_eq!(solve.wait().unwrap().code(), Some(130));
        lab.run("verify fit").expect(0);
    }

    #[test]
    fn under_nohup_it_goes_on() {
        let lab = Lab::new();
        let mut solve = start(&lab, "nohup");
        signal("HUP", &solve);
        for _ in 0..3 {
            std::fs::remove_file(lab.path("fit/x-so-far.npy")).unwrap();
            wait_until(|| {
                lab.path("fit/x-so-far.npy").exists() || lab.path("fit/run.json").exists()
            });
        }
        assert!(solve.try_wait().unwrap().is_none());
        solve.kill().unwrap();
        solve.wait().unwrap();
    }
}
