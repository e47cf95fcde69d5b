//! When an epoch's objective is worth a pass, whether to keep its result, and the way back if not.

use crate::algorithm::{Assessment, Context};
use crate::certificate::Certificate;
use crate::tuning::safeguard::{
    FIRST_INTERVAL, INTERVAL_AFTER_ROLLBACK, MAX_INTERVAL, MEMORY, ROUNDING, UNSTEADY,
};
use crate::work::Task;

/// A point to return to, with the slopes that the run had there.
pub(super) struct Checkpoint {
    x: Vec<f64>,
    slopes: Vec<f64>,
    certificate: Certificate,
}

impl Checkpoint {
    pub fn new(x: &[f64], slopes: &[f64], certificate: Certificate) -> Self {
        Self {
            x: x.to_vec(),
            slopes: slopes.to_vec(),
            certificate,
        }
    }
}

pub(super) struct Safeguard {
    best: Checkpoint,
    is_best_the_start: bool,
    /// The objectives at the last checks that were passed, newest first.
    recent: [f64; MEMORY],
    /// The present epoch, that of the last check, and the epochs to wait after it.
    epoch: usize,
    last_check: usize,
    interval: usize,
    /// The least estimate of the gap since that check.
    least_gap: f64,
}

impl Safeguard {
    /// A run whose steps `can_overshoot` is checked early and often at first.
    pub fn new(start: Checkpoint, can_overshoot: bool) -> Self {
        Self {
            recent: [start.certificate.objective; MEMORY],
            best: start,
            is_best_the_start: true,
            epoch: 0,
            last_check: 0,
            interval: if can_overshoot {
                FIRST_INTERVAL
            } else {
                MAX_INTERVAL
            },
            least_gap: f64::INFINITY,
        }
    }

    pub fn begin_epoch(&mut self) {
        self.epoch += 1;
    }

    pub fn best_objective(&self) -> f64 {
        self.best.certificate.objective
    }

    pub fn is_best_the_start(&self) -> bool {
        self.is_best_the_start
    }

    /// Whether it is time to check the objective, or the estimate of the `gap` has grown unsteady.
    pub fn is_check_due(&mut self, context: &Context<'_>, gap: f64) -> bool {
        let is_steady = gap <= UNSTEADY * self.least_gap;
        self.least_gap = self.least_gap.min(gap);
        !is_steady || self.epoch >= self.last_check + self.interval || context.is_last_epoch()
    }

    /// Whether the run may go on from `x`. The objective is judged only if it was paid for, because
    /// a check `was_due` or for a certificate.
    pub fn keeps(
        &mut self,
        context: &mut Context<'_>,
        x: &[f64],
        slopes: &[f64],
        assessment: Assessment,
        gap: f64,
        was_due: bool,
    ) -> bool {
        let objective = assessment.certificate.objective;
        if !(was_due || assessment.is_certified) {
            if !objective.is_finite() {
                // An objective that was only meant for the trace has now steered the run.
                context.work().charge(Task::Evaluation);
            }
            return objective.is_finite();
        }
        let passes = objective.is_finite()
            && (context.has_converged(assessment)
                || self.allows(objective, context.is_last_epoch()));
        if passes {
            self.accept(gap, x, slopes, assessment.certificate);
        }
        passes
    }

    /// A reduced method does not descend at every epoch, but it must improve on its recent past.
    /// The run's last point must be its best.
    fn allows(&self, objective: f64, is_last: bool) -> bool {
        let most = match is_last {
            true => self.best_objective(),
            false => self.recent.into_iter().fold(f64::MIN, f64::max),
        };
        objective <= most + ROUNDING * most.abs()
    }

    /// Notes a check that was passed.
    fn accept(&mut self, gap: f64, x: &[f64], slopes: &[f64], certificate: Certificate) {
        self.recent.rotate_right(1);
        self.recent[0] = certificate.objective;
        self.last_check = self.epoch;
        self.least_gap = gap;
        self.interval = self.interval.max(self.epoch).min(MAX_INTERVAL);
        if certificate.objective <= self.best_objective() {
            self.is_best_the_start &= self.best.x == x;
            self.best.x.copy_from_slice(x);
            self.best.slopes.copy_from_slice(slopes);
            self.best.certificate = certificate;
        }
    }

    /// Writes the best point and its slopes, and returns its certificate.
    pub fn restore(&mut self, x: &mut [f64], slopes: &mut [f64]) -> Certificate {
        self.last_check = self.epoch;
        self.interval = INTERVAL_AFTER_ROLLBACK;
        self.least_gap = f64::INFINITY;
        x.copy_from_slice(&self.best.x);
        slopes.copy_from_slice(&self.best.slopes);
        self.best.certificate
    }
}
