//! Ways to hold the iterate. Each carries out the same change of the mirror point,
//!
//! ```text
//! θ⁺ = prox(θ + α M (A_iᵀ (t − s) − drift − ∇regulariser)),
//! ```
//!
//! where the prox is that of the l1 and l2 terms. The metric `M` is the identity unless the
//! automatic step weights the kernel, and then there is no l2 term here.
//!
//! [`Dense`] computes that as it is written, and suits any operator. On stored rows, [`Lazy`] and
//! [`Thresholded`] defer what happens to the coordinates outside the row.

mod dense;
mod last_adjoint;
mod lazy;
mod mean;
mod point;
mod thresholded;

pub(crate) use dense::Dense;
pub(crate) use lazy::Lazy;
pub(crate) use mean::Mean;
pub(crate) use point::Point;
pub(crate) use thresholded::Thresholded;

use super::moves::Move;
use crate::kernel::Response;
use crate::operator::{Matrix, Row};
use crate::problem::Evaluator;
use crate::run::Outcome;
use mean::Sum;

/// The iterate and the drift. Reading the iterate never changes a later bit.
pub(crate) trait Storage: Send {
    /// Begins a step. The next three methods concern that step.
    fn load(&mut self, evaluator: &mut Evaluator<'_>, step: &Move<'_>);

    /// Writes its block's slopes at `x_k`.
    fn slopes_before(&mut self, evaluator: &mut Evaluator<'_>, step: &Move<'_>, slopes: &mut [f64]);

    /// Moves to `θ⁺` for these slopes `s`.
    fn advance(
        &mut self,
        evaluator: &mut Evaluator<'_>,
        step: &Move<'_>,
        slopes: &[f64],
    ) -> Outcome;

    /// Counts `|A_iᵀ (t − s)|²` in the norm `M / h''`, while the iterate is where `s` was taken.
    fn add_dual_motion(&mut self, evaluator: &mut Evaluator<'_>, step: &Move<'_>, slopes: &[f64]);

    /// What was counted since the last call.
    fn take_dual_motion(&mut self) -> f64;

    /// Writes any block's slopes at the iterate.
    fn slopes(&mut self, evaluator: &mut Evaluator<'_>, block: usize, slopes: &mut [f64]);

    fn add_to_drift(&mut self, evaluator: &mut Evaluator<'_>, block: usize, coefficients: &[f64]);

    fn drift(&self) -> &[f64];

    fn set_drift(&mut self, drift: &[f64]) -> Outcome;

    fn read(&mut self, x: &mut [f64]);

    /// Moves to `x`, which must be in the kernel's domain.
    fn restart(&mut self, x: &[f64]) -> Outcome;

    /// Adds the iterate to one of the running means.
    fn tally(&mut self, mean: Mean, weight: f64);

    /// That mean's sum, brought up to date.
    fn sum(&mut self, mean: Mean) -> &mut Sum;

    /// Writes that mean, or the iterate if it is empty; then empties it, if `clear`.
    fn mean(&mut self, mean: Mean, clear: bool, x: &mut [f64]) {
        if !self.sum(mean).mean(clear, x) {
            self.read(x);
        }
    }

    /// Brings every coordinate up to date and checks it. Called at the end of each epoch.
    fn settle(&mut self) -> Outcome;

    /// Sets the diagonal of `M`, between epochs.
    fn set_metric(&mut self, metric: &[f64]);
}

/// For a block of one row: its prediction `a·x⁺`, which falls as the step's slope rises.
pub(crate) trait RowPrediction {
    fn dependence(&mut self, step: &Move<'_>) -> Dependence;

    /// Precedes a step's calls of [`response_to`](Self::response_to).
    fn begin_search(&mut self, _step: &Move<'_>) {}

    /// The prediction for `slope`. Its mobility is the rate at which it falls, step size included.
    fn response_to(&mut self, step: &Move<'_>, slope: f64) -> Response;
}

/// How `a·x⁺` depends on the slope `s`.
pub(crate) enum Dependence {
    /// The row is empty.
    None,
    /// It is `center − rate·s`, and was `before` at `x_k`.
    Affine { center: f64, rate: f64, before: f64 },
    /// It has to be searched, from the slope `guess`, to this relative `tolerance`.
    Monotone { guess: f64, tolerance: f64 },
}

/// Fetches the step's row, and starts loading those to come.
#[inline(always)]
fn row_of<'m>(matrix: &'m Matrix, step: &Move<'_>) -> Row<'m> {
    if let [_, _, soon, _, _, _, _, later, ..] = *step.upcoming {
        matrix.prefetch(soon, later);
    }
    matrix.row(step.block)
}
