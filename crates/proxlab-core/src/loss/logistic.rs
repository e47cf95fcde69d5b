use ndarray::Array1;

use super::Loss;
use crate::error::Result;
use crate::root::Bracket;
use crate::tuning::rough_prox;
use crate::vector::{self, exp, log, log1p, long_sum};

/// The change of the margin that ends Halley's method. Its cube is rounding error.
const LAST_MOVE: f64 = 1e-5;

/// `φ(t) = log(1 + exp(−y t))` for a label `y = ±1`.
#[derive(Clone, Debug)]
pub struct Logistic {
    labels: Vec<f64>,
    /// The labels again, small enough to stay in cache while a shuffled epoch streams the rows.
    signs: Vec<i8>,
}

impl Logistic {
    /// The loss for `labels`, each +1 or −1.
    pub fn new(labels: Array1<f64>) -> Result<Self> {
        let labels = super::signs(labels)?;
        Ok(Self {
            signs: labels.iter().map(|&label| label as i8).collect(),
            labels,
        })
    }
}

/// The probability of the wrong label, given the margin `y t`.
#[inline(always)]
fn miss(margin: f64) -> f64 {
    1.0 / (1.0 + exp(margin))
}

/// The variance of the label, given the prediction.
#[inline(always)]
fn variance(prediction: f64) -> f64 {
    let smaller = miss(prediction.abs());
    smaller * (1.0 - smaller)
}

/// `log(1 + e^x)`, given that `e^−|x|` is `small`.
#[inline(always)]
fn softplus(x: f64, small: f64) -> f64 {
    log1p(small) + if x < 0.0 { 0.0 } else { x }
}

/// The lesser of the two labels' probabilities, given a slope.
#[inline(always)]
fn lesser(slope: f64) -> f64 {
    if slope.abs() < 0.5 {
        slope.abs()
    } else {
        1.0 - slope.abs()
    }
}

/// `p log p + (1 − p) log(1 − p)`.
#[inline(always)]
fn negentropy(p: f64, log_p: f64) -> f64 {
    p * log_p + (1.0 - p) * log1p(-p)
}

impl Loss for Logistic {
    fn rows(&self) -> usize {
        self.labels.len()
    }

    fn value(&self, row: usize, prediction: f64) -> f64 {
        softplus(-self.labels[row] * prediction, exp(-prediction.abs()))
    }

    fn slope(&self, row: usize, prediction: f64) -> f64 {
        let label = f64::from(self.signs[row]);
        -label * miss(label * prediction)
    }

    fn curvature(&self, _: usize, prediction: f64) -> f64 {
        variance(prediction)
    }

    fn max_curvature(&self) -> Option<f64> {
        Some(0.25)
    }

    fn slope_range(&self, row: usize) -> (f64, f64) {
        let end = -self.labels[row];
        (end.min(0.0), end.max(0.0))
    }

    fn conjugate(&self, _: usize, slope: f64) -> f64 {
        negentropy(lesser(slope), log(lesser(slope)))
    }

    fn all_slopes(&self, predictions: &[f64], slopes: &mut [f64]) {
        vector::update(
            slopes,
            [&self.labels, predictions],
            #[inline(always)]
            |_, [label, t]| -label * miss(label * t),
        );
    }

    fn all_curvatures(&self, predictions: &[f64], curvatures: &mut [f64]) {
        vector::update(
            curvatures,
            [predictions],
            #[inline(always)]
            |_, [t]| variance(t),
        );
    }

    fn total_value(&self, predictions: &[f64]) -> f64 {
        long_sum(
            &self.labels,
            predictions,
            #[inline(always)]
            |_, t| exp(-t.abs()),
            #[inline(always)]
            |[label, t], small| softplus(-label * t, small),
        )
    }

    fn total_conjugate(&self, slopes: &[f64]) -> f64 {
        long_sum(
            &self.labels,
            slopes,
            #[inline(always)]
            |_, slope| log(lesser(slope)),
            #[inline(always)]
            |[_, slope], log| negentropy(lesser(slope), log),
        )
    }

    fn prox_slope(&self, row: usize, center: f64, step: f64, guess: f64) -> f64 {
        self.solve(row, center, step, guess, LAST_MOVE)
    }

    fn rough_prox_slope(&self, row: usize, center: f64, step: f64, guess: f64) -> f64 {
        self.solve(row, center, step, guess, rough_prox::MARGIN)
    }
}

impl Logistic {
    /// Solves `m = y·center + step·miss(m)` for the margin `m` by Halley's method. Its error is
    /// cubic, so the last move needs no new exponential, and late in a run one is all it takes.
    #[inline(always)]
    fn solve(&self, row: usize, center: f64, step: f64, guess: f64, last_move: f64) -> f64 {
        let label = f64::from(self.signs[row]);
        let (least, mut margin) = (label * center, label * guess);
        let mut bracket = None;
        loop {
            let miss = miss(margin);
            let variance = miss * (1.0 - miss);
            let bend = variance * (0.5 - miss);
            let shortfall = (least - margin) + step * miss;
            let gain = 1.0 + step * variance;
            let change = if shortfall.abs() < gain {
                shortfall * gain / (gain * gain - shortfall * (step * bend))
            } else {
                shortfall / gain
            };
            if change.abs() < last_move {
                return -label * (miss - change * (variance - change * bend));
            }
            let bracket = bracket
                .get_or_insert_with(|| Bracket::new(least.min(margin), (least + step).max(margin)));
            match bracket.next(margin, margin + change) {
                Some(next) => margin = next,
                None => return -label * miss,
            }
        }
    }
}
