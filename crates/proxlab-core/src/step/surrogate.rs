//! A rough proximal step for one view, with each bin solved alone.
//!
//! The bins are coupled by `A D Aᵀ`, where `D` has the pixels' mobilities. Its row sums make a diagonal
//! that bounds it, as in De Pierro's separable surrogate, and they come almost free with the projection.
//! The diagonal is exact for a smooth change of the slopes, and damps a ragged one too much. That matters
//! only in a long step, which is left to [`ViewNewton`](super::ViewNewton).

use super::{Move, dense::Point};
use crate::{Domain, Loss, operator::Scanner, vector};

/// The most that `α A D 1 φ''` may be in the root mean square. At 1 a bin goes half way to fitting its own datum.
const MAX_GAIN: f64 = 1.2;

pub(crate) struct Surrogate {
    predictions: Vec<f64>,
    /// About `A D 1`.
    loads: Vec<f64>,
    /// Set by a step that was too long. The rest of its epoch will be too.
    resting: bool,
}

impl Surrogate {
    pub fn new(bins: usize) -> Self {
        Self {
            predictions: vec![0.0; bins],
            loads: vec![0.0; bins],
            resting: false,
        }
    }

    /// Writes the slopes of the implicit step from `point`. False if they would not serve.
    pub(super) fn solve(
        &mut self,
        scanner: &mut Scanner<'_>,
        loss: &dyn Loss,
        point: &Point,
        step: &Move<'_>,
        slopes: &mut [f64],
    ) -> bool {
        let kernel = &point.geometry.kernel;
        // Nothing here would keep `θ` below a ceiling.
        if self.resting || !step.rough || kernel.ceiling().is_finite() {
            self.resting &= !step.upcoming.is_empty();
            return false;
        }
        let (predictions, loads) = (&mut self.predictions, &mut self.loads);
        scanner.survey(
            step.block,
            &point.x,
            |pixels, mobility| {
                kernel.mobilities(&point.x[pixels.clone()], &point.metric[pixels], mobility);
            },
            predictions,
            loads,
        );

        let (bins, mut squares) = (slopes.len(), 0.0);
        let is_positive = kernel.domain() == Domain::Nonnegative;
        for (bin, slope) in slopes.iter_mut().enumerate() {
            let (row, rate) = (step.block * bins + bin, step.size * loads[bin]);
            let (t, prediction) = (step.correction[bin], predictions[bin]);
            *slope = loss.prox_slope(row, prediction + rate * t, rate, prediction);
            squares += (rate * loss.curvature(row, prediction)).powi(2);
            // The model is linear, but pixels grow exponentially, and a shorter move gives the same
            // rise. A load is smeared over three bins, so the rise is relative to the largest.
            let around = &predictions[bin.max(1) - 1..bins.min(bin + 2)];
            let rise = rate * (t - *slope) / around.iter().fold(0.0, |most, near| near.max(most));
            if is_positive && rise > 0.0 {
                let most = loss.slope_range(row).1;
                *slope += (t - *slope) * (1.0 - libm::log1p(rise) / rise);
                *slope = if *slope > most { most } else { *slope };
            }
        }
        let is_short = squares <= MAX_GAIN * MAX_GAIN * bins as f64;
        self.resting = !is_short && !step.upcoming.is_empty();
        is_short && vector::all(slopes, f64::is_finite)
    }
}
