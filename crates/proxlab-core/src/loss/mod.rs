//! Losses `φ_r(t)`: convex functions of one row's prediction `t = a_r·x`.

mod conjugate;
mod kinked;
mod logistic;
mod poisson;
mod squared;
mod transmission;

pub use kinked::{AbsoluteDeviation, Hinge};
pub use logistic::Logistic;
pub use poisson::Poisson;
pub use squared::Squared;
pub use transmission::Transmission;

use crate::error::{Result, require};
use crate::root;
use crate::vector::Total;

const EVERYWHERE: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);

/// A convex loss for each row of a linear model.
///
/// The first four methods are enough. The others have general defaults, which a loss may replace
/// with closed forms.
pub trait Loss: Send + Sync + 'static {
    /// The number of rows that the loss has data for.
    fn rows(&self) -> usize;

    /// `φ(t)`.
    fn value(&self, row: usize, prediction: f64) -> f64;

    /// `φ'(t)`, or a subgradient at a kink. Outside the loss's domain it is infinite.
    fn slope(&self, row: usize, prediction: f64) -> f64;

    /// `φ''(t)`.
    fn curvature(&self, row: usize, prediction: f64) -> f64;

    /// Whether `φ` is differentiable.
    fn is_smooth(&self) -> bool {
        true
    }

    /// A bound on `φ''` for every row. It gives the `L` of a step `X/L` with the Euclidean kernel.
    fn max_curvature(&self) -> Option<f64> {
        None
    }

    /// The infimum and supremum of `φ'`.
    fn slope_range(&self, _row: usize) -> (f64, f64) {
        EVERYWHERE
    }

    /// The counts `b` and the background `r`, if this is the divergence of `b` from `t + r`. Methods
    /// that are written for Poisson data alone, such as MLEM, ask for them.
    fn poisson_data(&self) -> Option<[&[f64]; 2]> {
        None
    }

    /// The proximal step in one variable: the `s` with `s = φ'(center − step·s)`.
    ///
    /// `guess` is a prediction that is probably close to `center − step·s`.
    fn prox_slope(&self, row: usize, center: f64, step: f64, guess: f64) -> f64 {
        let start = Some(self.slope(row, guess)).filter(|slope| slope.is_finite());
        root::find(self.slope_range(row), start.unwrap_or(0.0), |slope| {
            let prediction = center - step * slope;
            let (target, curvature) =
                (self.slope(row, prediction), self.curvature(row, prediction));
            if !(target.is_finite() && curvature.is_finite()) {
                return (f64::INFINITY.copysign(target - slope), 0.0);
            }
            let gain = 1.0 + step * curvature;
            let noise = f64::EPSILON * curvature * prediction.abs() / gain;
            (slope + (target - slope) / gain, 1e-12 * slope.abs() + noise)
        })
    }

    /// [`prox_slope`](Self::prox_slope) for the automatic step, which needs only that the error be
    /// small beside the change from the slope at `guess`.
    fn rough_prox_slope(&self, row: usize, center: f64, step: f64, guess: f64) -> f64 {
        self.prox_slope(row, center, step, guess)
    }

    /// The inverse of [`slope`](Self::slope), for a slope strictly inside the range.
    fn prediction(&self, row: usize, slope: f64, guess: f64) -> f64 {
        root::find(EVERYWHERE, guess, |prediction| {
            let (excess, curvature) = (
                self.slope(row, prediction) - slope,
                self.curvature(row, prediction),
            );
            if excess == 0.0 {
                return (prediction, 0.0);
            }
            if !(excess.is_finite() && curvature.is_normal()) {
                return (f64::INFINITY.copysign(-excess), 0.0);
            }
            let noise = f64::EPSILON * slope.abs() / curvature;
            (
                prediction - excess / curvature,
                1e-12 * prediction.abs() + noise,
            )
        })
    }

    /// `φ*(s) = sup_t s t − φ(t)`, or more, for a slope in the range. Bounds on the gap are made of
    /// it. The default proves its answer for any convex loss, and is infinite where it cannot.
    fn conjugate(&self, row: usize, slope: f64) -> f64 {
        let (least, most) = self.slope_range(row);
        let prediction = match least == most {
            true => 0.0,
            false => self.prediction(row, slope.max(least.next_up()).min(most.next_down()), 1.0),
        };
        conjugate::upper_bound(self, row, slope, prediction)
    }

    /// Writes the [`slope`](Self::slope) of every row.
    fn all_slopes(&self, predictions: &[f64], slopes: &mut [f64]) {
        for (row, (slope, &t)) in slopes.iter_mut().zip(predictions).enumerate() {
            *slope = self.slope(row, t);
        }
    }

    /// Writes the [`curvature`](Self::curvature) of every row.
    fn all_curvatures(&self, predictions: &[f64], curvatures: &mut [f64]) {
        for (row, (curvature, &t)) in curvatures.iter_mut().zip(predictions).enumerate() {
            *curvature = self.curvature(row, t);
        }
    }

    /// The sum of [`value`](Self::value) over all rows.
    fn total_value(&self, predictions: &[f64]) -> f64 {
        Total::of(
            predictions
                .iter()
                .enumerate()
                .map(|(row, &t)| self.value(row, t)),
        )
    }

    /// The sum of [`conjugate`](Self::conjugate) over all rows.
    fn total_conjugate(&self, slopes: &[f64]) -> f64 {
        Total::of(
            slopes
                .iter()
                .enumerate()
                .map(|(row, &slope)| self.conjugate(row, slope)),
        )
    }
}

/// Checks that `labels` are all +1 or −1.
fn signs(labels: ndarray::Array1<f64>) -> Result<Vec<f64>> {
    require("the labels", &labels, "+1 or -1", |label| {
        label.abs() == 1.0
    })?;
    Ok(labels.to_vec())
}

/// Checks that `targets` are all finite.
fn targets(targets: ndarray::Array1<f64>) -> Result<Vec<f64>> {
    require("the targets", &targets, "finite", f64::is_finite)?;
    Ok(targets.to_vec())
}
