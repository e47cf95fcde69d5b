//! A forecast of the certificate, so that it is paid for only when it may end the run.

use crate::tuning::certification::{MAX_GROWTH, MIN_LOOSENESS, OPTIMISM};

pub(super) struct Forecast {
    /// How many times the certificate is expected to exceed the epochs' estimate of the gap.
    looseness: f64,
}

impl Forecast {
    pub fn new() -> Self {
        Self {
            looseness: MIN_LOOSENESS,
        }
    }

    /// The likely shortfall of the certificate, given the `estimate` of the gap in the same units.
    pub fn expected(&self, estimate: f64) -> f64 {
        self.looseness * estimate
    }

    /// Learns from a certificate that was made.
    pub fn calibrate(&mut self, shortfall: f64, estimate: f64) {
        let looseness = (OPTIMISM * shortfall / estimate).min(MAX_GROWTH * self.looseness);
        // The upper limit only keeps it finite.
        self.looseness = looseness.clamp(MIN_LOOSENESS, 1e100);
    }
}
