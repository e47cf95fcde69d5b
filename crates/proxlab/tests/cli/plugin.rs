//! Plugins from the command line, with real libraries.

use std::env::consts::DLL_SUFFIX;
use std::fs;
use std::process::Command;

use crate::{Ended, LOGISTIC, Lab, finish};

/// An uncorrected reducer in C, which does `UPDATE` after each step and `ENTRY` when loaded.
const PLAIN: &str = r#"
#include <math.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>
#include "proxlab.h"
static int32_t start(const ProxlabHost *h, const double *a, size_t n, void **s) { return 0; }
static int32_t correction(const void *s, const ProxlabHost *h, size_t i, double *t) {
    for (size_t row = 0; row < h->width; row++) t[row] = 0;
    return 0;
}
static int32_t update(void *s, const ProxlabHost *h, const ProxlabStep *k) { UPDATE; return 0; }
const ProxlabPlugin *proxlab_plugin(void) {
    static ProxlabPlugin p = {1, sizeof p, "plain", "", 0, 0, 0, start, correction, 0, update};
    ENTRY;
    return &p;
}
"#;

impl Lab {
    pub fn write_plugin(&self, folder: &str, entry: &str, update: &str) {
        let source = PLAIN.replace("ENTRY", entry).replace("UPDATE", update);
        self.write(&format!("{folder}/plain.c"), source);
    }

    /// Runs with `mine` and `data/proxlab/plugins` as the user's plugin folders.
    fn run_with_folders(&self, line: &str) -> Ended {
        let mut command = self.command(line);
        command.env("XDG_DATA_HOME", self.path("data"));
        finish(command.env("PROXLAB_PLUGINS", self.path("mine")))
    }
}

#[track_caller]
fn assert_says(text: &str, words: &[&str]) {
    for word in words {
        assert!(text.contains(word), "no `{word}` in: {text}");
    }
}

#[test]
fn a_new_plugin_builds_passes_and_runs_as_bsapa() {
    let lab = Lab::new();
    lab.run("plugin new my-idea --dir work/idea").expect(0);
    lab.refuses("plugin new other --dir work/idea", &["not empty"]);
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["build", "--release", "--offline", "--target-dir", "target"]);
    finish(cargo.current_dir(lab.path("work/idea"))).expect(0);
    let library = format!("work/idea/target/release/libmy_idea{DLL_SUFFIX}");
    let hash = blake3::hash(&lab.bytes(&library)).to_string();

    let report = lab.run(&format!("plugin check {library}")).expect(0).stdout;
    assert_says(&report, &[&hash, "zero mean", "tomography", "BSAPA's"]);

    lab.json(&format!("{LOGISTIC} --method bsapa --out built-in"));
    lab.json(&format!("{LOGISTIC} --method {library} --out loaded"));
    assert_eq!(lab.bytes("loaded/x.npy"), lab.bytes("built-in/x.npy"));
    let record: serde_json::Value = lab.text("loaded/run.json").parse().unwrap();
    assert_eq!(record["plugin"]["blake3"], hash);

    let sweep = "[problem]\nkind = 'logistic'\ndata = '../examples'\n[solver]\nstep = '1/L'\n\
                 [grid]\nmethod = ['bsaga', './idea:step=explicit']";
    lab.write("work/race.toml", sweep);
    lab.json("sweep work/race.toml --out race");
    let runs = lab.frame("race/runs.parquet");
    let hashes = runs.column("plugin_blake3").unwrap().str().unwrap();
    assert_eq!(Vec::from_iter(hashes.iter()), [None, Some(hash.as_str())]);
    let objectives = crate::numbers(&runs, "objective");
    assert_eq!(objectives[0], objectives[1]);

    let dropped = format!("data/proxlab/plugins/libmy_idea{DLL_SUFFIX}");
    lab.write(&dropped, lab.bytes(&library));
    let by_name = format!("{LOGISTIC} --method my-idea --out named");
    lab.run_with_folders(&by_name).expect(0);
    assert_eq!(lab.bytes("named/x.npy"), lab.bytes("built-in/x.npy"));
}

