//! A rough proximal step for one view, with each bin solved alone.
//!
//! The bins are coupled by `A D Aᵀ`, where `D` has the pixels' mobilities. Its row sums make a diagonal
//! that bounds it, as in De Pierro's separable surrogate, and they come almost free with the projection.
//! The diagonal is exact for a smooth change of the slopes, and damps a ragged one too much. That matters
//! only in a long step, which is left to [`ViewNewton`](super::ViewNewton).

use super::{Move, dense::Point};
use crate::{Loss, operator::Scanner};

/// The most that `α A D 1 φ''` may be in the root mean square. At 1 a bin goes half way to fitting its own datum.
const MAX_GAIN: f64 = 1.2;
/// The most that a prediction may be asked to rise, in units of itself or a neighbour. The model is
/// linear, and pixels that grow exponentially would overshoot.
const MAX_RISE: f64 = 3.0;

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

        let (bins, mut squares, mut is_linear) = (slopes.len(), 0.0, true);
        for (bin, slope) in slopes.iter_mut().enumerate() {
            let (row, rate) = (step.block * bins + bin, step.size * loads[bin]);
            let (t, prediction) = (step.correction[bin], predictions[bin]);
            *slope = loss.prox_slope(row, prediction + rate * t, rate, prediction);
            squares += (rate * loss.curvature(row, prediction)).powi(2);
            let around = &predictions[bin.max(1) - 1..bins.min(bin + 2)];
            is_linear &= around
                .iter()
                .any(|&near| rate * (t - *slope) <= MAX_RISE * near);
        }
        let is_short = squares <= MAX_GAIN.powi(2) * bins as f64;
        self.resting = !is_short && !step.upcoming.is_empty();
        is_short && (is_linear || point.geometry.is_euclidean())
    }
}
