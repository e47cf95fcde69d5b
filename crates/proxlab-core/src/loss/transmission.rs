use ndarray::Array1;

use super::{
    Loss,
    poisson::{divergence, require_counts},
};
use crate::error::{Error, Result};
use crate::vector::exp;

/// The Kullback–Leibler divergence of a count `b` from its mean `μ = flat · exp(−t)`.
#[derive(Clone, Debug)]
pub struct Transmission {
    counts: Vec<f64>,
    flat: Vec<f64>,
}

impl Transmission {
    /// The loss for `counts` whose means are `flat` with nothing in the beam. A row whose `flat` is
    /// zero has measured nothing, and is left out.
    pub fn new(counts: Array1<f64>, flat: Array1<f64>) -> Result<Self> {
        if counts.len() != flat.len() {
            let cause = format!(
                "there are {} counts but the flat field has {} values",
                counts.len(),
                flat.len()
            );
            return Err(Error::Data(cause));
        }
        require_counts("the counts", &counts)?;
        require_counts("the flat field", &flat)?;
        let kept = counts
            .iter()
            .zip(&flat)
            .map(|(&count, &flat)| if flat > 0.0 { count } else { 0.0 });
        Ok(Self {
            counts: kept.collect(),
            flat: flat.to_vec(),
        })
    }

    fn mean(&self, row: usize, prediction: f64) -> f64 {
        self.flat[row] * exp(-prediction)
    }
}

impl Loss for Transmission {
    fn rows(&self) -> usize {
        self.counts.len()
    }

    fn value(&self, row: usize, prediction: f64) -> f64 {
        // Past this the exponential no longer falls, but the loss goes on rising.
        let beyond = (prediction - 600.0).max(0.0);
        divergence(self.counts[row], self.mean(row, prediction - beyond))
            + self.counts[row] * beyond
    }

    fn slope(&self, row: usize, prediction: f64) -> f64 {
        self.counts[row] - self.mean(row, prediction)
    }

    fn curvature(&self, row: usize, prediction: f64) -> f64 {
        self.mean(row, prediction)
    }

    fn slope_range(&self, row: usize) -> (f64, f64) {
        (
            if self.flat[row] == 0.0 {
                0.0
            } else {
                f64::NEG_INFINITY
            },
            self.counts[row],
        )
    }

    fn conjugate(&self, row: usize, slope: f64) -> f64 {
        let count = self.counts[row];
        let flat = self.flat[row];
        match count - slope {
            // The slope nears the count only as `t` grows without limit.
            ..=0.0 => flat - divergence(count, flat),
            mean => slope * self.prediction(row, slope, 0.0) - divergence(count, mean),
        }
    }

    fn prediction(&self, row: usize, slope: f64, _: f64) -> f64 {
        libm::log((self.flat[row] / (self.counts[row] - slope)).min(f64::MAX))
    }
}
