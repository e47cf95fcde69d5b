//! One step of Traoré and Ochs's generic algorithm:
//!
//! ```text
//! x_{k+1} = argmin  f_i(x) − ⟨e_k, x⟩ + R(x) + D_h(x, x_k) / α_k,        i = i_k.
//! ```
//!
//! With `θ = ∇h(x)`, `∇f_i = A_iᵀ s` and `e_k = A_iᵀ t − drift`, its optimality condition is
//!
//! ```text
//! θ_{k+1} = θ_k + α_k (A_iᵀ (t − s) − drift − ∇R).
//! ```
//!
//! The implicit step has the slopes `s` of `x_{k+1}`. The explicit one replaces `f_i` by its
//! tangent, and so has those of `x_k`. [`Point::advance`](super::storage::Point::advance) computes
//! that line as it is written, and the lazy storages are tested against the same recursion.

use proxlab_reducer::{Description, Running, Step};

use super::host::ReducerHost;
use super::moves::{Accuracy, Move};
use super::prox::{Found, ProxSolver};
use super::storage::Storage;
use crate::run::{Outcome, Status};

/// What is the same in every step of an epoch.
#[derive(Clone, Copy)]
pub(crate) struct Rule {
    is_explicit: bool,
    accuracy: Accuracy,
    reads_before: bool,
    reads_after: bool,
    has_dense_correction: bool,
}

impl Rule {
    pub fn new(reducer: &Description, is_explicit: bool, accuracy: Accuracy) -> Self {
        Self {
            is_explicit,
            accuracy,
            reads_before: reducer.reads_before,
            reads_after: reducer.reads_after,
            has_dense_correction: reducer.dense,
        }
    }
}

/// The slopes of the step's block: `t`, and `s` at `x_k` and at `x_{k+1}`.
pub(crate) struct Slopes {
    correction: Vec<f64>,
    before: Vec<f64>,
    after: Vec<f64>,
}

impl Slopes {
    pub fn new(width: usize) -> Self {
        Self {
            correction: vec![0.0; width],
            before: vec![0.0; width],
            after: vec![0.0; width],
        }
    }
}

/// The block `i_k`, the blocks that follow it, and the step size `α_k`.
pub(super) struct Draw<'a> {
    pub block: usize,
    pub upcoming: &'a [usize],
    pub size: f64,
}

/// Moves the host's iterate from `x_k` to `x_{k+1}`.
#[inline(always)]
pub(super) fn update<S: Storage>(
    host: &mut ReducerHost<'_, '_, S>,
    reducer: &mut dyn Running,
    prox: &mut impl ProxSolver<S>,
    rule: Rule,
    Draw {
        block,
        upcoming,
        size,
    }: Draw<'_>,
    Slopes {
        correction,
        before,
        after,
    }: &mut Slopes,
) -> Outcome {
    // The correction e_k.
    reducer.correction(host, block, correction);
    if rule.has_dense_correction {
        host.begin_dense_correction(reducer, block)?;
    }
    let step = &Move {
        block,
        upcoming,
        size,
        correction,
        is_explicit: rule.is_explicit,
        accuracy: rule.accuracy,
    };

    // The slopes s, and θ_{k+1} from them.
    let (iterate, evaluator) = host.iterate_and_evaluator();
    iterate.load(evaluator, step);
    if rule.is_explicit || rule.reads_before {
        iterate.slopes_before(evaluator, step, before);
    }
    let slopes = if rule.is_explicit {
        iterate.add_dual_motion(evaluator, step, before);
        iterate.advance(evaluator, step, before)?;
        if rule.reads_after {
            iterate.slopes(evaluator, block, after);
        }
        &*before
    } else {
        if prox.solve(iterate, evaluator, step, after)? == Found::Slopes {
            iterate.advance(evaluator, step, after)?;
        }
        iterate.add_dual_motion(evaluator, step, after);
        &*after
    };
    if !slopes.iter().all(|slope| slope.is_finite()) {
        return Err(Status::Diverged);
    }
    host.note_slopes(block, slopes);

    // The reducer's table or snapshot, for e_{k+1}.
    if rule.has_dense_correction {
        host.end_dense_correction()?;
    }
    let before = if rule.reads_before { &before[..] } else { &[] };
    let after = if rule.reads_after { &after[..] } else { &[] };
    reducer.update(host, &Step::new(block, size, before, after));
    Ok(())
}
