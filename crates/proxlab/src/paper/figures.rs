//! Which runs each figure shows.

use plotly::Plot;
use proxlab_core::{Prox, Space};

use super::experiments::Experiments;
use super::runs::Runs;
use crate::Page;
use crate::plot::{self, Against, Panel};

/// The steps of Figure 1, in units of 1/L.
pub(super) const DENSE_STEPS: [f64; 2] = [0.5, 5.0];
const SCAN_STEPS: [f64; 2] = [50.0, 500.0];
/// The dense steps of Figure 5, and the one of Figure 7.
const EXACT_STEPS: [f64; 3] = [5.0, 20.0, 50.0];
const INNER_STEP: f64 = 50.0;

/// An axis ends at this many times the first gap.
const HEADROOM: f64 = 10.0;

const DENSE: &str = "Dense";
const SCAN: &str = "Tomography";
const LOGISTIC: &str = "Logistic";

/// How to read every figure.
pub(super) const KEY: &str = "A line is the median of five seeds, a band reaches from the best \
    seed to the worst, and a cross marks where a run failed. An open triangle marks a run that \
    ended above its start, or a peak above the axis.";

pub(super) struct Figure {
    pub number: usize,
    pub title: &'static str,
    pub plot: Plot,
}

impl Figure {
    pub fn file(&self, extension: &str) -> String {
        format!("figure-{}.{extension}", self.number)
    }

    pub fn page(&self) -> Page {
        let mut page = Page::new(&format!("Figure {}: {}", self.number, self.title));
        page.paragraph(KEY).figures([("", self.plot.clone())]);
        page
    }
}

/// How many figures there are.
pub(super) const COUNT: usize = 7;

pub(super) fn all(experiments: &Experiments) -> Vec<Figure> {
    let at = |problem, sweep, steps: &[f64]| -> Vec<Panel> {
        let runs = experiments.runs(sweep);
        let one = |step: &f64| {
            panel(
                problem,
                format!("{problem}, step {step}/L"),
                &runs.at(*step),
            )
        };
        steps.iter().map(one).collect()
    };
    let whole = |problem, sweep| at(problem, sweep, &experiments.runs(sweep).steps());
    let inner = |problem, runs: &Runs| {
        let title = format!("{problem}, {}", inner_solver(runs.prox()));
        panel(problem, title, runs)
    };
    let solvers = experiments.runs("figure-7-dense").at(INNER_STEP).by_prox();

    let figures: [_; COUNT] = [
        (
            "Variance reduction, with and without interpolation",
            2,
            vec![
                at(DENSE, "figure-2", &DENSE_STEPS),
                at(SCAN, "figure-3", &SCAN_STEPS),
            ],
        ),
        ("A dense Poisson problem", 3, vec![whole(DENSE, "figure-2")]),
        ("Tomography", 3, vec![whole(SCAN, "figure-3")]),
        (
            "A diagonal Poisson problem",
            3,
            vec![whole("Diagonal", "figure-4")],
        ),
        (
            "The exact proximal step",
            3,
            vec![
                at(DENSE, "figure-5-dense", &EXACT_STEPS),
                whole(SCAN, "figure-5-scan"),
            ],
        ),
        (
            "All nine methods on logistic regression",
            3,
            vec![whole(LOGISTIC, "figure-6")],
        ),
        (
            "Other inner solvers",
            3,
            vec![
                solvers.iter().map(|runs| inner(DENSE, runs)).collect(),
                vec![inner(SCAN, &experiments.runs("figure-7-scan"))],
            ],
        ),
    ];
    let lay_out = |((title, columns, parts), number): ((_, _, Vec<Vec<Panel>>), _)| Figure {
        number,
        title,
        plot: plot::grid(&parts.into_iter().flatten().collect::<Vec<_>>(), columns),
    };
    figures.into_iter().zip(1..).map(lay_out).collect()
}

fn panel(problem: &'static str, title: String, runs: &Runs) -> Panel {
    // Only there do some methods pay for snapshots.
    let against = match problem {
        LOGISTIC => Against::Passes,
        _ => Against::Epochs,
    };
    let mut curves = runs.curves(against);
    for curve in &mut curves {
        curve.label = label(&curve.label);
        // BSPPA often runs right on top of it.
        if curve.label == "BSAPA" && problem != LOGISTIC {
            curve.width = 4.0;
        }
        curve.ceiling = HEADROOM * curve.median[0];
        for (_, height) in &mut curve.failures {
            *height = height.min(curve.ceiling);
        }
    }
    Panel {
        title,
        problem,
        curves,
        measure: runs.measure(),
        against,
    }
}

/// The paper's name for the curve with these settings.
fn label(settings: &str) -> String {
    match settings.split([':', ',']).next().unwrap_or(settings) {
        "point-saga" => "Point-SAGA".to_owned(),
        name if settings.contains("sqrt") => format!("{}, vanishing step", name.to_uppercase()),
        name => name.to_uppercase(),
    }
}

/// An inner solver in a few words.
pub(super) fn inner_solver(prox: Prox) -> String {
    let Prox::Descent(descent) = prox else {
        return prox.to_string();
    };
    match (descent.steps, descent.space, descent.rate) {
        (steps, Space::Primal, Some(rate)) => format!("{steps} steps of {rate} in x"),
        (steps, Space::Primal, None) => format!("{steps} steps in x"),
        (steps, _, Some(rate)) => format!("{steps} steps of {rate} in θ"),
        (steps, _, None) => format!("{steps} steps in θ"),
    }
}
