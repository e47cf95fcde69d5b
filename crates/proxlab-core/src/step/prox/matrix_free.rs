//! A block's Newton system for any operator, by conjugate gradients. They need `A D Aᵀ` only as its
//! products, each a call of `add_adjoint` and one of `forward`.

use super::dual::{NewtonSystem, Subproblem};
use crate::tuning::{exact_prox, rough_prox};
use crate::vector::{self, ConjugateGradients};

pub(crate) struct MatrixFree {
    /// Each has an entry for each unknown.
    adjoint: Vec<f64>,
    x: Vec<f64>,
    /// It has an entry for each row.
    scratch: Vec<f64>,
    solver: ConjugateGradients,
}

impl MatrixFree {
    pub fn new(width: usize, dimension: usize) -> Self {
        Self {
            adjoint: vec![0.0; dimension],
            x: vec![0.0; dimension],
            scratch: vec![0.0; width],
            solver: ConjugateGradients::new(width),
        }
    }
}

impl NewtonSystem for MatrixFree {
    /// The mobilities `D`.
    type Gram = Vec<f64>;

    const SLOW_STEPS_BEFORE_ROWS: usize = exact_prox::SLOW_STEPS_BEFORE_ROWS;

    fn gram(&self) -> Self::Gram {
        self.x.clone()
    }

    /// Any two rows may share an unknown.
    fn independent_rows(&self) -> usize {
        self.scratch.len()
    }

    fn respond(
        &mut self,
        subproblem: &mut Subproblem<'_, '_>,
        coefficients: &[f64],
        predictions: &mut [f64],
        mobilities: &mut Self::Gram,
    ) -> bool {
        let block = subproblem.step.block;
        let map = subproblem.map(coefficients);
        let vectors = [&mut self.adjoint[..], &mut self.x, mobilities];
        subproblem
            .operator
            .adjoint_then(block, coefficients, vectors, &map);
        // An operator may multiply by zero, and would turn infinity into NaN.
        if !vector::all(mobilities, f64::is_finite) {
            predictions.fill(f64::INFINITY);
            return false;
        }
        subproblem.operator.forward(block, &self.x, predictions);
        true
    }

    fn diagonal_entry(
        &mut self,
        subproblem: &mut Subproblem<'_, '_>,
        mobilities: &Self::Gram,
        row: usize,
    ) -> f64 {
        let unit = &mut self.scratch;
        unit.fill(0.0);
        unit[row] = 1.0;
        subproblem
            .operator
            .squared_norm(subproblem.step.block, unit, mobilities)
    }

    fn solve(
        &mut self,
        subproblem: &mut Subproblem<'_, '_>,
        mobilities: &Self::Gram,
        added: &[f64],
        values: &mut [f64],
        diagonal: &mut [f64],
    ) {
        let Subproblem { rate, step, .. } = *subproblem;
        let mut multiply_gram = |direction: &[f64], product: &mut [f64]| {
            subproblem
                .operator
                .adjoint(step.block, direction, &mut self.adjoint);
            vector::update(&mut self.adjoint, [mobilities], |a, [mobility]| {
                a * mobility
            });
            subproblem
                .operator
                .forward(step.block, &self.adjoint, product);
        };
        self.scratch.fill(1.0);
        multiply_gram(&self.scratch, diagonal);
        estimate_diagonal(diagonal);
        let preconditioner = &mut self.scratch;
        vector::update(
            preconditioner,
            [diagonal, added],
            move |_, [diagonal, added]| 1.0 / (rate * diagonal + added),
        );
        let factor = step
            .accuracy
            .choose(exact_prox::RESIDUAL, rough_prox::RESIDUAL);
        let limits = (factor, exact_prox::MAX_PRODUCTS);
        self.solver
            .solve(values, preconditioner, limits, |direction, product| {
                multiply_gram(direction, product);
                vector::update(product, [direction, added], move |gram, [p, added]| {
                    if added == f64::INFINITY {
                        0.0
                    } else {
                        rate * gram + added * p
                    }
                });
            });
    }
}

/// The row `sums` of `A D Aᵀ` are at least its diagonal if no entry is negative. Where they show
/// signs of cancelling, none is taken to be below their mean size.
fn estimate_diagonal(sums: &mut [f64]) {
    if !vector::all(sums, |sum| sum >= 0.0) {
        let mean = sums.iter().map(|sum| sum.abs()).sum::<f64>() / sums.len() as f64;
        sums.iter_mut().for_each(|sum| *sum = sum.abs().max(mean));
    }
}
