//! How much of a run's progress its jumps made.

use crate::run::Run;

/// Where there is no bound, the last point's gap is taken to be this share of its objective.
const ASSUMED_GAP: f64 = 1e-12;

/// The objective before and after each epoch's jumps.
#[derive(Default)]
pub(super) struct NewtonShare(Vec<[f64; 2]>);

impl NewtonShare {
    pub fn add(&mut self, before: f64, after: f64) {
        self.0.push([before, after]);
    }

    /// The digits that the jumps took off the gap, over those that the whole `run` took off it.
    pub fn of(&self, run: &Run) -> Option<f64> {
        let last = run.last();
        let last_gap = last.gap_bound.unwrap_or(ASSUMED_GAP * last.objective.abs());
        let log_gap = |objective: f64| {
            libm::log((objective - last.objective).max(0.0) + last_gap.max(f64::MIN_POSITIVE))
        };
        let jumps = self
            .0
            .iter()
            .map(|&[before, after]| log_gap(before) - log_gap(after));
        let share =
            jumps.sum::<f64>() / (log_gap(run.trace[0].objective) - log_gap(last.objective));
        (!self.0.is_empty() && share.is_finite()).then(|| share.clamp(0.0, 1.0))
    }
}
