use ndarray::Array1;

use super::Loss;
use crate::error::{Error, Result, require};

/// The Kullback–Leibler divergence `φ(t) = b log(b/μ) − b + μ` of a count `b` from its mean
/// `μ = t + r`, where `r` is the background and `0 log 0 = 0`.
#[derive(Clone, Debug)]
pub struct Poisson {
    counts: Vec<f64>,
    background: Vec<f64>,
}

impl Poisson {
    /// The loss for `counts` over a `background`. Counts need not be whole.
    pub fn new(counts: Array1<f64>, background: Array1<f64>) -> Result<Self> {
        if counts.len() != background.len() {
            return Err(Error::Data(format!(
                "there are {} counts but the background has {} values",
                counts.len(),
                background.len()
            )));
        }
        require_counts("the counts", &counts)?;
        require_counts("the background", &background)?;
        Ok(Self {
            counts: counts.to_vec(),
            background: background.to_vec(),
        })
    }

    fn count_and_mean(&self, row: usize, prediction: f64) -> (f64, f64) {
        let mean = prediction + self.background[row];
        (self.counts[row], if mean < 0.0 { 0.0 } else { mean })
    }
}

impl Loss for Poisson {
    fn rows(&self) -> usize {
        self.counts.len()
    }

    fn value(&self, row: usize, prediction: f64) -> f64 {
        let (count, mean) = self.count_and_mean(row, prediction);
        divergence(count, mean)
    }

    fn slope(&self, row: usize, prediction: f64) -> f64 {
        let (count, mean) = self.count_and_mean(row, prediction);
        if count == 0.0 {
            1.0
        } else {
            1.0 - count / mean
        }
    }

    fn curvature(&self, row: usize, prediction: f64) -> f64 {
        let (count, mean) = self.count_and_mean(row, prediction);
        if count == 0.0 {
            0.0
        } else {
            count / mean / mean
        }
    }

    fn slope_range(&self, row: usize) -> (f64, f64) {
        (
            if self.counts[row] == 0.0 {
                1.0
            } else {
                f64::NEG_INFINITY
            },
            1.0,
        )
    }

    fn poisson_data(&self) -> Option<[&[f64]; 2]> {
        Some([&self.counts, &self.background])
    }

    /// With `y = 1 − s = b/μ`, the step solves `step·y² + least·y = b`.
    fn prox_slope(&self, row: usize, center: f64, step: f64, _: f64) -> f64 {
        let count = self.counts[row];
        if count == 0.0 {
            return 1.0;
        }
        let least = center + self.background[row] - step;
        let square = least * least + 4.0 * step * count;
        let root = if square.is_normal() {
            square.sqrt()
        } else {
            libm::hypot(least, 2.0 * step.sqrt() * count.sqrt())
        };
        // Of the two forms of the root, take the one that does not cancel.
        1.0 - if least >= 0.0 {
            2.0 * count / (least + root)
        } else {
            (root - least) / (2.0 * step)
        }
    }

    fn conjugate(&self, row: usize, slope: f64) -> f64 {
        let count = self.counts[row];
        let logarithm = if count == 0.0 {
            0.0
        } else {
            libm::log1p(-slope.min(1f64.next_down()))
        };
        -count * logarithm - slope * self.background[row]
    }

    fn prediction(&self, row: usize, slope: f64, _: f64) -> f64 {
        self.counts[row] / (1.0 - slope) - self.background[row]
    }
}

/// `b log(b/μ) − b + μ`.
pub(super) fn divergence(count: f64, mean: f64) -> f64 {
    let excess = mean - count;
    if count == 0.0 {
        mean
    } else if excess.abs() < 0.5 * count {
        // Near a perfect fit the two terms cancel, and log1p keeps the digits.
        excess - count * libm::log1p(excess / count)
    } else {
        excess - count * (libm::log(mean) - libm::log(count))
    }
}

pub(super) fn require_counts(what: &str, values: &Array1<f64>) -> Result<()> {
    require(what, values, "finite and not negative", |value| {
        value.is_finite() && value >= 0.0
    })
}
