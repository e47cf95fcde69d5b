//! How much the data weigh on each unknown, in the mean block: the sum of its column over `x ≥ 0`,
//! and otherwise the sum of its squares times the loss's curvature.

use crate::kernel::Domain;
use crate::operator::Matrix;
use crate::random::{Purpose, Stream};
use crate::step::Session;
use crate::tuning::metric::COLUMN_PROBES;
use crate::vector;
use crate::work::Task;

pub(super) fn column_scales(session: &mut Session<'_>) -> Vec<f64> {
    let problem = session.evaluator.problem;
    let column_sum = problem.operator().column_sum();
    if let Some(sum) = column_sum.filter(|&sum| sum > 0.0 && problem.operator().is_nonnegative()) {
        return vec![sum; problem.dimension()];
    }
    let share = 1.0 / problem.blocks() as f64;
    let curvature = problem
        .loss()
        .and_then(|loss| loss.max_curvature())
        .unwrap_or(1.0);
    let mut scales = vec![0.0; problem.dimension()];
    if let Some(matrix) = problem.stored_rows() {
        session.work.charge(Task::ColumnSums);
        match problem.domain() {
            Domain::Free => add_tempered_squares(matrix, share * curvature, &mut scales),
            Domain::Nonnegative => (0..problem.blocks()).for_each(|row| {
                matrix
                    .row(row)
                    .update([&mut scales], move |a, [scale]| [scale + share * a.abs()]);
            }),
        }
        return scales;
    }
    match problem.domain() {
        Domain::Nonnegative => add_probe(session, || 1.0, |sum| share * sum.abs(), &mut scales),
        Domain::Free if problem.width() == 1 => {
            add_probe(session, || 1.0, |a| share * curvature * a * a, &mut scales);
        }
        // The square of a random sum of a column's entries has their sum of squares as its mean.
        Domain::Free => {
            let mut stream = Stream::new(0, Purpose::Probe);
            let mut random = || 3f64.sqrt() * stream.signed_fraction();
            let factor = share * curvature / COLUMN_PROBES as f64;
            for _ in 0..COLUMN_PROBES {
                add_probe(session, &mut random, |sum| factor * sum * sum, &mut scales);
            }
        }
    }
    scales
}

/// Adds `term` of each entry of `A_iᵀ y`, for each block and a `y` of new `coefficient`s.
fn add_probe(
    session: &mut Session<'_>,
    mut coefficient: impl FnMut() -> f64,
    term: impl Fn(f64) -> f64 + Copy,
    scales: &mut [f64],
) {
    let problem = session.evaluator.problem;
    let mut coefficients = vec![0.0; problem.width()];
    let mut adjoint = scales.to_vec();
    session.work.charge(Task::ColumnSums);
    for block in 0..problem.blocks() {
        coefficients.fill_with(&mut coefficient);
        session
            .evaluator
            .operator
            .adjoint(block, &coefficients, &mut adjoint);
        vector::update(scales, [&adjoint], move |scale, [entry]| {
            scale + term(entry)
        });
    }
}

/// Plain squares would give a rare column so long a step that the l2 term falls behind, and that
/// term alone acts where one-hot columns are collinear. So a column with a hundredth of the usual
/// number of entries has its squares multiplied by ten.
fn add_tempered_squares(matrix: &Matrix, factor: f64, scales: &mut [f64]) {
    let mut counts = vec![0.0; scales.len()];
    for row in 0..matrix.shape().0 {
        matrix
            .row(row)
            .update([scales, &mut counts], move |a, [scale, count]| {
                [scale + factor * a * a, count + f64::from(a != 0.0)]
            });
    }
    let mean = counts.iter().sum::<f64>() / counts.len() as f64;
    vector::update(scales, [&counts], move |scale, [count]| {
        scale * (mean / count.max(1.0)).sqrt()
    });
}
