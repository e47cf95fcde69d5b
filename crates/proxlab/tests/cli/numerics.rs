//! The store trusts that one numerical version gives one set of bits. This holds the solver to it.
//!
//! `./run record-bits` writes `numerics.txt` again, and raises a version if any bits changed: that of
//! the automatic step, unless a run with a given step is among them.

use std::collections::BTreeMap;
use std::{env, fs};

use proxlab::proxlab_core::{AUTO_NUMERICS, Method, NUMERICS, Phase};
use proxlab::{Record, Result, RunSpec, Solution};

use crate::Lab;

const FILE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cli/numerics.txt");

const DENSE: &str = "logistic generate=classification:rows=40,columns=19";
const SPARSE: &str = "logistic generate=classification:rows=40,columns=70,density=0.05";
const COUNTS: &str = "poisson generate=uniform:rows=30,columns=19,exposure=5";
const EMISSION: &str = "tomography generate=shepp-logan:size=12,views=7,counts=1e3,background=0.1";
const TRANSMISSION: &str = "tomography sinogram=scan.txt angles=0:180 flat=1000 dark=5";
/// The smallest image that is projected in two bands.
const LARGE: &str = "tomography generate=shepp-logan:size=182,views=4 epochs=3";

/// Each is solved by every method, with every kernel and step that it takes.
const PROBLEMS: [&str; 5] = [
    DENSE,
    SPARSE,
    COUNTS,
    "poisson generate=sparse:rows=60,columns=40,density=0.1",
    EMISSION,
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

/// The automatic step undoes an epoch of this run.
const ROLLBACK: &str =
    "tomography generate=shepp-logan:size=12,views=7,counts=1e3,background=0.1 kernel=burg";

/// Implicit, explicit, averaged, with a snapshot, and with no correction.
const GIVEN: [&str; 6] = [
    "method=point-saga",
    "method=bsaga",
    "method=bsapa average=true",
    "method=bsaga average=true",
    "method=bsvrp",
    "method=bsppa",
];
const PENALTIES: [&str; 3] = ["l1=0.01", "intercept=true", "l1=0.01 intercept=true"];
const PRIORS: [&str; 3] = ["rdp", "huber", "quadratic"];

/// Penalties, priors, transmission and starts. None of these runs may be refused or fail, since
/// the bits of a run that stops at once say little.
fn complete_runs() -> Vec<String> {
    let mut cases = vec![ROLLBACK.to_owned()];
    for table in [DENSE, SPARSE] {
        for penalty in PENALTIES {
            cases.push(format!("{table} {penalty} step=auto"));
            cases.extend(GIVEN.map(|method| format!("{table} {penalty} {method} step=0.3/L")));
        }
    }
    let priors = PRIORS.map(|prior| format!(" prior={prior} beta=0.1"));
    let scans = priors.iter().map(|prior| format!("{EMISSION}{prior}"));
    let scans = scans.map(|scan| (scan, "0.01"));
    let transmissions = priors.iter().map(String::as_str).chain([""]);
    let transmissions = transmissions.map(|prior| (format!("{TRANSMISSION}{prior}"), "1e-4"));
    for (scan, step) in scans.chain(transmissions) {
        for kernel in ["entropy", "burg"] {
            let scan = format!("{scan} kernel={kernel}");
            cases.push(format!("{scan} step=auto"));
            cases.push(format!("{scan} method=bsaga step=auto"));
            cases.extend(GIVEN.map(|method| format!("{scan} {method} step={step}")));
        }
    }
    for prior in priors.iter().map(String::as_str).chain([""]) {
        cases.extend(STEPS.map(|step| format!("{LARGE}{prior} step={step}")));
    }
    for problem in [DENSE, SPARSE, COUNTS, EMISSION] {
        cases.extend(STEPS.map(|step| format!("{problem} x0=0.7 step={step}")));
    }
    cases.extend(STEPS.map(|step| format!("logistic data=examples x0=x0.txt step={step}")));
    cases
}

/// The files that the cases name. The scan is of a blob that drifts across 12 bins in 7 views,
/// in whole numbers, which every machine computes alike.
fn lab() -> Lab {
    let reading = |view: i32, bin: i32| {
        let shadow = (700 - 9 * (2 * bin - 8 - view).pow(2)).max(0);
        (990 - shadow + (7 * view + 11 * bin) % 23).to_string()
    };
    let line = |view| Vec::from_iter((0..12).map(|bin| reading(view, bin))).join(" ") + "\n";
    let lab = Lab::new();
    lab.write("scan.txt", (0..7).map(line).collect::<String>());
    lab.write("x0.txt", "2\n-1\n");
    lab
}

fn cases() -> Vec<String> {
    let mut cases = Vec::from(OTHERS.map(str::to_owned));
    cases.extend(AUTOMATIC.map(str::to_owned));
    cases.extend(complete_runs());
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
    // The fields are named, so that a new one in `Record` changes no hash.
    let print = |record: &Record| {
        format!(
            "Record {{ epoch: {}, passes: {:?}, seconds: 0.0, objective: {:?}, gap_bound: {:?}, \
             residual: {:?}, step: {:?}, phase: {:?} }}",
            record.epoch,
            record.passes,
            record.objective,
            record.gap_bound,
            record.residual,
            record.step,
            record.phase
        )
    };
    let run = solution.outcome;
    let trace = Vec::from_iter(run.trace.iter().map(print)).join(", ");
    let all = format!("{} [{trace}] {:?}", run.status, solution.x.to_vec());
    blake3::hash(all.as_bytes()).to_hex()[..12].to_owned()
}

#[test]
fn the_bits_are_those_recorded_for_this_version() {
    let lab = lab();
    let cases = cases();
    // Not every kernel suits every problem. A case that starts to be refused counts as changed.
    let solved = cases.iter().map(|case| (case.as_str(), solve(&lab, case)));
    let solved = solved.filter_map(|(case, solution)| Some((case, bits(solution.ok()?))));
    let found: BTreeMap<_, _> = solved.collect();

    let text = fs::read_to_string(FILE).unwrap();
    let mut lines = text.lines().map(|line| line.split_once(' ').unwrap());
    let [version, auto_version] = [(); 2].map(|()| lines.next().unwrap().1.parse::<u32>().unwrap());
    let recorded: BTreeMap<_, _> = lines.map(|(bits, case)| (case, bits)).collect();
    let differs = |case: &&str| found.get(case).map(String::as_str) != Some(recorded[case]);
    let changed: Vec<_> = recorded.keys().copied().filter(differs).collect();

    if env::var_os("PROXLAB_RECORD_BITS").is_some() {
        // Runs with the automatic step depend on both versions, so one rise is enough.
        let is_given = |case: &&str| case.contains("step=") && !case.contains("step=auto");
        let any_given = changed.iter().any(is_given);
        let version = NUMERICS.max(version + u32::from(any_given));
        let only_auto = !any_given && !changed.is_empty();
        let auto_version = AUTO_NUMERICS.max(auto_version + u32::from(only_auto));
        let lines = found.iter().map(|(case, bits)| format!("{bits} {case}\n"));
        let lines = lines.collect::<String>();
        let text = format!("NUMERICS {version}\nAUTO_NUMERICS {auto_version}\n{lines}");
        return fs::write(FILE, text).unwrap();
    }
    let advice = "if that is meant, run `./run record-bits`";
    assert!(
        changed.is_empty(),
        "{} cases have other bits, such as `{}`; {advice}",
        changed.len(),
        changed[0]
    );
    let versions = (version, auto_version);
    assert_eq!(
        versions,
        (NUMERICS, AUTO_NUMERICS),
        "a version differs; {advice}"
    );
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

#[test]
fn the_recorded_runs_take_the_paths_that_they_are_meant_to() {
    let lab = lab();
    for case in complete_runs() {
        let solution = solve(&lab, &case).unwrap_or_else(|error| panic!("{case}: {error}"));
        let run = solution.outcome;
        assert!(!run.status.is_failure(), "{case}: {}", run.status);
        let last = run.trace.last().unwrap();
        assert!(last.objective != run.trace[0].objective, "{case}");
    }
    let trace = solve(&lab, ROLLBACK).unwrap().outcome.trace;
    assert!(trace.iter().any(|record| record.phase == Phase::RolledBack));
}
