//! Newton's step for a matrix with fewer rows than columns, from a system the size of the rows.
//!
//! With `H = D + Aᵀ W A` and `B = √W A`, Woodbury's identity is
//! `H⁻¹ = D⁻¹ − D⁻¹ Bᵀ (I + B D⁻¹ Bᵀ)⁻¹ B D⁻¹`. Here `D` is the l2 term.

use crate::{
    Matrix, Problem,
    vector::{self, Cholesky, Square},
};

/// `D` must have an inverse, so an intercept gets this share of its own curvature.
const INTERCEPT: f64 = 1e-6;

pub(super) struct Woodbury {
    /// `D⁻¹` and `√W`.
    yields: Vec<f64>,
    roots: Vec<f64>,
    factor: Cholesky,
}

impl Woodbury {
    /// From `products = A Aᵀ` and each row's share of the `curvatures`.
    pub fn new(problem: &Problem, products: &Square, curvatures: &[f64]) -> Option<Self> {
        let (dimension, usual) = (problem.dimension(), 1.0 / problem.penalty.l2);
        let mut yields = vec![usual; dimension];
        yields[problem.penalty.reach(dimension)..]
            .fill(1.0 / (INTERCEPT * curvatures.iter().sum::<f64>()));
        // An intercept's column of ones adds the same to every product.
        let extra = yields[dimension - 1] - usual;
        let roots = Vec::from_iter(curvatures.iter().map(|curvature| curvature.sqrt()));
        let mut inner = products.clone();
        for (i, &root) in roots.iter().enumerate() {
            let row = inner.row_mut(i);
            vector::update(row, [&roots], move |product, [other]| {
                root * other * (usual * product + extra)
            });
            // Rows that repeat must not make it singular.
            row[i] = row[i] * (1.0 + 1e-14) + 1.0;
        }
        let factor = inner.cholesky()?;
        Some(Self {
            yields,
            roots,
            factor,
        })
    }

    /// Multiplies `values` by `H⁻¹`.
    pub fn solve(&self, matrix: &Matrix, values: &mut [f64]) {
        let scale =
            |values: &mut [f64], by: &[f64]| vector::update(values, [by], |value, [by]| value * by);
        let (mut rows, mut back) = (vec![0.0; self.roots.len()], [vec![0.0; values.len()]]);
        scale(values, &self.yields);
        matrix.multiply(values, &mut rows);
        scale(&mut rows, &self.roots);
        self.factor.solve(&mut rows);
        scale(&mut rows, &self.roots);
        matrix.add_rows(&rows, &mut back, |_| 0);
        vector::update(values, [&back[0], &self.yields], |value, [back, by]| {
            value - back * by
        });
    }
}
