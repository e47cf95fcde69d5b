//! When to run Point-SAGA as dual coordinate ascent (Shalev-Shwartz and Zhang), which it is from
//! zero, with no weights and the step `1/((n − 1) l2)`. Where that suits, only jumps outrun it.

use crate::algorithm::Context;
use crate::algorithm::newton::Costs;
use crate::operator::Matrix;
use crate::tuning::dual_ascent::{MAX_CONDITION, MIN_ASPECT, MIN_LIGHT_SHARE};
use crate::tuning::newton::AFFORDABLE;
use crate::work::Task;

/// That step, if the l2 term is strong, as in normalised text, or the rows are nearly independent.
pub(super) fn step_size(
    context: &mut Context<'_>,
    is_explicit: bool,
    may_jump: bool,
) -> Option<f64> {
    let problem = context.problem();
    let matrix = problem.stored_rows()?;
    let net = problem.net();
    let rows = problem.blocks() as f64;
    let step = 1.0 / ((rows - 1.0) * net.l2());
    let is_l2_alone = !net.has_l1() && net.intercept().is_none() && problem.regulariser().is_none();
    if is_explicit || !is_l2_alone || !step.is_normal() {
        return None;
    }
    if may_jump && Costs::of(problem, matrix).hessian(problem.dimension()) <= AFFORDABLE {
        return None;
    }
    let is_strong =
        step * problem.loss()?.max_curvature()? * matrix.squared_norm() <= MAX_CONDITION * rows;
    (is_strong || has_independent_rows(matrix)).then(|| {
        // These sums take the place of those that would have weighted the kernel.
        context.work().charge(Task::ColumnSums);
        step
    })
}

/// Whether a wide matrix keeps a fair share of its squares outside its heaviest columns, one for every
/// two rows. The many light ones set each row apart from the rest, which steadies the dual as an l2 term does.
fn has_independent_rows(matrix: &Matrix) -> bool {
    let (rows, columns) = matrix.shape();
    // The products of the rows of a nearly square matrix are nearly singular.
    if columns < MIN_ASPECT * rows {
        return false;
    }
    let mut squares = matrix.column_squares();
    let total: f64 = squares.iter().sum();
    squares.sort_unstable_by(f64::total_cmp);
    squares[..columns - rows / 2].iter().sum::<f64>() >= MIN_LIGHT_SHARE * total
}
