//! Newton's step by conjugate gradients, which need the Hessian only as its products with vectors.

use std::mem;

use super::hessian::{Hessian, intercept_curvature};
use crate::operator::Matrix;
use crate::penalty::{ElasticNet, Regulariser};
use crate::tuning::newton::{MAX_PRODUCTS, RIDGE, TRUNCATION};
use crate::vector;

/// A quadratic model of `F`, whose Hessian is `Aᵀ diag(curvatures) A` and the l2 term.
pub(super) struct Quadratic<'a> {
    pub net: ElasticNet,
    pub matrix: &'a Matrix,
    pub objective: f64,
    pub gradient: &'a [f64],
    pub curvatures: &'a [f64],
}

pub(super) struct Solved {
    pub products: usize,
    /// What the residual adds to the bound on the gap.
    pub excess: f64,
}

impl Quadratic<'_> {
    /// Moves `x` towards the minimiser. An excess of `enough` ends it.
    pub fn minimise(&self, preconditioner: &Hessian, enough: f64, x: &mut [f64]) -> Solved {
        let net = self.net;
        let intercept_curvature = intercept_curvature(self.curvatures);
        let mut residual = self.gradient.to_vec();
        let [mut preconditioned, mut direction, mut product] = [(); 3].map(|()| vec![0.0; x.len()]);
        let mut products = 0;
        let mut energy = f64::INFINITY;
        let mut gained = 0.0;
        let mut has_slowed = false;
        loop {
            let weights = net.weights(&residual);
            let intercept = net.intercept().map_or(0.0, |j| residual[j] * residual[j]);
            let excess =
                0.5 * (vector::dot(weights, weights) / net.l2() + intercept / intercept_curvature);
            if excess <= enough || has_slowed || products == MAX_PRODUCTS {
                return Solved { products, excess };
            }
            preconditioned.fill(0.0);
            preconditioner.minimise(self.matrix, &residual, &mut preconditioned);
            let before = mem::replace(&mut energy, -vector::dot(&preconditioned, &residual));
            let kept = energy / before;
            vector::update(&mut direction, [&preconditioned], move |old, [new]| {
                new + kept * old
            });

            product.fill(0.0);
            net.add_hessian_product(x, &direction, &mut product);
            if let Some(j) = net.intercept() {
                product[j] += RIDGE * intercept_curvature * direction[j];
            }
            self.matrix
                .add_gram_times(self.curvatures, &direction, &mut product);
            products += 1;
            let length = energy / vector::dot(&direction, &product);
            if !(length.is_normal() && length > 0.0) {
                return Solved { products, excess };
            }
            vector::add(x, length, &direction);
            vector::add(&mut residual, length, &product);

            // Nash and Sofer's rule: stop once a product gains little beside the mean one. A model
            // that promises less is nearer the truth, and is worth more of them.
            let gain = 0.5 * length * energy;
            gained += gain;
            let share = (gained / self.objective.abs()).sqrt().min(TRUNCATION);
            has_slowed = products as f64 * gain <= share * gained;
        }
    }
}

#[cfg(test)]
mod tests {
    use ndarray::{Array1, Array2};

    use super::*;
    use crate::loss::Squared;
    use crate::problem::Problem;

    #[test]
    fn solves_the_newton_system_of_dense_and_sparse_rows() {
        let wave = |k: usize| libm::sin((k * k) as f64);
        let curvatures = Array1::from_shape_fn(31, |row| 1.1 + wave(row));
        let gradient = Array1::from_shape_fn(13, |j| wave(j + 50));
        for period in [1, 5] {
            let entry = |(row, j)| wave(13 * row + j) * f64::from((row + j) % period == 0);
            let entries = Array2::from_shape_fn((31, 13), entry);
            let matrix = Matrix::dense(entries.clone()).unwrap();
            let problem = Problem::rows(matrix.clone(), Squared::new(Array1::zeros(31)).unwrap());
            let problem = problem.unwrap().with_l2(0.1).unwrap();
            let model = Quadratic {
                net: problem.net(),
                matrix: &matrix,
                objective: f64::MAX,
                gradient: gradient.as_slice().unwrap(),
                curvatures: curvatures.as_slice().unwrap(),
            };
            let diagonal = Hessian::diagonal(&problem, &matrix, model.curvatures);
            let mut x = Array1::zeros(13);
            let Solved { products, .. } =
                model.minimise(&diagonal, 1e-20, x.as_slice_mut().unwrap());

            let residual = entries.t().dot(&(entries.dot(&x) * &curvatures)) + 0.1 * x + &gradient;
            assert!(residual.dot(&residual) < 1e-20, "{residual}");
            assert!(products <= 15, "{products}");
        }
    }
}
