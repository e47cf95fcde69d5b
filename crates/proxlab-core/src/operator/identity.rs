//! The operator of a user's terms, which makes their gradients their slopes.

use super::{Operator, Shape};
use crate::vector;

/// Every block is the identity.
pub(crate) struct Identity {
    pub blocks: usize,
    pub dimension: usize,
}

impl Operator for Identity {
    fn shape(&self) -> Shape {
        Shape::new(self.blocks, self.dimension, self.dimension)
    }

    fn forward(&self, _: usize, x: &[f64], out: &mut [f64]) {
        out.copy_from_slice(x);
    }

    fn add_adjoint(&self, _: usize, coefficients: &[f64], sum: &mut [f64]) {
        vector::add(sum, 1.0, coefficients);
    }
}
