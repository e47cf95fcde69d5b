//! The report of one run.

use plotly::Plot;
use proxlab_core::Record;

use super::{Page, facts};
use crate::dataset::Observed;
use crate::dataset::beam::add_background;
use crate::plot::{self, Against, Measure};
use crate::weights::Weights;
use crate::{Outcome, Result, Solution};

/// More rows than this are for `weights.csv`.
const MOST_WEIGHTS: usize = 200;

impl Solution {
    /// What a reader looks for, with captions: the largest weights, the solution and the counts
    /// with their fit, or the image and the sinogram's residual.
    pub fn figures(&self) -> Result<Vec<(&'static str, Plot)>> {
        let x = self.x.view();
        let predictions = || self.instance.problem.predictions(x);
        Ok(match self.instance.observed() {
            Observed::Features { .. } => Vec::from_iter(Weights::of(self).map(|weights| {
                let bars = plot::weights(weights.values, |column| weights.name(column));
                ("The largest weights", bars)
            })),
            Observed::Counts { counts, background } => {
                let means = add_background(predictions()?, background);
                vec![
                    (
                        "The unknowns",
                        self.image().map_or_else(|| plot::solution(x), plot::image),
                    ),
                    (
                        "The counts and their fit",
                        plot::spectrum(counts.view(), means.view()),
                    ),
                ]
            }
            Observed::Scan { sinogram, beam, .. } => {
                let means = beam.means(predictions()?);
                let fit = means.view().into_shape_with_order(sinogram.dim()).ok();
                let image = self.image().map(|image| ("The image", plot::image(image)));
                let residual = fit.map(|fit| plot::residual(sinogram.view(), fit));
                let residual =
                    residual.map(|plot| ("Counts less fit, in standard deviations", plot));
                image.into_iter().chain(residual).collect()
            }
        })
    }

    /// The summary, the figures of the solution and of convergence, and the settings.
    pub fn report(&self) -> Result<Page> {
        let outcome = &self.outcome;
        let spec = &outcome.spec;
        let kind = spec.get("kind").unwrap_or_default();
        let mut page = Page::new(&format!("proxlab solve {kind}: {}", spec.solver.method));
        let summary = outcome.summary().rows().into_iter();
        page.facts(summary.map(|(name, value)| (name.to_owned(), value)));
        for warning in self.warnings() {
            page.warning(warning);
        }

        page.heading("Solution").figures(self.figures()?);
        if let Some(weights) = Weights::of(self) {
            list_weights(&mut page, &weights, spec.get("positive"));
        }
        page.heading("Convergence").figures(convergence(outcome));

        page.heading("Settings").facts(facts(spec.settings()));
        for note in self.instance.notes() {
            page.paragraph(note);
        }
        Ok(page)
    }
}

fn list_weights(page: &mut Page, weights: &Weights, positive: Option<String>) {
    let values = weights.values;
    let mut used = Vec::from_iter((0..values.len()).filter(|&column| values[column] != 0.0));
    used.sort_by(|&a, &b| values[b].abs().total_cmp(&values[a].abs()));
    let count = format!("{} of {}", used.len(), values.len());
    let facts = [
        ("a positive weight favours the class", positive),
        ("weights that are not zero", Some(count)),
        ("intercept", weights.intercept.map(rounded)),
    ];
    let facts = facts.into_iter();
    page.facts(facts.filter_map(|(name, value)| Some((name.to_owned(), value?))));
    page.paragraph(
        "A weight is the change in the log-odds for one unit of its column, so its size depends \
         on that unit. The file weights.csv has every weight in full.",
    );
    let rows = used.iter().take(MOST_WEIGHTS);
    let rows = rows.map(|&column| vec![weights.name(column), rounded(values[column])]);
    page.table(&["feature", "weight"].map(String::from), rows);
}

fn rounded(weight: f64) -> String {
    match weight.abs() {
        0.01..1e5 => format!("{weight:.5}"),
        _ => format!("{weight:.4e}"),
    }
}

fn convergence(outcome: &Outcome) -> Vec<(&'static str, Plot)> {
    let curve = |measure| plot::convergence([outcome], measure, Against::Epochs);
    let has = |field: fn(&Record) -> Option<f64>| outcome.trace.iter().any(|r| field(r).is_some());
    let mut figures = vec![("Objective", curve(Measure::Objective))];
    if has(|record| record.gap_bound) {
        figures.push(("Distance from the optimum", curve(Measure::GapBound)));
    }
    if has(|record| record.residual) {
        figures.push(("Optimality residual", curve(Measure::Residual)));
    }
    if outcome.spec.solver.has_automatic_step() && outcome.trace.len() > 1 {
        figures.push(("The automatic step, by phase", plot::phases(outcome)));
    }
    figures
}
