//! What `x ≥ 0` and an l1 term have in common: `F` is smooth as long as no unknown crosses zero.
//! A method for smooth functions can therefore work in one orthant at a time (Bertsekas, 1982;
//! Andrew and Gao, 2007).

use crate::kernel::Domain;
use crate::problem::Problem;

/// The orthant in which `F` falls fastest from `x`.
pub(super) struct Orthant<'a> {
    problem: &'a Problem,
    x: &'a [f64],
    /// The gradient of `F` there, which is its subgradient of least norm.
    pub gradient: Vec<f64>,
}

impl<'a> Orthant<'a> {
    /// `smooth` is the gradient of all but the l1 term.
    pub fn at(problem: &'a Problem, x: &'a [f64], smooth: &[f64]) -> Self {
        let mut gradient = smooth.to_vec();
        problem.least_subgradient(x, &mut gradient);
        Self {
            problem,
            x,
            gradient,
        }
    }

    /// 0 for each unknown that is held at zero, and 1 for the others.
    pub fn free(&self) -> Vec<f64> {
        let is_held = |j: usize| self.x[j] == 0.0 && self.gradient[j] == 0.0 && self.has_kink(j);
        (0..self.x.len()).map(|j| f64::from(!is_held(j))).collect()
    }

    /// The point of the orthant nearest to `x − length · direction`.
    pub fn project(&self, length: f64, direction: &[f64]) -> Vec<f64> {
        let entry = |(j, &x): (usize, &f64)| {
            let side = if x == 0.0 { -self.gradient[j] } else { x };
            let moved = x - length * direction[j];
            let has_crossed = self.has_kink(j) && moved * side.signum() < 0.0;
            if has_crossed { 0.0 } else { moved }
        };
        self.x.iter().enumerate().map(entry).collect()
    }

    fn has_kink(&self, j: usize) -> bool {
        self.problem.domain() == Domain::Nonnegative || self.problem.l1_weight(j) > 0.0
    }
}
