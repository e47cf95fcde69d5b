//! A dense iterate, and where a step takes it.

use std::ops::Range;

use crate::kernel::Geometry;
use crate::penalty::ElasticNet;
use crate::vector;

/// A point in both of its forms, with all else that defines a step from it.
pub(crate) struct Point {
    pub geometry: Geometry,
    pub net: ElasticNet,
    pub metric: Vec<f64>,
    pub theta: Vec<f64>,
    pub x: Vec<f64>,
    pub(super) drift: Vec<f64>,
    /// With a regulariser: the drift plus its gradient at the start of the step.
    pub(super) drift_and_gradient: Option<Vec<f64>>,
}

impl Point {
    /// The gradient of the step's linear terms, other than the block's own.
    pub fn linear_part(&self) -> &[f64] {
        self.drift_and_gradient.as_ref().unwrap_or(&self.drift)
    }

    /// The factor by which the l2 term shrinks all of `θ`, if it treats all alike, and otherwise 1.
    pub fn shrink(&self, step_size: f64) -> f64 {
        match self.net.is_uniform() {
            true => self.net.shrink(step_size),
            false => 1.0,
        }
    }

    /// Turns `theta`, the mirror of these `unknowns`, into `θ⁺`, and writes `x⁺`. `adjoint` is their
    /// part of `α A_iᵀ (t − s)`. The linear part acts for `linear_step`, which is `α` in a whole step.
    pub fn advance(
        &self,
        unknowns: Range<usize>,
        [step_size, linear_step]: [f64; 2],
        adjoint: &[f64],
        [theta, x]: [&mut [f64]; 2],
    ) {
        let shrink = self.shrink(step_size);
        let metric = &self.metric[unknowns.clone()];
        let linear = &self.linear_part()[unknowns.clone()];
        vector::update(
            theta,
            [adjoint, linear, metric],
            move |theta, [adjoint, linear, m]| {
                shrink * (theta + m * (adjoint - linear_step * linear))
            },
        );
        if !self.net.is_uniform() {
            self.net.prox(unknowns, step_size, metric, theta);
        }
        self.geometry.kernel.primals(theta, x);
    }

    /// As [`advance`](Self::advance), but stays where it is. It writes `x⁺`, and the mobilities `D`
    /// with which that follows the adjoint, apart from [`shrink`](Self::shrink).
    pub fn try_step(
        &self,
        unknowns: Range<usize>,
        sizes: [f64; 2],
        adjoint: &[f64],
        [x, mobilities]: [&mut [f64]; 2],
    ) {
        let theta = &mut *mobilities;
        theta.copy_from_slice(&self.theta[unknowns.clone()]);
        self.advance(unknowns.clone(), sizes, adjoint, [theta, x]);
        self.mobilities(unknowns, sizes[0], x, mobilities);
    }

    /// Writes those mobilities, given `x⁺`.
    pub fn mobilities(&self, unknowns: Range<usize>, step_size: f64, x: &[f64], rates: &mut [f64]) {
        let metric = &self.metric[unknowns.clone()];
        self.geometry.kernel.mobilities(x, metric, rates);
        if !self.net.is_uniform() {
            self.net.differentiate(unknowns, step_size, x, rates);
        }
    }
}
