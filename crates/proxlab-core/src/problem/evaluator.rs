//! A problem's values and slopes at a point.

use ndarray::{Array1, ArrayView1};

use super::{Fit, Problem};
use crate::error::{Error, Result};
use crate::operator::Workspace;
use crate::vector::Total;

/// A problem, with the scratch space to evaluate it.
///
/// The gradient of `f_i` is `A_iᵀ s`, where the *slopes* `s` are `φ'` of each of the block's rows.
/// The `A_i` of a user's term is the identity, so its slopes are its gradient.
pub(crate) struct Evaluator<'a> {
    pub problem: &'a Problem,
    pub operator: Workspace<'a>,
}

impl<'a> Evaluator<'a> {
    pub fn new(problem: &'a Problem, parallel: bool) -> Self {
        Self {
            problem,
            operator: Workspace::new(problem.operator(), parallel),
        }
    }

    /// Writes the block's slopes at `x`.
    #[inline]
    pub fn slopes(&mut self, block: usize, x: &[f64], slopes: &mut [f64]) {
        match &self.problem.fit {
            Fit::Loss(loss) => {
                self.operator.forward(block, x, slopes);
                for (row, slope) in (block * slopes.len()..).zip(slopes) {
                    *slope = loss.slope(row, *slope);
                }
            }
            Fit::Terms(terms) => terms.gradient(block, x, slopes),
        }
    }

    /// `F(x)`. For a linear model it also writes `A x`.
    pub fn objective(&mut self, x: &[f64], predictions: &mut [f64]) -> f64 {
        if self.problem.loss().is_some() {
            self.operator.forward_all(x, predictions);
        }
        self.problem.objective_given(x, predictions)
    }
}

impl Problem {
    /// `F(x)`.
    pub fn objective(&self, x: ArrayView1<'_, f64>) -> Result<f64> {
        let x = self.point("x", x)?;
        let mut predictions = vec![0.0; self.prediction_count()];
        Ok(Evaluator::new(self, false).objective(&x, &mut predictions))
    }

    /// `∇F(x)`, or a subgradient.
    pub fn gradient(&self, x: ArrayView1<'_, f64>) -> Result<Array1<f64>> {
        if !self.has_slopes() {
            return Err(Error::Incompatible(
                "these terms are given by their prox alone".into(),
            ));
        }
        let x = self.point("x", x)?;
        let mut evaluator = Evaluator::new(self, false);
        let mut slopes = vec![0.0; self.width()];
        let mut sum = vec![0.0; x.len()];
        for block in 0..self.blocks() {
            evaluator.slopes(block, &x, &mut slopes);
            evaluator.operator.add_adjoint(block, &slopes, &mut sum);
        }
        sum.iter_mut().for_each(|sum| *sum /= self.blocks() as f64);
        self.penalty.add_gradient(&x, &mut sum);
        Ok(sum.into())
    }

    /// The predictions `A x` of a linear model, without any background.
    pub fn predictions(&self, x: ArrayView1<'_, f64>) -> Result<Array1<f64>> {
        if self.loss().is_none() {
            return Err(Error::Incompatible(
                "only a linear model has predictions".into(),
            ));
        }
        let x = self.point("x", x)?;
        let mut predictions = vec![0.0; self.prediction_count()];
        Workspace::new(self.operator(), false).forward_all(&x, &mut predictions);
        Ok(predictions.into())
    }

    /// `F(x)`, given any `predictions` at `x`.
    pub(crate) fn objective_given(&self, x: &[f64], predictions: &[f64]) -> f64 {
        let total = match &self.fit {
            Fit::Loss(loss) => loss.total_value(predictions),
            Fit::Terms(terms) => Total::of((0..self.blocks()).map(|term| terms.value(term, x))),
        };
        total / self.blocks() as f64 + self.penalty.value(x)
    }
}
