//! The term `R(x)` of the objective.

mod multipliers;
mod prior;

pub(crate) use multipliers::Multipliers;
pub(crate) use prior::ImagePrior;
pub use prior::Prior;

use crate::vector;

/// `(l2/2) |x|² + l1 Σ |x_j| + β prior(x)`.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Penalty {
    pub l2: f64,
    pub l1: f64,
    /// Whether the last unknown is left out of the two norms.
    pub intercept: bool,
    pub prior: Option<ImagePrior>,
}

impl Penalty {
    /// How many of `dimension` unknowns, from the first, are in the two norms.
    pub fn reach(&self, dimension: usize) -> usize {
        dimension - usize::from(self.intercept)
    }

    pub fn value(&self, x: &[f64]) -> f64 {
        let weights = &x[..self.reach(x.len())];
        let [squares, magnitudes] = vector::sum(weights, [weights], |x, _| [x * x, x.abs()]);
        // An absent term is zero even where its norm overflows.
        let weighted = |weight: f64, norm: f64| if weight > 0.0 { weight * norm } else { 0.0 };
        let norms = weighted(0.5 * self.l2, squares) + weighted(self.l1, magnitudes);
        norms + self.prior.map_or(0.0, |prior| prior.value(x))
    }

    pub fn l1_term(&self, x: &[f64]) -> f64 {
        Self {
            l2: 0.0,
            prior: None,
            ..*self
        }
        .value(x)
    }

    /// Adds a subgradient.
    pub fn add_gradient(&self, x: &[f64], sum: &mut [f64]) {
        let Self { l2, l1, .. } = *self;
        vector::update(&mut sum[..self.reach(x.len())], [x], |sum, [x]| {
            sum + l2 * x + if x == 0.0 { 0.0 } else { l1.copysign(x) }
        });
        if let Some(prior) = self.prior {
            let buffers = &mut std::array::from_fn(|_| vec![0.0; prior.size]);
            let base = sum.to_owned();
            prior.gradient(x, 0, &base, sum, buffers);
        }
    }
}

/// The prox of `threshold · |x|`.
#[inline]
pub(crate) fn soft(x: f64, threshold: f64) -> f64 {
    x - x.max(-threshold).min(threshold)
}
