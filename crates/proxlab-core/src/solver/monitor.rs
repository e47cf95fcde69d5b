//! The clock and the trace. What steers or stops a run is on the clock; the rest is not.

use std::time::{Duration, Instant};

use super::{Phase, Plan, Record, engine::Engine, host::Session};
use crate::problem::{Certifier, Measure};

pub(super) struct Monitor<'a> {
    plan: &'a Plan<'a>,
    pub certifier: Certifier<'a>,
    /// Whether the run may stop on its certificate.
    pub certifies: bool,
    /// `F(x_0)`.
    pub first: f64,
    off_clock: Duration,
}

impl<'a> Monitor<'a> {
    pub fn new(plan: &'a Plan<'a>) -> Self {
        let certifier = Certifier::new(plan.problem);
        let certifies = plan.solver.tolerance > 0.0 && certifier.can_certify();
        Self {
            plan,
            certifier,
            certifies,
            first: 0.0,
            off_clock: Duration::ZERO,
        }
    }

    /// Does `work`, with the clock stopped unless it `counts`.
    pub fn timed<R>(&mut self, counts: bool, work: impl FnOnce(&mut Certifier<'a>) -> R) -> R {
        let began = Instant::now();
        let result = work(&mut self.certifier);
        if !counts {
            self.off_clock += began.elapsed();
        }
        result
    }

    /// Readies the certificate. The solver pays for that if it may stop on one.
    pub fn set_up(&mut self, engine: &mut Engine<'_>) {
        let (session, counts) = (&mut engine.session, self.certifies);
        let passes = self.timed(counts, |certifier| certifier.set_up(&mut session.evaluator));
        session.spend(if counts { passes } else { 0 });
    }

    /// Measures `x`. The solver pays a pass if it needs the `objective`, and more time if it needs
    /// the `certificate` too.
    pub fn measure(
        &mut self,
        engine: &mut Engine<'_>,
        x: &[f64],
        objective: bool,
        certificate: bool,
    ) -> Measure {
        let Session {
            evaluator,
            seen,
            visits,
            blocks,
            ..
        } = &mut engine.session;
        *visits += u64::from(objective) * *blocks as u64;
        let value = self.timed(objective, |certifier| certifier.objective(evaluator, x));
        self.timed(certificate, |certifier| {
            certifier.certify(evaluator, x, value, seen)
        })
    }

    /// Improves the bound just measured, where that can be done.
    pub fn sharpen(&mut self, engine: &mut Engine<'_>, x: &[f64], mut measure: Measure) -> Measure {
        if self.certifier.can_sharpen() {
            engine.session.spend(3);
            let sharper =
                self.certifier
                    .sharpen(&mut engine.session.evaluator, x, measure.objective);
            measure.gap_bound = measure
                .gap_bound
                .into_iter()
                .chain(sharper)
                .reduce(f64::min);
        }
        measure
    }

    /// How many times too large the certificate is for the run to stop; at most 1 when it may.
    pub fn shortfall(&self, measure: Measure) -> f64 {
        match (measure.gap_bound, measure.residual) {
            (Some(bound), _) => self.shortfall_of(bound, measure.objective),
            (None, Some(residual)) => residual / self.plan.solver.tolerance,
            (None, None) => f64::INFINITY,
        }
    }

    /// The same for a gap.
    pub fn shortfall_of(&self, gap: f64, objective: f64) -> f64 {
        if gap == 0.0 {
            0.0
        } else {
            gap / self.allowed(objective)
        }
    }

    /// The gap that the tolerance allows at this `objective`.
    pub fn allowed(&self, objective: f64) -> f64 {
        self.plan.solver.tolerance * objective.abs().max(1e-6 * self.first.abs())
    }

    pub fn record(
        &self,
        engine: &Engine<'_>,
        epoch: usize,
        measure: Measure,
        phase: Phase,
    ) -> Record {
        let Measure {
            objective,
            gap_bound,
            residual,
        } = measure;
        Record {
            epoch,
            passes: engine.session.visits as f64 / engine.session.blocks as f64,
            seconds: self
                .plan
                .began
                .elapsed()
                .saturating_sub(self.off_clock)
                .as_secs_f64(),
            objective,
            gap_bound,
            residual,
            step: engine.step_size,
            phase,
        }
    }
}
