//! Solvers of the implicit step. Most find the slopes `s` for which `s = φ'(A_i x⁺(s))`, a system
//! the size of the block and not of the unknowns.

mod banded;
mod block;
mod descent;
mod dual;
mod matrix_free;
mod own;
mod scalar;
mod surrogate;

pub(crate) use banded::Banded;
pub(crate) use block::BlockNewton;
pub(crate) use descent::InnerDescent;
pub(crate) use matrix_free::MatrixFree;
pub(crate) use own::OwnProx;
pub(crate) use scalar::{DenseRow, RowSearch};

use super::moves::Move;
use crate::problem::Evaluator;
use crate::run::Status;

/// Solves the implicit step from an iterate that is held as `S`.
pub(crate) trait ProxSolver<S>: Send {
    /// Writes the block's slopes at `x_{k+1}`.
    fn solve(
        &mut self,
        iterate: &mut S,
        evaluator: &mut Evaluator<'_>,
        step: &Move<'_>,
        slopes: &mut [f64],
    ) -> Result<Found, Status>;

    /// How many exact steps were cut short by a limit on the iterations.
    fn unfinished(&self) -> u64 {
        0
    }
}

/// What a solver has found.
#[derive(PartialEq)]
pub(crate) enum Found {
    /// The slopes, with which the iterate is still to be advanced.
    Slopes,
    /// The new point too, to which it has moved the iterate.
    Point,
}
