//! A rough implicit step on a block with no negative entry, with each row solved alone.
//!
//! The rows are coupled by `A D Aᵀ`, where `D` has the mobilities. Its row sums make a diagonal that
//! bounds it, as in De Pierro's separable surrogate. The diagonal is exact for a smooth change of
//! the slopes, and damps a ragged one too much. That matters only in a long step, which is left to
//! Newton's method.

use super::dual::Subproblem;
use crate::kernel::Domain;
use crate::step::moves::Accuracy;
use crate::tuning::rough_prox::MAX_SEPARABLE_GAIN;
use crate::vector;

pub(super) struct Surrogate {
    predictions: Vec<f64>,
    row_sums: Vec<f64>,
    /// Set by a step that was too long. The rest of its epoch will be too.
    is_suspended: bool,
}

impl Surrogate {
    pub fn new(width: usize) -> Self {
        Self {
            predictions: vec![0.0; width],
            row_sums: vec![0.0; width],
            is_suspended: false,
        }
    }

    /// Writes the step's slopes. False if they would not serve.
    pub fn solve(&mut self, subproblem: &mut Subproblem<'_, '_>, slopes: &mut [f64]) -> bool {
        let Subproblem {
            loss,
            point,
            step,
            first_row,
            ..
        } = *subproblem;
        let kernel = &point.geometry.kernel;
        let ends_epoch = step.upcoming.is_empty();
        // Nothing here would keep `θ` below a ceiling.
        if self.is_suspended || step.accuracy == Accuracy::Exact || kernel.ceiling().is_finite() {
            self.is_suspended &= !ends_epoch;
            return false;
        }
        let Self {
            predictions,
            row_sums,
            ..
        } = self;
        subproblem.operator.forward_with_row_sums(
            step.block,
            &point.x,
            &|unknowns, mobilities| {
                kernel.mobilities(
                    &point.x[unknowns.clone()],
                    &point.metric[unknowns],
                    mobilities,
                );
            },
            [predictions, row_sums],
        );

        let width = slopes.len();
        let is_positive = kernel.domain() == Domain::Nonnegative;
        let mut squared_gains = 0.0;
        for (row, slope) in slopes.iter_mut().enumerate() {
            let rate = step.size * row_sums[row];
            let t = step.correction[row];
            let prediction = predictions[row];
            *slope = loss.prox_slope(first_row + row, prediction + rate * t, rate, prediction);
            squared_gains += (rate * loss.curvature(first_row + row, prediction)).powi(2);
            // The model is linear, but the unknowns grow exponentially, and a shorter move gives the
            // same rise. A row sum may be smeared over three rows, so the rise is relative to their
            // largest prediction.
            let around = &predictions[row.max(1) - 1..width.min(row + 2)];
            let rise = rate * (t - *slope) / around.iter().fold(0.0, |most, near| near.max(most));
            if is_positive && rise > 0.0 {
                let most = subproblem.slope_range(row).1;
                *slope += (t - *slope) * (1.0 - libm::log1p(rise) / rise);
                *slope = if *slope > most { most } else { *slope };
            }
        }
        let is_short = squared_gains <= MAX_SEPARABLE_GAIN * MAX_SEPARABLE_GAIN * width as f64;
        self.is_suspended = !is_short && !ends_epoch;
        is_short && vector::all(slopes, f64::is_finite)
    }
}
