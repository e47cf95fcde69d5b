//! A block's Newton system for any operator, by conjugate gradients. They need `A D Aᵀ` only as its
//! products, each a call of `add_adjoint` and one of `forward`.

use std::mem;

use super::dual::{NewtonSystem, Subproblem};
use crate::tuning::{exact_prox, rough_prox};
use crate::vector;

pub(crate) struct ConjugateGradients {
    /// Each has an entry for each unknown.
    adjoint: Vec<f64>,
    x: Vec<f64>,
    /// Each has an entry for each row.
    preconditioner: Vec<f64>,
    residual: Vec<f64>,
    direction: Vec<f64>,
    product: Vec<f64>,
}

impl ConjugateGradients {
    pub fn new(width: usize, dimension: usize) -> Self {
        Self {
            adjoint: vec![0.0; dimension],
            x: vec![0.0; dimension],
            preconditioner: vec![0.0; width],
            residual: vec![0.0; width],
            direction: vec![0.0; width],
            product: vec![0.0; width],
        }
    }

    /// Sets the product to `A D Aᵀ` times the direction.
    fn multiply(&mut self, subproblem: &mut Subproblem<'_, '_>, mobilities: &[f64]) {
        let block = subproblem.step.block;
        subproblem
            .operator
            .adjoint(block, &self.direction, &mut self.adjoint);
        vector::update(&mut self.adjoint, [mobilities], |a, [mobility]| {
            a * mobility
        });
        subproblem
            .operator
            .forward(block, &self.adjoint, &mut self.product);
    }

    /// Writes the row sums of `A D Aᵀ`, which are at least its diagonal if no entry is negative.
    /// Where they show signs of cancelling, none is taken to be below their mean size.
    fn estimate_diagonal(
        &mut self,
        subproblem: &mut Subproblem<'_, '_>,
        mobilities: &[f64],
        diagonal: &mut [f64],
    ) {
        self.direction.fill(1.0);
        self.multiply(subproblem, mobilities);
        let sums = &self.product;
        let floor = match vector::all(sums, |sum| sum >= 0.0) {
            true => 0.0,
            false => sums.iter().map(|sum| sum.abs()).sum::<f64>() / sums.len() as f64,
        };
        vector::update(diagonal, [sums], move |_, [sum]| sum.abs().max(floor));
    }
}

impl NewtonSystem for ConjugateGradients {
    /// The mobilities `D`.
    type Gram = Vec<f64>;

    const SLOW_STEPS_BEFORE_ROWS: usize = exact_prox::SLOW_STEPS_BEFORE_ROWS;

    fn gram(&self) -> Self::Gram {
        self.x.clone()
    }

    /// Any two rows may share an unknown.
    fn independent_rows(&self) -> usize {
        self.product.len()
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
        self.direction.fill(0.0);
        self.direction[row] = 1.0;
        subproblem
            .operator
            .squared_norm(subproblem.step.block, &self.direction, mobilities)
    }

    fn solve(
        &mut self,
        subproblem: &mut Subproblem<'_, '_>,
        mobilities: &Self::Gram,
        added: &[f64],
        values: &mut [f64],
        diagonal: &mut [f64],
    ) {
        let rate = subproblem.rate;
        self.estimate_diagonal(subproblem, mobilities, diagonal);
        // It is zero for a fixed row, which so never enters a direction.
        vector::update(
            &mut self.preconditioner,
            [diagonal, added],
            move |_, [diagonal, added]| 1.0 / (rate * diagonal + added),
        );
        self.residual.copy_from_slice(values);
        self.direction.fill(0.0);
        values.fill(0.0);

        let squared_norm = |this: &Self| {
            vector::sum(&this.residual, [&this.preconditioner], |r, [by]| {
                [r * by * r]
            })[0]
        };
        let factor = subproblem
            .step
            .accuracy
            .choose(exact_prox::RESIDUAL, rough_prox::RESIDUAL);
        let mut squares = squared_norm(self);
        let enough = factor * factor * squares;
        let mut kept = 0.0;
        for _ in 0..exact_prox::MAX_PRODUCTS {
            if squares <= enough {
                return;
            }
            let parts = [&self.residual[..], &self.preconditioner];
            vector::update(&mut self.direction, parts, move |old, [r, by]| {
                r * by + kept * old
            });
            self.multiply(subproblem, mobilities);
            vector::update(
                &mut self.product,
                [&self.direction, added],
                move |gram, [p, added]| {
                    if added == f64::INFINITY {
                        0.0
                    } else {
                        rate * gram + added * p
                    }
                },
            );
            let length = squares / vector::dot(&self.direction, &self.product);
            vector::add(values, length, &self.direction);
            if !length.is_finite() {
                return;
            }
            vector::add(&mut self.residual, -length, &self.product);
            let before = mem::replace(&mut squares, squared_norm(self));
            kept = squares / before;
        }
    }
}
