//! The implicit step by a user's own prox. Its optimality condition gives the slopes.

use super::{Found, ProxSolver};
use crate::problem::{Evaluator, Terms};
use crate::run::Status;
use crate::step::moves::Move;
use crate::step::storage::Dense;
use crate::vector;

pub(crate) struct OwnProx<'p> {
    terms: &'p dyn Terms,
    center: Vec<f64>,
}

impl<'p> OwnProx<'p> {
    pub fn new(terms: &'p dyn Terms) -> Self {
        let center = vec![0.0; terms.dimension()];
        Self { terms, center }
    }
}

impl ProxSolver<Dense<'_>> for OwnProx<'_> {
    fn solve(
        &mut self,
        iterate: &mut Dense<'_>,
        _: &mut Evaluator<'_>,
        step: &Move<'_>,
        slopes: &mut [f64],
    ) -> Result<Found, Status> {
        let point = iterate.point_mut();
        let size = step.size;
        let shrink = point.shrink(size);
        vector::update(
            &mut self.center,
            [&point.theta, step.correction, point.linear_part()],
            |_, [theta, t, linear]| shrink * (theta + size * (t - linear)),
        );
        self.terms
            .prox(step.block, &self.center, shrink * size, &mut point.x);
        point.geometry.admit_primal(&point.x)?;
        point.geometry.kernel.mirrors(&point.x, &mut point.theta);
        vector::update(
            slopes,
            [&self.center, &point.theta],
            |_, [center, theta]| (center - theta) / (shrink * size),
        );
        Ok(Found::Point)
    }
}
