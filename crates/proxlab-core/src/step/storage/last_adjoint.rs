//! The last step's product with `A_iᵀ`, kept for reuse.
//!
//! A table that stores the slopes of that step changes the drift by a multiple of it, and the
//! step's dual motion is its norm. Neither then needs another product.

pub(super) struct LastAdjoint {
    /// `None` if the product is not to be reused.
    block: Option<usize>,
    coefficients: Vec<f64>,
    product: Vec<f64>,
}

impl LastAdjoint {
    pub fn new(width: usize, dimension: usize) -> Self {
        Self {
            block: None,
            coefficients: vec![0.0; width],
            product: vec![0.0; dimension],
        }
    }

    /// Gives the vector, for the caller to fill with `A_blockᵀ coefficients`.
    pub fn renew(&mut self, block: Option<usize>, coefficients: &[f64]) -> &mut [f64] {
        self.block = block;
        self.coefficients.copy_from_slice(coefficients);
        &mut self.product
    }

    /// A factor and a vector whose product is `A_blockᵀ wanted` to rounding, if it has them.
    pub fn multiple(&self, block: usize, wanted: &[f64]) -> Option<(f64, &[f64])> {
        self.block.filter(|&kept| kept == block)?;
        let mut pairs = wanted.iter().zip(&self.coefficients);
        let largest = pairs
            .clone()
            .max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))?;
        let factor = largest.0 / largest.1;
        let fits = pairs.all(|(a, b)| (a - factor * b).abs() <= 4.0 * f64::EPSILON * a.abs());
        fits.then_some((factor, &self.product))
    }
}
