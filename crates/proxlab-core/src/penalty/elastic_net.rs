//! The l1 and l2 terms. Other code asks them which unknowns are weights, and which is the intercept.

use std::ops::Range;

use super::Regulariser;
use crate::vector;

/// `(l2/2) |w|² + l1 Σ |w_j|`, where the weights `w` are the unknowns but for any intercept.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ElasticNet {
    l2: f64,
    l1: f64,
    /// The number of weights. They come first.
    weights: usize,
    has_intercept: bool,
}

impl ElasticNet {
    /// Zero, on this many weights.
    pub fn zero(weights: usize) -> Self {
        Self {
            l2: 0.0,
            l1: 0.0,
            weights,
            has_intercept: false,
        }
    }

    pub fn with_l2(self, l2: f64) -> Self {
        Self { l2, ..self }
    }

    pub fn with_l1(self, l1: f64) -> Self {
        Self { l1, ..self }
    }

    pub fn with_intercept(mut self) -> Self {
        self.has_intercept = true;
        self
    }

    pub fn without_l2(self) -> Self {
        self.with_l2(0.0)
    }

    pub fn without_l1(self) -> Self {
        self.with_l1(0.0)
    }

    pub fn l2(self) -> f64 {
        self.l2
    }

    pub fn l1(self) -> f64 {
        self.l1
    }

    pub fn has_l2(self) -> bool {
        self.l2 > 0.0
    }

    pub fn has_l1(self) -> bool {
        self.l1 > 0.0
    }

    /// The number of weights.
    pub fn count(self) -> usize {
        self.weights
    }

    /// The index of the intercept, if there is one.
    pub fn intercept(self) -> Option<usize> {
        self.has_intercept.then_some(self.weights)
    }

    /// The entries of `vector` that belong to the weights.
    pub fn weights(self, vector: &[f64]) -> &[f64] {
        &vector[..self.weights]
    }

    pub fn weights_mut(self, vector: &mut [f64]) -> &mut [f64] {
        &mut vector[..self.weights]
    }

    #[inline]
    pub fn is_weight(self, j: usize) -> bool {
        j < self.weights
    }

    /// The l2 term's curvature in unknown `j`.
    #[inline]
    pub fn l2_at(self, j: usize) -> f64 {
        if self.is_weight(j) { self.l2 } else { 0.0 }
    }

    /// The size of the l1 term's slope in unknown `j`.
    #[inline]
    pub fn l1_at(self, j: usize) -> f64 {
        if self.is_weight(j) { self.l1 } else { 0.0 }
    }

    /// Whether the prox only multiplies every unknown by [`shrink`](Self::shrink).
    pub fn is_uniform(self) -> bool {
        !(self.has_l1() || self.has_intercept && self.has_l2())
    }

    /// The factor by which the l2 term's prox multiplies a weight.
    #[inline]
    pub fn shrink(self, step_size: f64) -> f64 {
        1.0 / (1.0 + step_size * self.l2)
    }

    /// Replaces `x`, the values of these `unknowns`, by its prox. The metric scales the l1 term's
    /// step alone, since there is no l2 term in a step that has a metric.
    pub fn prox(self, unknowns: Range<usize>, step_size: f64, metric: &[f64], x: &mut [f64]) {
        let shrink = self.shrink(step_size);
        let threshold = step_size * self.l1;
        vector::update(self.weights_among(unknowns, x), [metric], move |x, [m]| {
            shrink * soft(x, m * threshold)
        });
    }

    /// Multiplies `rates` by the derivative of the [`prox`](Self::prox) whose result was `x`.
    pub fn differentiate(
        self,
        unknowns: Range<usize>,
        step_size: f64,
        x: &[f64],
        rates: &mut [f64],
    ) {
        let shrink = self.shrink(step_size);
        let at_zero = if self.has_l1() { 0.0 } else { shrink };
        vector::update(
            self.weights_among(unknowns, rates),
            [x],
            move |rate, [x]| rate * if x == 0.0 { at_zero } else { shrink },
        );
    }

    fn weights_among(self, unknowns: Range<usize>, values: &mut [f64]) -> &mut [f64] {
        &mut values[..unknowns
            .end
            .min(self.weights)
            .saturating_sub(unknowns.start)]
    }
}

impl Regulariser for ElasticNet {
    fn value(&self, x: &[f64]) -> f64 {
        let weights = self.weights(x);
        let [squares, magnitudes] = vector::sum(weights, [weights], |x, _| [x * x, x.abs()]);
        // An absent term is zero even where its norm overflows.
        let weighted = |weight: f64, norm: f64| if weight > 0.0 { weight * norm } else { 0.0 };
        weighted(0.5 * self.l2, squares) + weighted(self.l1, magnitudes)
    }

    /// At zero, the l1 term's subgradient is taken to be zero.
    fn add_gradient(&self, x: &[f64], sum: &mut [f64]) {
        let Self { l2, l1, .. } = *self;
        vector::update(self.weights_mut(sum), [x], |sum, [x]| {
            sum + l2 * x + if x == 0.0 { 0.0 } else { l1.copysign(x) }
        });
    }

    fn add_hessian_product(&self, _: &[f64], direction: &[f64], sum: &mut [f64]) {
        vector::add(self.weights_mut(sum), self.l2, direction);
    }

    fn lower_bound(&self) -> f64 {
        0.0
    }
}

/// The prox of `threshold · |x|`.
#[inline]
pub(crate) fn soft(x: f64, threshold: f64) -> f64 {
    x - x.max(-threshold).min(threshold)
}
