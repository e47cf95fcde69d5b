//! Losses made of two straight lines that meet at a kink.

use ndarray::Array1;

use super::Loss;
use crate::error::Result;

/// Absolute deviation, `φ(t) = |t − b|`.
#[derive(Clone, Debug)]
pub struct AbsoluteDeviation {
    kinks: Vec<f64>,
}

impl AbsoluteDeviation {
    /// The loss for the `targets` `b`.
    pub fn new(targets: Array1<f64>) -> Result<Self> {
        Ok(Self {
            kinks: super::targets(targets)?,
        })
    }

    fn slopes(_: f64) -> (f64, f64) {
        (-1.0, 1.0)
    }
}

/// The hinge loss of support vector machines, `φ(t) = max(0, 1 − y t)` for a label `y = ±1`.
#[derive(Clone, Debug)]
pub struct Hinge {
    kinks: Vec<f64>,
}

impl Hinge {
    /// The loss for `labels`, each +1 or −1.
    pub fn new(labels: Array1<f64>) -> Result<Self> {
        Ok(Self {
            kinks: super::signs(labels)?,
        })
    }

    fn slopes(label: f64) -> (f64, f64) {
        ((-label).min(0.0), (-label).max(0.0))
    }
}

/// Implements a loss that is zero at its kink and has `Self::slopes` on its two sides.
macro_rules! kinked {
    ($loss:ty) => {
        impl Loss for $loss {
            fn rows(&self) -> usize {
                self.kinks.len()
            }

            fn value(&self, row: usize, prediction: f64) -> f64 {
                self.slope(row, prediction) * (prediction - self.kinks[row])
            }

            fn slope(&self, row: usize, prediction: f64) -> f64 {
                self.prox_slope(row, prediction, 0.0, prediction)
            }

            fn curvature(&self, _: usize, _: f64) -> f64 {
                0.0
            }

            fn is_smooth(&self) -> bool {
                false
            }

            fn slope_range(&self, row: usize) -> (f64, f64) {
                Self::slopes(self.kinks[row])
            }

            fn conjugate(&self, row: usize, slope: f64) -> f64 {
                slope * self.kinks[row]
            }

            /// The slope that lands on the kink, if it is a subgradient.
            fn prox_slope(&self, row: usize, center: f64, step: f64, _: f64) -> f64 {
                let (left, right) = self.slope_range(row);
                let offset = center - self.kinks[row];
                if offset == 0.0 {
                    0.0
                } else {
                    (offset / step).clamp(left, right)
                }
            }
        }
    };
}

kinked!(AbsoluteDeviation);
kinked!(Hinge);
