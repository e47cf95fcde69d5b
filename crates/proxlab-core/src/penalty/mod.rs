//! The term `R(x)` of the objective.

mod elastic_net;
mod grid;
mod multipliers;
mod neighbours;
mod prior;
mod regulariser;

use std::{fmt, sync::Arc};

pub(crate) use elastic_net::{ElasticNet, soft};
pub use grid::Grid;
pub(crate) use multipliers::Multipliers;
pub(crate) use neighbours::Neighbours;
pub use prior::Prior;
pub use regulariser::Regulariser;

/// An elastic net, which a step takes through its prox, and perhaps a regulariser, which a step
/// takes through its gradient. Neither touches an intercept.
#[derive(Clone)]
pub(crate) struct Penalty {
    pub net: ElasticNet,
    pub regulariser: Option<Arc<dyn Regulariser>>,
}

impl Penalty {
    pub fn value(&self, x: &[f64]) -> f64 {
        let weights = self.net.weights(x);
        let regulariser = self.regulariser.as_ref();
        self.net.value(x) + regulariser.map_or(0.0, |it| it.value(weights))
    }

    /// Adds a subgradient.
    pub fn add_gradient(&self, x: &[f64], sum: &mut [f64]) {
        self.net.add_gradient(x, sum);
        self.add_regulariser_gradient(x, sum);
    }

    /// Adds the gradient of all but the l1 term.
    pub fn add_smooth_gradient(&self, x: &[f64], sum: &mut [f64]) {
        self.net.without_l1().add_gradient(x, sum);
        self.add_regulariser_gradient(x, sum);
    }

    /// Adds the gradient over `x ≥ 0`, where the l1 term is linear.
    pub fn add_gradient_on_orthant(&self, x: &[f64], sum: &mut [f64]) {
        self.add_smooth_gradient(x, sum);
        if self.net.has_l1() {
            let weights = self.net.weights_mut(sum);
            weights.iter_mut().for_each(|sum| *sum += self.net.l1());
        }
    }

    fn add_regulariser_gradient(&self, x: &[f64], sum: &mut [f64]) {
        if let Some(regulariser) = &self.regulariser {
            regulariser.add_gradient(self.net.weights(x), self.net.weights_mut(sum));
        }
    }

    /// A number that the penalty is never below.
    pub fn lower_bound(&self) -> f64 {
        self.regulariser.as_ref().map_or(0.0, |it| it.lower_bound())
    }
}

impl fmt::Debug for Penalty {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Penalty")
            .field("net", &self.net)
            .field("has_regulariser", &self.regulariser.is_some())
            .finish()
    }
}
