//! Epochs of the stochastic method with a weighted kernel, and a step size that follows their motion.

use super::metric::Metric;
use super::step_size::{Motion, StepRule};
use crate::algorithm::stochastic::Adjustment;
use crate::algorithm::{Algorithm, Context, Recursion, Stochastic};
use crate::kernel::Domain;
use crate::problem::Problem;
use crate::run::{Outcome, Phase};
use crate::step::{Accuracy, Form, Session, Stop};
use crate::vector;

pub(super) struct Balanced<'a> {
    stochastic: Stochastic<'a>,
    metric: Metric<'a>,
    step: StepRule,
    corrects: bool,
    is_dual_ascent: bool,
    needs_warm_up: bool,
    is_warming_up: bool,
    /// The epochs begun.
    epochs: usize,
    /// Where the epoch began.
    from: Vec<f64>,
    /// The l2 term's gradient there, if that stands for the term during the epoch.
    l2_gradient: Option<Vec<f64>>,
}

/// What an epoch did.
#[derive(Clone, Copy)]
pub(super) struct Epoch {
    /// An estimate of `F(x) − F*`.
    pub gap: f64,
    pub phase: Phase,
    motion: Motion,
}

impl<'a> Balanced<'a> {
    /// With a `dual_step` it is dual coordinate ascent, and the kernel has no weights.
    pub fn new(
        context: &mut Context<'a>,
        recursion: Recursion,
        dual_step: Option<f64>,
        x: &[f64],
        objective: f64,
    ) -> Self {
        // An epoch with no correction would undo a good start, whose own slopes can fill the table.
        let needs_warm_up = !context.monitor.has_good_start() || dual_step.is_some();
        let session = &mut context.session;
        let problem = session.evaluator.problem;
        // A weighted kernel would shrink each coordinate at its own rate, which a lazy step cannot
        // follow. So the l2 term leaves the step, and its gradient is frozen for an epoch at a time.
        let is_weighted = problem.loss().is_some() && dual_step.is_none();
        let net = problem.net();
        let form = Form {
            net: if is_weighted { net.without_l2() } else { net },
            regulariser_period: regulariser_period(problem),
            uses_multipliers: true,
            measures_motion: true,
            is_dual_ascent: dual_step.is_some(),
            ..Form::plain(problem, recursion.prox)
        };
        let mut metric = Metric::new(session, is_weighted, form.regulariser_period.unwrap_or(1));
        let step = match dual_step {
            Some(size) => StepRule::at_most(size),
            None => StepRule::new(session, &recursion, x, metric.update(x, 0.0), objective),
        };
        Self {
            corrects: recursion.description.corrects,
            stochastic: Stochastic::new(session, recursion, form, step.size(), x),
            metric,
            step,
            is_dual_ascent: dual_step.is_some(),
            needs_warm_up,
            is_warming_up: needs_warm_up,
            epochs: 0,
            from: x.to_vec(),
            l2_gradient: (is_weighted && net.has_l2()).then(|| vec![0.0; x.len()]),
        }
    }

    /// Runs an epoch from `x`, and keeps the rows' last `slopes`.
    ///
    /// The first epoch only finds slopes for the reducer's table, and makes no correction. But if
    /// jumps `may_finish_at_once` after it, it should be the method's own, from an empty table.
    pub fn epoch(
        &mut self,
        session: &mut Session<'_>,
        x: &mut [f64],
        slopes: &mut [f64],
        may_finish_at_once: bool,
    ) -> Result<Epoch, Stop> {
        let problem = session.evaluator.problem;
        self.epochs += 1;
        let starts_empty = self.is_warming_up && (self.is_dual_ascent || may_finish_at_once);
        if starts_empty {
            slopes.fill(0.0);
        }
        if let Some(gradient) = &mut self.l2_gradient {
            let l2 = problem.net().l2();
            vector::update(problem.net().weights_mut(gradient), [x], move |_, [x]| {
                l2 * x
            });
        }
        self.from.copy_from_slice(x);
        let adjustment = Adjustment {
            step_size: self.step.size(),
            accuracy: Accuracy::Rough,
            metric: Some(self.metric.update(x, self.step.size())),
            linear_term: self.l2_gradient.as_deref(),
            is_corrected: !self.is_warming_up || starts_empty,
            last_slopes: slopes,
        };
        self.stochastic.run_epoch(session, adjustment, x)?;
        if problem.domain() == Domain::Nonnegative && self.metric.raise_to_floor(x) {
            self.stochastic.move_to(x)?;
        }
        let motion = Motion {
            primal: self.metric.squared_distance(&self.from, x),
            dual: self.stochastic.take_dual_motion(),
        };
        Ok(Epoch {
            gap: motion.gap(self.step.size(), problem.blocks()),
            phase: if self.is_warming_up {
                Phase::WarmUp
            } else {
                Phase::Weighted
            },
            motion,
        })
    }

    /// Goes on from a point that a jump has reached, with a new table.
    pub fn go_on_from(&mut self, x: &[f64]) -> Outcome {
        self.stochastic.restart_reducer();
        self.stochastic.move_to(x)
    }

    /// Sets the step size after an `epoch` that was kept. If jumps followed it, `setback` says
    /// whether it had undone part of the jump before.
    pub fn adapt(&mut self, epoch: Epoch, setback: Option<bool>) {
        match setback {
            _ if !self.corrects => self.step.decay(self.epochs),
            None if !self.is_warming_up => self.step.balance(epoch.motion),
            Some(true) => self.step.shorten(),
            _ => {}
        }
        self.is_warming_up = false;
    }

    /// Starts afresh at `x` with a shorter step, and warms up again if that `is_the_start`.
    pub fn restart_at(&mut self, session: &Session<'_>, x: &[f64], is_the_start: bool) {
        self.stochastic.reset(session, x);
        self.is_warming_up = is_the_start && self.needs_warm_up;
        self.step.after_rollback();
    }

    pub fn last_step_size(&self) -> f64 {
        self.stochastic.step_size()
    }
}

/// On stored rows, a regulariser is renewed once the steps have read as many entries as it has.
fn regulariser_period(problem: &Problem) -> Option<usize> {
    let matrix = problem.regulariser().and(problem.stored_rows())?;
    let (rows, columns) = matrix.shape();
    Some(
        rows.saturating_mul(columns)
            .div_ceil(matrix.stored().max(1))
            .min(rows),
    )
}
