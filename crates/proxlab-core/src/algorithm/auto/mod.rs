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
mod step_size;

use super::{Algorithm, Assessment, Context, Need, Progress, Recursion};
use crate::run::{Phase, Run};
use crate::settings::AutoOptions;
use crate::step::Stop;
use crate::tuning::certification::SHARPEN_ABOVE;
use crate::work::Task;
use balanced::{Aftermath, Balanced};
use certification::Forecast;
use jumps::Jumps;
use safeguard::{Checkpoint, Safeguard};
use share::NewtonShare;

pub(crate) struct Automatic<'a> {
    balanced: Balanced<'a>,
    jumps: Option<Jumps<'a>>,
    safeguard: Safeguard,
    forecast: Forecast,
    share: NewtonShare,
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
        let is_worth_certifying = may_be_optimal || context.is_last_epoch();
        let start = context.assess(
            x,
            &[],
            if is_worth_certifying {
                Need::Both
            } else {
                Need::Objective
            },
        );
        context.report(start);
        let mut slopes = vec![0.0; problem.prediction_count()];
        if let Some(loss) = problem.loss() {
            loss.all_slopes(context.monitor.predictions(), &mut slopes);
        }

        // An implicit Euclidean step cannot overshoot, so it seldom needs watching.
        let can_overshoot = recursion.is_explicit || !context.session.geometry.is_euclidean();
        let dual_step = dual_ascent::step_size(problem, recursion.is_explicit, options.newton);
        if dual_step.is_some() {
            context.work().charge(Task::ColumnSums);
        }
        let objective = start.certificate.objective;
        Self {
            balanced: Balanced::new(&mut context.session, recursion, dual_step, x, objective),
            jumps: options
                .newton
                .then(|| Jumps::new(context, dual_step.is_some()))
                .flatten(),
            safeguard: Safeguard::new(
                Checkpoint::new(x, &slopes, start.certificate),
                can_overshoot,
            ),
            forecast: Forecast::new(),
            share: NewtonShare::default(),
            slopes,
        }
    }

    /// Runs an epoch and any jumps. `None` if the result is not to be kept.
    fn attempt(
        &mut self,
        context: &mut Context<'_>,
        x: &mut [f64],
    ) -> Result<Option<Assessment>, Stop> {
        let slopes = &mut self.slopes;
        let may_finish_at_once = self.jumps.as_ref().is_some_and(|jumps| jumps.can_repeat(x));
        let epoch = self
            .balanced
            .epoch(&mut context.session, x, slopes, may_finish_at_once)?;
        let estimate = context
            .monitor
            .tolerance()
            .shortfall(epoch.gap, self.safeguard.best_objective());
        let expected = self.forecast.expected(estimate);

        let jumped = self.jumps.as_mut().and_then(|jumps| {
            jumps
                .are_worthwhile(x, epoch.gap, expected)
                .then(|| jumps.take(context, x, slopes))
        });
        let (assessment, is_checked, aftermath) = match jumped {
            Some(jumped) => {
                self.balanced.go_on_from(x)?;
                (
                    jumped.assessment,
                    true,
                    Aftermath::Jump {
                        after_setback: jumped.after_setback,
                    },
                )
            }
            None => {
                let is_checked = self.safeguard.is_check_due(epoch.gap) || context.is_last_epoch();
                let mut assessment = self.assess(context, x, estimate, is_checked);
                assessment.phase = epoch.phase;
                (
                    assessment,
                    is_checked || assessment.is_certified,
                    Aftermath::Nothing(epoch),
                )
            }
        };

        let objective = assessment.certificate.objective;
        let is_acceptable = !is_checked
            || context.has_converged(assessment)
            || self.safeguard.allows(objective, context.is_last_epoch());
        if !(objective.is_finite() && is_acceptable) {
            if !is_checked {
                // An objective that was only meant for the trace has now steered the run.
                context.work().charge(Task::Evaluation);
            }
            return Ok(None);
        }
        if is_checked {
            self.safeguard
                .accept(epoch.gap, x, &self.slopes, assessment.certificate);
        }
        if let Some(jumped) = jumped {
            self.share.add(jumped.first_objective, objective);
        }
        self.balanced.adapt(aftermath, self.safeguard.epoch());
        Ok(Some(assessment))
    }

    /// Measures an epoch's result, whose gap is about `estimate` times what the tolerance allows.
    fn assess(
        &mut self,
        context: &mut Context<'_>,
        x: &[f64],
        estimate: f64,
        is_checked: bool,
    ) -> Assessment {
        let is_near = self.forecast.expected(estimate) <= 1.0;
        let need = match (is_checked, is_near || context.is_last_epoch()) {
            (true, true) => Need::Both,
            (true, false) => Need::Objective,
            (false, true) => Need::CertificateIfUseful,
            (false, false) => Need::Nothing,
        };
        let mut assessment = context.assess(x, &self.slopes, need);
        if assessment.is_certified {
            let Context {
                session, monitor, ..
            } = context;
            let tolerance = monitor.tolerance();
            if is_near && tolerance.shortfall_of(assessment.certificate) > SHARPEN_ABOVE {
                monitor.sharpen(session, x, &mut assessment.certificate);
            }
            self.forecast
                .calibrate(tolerance.shortfall_of(assessment.certificate), estimate);
        }
        assessment
    }

    fn roll_back(&mut self, context: &Context<'_>, x: &mut [f64]) -> Assessment {
        let certificate = self.safeguard.restore(x, &mut self.slopes);
        self.balanced
            .retreat(&context.session, x, self.safeguard.is_best_the_start());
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
        Ok(Progress::Moved)
    }

    fn step_size(&self) -> f64 {
        self.balanced.last_step_size()
    }

    fn finish(&self, run: &mut Run) {
        run.newton_share = self.share.of(run);
    }
}
