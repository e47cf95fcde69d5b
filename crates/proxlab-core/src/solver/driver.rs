//! The one driver: it runs epochs under a step-size rule, keeps the trace, and stops.

use std::{mem, ops::ControlFlow};

use super::{
    Phase, Plan, Record, Run, Status, auto::Auto, engine::Engine, host::Stop, monitor::Monitor,
};
use crate::{Error, Result, problem::Measure};

pub(super) type Observer<'a> = dyn FnMut(&Record) -> ControlFlow<()> + Send + 'a;

/// What an epoch came to.
pub(super) struct Progress {
    pub measure: Measure,
    /// Whether the solver paid for the certificate, and so may stop on it.
    pub certified: bool,
    pub phase: Phase,
}

/// Decides each epoch's step size, and what to make of its result.
pub(super) trait Rule<'a> {
    /// Runs an epoch from `x`, and writes the point that it leaves in `next`.
    fn advance(
        &mut self,
        engine: &mut Engine<'a>,
        monitor: &mut Monitor<'a>,
        x: &[f64],
        next: &mut [f64],
    ) -> std::result::Result<Progress, Stop>;
}

/// The user's step size: the method's recursion and nothing else.
struct Given(f64);

impl Given {
    /// A run whose objective grows by this factor has diverged, though nothing has overflowed yet.
    const EXPLOSION: f64 = 1e30;
}

impl<'a> Rule<'a> for Given {
    fn advance(
        &mut self,
        engine: &mut Engine<'a>,
        monitor: &mut Monitor<'a>,
        _: &[f64],
        next: &mut [f64],
    ) -> std::result::Result<Progress, Stop> {
        engine.epoch(&engine.plan.solver.method, self.0, next)?;
        let (certified, phase) = (monitor.certifies, Phase::Given);
        let measure = monitor.measure(engine, next, certified, certified);
        if !measure.objective.is_finite()
            || measure.objective > Self::EXPLOSION * monitor.first.abs().max(1.0)
        {
            return Err(Status::Diverged.into());
        }
        Ok(Progress {
            measure,
            certified,
            phase,
        })
    }
}

pub(super) fn drive(plan: &Plan<'_>, observer: &mut Observer<'_>) -> Result<Run> {
    let (mut engine, mut monitor) = (Engine::new(plan), Monitor::new(plan));
    let (mut x, mut next) = (plan.start.clone(), plan.start.clone());
    let automatic = plan.step_size.is_none();
    monitor.set_up(&mut engine);
    // The automatic step pays for a certificate only where it expects one, or a start was given.
    let certified =
        monitor.certifies && (!automatic || plan.solver.start.is_some() || plan.solver.epochs == 0);
    let measure = monitor.measure(&mut engine, &x, certified || automatic, certified);
    monitor.first = measure.objective;
    Plan::check_objective(measure.objective)?;

    let mut rule: Box<dyn Rule<'_>> = match plan.step_size {
        Some(step_size) => Box::new(Given(step_size)),
        None => Box::new(Auto::new(&mut engine, &monitor, measure)),
    };
    let mut progress = Progress {
        measure,
        certified,
        phase: Phase::Start,
    };
    let mut trace = Vec::new();
    let status = loop {
        let record = monitor.record(&engine, trace.len(), progress.measure, progress.phase);
        trace.push(record);
        let stopped = monitor.timed(false, |_| observer(&record)).is_break();
        if progress.certified && monitor.shortfall(progress.measure) <= 1.0 {
            break Status::Converged;
        }
        if stopped || record.epoch == plan.solver.epochs {
            break Status::Budget;
        }
        progress = match rule.advance(&mut engine, &mut monitor, &x, &mut next) {
            Ok(progress) => progress,
            Err(Stop::Failed(status)) => break status,
            Err(Stop::Fault(cause)) => {
                return Err(Error::Reducer {
                    name: plan.solver.method.name().into(),
                    cause,
                });
            }
        };
        mem::swap(&mut x, &mut next);
    };

    let unfinished = engine.session.iterate.unfinished();
    let warning = (unfinished > 0 && plan.step_size.is_some()).then(|| {
        format!("{unfinished} implicit steps were inexact, since the inner solver reached its limit; use a smaller step")
    });
    Ok(Run {
        x: x.into(),
        status,
        trace,
        warnings: warning.into_iter().collect(),
    })
}
