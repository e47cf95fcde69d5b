//! The iterate, and the step that moves it:
//!
//! ```text
//! (1 + α l2) θ⁺ = θ + α M (A_iᵀ (t − s) − drift)
//! ```
//!
//! The slopes `s` are taken at `x` in an explicit step and at `x⁺` in an implicit one. The metric
//! `M` is the identity unless the automatic step weights the kernel, and then `l2` is zero here.
//!
//! Single rows hold the iterate as [`Lazy`], or with an l1 term as [`Thresholded`]. Everything else
//! holds it as [`Dense`].

mod banded;
mod dense;
mod descent;
mod lazy;
mod mean;
mod push;
mod scalar;
mod surrogate;
mod thresholded;
mod view;

pub(crate) use dense::{Dense, Subproblem};
pub(crate) use descent::InnerDescent;
pub(crate) use lazy::Lazy;
pub(crate) use mean::Mean;
pub(crate) use surrogate::Surrogate;
pub(crate) use thresholded::Thresholded;
pub(crate) use view::ViewNewton;

use crate::{Matrix, Status, operator::Row, problem::Evaluator};
use mean::Sum;

/// A step either succeeds or ends the run with a status.
pub(crate) type Outcome = Result<(), Status>;

/// What the driver knows before a step.
pub(crate) struct Move<'a> {
    pub block: usize,
    /// The blocks that follow in this epoch.
    pub upcoming: &'a [usize],
    /// `α`.
    pub size: f64,
    /// `t`.
    pub correction: &'a [f64],
    /// Whether an implicit step may be inexact. Under the automatic step, an error that is small
    /// beside the step is only a little more noise.
    pub rough: bool,
}

impl Move<'_> {
    /// Fetches the step's row, and starts loading those to come.
    #[inline(always)]
    fn row<'m>(&self, matrix: &'m Matrix) -> Row<'m> {
        if let [_, _, soon, _, _, _, _, later, ..] = *self.upcoming {
            matrix.prefetch(soon, later);
        }
        matrix.row(self.block)
    }
}

/// The iterate and the drift. Reading the iterate never changes a later bit.
pub(crate) trait Iterate: Send {
    /// Takes the explicit step, and writes the slopes at `x`.
    fn explicit(
        &mut self,
        blocks: &mut Evaluator<'_>,
        step: &Move<'_>,
        before: &mut [f64],
    ) -> Outcome;

    /// Takes the implicit step, and writes the slopes at `x⁺`; also those at `x`, unless `before`
    /// is empty.
    fn implicit(
        &mut self,
        blocks: &mut Evaluator<'_>,
        step: &Move<'_>,
        before: &mut [f64],
        after: &mut [f64],
    ) -> Outcome;

    /// Writes the block's slopes at the iterate.
    fn slopes(&mut self, blocks: &mut Evaluator<'_>, block: usize, slopes: &mut [f64]);

    fn add_to_drift(&mut self, blocks: &mut Evaluator<'_>, block: usize, coefficients: &[f64]);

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
    fn reweight(&mut self, metric: &[f64]);

    /// The sum of `|A_iᵀ (t − s)|²`, measured by `M / h''`, over the steps since the last call.
    fn take_activity(&mut self) -> f64;

    /// How many exact steps were cut short by an inner solver's limit.
    fn unfinished(&self) -> u64 {
        0
    }
}
