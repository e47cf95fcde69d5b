//! The report: `text/report.md` with each `{{name}}` filled in from the runs.

use super::experiments::Experiments;
use super::figures::{Figure, KEY, inner_solver};
use super::runs::Runs;
use super::{Claim, Verdict};

const TEMPLATE: &str = include_str!("files/text/report.md");
/// How a report begins, which tells it from a README of the user's own.
pub(super) const MARK: &str = "<!-- Written by `proxlab reproduce`";

pub(super) fn write(experiments: &Experiments, claims: &[Claim], figures: &[Figure]) -> String {
    let reproduced = claims.iter().filter(|c| c.verdict == Verdict::Reproduced);
    let mut parts = vec![
        ("claims", claims.len().to_string()),
        ("reproduced", reproduced.count().to_string()),
        ("runs", experiments.count().to_string()),
        ("key", KEY.to_owned()),
        ("verdicts", verdicts(claims)),
        ("wobbles", wobbles(experiments)),
        ("limits", limits(experiments)),
        ("optima", optima(experiments)),
    ];
    let files: Vec<_> = figures.iter().map(|figure| figure.file("svg")).collect();
    for (figure, file) in figures.iter().zip(&files) {
        let Figure { number, title, .. } = figure;
        let section = format!("### Figure {number}: {title}\n\n![{title}](figures/{file})");
        parts.push((file, section));
    }
    let fill =
        |text: String, (name, part): (_, String)| text.replace(&format!("{{{{{name}}}}}"), &part);
    let text = parts.into_iter().fold(TEMPLATE.to_owned(), fill);
    format!("{MARK} from text/report.md; edit that file. -->\n\n{text}")
}

fn verdicts(claims: &[Claim]) -> String {
    let row = |claim: &Claim| {
        let verdict = match claim.verdict {
            Verdict::Reproduced => claim.verdict.to_string(),
            other => format!("**{other}**"),
        };
        let sign = if claim.comparison == ">=" {
            '≥'
        } else {
            '≤'
        };
        let threshold = format!("{sign}&nbsp;{}", claim.threshold);
        let words = [&claim.claim, &claim.measure].map(String::clone);
        [
            words.to_vec(),
            vec![threshold, claim.value.to_string(), verdict],
        ]
        .concat()
    };
    let header = ["Claim", "Measure", "Needed", "Found", "Verdict"];
    table(&header, claims.iter().map(row))
}

fn wobbles(experiments: &Experiments) -> String {
    let steps = experiments.runs("figure-7-dense").steps();
    let cell = |runs: Runs| match runs.blows_up() {
        true => "blows up".to_owned(),
        false => format!("{:.3}", runs.wobble()),
    };
    let row = |runs: &Runs| {
        let mut row = vec![inner_solver(runs.prox())];
        for runs in steps.iter().map(|step| runs.at(*step)) {
            row.extend([cell(runs.bsapa()), cell(runs.bsppa())]);
        }
        row
    };
    let mut header = vec!["Inner solver".to_owned()];
    for step in &steps {
        header.extend(["BSAPA", "BSPPA"].map(|method| format!("{method}, {step}/L")));
    }
    let mut solvers = experiments.inner_solvers();
    solvers.insert(0, experiments.runs("figure-5-dense"));
    table(&header, solvers.iter().map(row))
}

fn limits(experiments: &Experiments) -> String {
    let cell = |runs: Runs| match runs.limit() {
        f64::INFINITY => "none".to_owned(),
        step => format!("{step}/L"),
    };
    let mut rows = Vec::new();
    for (problem, ladders) in experiments.limits() {
        rows.extend(ladders.iter().map(|runs| {
            let solver = inner_solver(runs.prox());
            vec![
                problem.to_owned(),
                solver,
                cell(runs.bsapa()),
                cell(runs.bsppa()),
            ]
        }));
    }
    table(&["Problem", "Inner solver", "BSAPA", "BSPPA"], rows)
}

fn optima(experiments: &Experiments) -> String {
    let row = |problem: &str| {
        let name = format!("optimum-{problem}");
        let found = experiments.first(&name).summary();
        // A power of ten above the bound is still a bound, and outlasts a change in the last bits.
        let bound = found.gap_bound.map(|bound| bound.max(1e-15).log10().ceil());
        vec![
            problem.to_owned(),
            format!("[{name}.toml]({name}.toml)"),
            found.epochs.to_string(),
            format!("{:.6}", found.objective),
            bound.map_or("none".to_owned(), |power| format!("1e{power}")),
        ]
    };
    let header = [
        "Problem",
        "Sweep file",
        "Epochs",
        "Objective",
        "`gap_bound` is at most",
    ];
    table(&header, ["scan", "logistic"].map(row))
}

fn table(header: &[impl AsRef<str>], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let line = |cells: Vec<String>| format!("| {} |", cells.join(" | "));
    let names = header.iter().map(|name| name.as_ref().to_owned()).collect();
    let mut lines = vec![line(names), format!("{}|", "|---".repeat(header.len()))];
    lines.extend(rows.into_iter().map(line));
    lines.join("\n")
}
