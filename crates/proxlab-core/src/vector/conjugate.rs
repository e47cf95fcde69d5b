//! Conjugate gradients for a positive definite system that is known by its products.

use std::mem;

use super::{add, dot, sum, update};

/// The scratch space for systems of one size.
pub(crate) struct ConjugateGradients {
    residual: Vec<f64>,
    direction: Vec<f64>,
    product: Vec<f64>,
}

impl ConjugateGradients {
    pub fn new(size: usize) -> Self {
        Self {
            residual: vec![0.0; size],
            direction: vec![0.0; size],
            product: vec![0.0; size],
        }
    }

    /// Replaces the right-hand side in `values` by the solution, once the residual has fallen by
    /// `factor` or after `most` calls of `multiply`. An unknown whose entry in the diagonal
    /// `preconditioner` is zero is left out, and comes back as zero.
    pub fn solve(
        &mut self,
        values: &mut [f64],
        preconditioner: &[f64],
        (factor, most): (f64, usize),
        mut multiply: impl FnMut(&[f64], &mut [f64]),
    ) {
        let Self {
            residual,
            direction,
            product,
        } = self;
        residual.copy_from_slice(values);
        direction.fill(0.0);
        values.fill(0.0);
        let squared_norm =
            |residual: &[f64]| sum(residual, [preconditioner], |r, [by]| [r * by * r])[0];
        let mut squares = squared_norm(residual);
        let enough = factor * factor * squares;
        let mut kept = 0.0;
        for _ in 0..most {
            if squares <= enough {
                return;
            }
            update(
                direction,
                [residual, preconditioner],
                move |old, [r, by]| r * by + kept * old,
            );
            multiply(direction, product);
            let length = squares / dot(direction, product);
            add(values, length, direction);
            if !length.is_finite() {
                return;
            }
            add(residual, -length, product);
            let before = mem::replace(&mut squares, squared_norm(residual));
            kept = squares / before;
        }
    }
}