#[test]
fn what_is_no_plugin_is_refused_with_the_cause() {
    let lab = Lab::new();
    lab.write("notes.so", "These are notes, and no library at all.");
    lab.write_plugin("newer", "p.version = 2", "");
    lab.write("other/other.c", "int other(void) { return 0; }");
    lab.write_plugin("fine", "", "");
    lab.json(&format!("{LOGISTIC} --method ./fine"));
    let whole = lab.bytes(&format!("fine/target/release/libplugin{DLL_SUFFIX}"));
    lab.write("half.so", &whole[..whole.len() / 2]);
    for (plugin, cause) in [
        ("notes.so", "not a shared library"),
        ("half.so", "truncated"),
        ("./other", "entry symbol"),
        ("./newer", "newer ABI version 2"),
        ("./fine:q=1", "no parameter `q`"),
    ] {
        lab.refuses(&format!("{LOGISTIC} --method {plugin}"), &[cause]);
        lab.refuses(&format!("plugin check {plugin}"), &[cause]);
    }
}

#[test]
fn a_fault_fails_the_run_and_names_the_plugin() {
    let lab = Lab::new();
    lab.write_plugin(
        "bad",
        "",
        "double nan = NAN; h->add_to_drift(h, 0, &nan, 1)",
    );
    let ended = lab.run(&format!("{LOGISTIC} --method ./bad")).expect(3);
    assert_says(&ended.stderr, &["the reducer plain gave NaN"]);
}

#[test]
fn a_plugin_that_crashes_or_hangs_fails_the_check() {
    let lab = Lab::new();
    for (entry, update, flags, words) in [
        ("", "", "", ["FAILED  convergence", "no constant step"]),
        ("", "raise(SIGKILL)", "", ["FAILED  zero mean", "crashed"]),
        (
            "",
            "exit(0)",
            "",
            ["FAILED  zero mean", "ended its process"],
        ),
        ("abort()", "", "", ["FAILED  ABI", "SIGABRT"]),
        ("", "for (;;) pause()", "--timeout 0.5", ["FAILED", "hangs"]),
    ] {
        lab.write_plugin("bad", entry, update);
        let ended = lab.run(&format!("plugin check bad {flags}")).expect(1);
        assert_says(&ended.stdout, &words);
    }
}

#[test]
fn the_list_shows_parameters_and_what_is_broken() {
    let lab = Lab::new();
    lab.write(
        &format!("mine/libnotes{DLL_SUFFIX}"),
        "Notes, and no library.",
    );
    lab.write_plugin("mine/crashing", "abort()", "");
    lab.write_plugin("mine/bsapa", "", "");
    let list = lab.run_with_folders("plugin list").expect(0).stdout;
    assert_says(&list, &["not built", "plugin check", "mine/crashing"]);
    assert_eq!(lab.listing("mine/crashing"), ["plain.c"]);

    lab.run_with_folders("plugin check crashing").expect(1);
    for name in ["sarah", "q-saga"] {
        lab.run_with_folders(&format!("{LOGISTIC} --method {name}"))
            .expect(0);
    }
    let list = lab.run_with_folders("plugin list").expect(0).stdout;
    let line = |name: &str| {
        let mut lines = list.lines().map(str::trim);
        lines.find(|line| line.starts_with(name)).expect(&list)
    };
    assert_says(line("snapshot:"), &["default average", "random, last"]);
    assert_says(line("q:"), &["default 2", "from 1 to 10000"]);
    assert_says(line("sarah"), &["(biased)"]);
    assert_says(line("notes"), &["BROKEN", "not a shared library"]);
    assert_says(line("crashing"), &["BROKEN", "crashed"]);
    assert_says(line("The name is taken"), &["mine/bsapa"]);
    // Only a plugin that is named is loaded.
    let solve = format!("{LOGISTIC} --method sag:step=explicit");
    lab.run_with_folders(&solve).expect(0);
}

#[test]
fn the_working_directory_is_not_searched() {
    let lab = Lab::new();
    for folder in ["stray", "plugins/stray"] {
        lab.write_plugin(folder, "", "");
    }
    let mut solve = lab.command(&format!("{LOGISTIC} --method stray"));
    let ended = finish(solve.env("PROXLAB_PLUGINS", ":")).expect(2);
    assert_says(&ended.stderr, &["`stray`", "./stray"]);
    assert!(!fs::exists(lab.path("stray/target")).unwrap());
}
