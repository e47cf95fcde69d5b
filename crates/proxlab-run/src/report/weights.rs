//! The part of a report that ranks the weights of a fit.

use plotly::Plot;

use super::Page;
use crate::Solution;
use crate::plot::bars::{MOST_BARS, bars};
use crate::weights::Weights;

/// More rows than this are for `weights.csv`.
const MOST_ROWS: usize = 200;
const EFFECT: &str = "weight × spread";

/// Weights in the order of their effect on the predictions, which no choice of units changes.
pub(super) struct Ranking<'a> {
    weights: Weights<'a>,
    /// None for an operator with no stored matrix, whose weights rank by their size.
    spreads: Option<Vec<f64>>,
    /// The columns whose weight is not zero, the weightiest first.
    order: Vec<usize>,
}

impl<'a> Ranking<'a> {
    pub fn of(solution: &'a Solution) -> Option<Self> {
        let weights = Weights::of(solution)?;
        let values = weights.values;
        let mut order = Vec::from_iter((0..values.len()).filter(|&j| values[j] != 0.0));
        let mut ranking = Self {
            spreads: weights.spreads(),
            weights,
            order: Vec::new(),
        };
        order.sort_by(|&a, &b| ranking.effect(b).abs().total_cmp(&ranking.effect(a).abs()));
        ranking.order = order;
        Some(ranking)
    }

    fn effect(&self, column: usize) -> f64 {
        let spread = self.spreads.as_ref().map_or(1.0, |spreads| spreads[column]);
        self.weights.values[column] * spread
    }

    pub fn figure(&self) -> (&'static str, Plot) {
        let first = self.order.iter().take(MOST_BARS);
        let named = Vec::from_iter(first.map(|&j| (self.weights.name(j), self.effect(j))));
        match self.spreads {
            Some(_) => ("The weights that matter most", bars(EFFECT, &named)),
            None => ("The largest weights", bars("weight", &named)),
        }
    }

    pub fn add_to(&self, page: &mut Page, positive: Option<String>) {
        let weights = &self.weights;
        let count = format!("{} of {}", self.order.len(), weights.values.len());
        let facts = [
            ("a positive weight favours the class", positive),
            ("weights that are not zero", Some(count)),
            ("intercept", weights.intercept.map(rounded)),
        ];
        let facts = facts.into_iter();
        page.facts(facts.filter_map(|(name, value)| Some((name.to_owned(), value?))));
        if self.order.is_empty() {
            return;
        }
        let mut header = vec!["feature", "weight"];
        if self.spreads.is_some() {
            header.extend(["spread", EFFECT]);
            page.paragraph(
                "A weight is the change in the prediction (the log-odds, in a logistic fit) for \
                 one unit of its column, so its size depends on that unit. The ranking is by \
                 weight × spread, the change for one standard deviation of the column. Columns \
                 that move together can share their effect, or offset each other.",
            );
        }
        page.figures([self.figure()]);
        let rows = self.order.iter().take(MOST_ROWS).map(|&column| {
            let mut row = vec![weights.name(column), rounded(weights.values[column])];
            if let Some(spreads) = &self.spreads {
                row.extend([spreads[column], self.effect(column)].map(rounded));
            }
            row
        });
        page.table(&Vec::from_iter(header.into_iter().map(String::from)), rows);
        page.paragraph("The file weights.csv has every weight in full.");
    }
}

fn rounded(weight: f64) -> String {
    match weight.abs() {
        0.0 | 0.01..1e5 => format!("{weight:.5}"),
        _ => format!("{weight:.4e}"),
    }
}
