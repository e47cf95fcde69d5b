use ndarray::Array1;

use super::Loss;
use crate::error::Result;

/// Least squares, `φ(t) = (t − b)²/2`.
#[derive(Clone, Debug)]
pub struct Squared {
    targets: Vec<f64>,
}

impl Squared {
    /// The loss for the `targets` `b`.
    pub fn new(targets: Array1<f64>) -> Result<Self> {
        Ok(Self {
            targets: super::targets(targets)?,
        })
    }
}

impl Loss for Squared {
    fn rows(&self) -> usize {
        self.targets.len()
    }

    fn value(&self, row: usize, prediction: f64) -> f64 {
        let residual = self.slope(row, prediction);
        0.5 * residual * residual
    }

    fn slope(&self, row: usize, prediction: f64) -> f64 {
        prediction - self.targets[row]
    }

    fn curvature(&self, _: usize, _: f64) -> f64 {
        1.0
    }

    fn max_curvature(&self) -> Option<f64> {
        Some(1.0)
    }

    fn prox_slope(&self, row: usize, center: f64, step: f64, _: f64) -> f64 {
        self.slope(row, center) / (1.0 + step)
    }

    fn conjugate(&self, row: usize, slope: f64) -> f64 {
        slope * (self.targets[row] + 0.5 * slope)
    }

    fn prediction(&self, row: usize, slope: f64, _: f64) -> f64 {
        self.targets[row] + slope
    }
}
