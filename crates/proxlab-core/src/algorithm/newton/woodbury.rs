//! Newton's step for a matrix with fewer rows than columns, from a system the size of the rows.
//!
//! With `H = D + Aᵀ W A` and `B = √W A`, Woodbury's identity is
//! `H⁻¹ = D⁻¹ − D⁻¹ Bᵀ (I + B D⁻¹ Bᵀ)⁻¹ B D⁻¹`. Here `D` is the l2 term.

use crate::operator::Matrix;
use crate::penalty::ElasticNet;
use crate::tuning::newton::{INTERCEPT_RIDGE, ROW_RIDGE};
use crate::vector::{self, Cholesky, Square};

pub(super) struct Woodbury {
    /// `D⁻¹` and `√W`.
    inverse_diagonal: Vec<f64>,
    roots: Vec<f64>,
    factor: Cholesky,
}

impl Woodbury {
    /// From `products = A Aᵀ` and each row's share of the `curvatures`.
    pub fn new(
        net: ElasticNet,
        dimension: usize,
        products: &Square,
        curvatures: &[f64],
    ) -> Option<Self> {
        let usual = 1.0 / net.l2();
        let mut inverse_diagonal = vec![usual; dimension];
        // An intercept's column of ones adds the same to every product.
        let mut extra = 0.0;
        if let Some(j) = net.intercept() {
            inverse_diagonal[j] = 1.0 / (INTERCEPT_RIDGE * curvatures.iter().sum::<f64>());
            extra = inverse_diagonal[j] - usual;
        }
        let roots = Vec::from_iter(curvatures.iter().map(|curvature| curvature.sqrt()));
        let mut inner = products.clone();
        for (i, &root) in roots.iter().enumerate() {
            let row = inner.row_mut(i);
            vector::update(row, [&roots], move |product, [other]| {
                root * other * (usual * product + extra)
            });
            row[i] = row[i] * (1.0 + ROW_RIDGE) + 1.0;
        }
        let factor = inner.cholesky()?;
        Some(Self {
            inverse_diagonal,
            roots,
            factor,
        })
    }

    /// Multiplies `values` by `H⁻¹`.
    pub fn solve(&self, matrix: &Matrix, values: &mut [f64]) {
        let scale =
            |values: &mut [f64], by: &[f64]| vector::update(values, [by], |value, [by]| value * by);
        let mut rows = vec![0.0; self.roots.len()];
        let mut back = [vec![0.0; values.len()]];
        scale(values, &self.inverse_diagonal);
        matrix.multiply(values, &mut rows);
        scale(&mut rows, &self.roots);
        self.factor.solve(&mut rows);
        scale(&mut rows, &self.roots);
        matrix.add_rows(&rows, &mut back, |_| 0);
        vector::update(
            values,
            [&back[0], &self.inverse_diagonal],
            |value, [back, by]| value - back * by,
        );
    }
}
