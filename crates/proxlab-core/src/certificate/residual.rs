//! What a run stops on where no bound is known:
//!
//! ```text
//! max_j |n ∇_j F(x)| / (|column j| |slopes at x_0|).
//! ```
//!
//! No change of units alters it. Without a stored matrix a column counts as `√n`. Where `x ≥ 0`,
//! a gradient that pushes `x_j` towards zero is weighted by `x_j / max x`.

use crate::kernel::Domain;
use crate::problem::Problem;

pub(super) struct Residual {
    column_squares: Vec<f64>,
    first_slope_norm: Option<f64>,
}

impl Residual {
    pub fn new(problem: &Problem) -> Self {
        let mut column_squares = match problem.stored_rows() {
            Some(matrix) => matrix.column_squares(),
            None => vec![problem.blocks() as f64; problem.dimension()],
        };
        // An empty column has no scale of its own, though a regulariser may move its unknown.
        let mean = column_squares.iter().sum::<f64>() / column_squares.len() as f64;
        let empty = column_squares.iter_mut().filter(|squares| **squares == 0.0);
        empty.for_each(|squares| *squares = mean);
        Self {
            column_squares,
            first_slope_norm: None,
        }
    }

    /// The first call must be for `x_0`.
    pub fn at(
        &mut self,
        problem: &Problem,
        x: &[f64],
        gradient: &[f64],
        slope_norm: f64,
    ) -> Option<f64> {
        let blocks = problem.blocks() as f64;
        let first = *self.first_slope_norm.get_or_insert(slope_norm);
        let is_bounded = problem.domain() == Domain::Nonnegative;
        let largest = x.iter().fold(0.0, |most, x| x.max(most));
        let ratio = |j: usize| {
            let scale = self.column_squares[j].sqrt() * first / blocks;
            match gradient[j] {
                0.0 => 0.0,
                slope if is_bounded && slope > 0.0 => slope * x[j] / largest / scale,
                slope => slope.abs() / scale,
            }
        };
        let residual = (0..x.len()).map(ratio).max_by(f64::total_cmp);
        residual.filter(|residual| residual.is_finite())
    }
}
