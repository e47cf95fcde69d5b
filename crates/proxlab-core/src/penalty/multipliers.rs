//! A prior on differences, taken through its dual as in Chambolle and Pock's method.
//!
//! A gradient step on a stiff prior must be tiny. So each pair of neighbours keeps its own slope,
//! which follows their difference by a proximal step that is slow enough for any step in `x`. At a
//! fixed point the slopes are the prior's own.

use super::Grid;
use crate::vector;

/// It is public only so that a regulariser's fast paths can name it.
pub struct Multipliers {
    grid: Grid,
    beta: f64,
    /// A difference `d` has the slope `d / delta`, up to this `limit` either way.
    delta: f64,
    limit: f64,
    /// For each axis, the slope of each pixel's pair with the next along it.
    slopes: Vec<Vec<f64>>,
    extrapolated: Vec<f64>,
    has_started: bool,
}

impl Multipliers {
    pub(super) fn new(grid: Grid, beta: f64, delta: f64, limit: f64) -> Self {
        let zeros = || vec![0.0; grid.size()];
        Self {
            grid,
            beta,
            delta,
            limit,
            slopes: grid.strides().map(|_| zeros()).collect(),
            extrapolated: zeros(),
            has_started: false,
        }
    }

    /// Moves the slopes, and adds to `sum` the gradient that they will give a step from now. That
    /// step moves each pixel by `step_size` times its mobility times its gradient.
    pub(crate) fn add_gradient(
        &mut self,
        x: &[f64],
        mobilities: &[f64],
        step_size: f64,
        sum: &mut [f64],
    ) {
        let Self {
            beta, delta, limit, ..
        } = *self;
        // A pixel shares its mobility among two pairs on each axis.
        let inverse_step = (2 * self.slopes.len()) as f64 * beta * step_size;
        for (slopes, (stride, length)) in self.slopes.iter_mut().zip(self.grid.strides()) {
            let pairs = self.grid.size() - stride;
            let slopes = &mut slopes[..pairs];
            let extrapolated = &mut self.extrapolated[..pairs];
            // They start as the prior's own, or the first steps would undo its work on a good point.
            if !self.has_started {
                vector::update(slopes, [x, &x[stride..]], move |_, [u, v]| {
                    ((u - v) / delta).clamp(-limit, limit)
                });
                clear_ends(slopes, stride, length);
            }
            extrapolated.copy_from_slice(slopes);
            let around = [x, &x[stride..], mobilities, &mobilities[stride..]];
            vector::update(slopes, around, move |slope, [u, v, of_u, of_v]| {
                let inverse_step = inverse_step * (of_u + of_v);
                ((inverse_step * slope + (u - v)) / (inverse_step + delta))
                    .max(-limit)
                    .min(limit)
            });
            clear_ends(slopes, stride, length);
            vector::update(extrapolated, [slopes], |old, [new]| 2.0 * new - old);
            vector::add(&mut sum[..pairs], beta, extrapolated);
            vector::add(&mut sum[stride..][..pairs], -beta, extrapolated);
        }
        self.has_started = true;
    }
}

/// The end of an axis is no neighbour of the next one's start.
fn clear_ends(slopes: &mut [f64], stride: usize, length: usize) {
    for whole_axis in slopes.chunks_exact_mut(stride * length) {
        whole_axis[stride * (length - 1)..].fill(0.0);
    }
}
