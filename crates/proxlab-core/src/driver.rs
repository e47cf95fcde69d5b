//! The one driver. It runs an algorithm's epochs, keeps the trace, and stops.

use std::ops::ControlFlow;
use std::time::Instant;

use crate::algorithm::{Algorithm, Assessment, Context, Need, Progress};
use crate::certificate::BestBound;
use crate::error::{Error, Result};
use crate::kernel::Domain;
use crate::run::{Outcome, Phase, Reason, Record, Run, Status};
use crate::step::Stop;
use crate::vector;

/// A run whose objective grows by this factor has diverged, though nothing has overflowed yet.
const EXPLOSION: f64 = 1e30;

pub(crate) type Observer<'a> = dyn FnMut(&Record, &[f64]) -> ControlFlow<()> + Send + 'a;

/// Runs `algorithm`, which was started at `x`.
pub(crate) fn drive(
    context: &mut Context<'_>,
    algorithm: &mut dyn Algorithm,
    mut x: Vec<f64>,
    observer: &mut Observer<'_>,
) -> Result<Run> {
    let mut assessment = context.take_report().unwrap_or_else(|| assess(context, &x));
    assessment.phase = Phase::Start;
    let first = assessment.certificate.objective;
    check_first_objective(first)?;

    let mut next = x.clone();
    let mut trace = Vec::new();
    let mut best = BestBound::default();
    let mut progress = Progress::Moved;
    let ending = loop {
        best.tighten(&mut assessment.certificate);
        let record = record(context, trace.len(), assessment, algorithm.step_size());
        trace.push(record);
        let began = Instant::now();
        let is_interrupted = observer(&record, &x).is_break();
        context.work().exclude_since(began);

        let reasons = [
            (context.has_converged(assessment), Reason::Tolerance),
            (progress == Progress::Stalled, Reason::Stalled),
            (context.is_last_epoch(), Reason::Epochs),
            (is_interrupted, Reason::Interrupted),
        ];
        if let Some((_, reason)) = reasons.into_iter().find(|&(holds, _)| holds) {
            break Ok(reason);
        }
        (progress, assessment) = match epoch(context, algorithm, &mut next, first) {
            Ok(result) => result,
            Err(Stop::Failed(status)) => break Err(status),
            Err(Stop::Error(error)) => return Err(error),
        };
        x.copy_from_slice(&next);
    };

    let mut run = Run {
        x: x.into(),
        status: match ending {
            Ok(Reason::Tolerance) => Status::Converged,
            Ok(_) => Status::Budget,
            Err(failure) => failure,
        },
        reason: ending.ok(),
        least_tolerance: context.least_tolerance(assessment),
        trace,
        warnings: Vec::new(),
        newton_share: None,
    };
    algorithm.finish(&mut run);
    Ok(run)
}

/// Refuses a start at which the objective is not finite.
pub(crate) fn check_first_objective(objective: f64) -> Result<()> {
    if objective.is_finite() {
        return Ok(());
    }
    Err(Error::Data(format!(
        "the objective is {objective} at x0; rescale the data or start elsewhere"
    )))
}

/// Runs an epoch, and assesses its point unless the algorithm has.
fn epoch(
    context: &mut Context<'_>,
    algorithm: &mut dyn Algorithm,
    x: &mut [f64],
    first_objective: f64,
) -> Result<(Progress, Assessment), Stop> {
    context.begin_epoch();
    let progress = algorithm.epoch(context, x)?;
    if let Some(assessment) = context.take_report() {
        return Ok((progress, assessment));
    }
    check_domain(context.problem().domain(), x)?;
    let assessment = assess(context, x);
    let objective = assessment.certificate.objective;
    if !objective.is_finite() || objective > EXPLOSION * first_objective.abs().max(1.0) {
        return Err(Status::Diverged.into());
    }
    Ok((progress, assessment))
}

fn assess(context: &mut Context<'_>, x: &[f64]) -> Assessment {
    context.assess(x, &[], Need::CertificateIfUseful)
}

/// A certificate means nothing outside the domain.
fn check_domain(domain: Domain, x: &[f64]) -> Outcome {
    if !vector::all(x, f64::is_finite) {
        Err(Status::Diverged)
    } else if domain == Domain::Nonnegative && !vector::all(x, |x| x >= 0.0) {
        Err(Status::LeftDomain)
    } else {
        Ok(())
    }
}

fn record(context: &mut Context<'_>, epoch: usize, assessment: Assessment, step: f64) -> Record {
    let Assessment {
        certificate, phase, ..
    } = assessment;
    Record {
        epoch,
        passes: context.work().passes(),
        seconds: context.work().seconds(),
        objective: certificate.objective,
        gap_bound: certificate.gap_bound,
        residual: certificate.residual,
        step,
        phase,
    }
}
