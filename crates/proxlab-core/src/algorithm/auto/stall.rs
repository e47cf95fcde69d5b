//! Noticing that a run can prove no more: its objective stands still, and its certificate too.

use crate::algorithm::Assessment;
use crate::run::Phase;
use crate::tuning::safeguard::ROUNDING;
use crate::tuning::stall::{EPOCHS, LEAST_GAIN};

pub(super) struct Stall {
    /// Their values when each last changed, and the epochs since.
    objective: f64,
    distance: f64,
    epochs: usize,
}

impl Stall {
    pub fn new() -> Self {
        Self {
            objective: f64::INFINITY,
            distance: f64::INFINITY,
            epochs: 0,
        }
    }

    /// Notes an epoch's result, and says whether the run has stalled.
    pub fn after(
        &mut self,
        Assessment {
            certificate, phase, ..
        }: Assessment,
    ) -> bool {
        let objective = certificate.objective;
        let distance = certificate
            .gap_bound
            .or(certificate.residual)
            .unwrap_or(f64::INFINITY);
        self.epochs += 1;
        // A rollback shortens the step, which may yet find the way.
        if phase == Phase::RolledBack {
            self.epochs = 0;
        }
        // An objective that has risen may fall again, and further.
        if (objective - self.objective).abs() > ROUNDING * objective.abs() {
            self.objective = objective;
            self.epochs = 0;
        }
        if distance < (1.0 - LEAST_GAIN) * self.distance {
            self.distance = distance;
            self.epochs = 0;
        }
        self.epochs >= EPOCHS
    }
}
