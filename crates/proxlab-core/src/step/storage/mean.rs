//! Running means of the iterates.

use crate::vector;

/// Whose running mean.
#[derive(Clone, Copy)]
pub(crate) enum Mean {
    /// The theorems' averaged iterate, which the run reports.
    Reported,
    Reducer,
}

/// A weighted sum of iterates. It takes no memory until it is used.
#[derive(Default)]
pub(crate) struct Sum {
    pub total: Vec<f64>,
    weight: f64,
}

impl Sum {
    /// Counts `weight`, whose iterate the caller adds to `total`, now or later.
    #[inline]
    pub fn count(&mut self, weight: f64, dimension: usize) {
        self.total.resize(dimension, 0.0);
        self.weight += weight;
    }

    pub fn add(&mut self, weight: f64, x: &[f64]) {
        self.count(weight, x.len());
        vector::add(&mut self.total, weight, x);
    }

    /// Writes the mean, if there is one.
    pub fn mean(&mut self, clear: bool, x: &mut [f64]) -> bool {
        let weight = self.weight;
        if weight > 0.0 {
            vector::update(x, [&self.total], |_, [total]| total / weight);
        }
        if clear {
            self.total.fill(0.0);
            self.weight = 0.0;
        }
        weight > 0.0
    }
}
