//! The store trusts that one numerical version gives one set of bits. This holds the solver to it.
//!
//! `./run record-bits` writes `numerics.txt` again, and raises the version if any bits changed.

use std::collections::BTreeMap;
use std::{env, fs};

use proxlab::proxlab_core::{Method, NUMERICS};
use proxlab::{Result, RunSpec, Solution};

use crate::Lab;

const FILE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cli/numerics.txt");

/// Each is solved by every method, with every kernel and step that it takes.
const PROBLEMS: [&str; 5] = [
    "logistic generate=classification:rows=40,columns=19",
    "logistic generate=classification:rows=40,columns=70,density=0.05",
    "poisson generate=uniform:rows=30,columns=19,exposure=5",
    "poisson generate=sparse:rows=60,columns=40,density=0.1",
    "tomography generate=shepp-logan:size=12,views=7,counts=1e3,background=0.1",
];
const KERNELS: [&str; 3] = ["euclidean", "burg", "entropy"];
const STEPS: [&str; 2] = ["0.01", "auto"];

/// Each is tried on each problem.
const OPTIONS: [&str; 9] = [
    "step=0.5/L",
    "step=0.5/L kernel=burg",
    "step=0.01 schedule=sqrt sampler=uniform",
    "step=0.01 schedule=power:0.7 sampler=cyclic average=true",
    "step=0.01 prox=gd",
    "step=0.01 method=bsvrp:m=5,snapshot=average",
    "step=0.01 method=bsvrp:m=5,snapshot=last",
    "step=0.01 method=blsvrp:p=0.3",
    "step=1e6 method=bsgd",
];

/// The readers' numbers are part of a result too.
const OTHERS: [&str; 2] = [
    "logistic data=examples step=1/L",
    "poisson matrix=A.txt counts=b.txt background=0.5 step=0.1",
];

/// Each takes a path of its own through the automatic step: repeated jumps, an intercept, an l1 term
/// with and without a working set, dual ascent, a jump by way of the rows, conjugate gradients with
/// and without a Hessian, and the priors.
const AUTOMATIC: [&str; 13] = [
    "logistic generate=classification:rows=400,columns=4",
    "poisson generate=uniform:rows=400,columns=4,exposure=5",
    "logistic generate=classification:rows=90,columns=9 intercept=true",
    "logistic generate=classification:rows=90,columns=9 l1=0.01",
    "logistic generate=classification:rows=200,columns=400,density=0.05 l1=0.002",
    "logistic generate=classification:rows=90,columns=900,density=0.01 l2=1",
    "logistic generate=classification:rows=12,columns=300 intercept=true",
    "logistic generate=classification:rows=601,columns=43",
    "logistic generate=classification:rows=403,columns=301",
    "logistic generate=classification:rows=900,columns=600,density=0.02 intercept=true",
    "tomography generate=shepp-logan:size=12,views=7,counts=1e3 prior=rdp beta=0.1",
    "tomography generate=shepp-logan:size=12,views=7,counts=1e3 prior=huber beta=0.1",
    "tomography generate=shepp-logan:size=12,views=7,counts=1e3 prior=quadratic beta=0.1",
];

fn cases() -> Vec<String> {
    let mut cases = Vec::from(OTHERS.map(str::to_owned));
    cases.extend(AUTOMATIC.map(str::to_owned));
    for problem in PROBLEMS {
        cases.extend(OPTIONS.map(|option| format!("{problem} {option}")));
        for method in Method::built_in().iter().map(Method::name) {
            for kernel in KERNELS {
                let with = |step| format!("{problem} method={method} kernel={kernel} step={step}");
                cases.extend(STEPS.map(with));
            }
        }
    }
    cases
}

fn solve(lab: &Lab, case: &str) -> Result<Solution> {
    let mut words = case.split(' ');
    let mut spec = match words.next() {
        Some("logistic") => RunSpec::logistic(),
        Some("poisson") => RunSpec::poisson(),
        _ => RunSpec::tomography(),
    };
    spec.folder = lab.path("");
    for word in ["epochs=12", "seed=7"].into_iter().chain(words) {
        let (key, value) = word.split_once('=').unwrap();
        spec = spec.set(key, value)?;
    }
    proxlab::solve(&spec)
}

/// Rust prints a float with as many digits as tell it from all others.
fn bits(solution: Solution) -> String {
    let mut run = solution.outcome;
    run.trace.iter_mut().for_each(|record| record.seconds = 0.0);
    let all = format!("{} {:?} {:?}", run.status, run.trace, solution.x.to_vec());
    blake3::hash(all.as_bytes()).to_hex()[..12].to_owned()
}

#[test]
fn the_bits_are_those_recorded_for_this_version() {
    let (lab, cases) = (Lab::new(), cases());
    // Not every kernel suits every problem. A case that starts to be refused counts as changed.
    let solved = cases.iter().map(|case| (case.as_str(), solve(&lab, case)));
    let solved = solved.filter_map(|(case, solution)| Some((case, bits(solution.ok()?))));
    let found: BTreeMap<_, _> = solved.collect();

    let text = fs::read_to_string(FILE).unwrap();
    let mut lines = text.lines().map(|line| line.split_once(' ').unwrap());
    let version: u32 = lines.next().unwrap().1.parse().unwrap();
    let recorded: BTreeMap<_, _> = lines.map(|(bits, case)| (case, bits)).collect();
    let differs = |case: &&str| found.get(case).map(String::as_str) != Some(recorded[case]);
    let changed: Vec<_> = recorded.keys().copied().filter(differs).collect();

    if env::var_os("PROXLAB_RECORD_BITS").is_some() {
        let version = NUMERICS.max(version + u32::from(!changed.is_empty()));
        let lines = found.iter().map(|(case, bits)| format!("{bits} {case}\n"));
        let text = format!("version {version}\n{}", lines.collect::<String>());
        return fs::write(FILE, text).unwrap();
    }
    let advice = "if that is meant, run `./run record-bits`";
    assert!(
        changed.is_empty(),
        "{} cases have other bits, such as `{}`; {advice}",
        changed.len(),
        changed[0]
    );
    assert_eq!(version, NUMERICS, "the version differs; {advice}");
    assert_eq!(recorded.len(), found.len(), "there are new cases; {advice}");

    let methods = Method::built_in();
    let parts = methods
        .iter()
        .map(Method::name)
        .chain(PROBLEMS)
        .chain(KERNELS);
    for part in parts.chain(OPTIONS).chain(OTHERS).chain(AUTOMATIC) {
        let covered = found.keys().any(|case| case.contains(part));
        assert!(covered, "every case with `{part}` is refused");
    }
}
