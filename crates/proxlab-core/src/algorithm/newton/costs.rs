//! What the parts of a Newton step cost, in epochs of the stochastic method.

use super::hessian::is_ridge;
use crate::operator::Matrix;
use crate::problem::Problem;
use crate::tuning::cycles;
use crate::tuning::newton::{MAX_DIMENSION, MAX_SHORTFALL, MIN_RATE};

/// The fields are in processor cycles.
#[derive(Clone, Copy)]
pub(in crate::algorithm) struct Costs {
    epoch: f64,
    /// What a step does beside its Hessian: a gradient and an objective.
    evaluations: f64,
    product: f64,
    gram: f64,
    /// A column of the regulariser's Hessian.
    regulariser: f64,
    rows: usize,
    columns: usize,
    /// What a Hessian costs by way of the rows, in epochs, if that can be done and is the cheaper way.
    by_rows: Option<f64>,
}

impl Costs {
    pub fn of(problem: &Problem, matrix: &Matrix) -> Self {
        let (rows, columns) = matrix.shape();
        let pass = matrix.product_cycles();
        let regularised = problem.regulariser().map_or(0, |_| columns);
        // A step walks its row three times, and the others take a product with `A` and with `Aᵀ`.
        let mut costs = Self {
            epoch: cycles::STEP * rows as f64 + 3.0 * pass,
            evaluations: cycles::EVALUATION * rows as f64 + 2.0 * pass,
            product: cycles::PRODUCT * rows as f64 + 2.0 * pass,
            gram: matrix.gram_cycles(),
            regulariser: cycles::REGULARISER_ENTRY * regularised as f64,
            rows,
            columns,
            by_rows: None,
        };
        let by_rows = (0.5 * rows as f64 * pass + factoring(rows)) / costs.epoch;
        let fits = is_ridge(problem) && rows < columns && rows <= MAX_DIMENSION;
        costs.by_rows = (fits && by_rows < costs.hessian(columns)).then_some(by_rows);
        costs
    }

    /// Whether the Hessian is best made by way of the rows.
    pub fn is_by_rows(self) -> bool {
        self.by_rows.is_some()
    }

    /// A Hessian of `size` unknowns; infinite if it would be too large.
    pub fn hessian(self, size: usize) -> f64 {
        if let Some(cost) = self.by_rows {
            return cost;
        }
        if size > MAX_DIMENSION {
            return f64::INFINITY;
        }
        let share = size as f64 / self.columns as f64;
        let selection = f64::from(size < self.columns);
        let entries = self.gram * share * share + self.regulariser * size as f64;
        selection + (entries + factoring(size)) / self.epoch
    }

    /// A whole step with such a Hessian.
    pub fn step(self, size: usize) -> f64 {
        self.hessian(size) + self.evaluations / self.epoch
    }

    /// A step by way of the rows, once their products are known.
    pub fn later_step(self) -> f64 {
        (factoring(self.rows) + self.evaluations) / self.epoch
    }

    /// The Hessian's product with a vector.
    pub fn product(self) -> f64 {
        self.product / self.epoch
    }
}

fn factoring(size: usize) -> f64 {
    let size = size as f64;
    size * size * (cycles::FACTOR_SQUARE + cycles::FACTOR_CUBE * size)
}

/// The work to divide the gap by `shortfall`, if this much `work` divides it by `factor`.
pub(in crate::algorithm) fn work_left(shortfall: f64, factor: f64, work: f64) -> f64 {
    libm::log(shortfall.clamp(1.0, MAX_SHORTFALL)) / (libm::log(factor) / work).max(MIN_RATE)
}
