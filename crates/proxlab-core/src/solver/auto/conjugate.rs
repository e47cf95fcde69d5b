//! Newton's step by conjugate gradients, which need the Hessian only as its products with vectors.

use std::mem;

use super::newton::{self, Hessian};
use crate::{Matrix, Problem, vector};

const MAX_PRODUCTS: usize = 1000;

/// A quadratic model of `F`, whose Hessian is `Aᵀ diag(curvatures) A` and the l2 term.
pub(super) struct Quadratic<'a> {
    pub problem: &'a Problem,
    pub matrix: &'a Matrix,
    pub objective: f64,
    pub gradient: &'a [f64],
    pub curvatures: &'a [f64],
}

pub(super) struct Descent {
    pub products: usize,
    /// What the residual adds to the bound on the gap.
    pub excess: f64,
}

impl Quadratic<'_> {
    /// Moves `x` towards the minimiser, with the `guide` as preconditioner. An excess of `enough` ends it.
    pub fn descend(&self, guide: &Hessian, enough: f64, x: &mut [f64]) -> Descent {
        let (l2, reach) = (self.problem.penalty.l2, self.problem.penalty.reach(x.len()));
        let intercept = newton::intercept_curvature(self.curvatures);
        let mut residual = self.gradient.to_vec();
        let [mut guided, mut direction, mut product] = [(); 3].map(|()| vec![0.0; x.len()]);
        let (mut products, mut energy) = (0, f64::INFINITY);
        let (mut gained, mut has_slowed) = (0.0, false);
        loop {
            let (held, free) = residual.split_at(reach);
            let excess = 0.5 * (vector::dot(held, held) / l2 + vector::dot(free, free) / intercept);
            if excess <= enough || has_slowed || products == MAX_PRODUCTS {
                return Descent { products, excess };
            }
            guided.fill(0.0);
            guide.minimise(self.matrix, &residual, &mut guided);
            let before = mem::replace(&mut energy, -vector::dot(&guided, &residual));
            let kept = energy / before;
            vector::update(&mut direction, [&guided], move |old, [new]| {
                new + kept * old
            });

            product.fill(0.0);
            vector::add(&mut product[..reach], l2, &direction);
            vector::add(
                &mut product[reach..],
                1e-12 * intercept,
                &direction[reach..],
            );
            self.matrix
                .add_gram_times(self.curvatures, &direction, &mut product);
            products += 1;
            let length = energy / vector::dot(&direction, &product);
            if !(length.is_normal() && length > 0.0) {
                return Descent { products, excess };
            }
            vector::add(x, length, &direction);
            vector::add(&mut residual, length, &product);

            // Nash and Sofer's rule: stop once a product gains little beside the mean one. A model
            // that promises less is nearer the truth, and is worth more of them.
            let gain = 0.5 * length * energy;
            gained += gain;
            let share = (gained / self.objective.abs()).sqrt().min(0.2);
            has_slowed = products as f64 * gain <= share * gained;
        }
    }
}

#[cfg(test)]
mod tests {
    use ndarray::{Array1, Array2};

    use super::*;
    use crate::loss::Squared;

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
            let model = Quadratic {
                problem: &problem.unwrap().with_l2(0.1).unwrap(),
                matrix: &matrix,
                objective: f64::MAX,
                gradient: gradient.as_slice().unwrap(),
                curvatures: curvatures.as_slice().unwrap(),
            };
            let guide = Hessian::diagonal(model.problem, &matrix, model.curvatures);
            let mut x = Array1::zeros(13);
            let Descent { products, .. } = model.descend(&guide, 1e-20, x.as_slice_mut().unwrap());

            let residual = entries.t().dot(&(entries.dot(&x) * &curvatures)) + 0.1 * x + &gradient;
            assert!(residual.dot(&residual) < 1e-20, "{residual}");
            assert!(products <= 15, "{products}");
        }
    }
}
