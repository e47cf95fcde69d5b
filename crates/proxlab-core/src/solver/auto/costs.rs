//! The work of an epoch and of a jump. Counts stand in for the clock, so that a run repeats exactly.

use super::newton::{MAX_DIMENSION, is_ridge};
use crate::{Matrix, Problem};

#[derive(Clone, Copy)]
pub(super) struct Costs {
    epoch: f64,
    /// What a jump does beside its Hessian: a gradient and an objective.
    evaluations: f64,
    product: f64,
    gram: f64,
    rows: usize,
    columns: usize,
    /// What a Hessian costs by way of the rows, if that can be done and is the cheaper way.
    pub by_rows: Option<f64>,
}

impl Costs {
    /// A Hessian is a fair price if it costs at most this many times the epochs, or the products, so far.
    pub const FAIR: f64 = 3.0;

    pub fn of(problem: &Problem, matrix: &Matrix) -> Self {
        let ((rows, columns), (walk, gram)) = (matrix.shape(), matrix.costs());
        let mut costs = Self {
            epoch: 200.0 * rows as f64 + 3.0 * walk,
            evaluations: 50.0 * rows as f64 + 2.0 * walk,
            product: 20.0 * rows as f64 + 2.0 * walk,
            gram,
            rows,
            columns,
            by_rows: None,
        };
        let by_rows = (0.5 * rows as f64 * walk + factoring(rows)) / costs.epoch;
        let fits = is_ridge(problem) && rows < columns && rows <= MAX_DIMENSION;
        costs.by_rows = (fits && by_rows < costs.hessian(columns)).then_some(by_rows);
        costs
    }

    /// What a Hessian of `width` columns costs, in epochs; infinite if it would be too large.
    pub fn hessian(self, width: usize) -> f64 {
        if let Some(cost) = self.by_rows {
            return cost;
        }
        if width > MAX_DIMENSION {
            return f64::INFINITY;
        }
        let share = width as f64 / self.columns as f64;
        let selection = f64::from(width < self.columns);
        selection + (self.gram * share * share + factoring(width)) / self.epoch
    }

    /// Likewise, a whole jump.
    pub fn jump(self, width: usize) -> f64 {
        self.hessian(width) + self.evaluations / self.epoch
    }

    /// The Hessian's product with a vector.
    pub fn product(self) -> f64 {
        self.product / self.epoch
    }

    /// A jump by way of the rows, once their products are known.
    pub fn later_jump(self) -> f64 {
        (factoring(self.rows) + self.evaluations) / self.epoch
    }
}

fn factoring(size: usize) -> f64 {
    let size = size as f64;
    size * size * (25.0 + 0.06 * size)
}
