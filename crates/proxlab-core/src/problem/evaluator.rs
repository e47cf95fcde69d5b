//! What every kind of block can do at a given point.

use super::{Model, Problem, Terms};
use crate::{Loss, Matrix, operator::Scanner, vector};

/// A problem's blocks, with the scratch space to evaluate them.
///
/// A user's term counts as a block whose `A_i` is the identity, so its slopes are its gradient.
pub(crate) enum Evaluator<'p> {
    Rows(&'p Matrix, &'p dyn Loss),
    Views(Scanner<'p>, &'p dyn Loss),
    Terms(&'p dyn Terms),
}

impl<'p> Evaluator<'p> {
    pub fn new(problem: &'p Problem, parallel: bool) -> Self {
        match &problem.model {
            Model::Rows(matrix, loss) => Self::Rows(matrix, &**loss),
            Model::Views(projector, loss) => {
                Self::Views(Scanner::new(projector, parallel), &**loss)
            }
            Model::Terms(terms) => Self::Terms(&**terms),
        }
    }

    /// Writes `A_block x`.
    #[inline]
    pub fn predict(&mut self, block: usize, x: &[f64], predictions: &mut [f64]) {
        match self {
            Self::Rows(matrix, _) => predictions[0] = matrix.row(block).dot(x),
            Self::Views(scanner, _) => scanner.project(block, x, predictions),
            Self::Terms(_) => predictions.copy_from_slice(x),
        }
    }

    /// Writes `A x`, for a linear model.
    pub fn predict_all(&mut self, x: &[f64], predictions: &mut [f64]) {
        match self {
            _ if x.iter().all(|&x| x == 0.0) => predictions.fill(0.0),
            Self::Views(scanner, _) => {
                for (view, bins) in predictions.chunks_exact_mut(scanner.bins()).enumerate() {
                    scanner.project(view, x, bins);
                }
            }
            Self::Rows(matrix, _) => matrix.multiply(x, predictions),
            Self::Terms(_) => {}
        }
    }

    /// Writes the block's slopes at `x`.
    pub fn slopes(&mut self, block: usize, x: &[f64], slopes: &mut [f64]) {
        match *self {
            Self::Rows(_, loss) | Self::Views(_, loss) => {
                self.predict(block, x, slopes);
                for (row, slope) in (block * slopes.len()..).zip(slopes) {
                    *slope = loss.slope(row, *slope);
                }
            }
            Self::Terms(terms) => terms.gradient(block, x, slopes),
        }
    }

    /// Adds `A_blockᵀ coefficients` to `out`.
    #[inline(always)]
    pub fn add_back(&mut self, block: usize, coefficients: &[f64], out: &mut [f64]) {
        match self {
            Self::Rows(matrix, _) => matrix.row(block).add_to(coefficients[0], out),
            Self::Views(scanner, _) => scanner.add_back(block, coefficients, out),
            Self::Terms(_) => vector::add(out, 1.0, coefficients),
        }
    }

    /// `Σ_j weights_j (A_blockᵀ coefficients)_j²`.
    pub fn energy(
        &mut self,
        block: usize,
        coefficients: &[f64],
        weights: &[f64],
        scratch: &mut [f64],
    ) -> f64 {
        if let Self::Rows(matrix, _) = self {
            let [norm] = matrix
                .row(block)
                .sum([weights], |a, [weight]| [a * a * weight]);
            return coefficients[0] * coefficients[0] * norm;
        }
        scratch.fill(0.0);
        self.add_back(block, coefficients, scratch);
        vector::sum(scratch, [weights], |back, [weight]| [back * back * weight])[0]
    }
}
