//! The report of one run.

use std::slice;

use plotly::Plot;
use proxlab_core::Record;

use super::fit::Fit;
use super::weights::Ranking;
use super::{Page, facts, glossary};
use crate::dataset::Observed;
use crate::plot::bars::{MOST_BARS, bars};
use crate::plot::data::named_solution;
use crate::plot::{self, Against, Measure};
use crate::{Outcome, Result, Solution};

impl Solution {
    /// What a reader looks for, with captions: the weights that matter most, or the unknowns and
    /// how they fit the counts, or the image and the sinogram's residual.
    pub fn figures(&self) -> Result<Vec<(&'static str, Plot)>> {
        let weights = Ranking::of(self).map(|ranking| ranking.figure());
        let fit = Fit::of(self)?.into_iter().flat_map(|fit| fit.figures());
        Ok(weights
            .into_iter()
            .chain(self.unknowns())
            .chain(fit)
            .collect())
    }

    /// The figure of `x`, unless its entries are weights.
    fn unknowns(&self) -> Option<(&'static str, Plot)> {
        let Observed::Counts { names, .. } = self.instance.observed() else {
            return self.image().map(|image| ("The image", plot::image(image)));
        };
        let plot = match self.image() {
            Some(image) => plot::image(image),
            None if (1..=MOST_BARS).contains(&names.len()) => {
                let named = names.iter().cloned().zip(self.x.iter().copied());
                bars("x", &Vec::from_iter(named))
            }
            None => named_solution(self.x.view(), names),
        };
        Some(("The unknowns", plot))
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

        let runs = slice::from_ref(outcome);
        page.glossary(&[glossary::endings(runs), glossary::measures(runs)].concat());

        page.heading("Solution");
        if let Some(ranking) = Ranking::of(self) {
            ranking.add_to(&mut page, spec.get("positive"));
        }
        if let Some(unknowns) = self.unknowns() {
            page.figures([unknowns]);
        }
        if let Some(fit) = Fit::of(self)? {
            fit.add_to(page.heading("Fit"));
        }
        page.heading("Convergence").figures(convergence(outcome));

        page.heading("Settings").facts(facts(spec.settings()));
        for note in self.instance.notes() {
            page.paragraph(note);
        }
        Ok(page)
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
