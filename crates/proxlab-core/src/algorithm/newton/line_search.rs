//! The length of a Newton step. Predictions are linear along it, so no trial touches the matrix.

use std::iter;

use crate::kernel::Domain;
use crate::problem::Problem;
use crate::tuning::newton::{BACKTRACK, LENGTHEN, MAX_TRIALS, SHORTEN};
use crate::vector;

/// Lengthens or shortens the step `from` a point to `x` while `F` falls, given the objectives and
/// the predictions at its two ends.
pub(super) fn search(
    problem: &Problem,
    from: &[f64],
    x: &mut [f64],
    [start, end]: [f64; 2],
    predictions: [&[f64]; 2],
) {
    let to = x.to_vec();
    let mut between = predictions[0].to_vec();
    let mut objective_at = |length: f64| {
        let interpolate = move |_, [from, to]: [f64; 2]| from + length * (to - from);
        vector::update(x, [from, &to], interpolate);
        vector::update(&mut between, predictions, interpolate);
        problem.objective_given(x, &between)
    };
    let (factor, mut best_length, mut best) = match (end < start, problem.domain()) {
        (true, Domain::Free) => (LENGTHEN, 1.0, end),
        (true, Domain::Nonnegative) => (SHORTEN, 1.0, end),
        (false, _) => (BACKTRACK, 0.0, start),
    };
    for length in iter::successors(Some(factor), |length| Some(length * factor)).take(MAX_TRIALS) {
        match objective_at(length) {
            objective if objective < best => (best_length, best) = (length, objective),
            _ if best_length > 0.0 => break,
            _ => {}
        }
    }
    if best_length == 0.0 {
        x.copy_from_slice(from);
    } else {
        vector::update(x, [from, &to], move |_, [from, to]| {
            to + (best_length - 1.0) * (to - from)
        });
    }
}
