//! The sum of all the blocks' gradients, for Newton's method and the certificate.

use super::{Evaluator, Problem};
use crate::kernel::Domain;
use crate::penalty::soft;
use crate::vector;

impl Problem {
    /// Turns the `gradient` of all but the l1 term into the subgradient of least norm, which is zero
    /// at the optimum. The constraint `x ≥ 0` counts as a term.
    pub(crate) fn least_subgradient(&self, x: &[f64], gradient: &mut [f64]) {
        for (j, slope) in gradient.iter_mut().enumerate() {
            let l1 = self.l1_weight(j);
            *slope = match (x[j], self.domain()) {
                (0.0, Domain::Nonnegative) => (*slope + l1).min(0.0),
                (0.0, Domain::Free) => soft(*slope, l1),
                _ => *slope + l1.copysign(x[j]),
            };
        }
    }
}

/// Slopes for every row, and `Aᵀ` times them.
pub(crate) struct GradientSums {
    /// For a user's terms, only the last one's.
    pub slopes: Vec<f64>,
    /// With an intercept the negative slopes are summed apart, in the second, which is otherwise
    /// empty. The certificate can then scale each sign alone.
    pub sums: [Vec<f64>; 2],
}

impl GradientSums {
    pub fn new(problem: &Problem) -> Self {
        Self {
            slopes: vec![0.0; problem.prediction_count().max(problem.width())],
            sums: Default::default(),
        }
    }

    /// Takes the slopes that a linear model has at these `predictions`.
    pub fn set_slopes(&mut self, problem: &Problem, predictions: &[f64]) {
        if let Some(loss) = problem.loss() {
            loss.all_slopes(predictions, &mut self.slopes);
        }
    }

    /// Fills the sums, and returns the slopes' norm. A user's terms are evaluated at `x`.
    pub fn sum(&mut self, evaluator: &mut Evaluator<'_>, x: &[f64]) -> f64 {
        let problem = evaluator.problem;
        let by_sign = problem.net().intercept().and(problem.stored_rows());
        let sums = &mut self.sums[..=usize::from(by_sign.is_some())];
        for sum in sums.iter_mut() {
            sum.clear();
            sum.resize(x.len(), 0.0);
        }
        if problem.loss().is_none() {
            let squares = (0..problem.blocks()).map(|term| {
                evaluator.slopes(term, x, &mut self.slopes);
                vector::add(&mut sums[0], 1.0, &self.slopes);
                vector::dot(&self.slopes, &self.slopes)
            });
            return squares.sum::<f64>().sqrt();
        }
        match by_sign {
            Some(matrix) => matrix.add_rows(&self.slopes, sums, |slope| usize::from(slope < 0.0)),
            None => evaluator
                .operator
                .add_adjoint_all(&self.slopes, &mut sums[0]),
        }
        vector::dot(&self.slopes, &self.slopes).sqrt()
    }

    /// Turns the sums into `Aᵀs / n`.
    pub fn mean(&mut self, problem: &Problem) -> &mut [f64] {
        let [mean, negative] = &mut self.sums;
        vector::add(&mut mean[..negative.len()], 1.0, negative);
        let blocks = problem.blocks() as f64;
        mean.iter_mut().for_each(|sum| *sum /= blocks);
        mean
    }

    /// The gradient of all of `F` but its l1 term, at an `x` that has these `predictions`.
    pub fn smooth_gradient(
        &mut self,
        evaluator: &mut Evaluator<'_>,
        x: &[f64],
        predictions: &[f64],
    ) -> &[f64] {
        let problem = evaluator.problem;
        self.set_slopes(problem, predictions);
        self.sum(evaluator, x);
        let gradient = self.mean(problem);
        problem.penalty().add_smooth_gradient(x, gradient);
        gradient
    }
}
