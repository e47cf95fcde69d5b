//! What proxlab must not assume of the machine: its names, its mounts and its Python.
#![cfg(target_os = "linux")]

use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::process::Command;

use crate::store::{GRID, SWEEP};
use crate::{EXAMPLES, LOGISTIC, Lab, finish};

impl Lab {
    /// Writes a shell script as the program `bin/NAME`.
    pub fn write_program(&self, name: &str, script: &str) {
        self.write(&format!("{name}.sh"), format!("#!/bin/sh\n{script}\n"));
        // A file that this process had open could be busy in another test's fork.
        let mut install = Command::new("install");
        install.args(["-D", &format!("{name}.sh"), &format!("bin/{name}")]);
        finish(install.current_dir(self.path(""))).expect(0);
    }

    /// A `PATH` on which those programs come first.
    pub fn search_path(&self) -> String {
        let rest = std::env::var("PATH").unwrap();
        format!("{}:{rest}", self.path("bin").display())
    }
}

#[test]
fn a_path_that_is_not_utf_8_verifies() {
    let lab = Lab::new();
    let folder = lab.path("").join(OsStr::from_bytes(b"caf\xe9"));
    let (data, start) = (
        OsStr::from_bytes(b"\xff\xfeab"),
        OsStr::from_bytes(b"x\x80"),
    );
    fs::create_dir(&folder).unwrap();
    fs::write(folder.join(data), EXAMPLES).unwrap();
    fs::write(folder.join(start), "1\n2\n").unwrap();
    fs::write(folder.join("examples"), EXAMPLES).unwrap();
    lab.write_plugin("mine", "", "");
    fs::write(folder.join("grid.toml"), GRID.replace("bsapa", "../mine")).unwrap();

    let mut solve = lab.command("solve logistic --step 1 --method ../mine --out ../fit --data");
    finish(solve.arg(data).arg("--x0").arg(start).current_dir(&folder)).expect(0);
    finish(
        lab.command(&SWEEP.replace("--out ", "--out ../"))
            .current_dir(&folder),
    )
    .expect(0);
    assert_eq!(lab.entries("grid").len(), 8);
    for (out, runs) in [("fit", 1), ("grid", 8)] {
        assert_eq!(lab.json(&format!("verify {out}"))["same"], runs);
        finish(lab.command(&format!("verify {out} --inputs")).arg(&folder)).expect(0);
    }
    fs::write(folder.join(data), "changed").unwrap();
    lab.finds("fit", "input", "has changed");
}

#[test]
fn a_name_sends_no_escape_code_to_the_terminal() {
    let lab = Lab::new();
    let name = "a\u{1b}]0;title\u{7}\u{9b}2J";
    lab.write(name, EXAMPLES);
    lab.write("grid.toml", GRID);
    lab.json(&format!("solve logistic --data {name} --out fit"));
    lab.write(name, "nonsense");
    for line in [
        format!("solve logistic --data {name}"),
        format!("solve logistic --epochs {name}"),
        format!("sweep grid.toml --out {name}.out"),
        "verify fit".to_owned(),
        "verify fit --json".to_owned(),
    ] {
        let ended = finish(lab.command(&line).env("CLICOLOR_FORCE", "1"));
        let said = ended.stdout + &ended.stderr;
        assert!(said.contains("2J"), "{line}: {said}");
        assert!(
            !said.contains(|c: char| c.is_control() && c != '\n'),
            "{said:?}"
        );
    }
    let verdict = lab.run("verify fit --json").stdout;
    let verdict: serde_json::Value = verdict.parse().unwrap();
    assert!(
        verdict["changes"][0]["detail"]
            .as_str()
            .unwrap()
            .contains(name)
    );
}

#[test]
fn run_refuses_a_python_that_is_too_old_for_the_recipe() {
    let lab = Lab::new();
    let pretend = r#"import sys; sys.version_info = (3, 9, 18)"#;
    let script = format!(
        "[ \"$1\" = --version ] && echo Python 3.9.18 && exit\n\
         PATH=${{PATH#*:}} exec python3 -c \"{pretend}; $2\""
    );
    lab.write_program("python3", &script);
    let mut run = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../../run"));
    run.arg("lab").env("PATH", lab.search_path());
    let said = finish(run.env("PROXLAB_CACHE", lab.path("cache")))
        .expect(2)
        .stderr;
    assert!(
        said.contains("3.10 or newer") && said.contains("3.9.18"),
        "{said}"
    );
    assert!(!lab.path("cache").exists());
}

#[test]
#[ignore = "needs root, to mount"]
fn a_plugin_loads_although_tmpdir_is_noexec() {
    let lab = Lab::new();
    lab.write_plugin("mine", "", "");
    fs::create_dir(lab.path("scratch")).unwrap();
    let run = |line: &str, before: &str| {
        let script = format!("mount -t tmpfs -o noexec none scratch && {before} && exec \"$@\"");
        let mut command = Command::new("unshare");
        command.args([
            "--mount",
            "sh",
            "-c",
            &script,
            "sh",
            env!("CARGO_BIN_EXE_proxlab"),
        ]);
        command.args(line.split(' ')).current_dir(lab.path(""));
        finish(command.envs(["TMPDIR", "HOME"].map(|name| (name, lab.path("scratch")))))
    };
    run(&format!("{LOGISTIC} --method ./mine"), ":").expect(0);
    assert_eq!(lab.listing("mine/target/release"), ["libplugin.so"]);

    let copy = "cp mine/target/release/libplugin.so scratch";
    let said = run(&format!("{LOGISTIC} --method scratch/libplugin.so"), copy)
        .expect(2)
        .stderr;
    assert!(
        said.contains("noexec") && said.contains("set TMPDIR"),
        "{said}"
    );
}
