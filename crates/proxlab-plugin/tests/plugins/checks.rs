//! Sound reducers pass the checks, and each kind of mistake fails the one that is meant for it.

use proxlab_core::Method;
use proxlab_plugin::check::{
    Check::{self, Convergence, Declarations, Mean, Purity, Seed},
    Verdict,
};

use crate::Folder;

fn with_verdict(method: &Method, verdict: Verdict) -> Vec<Check> {
    let has_it = |check: &Check| {
        let finding = check.run(method).unwrap();
        println!("{method}: {check}: {}", finding.detail);
        finding.verdict == verdict
    };
    Check::ALL.iter().copied().filter(has_it).collect()
}

pub fn failed(folder: &Folder) -> Vec<Check> {
    with_verdict(&folder.method(""), Verdict::Failed)
}

#[test]
fn the_published_reducers_pass() {
    for method in Method::built_in() {
        let uncorrected = ["bsppa", "bsgd"].contains(&method.name());
        let is_undeclared = uncorrected && method.description().corrects;
        let expected = Vec::from_iter(is_undeclared.then_some(Convergence));
        assert_eq!(with_verdict(&method, Verdict::Failed), expected, "{method}");
    }
    let plugin = |name| proxlab_plugin::method(name, "").unwrap();
    assert_eq!(with_verdict(&plugin("q-saga"), Verdict::Passed), Check::ALL);
    for name in ["sarah", "sag"] {
        let passed = with_verdict(&plugin(name), Verdict::Passed);
        assert_eq!(passed, [Purity, Seed, Convergence, Declarations], "{name}");
        assert_eq!(Mean.run(&plugin(name)).unwrap().verdict, Verdict::Biased);
    }
}

#[test]
fn the_template_passes_until_it_has_a_sign_error() {
    let folder = Folder::template();
    assert_eq!(failed(&folder), []);
    let folder = folder.edit("(new - *old)", "(*old - new)");
    assert_eq!(failed(&folder), [Mean, Convergence]);
    // With the table's sign wrong as well the mean is zero again, but the noise is doubled.
    let folder = folder.edit("*old = new;", "*old = -new;");
    let folder = folder.edit("(*old - new)", "(-new - *old)");
    assert_eq!(failed(&folder), [Convergence]);
}

#[test]
fn a_forgotten_mean_is_caught() {
    let update = "self.store(host, step.block, step.before);";
    let forgetful = "self.table[step.block * host.width()..][..host.width()]\
                     .copy_from_slice(step.before);";
    let folder = Folder::template().edit(update, forgetful);
    assert_eq!(failed(&folder), [Mean, Convergence]);
}

#[test]
fn a_bias_must_be_declared() {
    assert_eq!(failed(&Folder::sag().edit("| PROXLAB_BIASED", "")), [Mean]);
}

#[test]
fn side_effects_and_globals_are_caught() {
    let ask = "host->slopes(host, block, slopes, host->width);";
    let wear = format!("{ask} ((double *)stored)[0] *= 1 + 1e-13;");
    assert_eq!(failed(&Folder::sag().edit(ask, &wear)), [Purity]);

    let noise = "= step->before[row] * (1 + 1e-13 * rand() / RAND_MAX);";
    let folder = Folder::sag().edit("= step->before[row];", noise);
    assert_eq!(failed(&folder), [Seed]);
}

#[test]
fn an_error_in_a_run_fails_every_check() {
    let folder = Folder::sag().edit("step->block, change", "host->blocks, change");
    // With a declaration, that check runs it too.
    let folder = folder.edit("PROXLAB_BIASED", "PROXLAB_BIASED | PROXLAB_NO_CORRECTION");
    assert_eq!(failed(&folder), Check::ALL);
}
