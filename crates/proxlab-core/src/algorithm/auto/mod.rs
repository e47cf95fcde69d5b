//! `--step auto`: the same method, steered between its epochs. docs/auto.md has the rule.
//!
//! It is a composition. [`Balanced`] runs an epoch with a weighted kernel and its own step size,
//! [`Jumps`] may follow it with Newton steps, and the [`Safeguard`] keeps the result or goes back.

mod balanced;
mod certification;
mod dual_ascent;
mod jumps;
mod metric;
mod safeguard;
mod scales;
mod share;
mod stall;
mod step_size;

use super::{Algorithm, Assessment, Context, Need, Progress, Recursion};
use crate::run::{Phase, Run};
use crate::settings::AutoOptions;
use crate::step::Stop;
use crate::work::Task;
use balanced::Balanced;
use certification::Forecast;
use jumps::Jumps;
use safeguard::{Checkpoint, Safeguard};
use share::NewtonShare;
use stall::Stall;

pub(crate) struct Automatic<'a> {
    balanced: Balanced<'a>,
    jumps: Option<Jumps<'a>>,
    safeguard: Safeguard,
    forecast: Forecast,
    share: NewtonShare,
    stall: Stall,
    /// The dual point: each row's slope in its last step or jump. A user's terms have none.
    slopes: Vec<f64>,
}

impl<'a> Automatic<'a> {
    /// A start that `may_be_optimal` is worth a certificate.
    pub fn new(
        context: &mut Context<'a>,
        recursion: Recursion,
        options: AutoOptions,
        x: &[f64],
        may_be_optimal: bool,
    ) -> Self {
        let problem = context.problem();
        let need = match may_be_optimal || context.is_last_epoch() {
            true => Need::Both,
            false => Need::Objective,
        };
        let start = context.assess(x, &[], need);
        context.report(start);
        let mut slopes = vec![0.0; problem.prediction_count()];
        if let Some(loss) = problem.loss() {
            loss.all_slopes(context.monitor.predictions(), &mut slopes);
        }

        // An implicit Euclidean step cannot overshoot, so it seldom needs watching.
        let can_overshoot = recursion.is_explicit || !context.session.geometry.is_euclidean();
        let dual_step = dual_ascent::step_size(context, recursion.is_explicit, options.newton);
        let objective = start.certificate.objective;
        let checkpoint = Checkpoint::new(x, &slopes, start.certificate);
        Self {
            balanced: Balanced::new(context, recursion, dual_step, x, objective),
            jumps: Jumps::new(context, dual_step.is_some()).filter(|_| options.newton),
            safeguard: Safeguard::new(checkpoint, can_overshoot),
            forecast: Forecast::new(),
            share: NewtonShare::default(),
            stall: Stall::new(),
            slopes,
        }
    }

    /// Runs an epoch and any jumps. `None` if the result is not to be kept.
    fn attempt(
        &mut self,
        context: &mut Context<'_>,
        x: &mut [f64],
    ) -> Result<Option<Assessment>, Stop> {
        let Self {
            balanced,
            jumps,
            safeguard,
            forecast,
            slopes,
            ..
        } = self;
        let may_finish_at_once = jumps.as_ref().is_some_and(|jumps| jumps.can_repeat(x));
        let epoch = balanced.epoch(&mut context.session, x, slopes, may_finish_at_once)?;
        let tolerance = context.monitor.tolerance();
        let estimate = tolerance.shortfall(epoch.gap, safeguard.best_objective());

        let shortfall = forecast.expected(estimate);
        let jumped = jumps
            .as_mut()
            .and_then(|it| it.consider(context, x, slopes, epoch.gap, shortfall));
        let is_due = jumped.is_some() || safeguard.is_check_due(context, epoch.gap);
        let mut assessment = match jumped {
            Some(jumped) => balanced.go_on_from(x).map(|()| jumped.assessment)?,
            None => forecast.assess(context, x, slopes, estimate, is_due),
        };
        if !safeguard.keeps(context, x, slopes, assessment, epoch.gap, is_due) {
            return Ok(None);
        }

        balanced.adapt(epoch, jumped.map(|jumped| jumped.after_setback));
        assessment.phase = epoch.phase;
        if let Some(jumped) = jumped {
            assessment.phase = Phase::Extrapolated;
            self.share
                .add(jumped.first_objective, assessment.certificate.objective);
        }
        Ok(Some(assessment))
    }

    fn roll_back(&mut self, context: &Context<'_>, x: &mut [f64]) -> Assessment {
        let certificate = self.safeguard.restore(x, &mut self.slopes);
        let is_the_start = self.safeguard.is_best_the_start();
        self.balanced.restart_at(&context.session, x, is_the_start);
        Assessment {
            certificate,
            is_certified: false,
            phase: Phase::RolledBack,
        }
    }
}

impl Algorithm for Automatic<'_> {
    fn epoch(&mut self, context: &mut Context<'_>, x: &mut [f64]) -> Result<Progress, Stop> {
        self.safeguard.begin_epoch();
        let assessment = match self.attempt(context, x) {
            Ok(Some(assessment)) => assessment,
            Ok(None) | Err(Stop::Failed(_)) => self.roll_back(context, x),
            Err(error) => return Err(error),
        };
        context.report(assessment);
        // With no tolerance, every epoch was asked for.
        if !(context.monitor.can_stop() && self.stall.after(assessment)) {
            return Ok(Progress::Moved);
        }
        if !assessment.is_certified {
            // A certificate that was only meant for the trace has now stopped the run.
            context.work().charge(Task::Evaluation);
        }
        Ok(Progress::Stalled)
    }

    fn step_size(&self) -> f64 {
        self.balanced.last_step_size()
    }

    fn finish(&self, run: &mut Run) {
        run.newton_share = self.share.of(run);
    }
}
