//! Newton steps between epochs, and whether they pay.
//!
//! An epoch settles the directions in which `F` curves most. Collinear or rare columns leave others
//! that would take it hundreds of epochs. So after the epoch the point may jump by Newton's method.

use crate::algorithm::newton::{Newton, Reached, Strategy, is_ridge, model_size, work_left};
use crate::algorithm::{Assessment, Context};
use crate::kernel::Domain;
use crate::problem::Problem;
use crate::tuning::certification::NEAR_AFTER_JUMP;
use crate::tuning::jumps::{
    HESSIANS, MAX_JUMPS, MAX_PASSES, MIN_SAVING, OTHER_WORK, PATIENCE, USUAL_EPOCHS,
};
use crate::tuning::newton::{AFFORDABLE, KEEP_ABOVE, ROUNDING};

pub(super) struct Jumps<'a> {
    problem: &'a Problem,
    newton: Newton<'a>,
    /// How they began; `None` while they are off.
    strategy: Option<Strategy>,
    may_iterate: bool,
    /// Each epoch's estimate of the gap.
    gaps: Vec<f64>,
    /// The epochs whose jumps gained nothing.
    idle_epochs: usize,
    /// `F` after the last jump.
    last_objective: f64,
}

/// What the jumps after one epoch came to.
#[derive(Clone, Copy)]
pub(super) struct Jumped {
    /// `F` between the epoch and the jumps.
    pub first_objective: f64,
    /// Whether that was higher than after the jump before.
    pub after_setback: bool,
    pub assessment: Assessment,
}

impl<'a> Jumps<'a> {
    /// `None` if the problem has no use for them.
    pub fn new(context: &Context<'a>, is_dual_ascent: bool) -> Option<Self> {
        let problem = context.problem();
        let fits =
            context.session.geometry.is_euclidean() || problem.domain() == Domain::Nonnegative;
        // Conjugate gradients need a tolerance to stop at. On wide data, dual ascent is their match.
        let may_iterate = is_ridge(problem)
            && context.monitor.tolerance().relative > 0.0
            && !(is_dual_ascent && problem.dimension() > problem.blocks());
        Some(Self {
            problem,
            newton: Newton::new(problem).filter(|_| fits)?,
            strategy: None,
            may_iterate,
            gaps: Vec::new(),
            idle_epochs: 0,
            last_objective: f64::INFINITY,
        })
    }

    /// Jumps from the end `x` of an epoch if that is worthwhile, and writes the `slopes` to go on from.
    pub fn consider(
        &mut self,
        context: &mut Context<'_>,
        x: &mut [f64],
        slopes: &mut [f64],
        gap: f64,
        shortfall: f64,
    ) -> Option<Jumped> {
        self.are_worthwhile(x, gap, shortfall)
            .then(|| self.take(context, x, slopes))
    }

    /// Notes the `gap` of the epoch that ended at `x`, and says whether jumps should follow. They begin
    /// once the `shortfall` would cost more in epochs, and with a Hessian if that is affordable by then.
    fn are_worthwhile(&mut self, x: &[f64], gap: f64, shortfall: f64) -> bool {
        self.gaps.push(gap);
        let hessian = self.newton.costs().hessian(model_size(self.problem, x));
        if self.strategy.is_none() {
            // The first epoch is no guide to the pace.
            let epochs_left = match self.gaps[..] {
                [_, .., older, _, newer] => Some(work_left(shortfall, older / newer, 2.0)),
                _ => None,
            };
            let with_hessian = hessian <= AFFORDABLE * self.gaps.len() as f64
                && epochs_left.unwrap_or(USUAL_EPOCHS) > HESSIANS * hessian + OTHER_WORK;
            let iterates = match with_hessian {
                true => self.would_keep(hessian),
                false => self.may_iterate && epochs_left.is_some_and(|left| left > MIN_SAVING),
            };
            self.strategy = match iterates {
                true => Some(Strategy::Iterative { with_hessian }),
                false => with_hessian.then_some(Strategy::Direct),
            };
            self.strategy
                .inspect(|&strategy| self.newton.set_strategy(strategy));
        }
        self.are_iterative() || (self.strategy.is_some() && hessian.is_finite())
    }

    /// Whether several jumps from `x` may follow one epoch: each costs less than an epoch, or they
    /// are iterative, or will be after the first epoch.
    pub fn can_repeat(&self, x: &[f64]) -> bool {
        let hessian = self.newton.costs().hessian(model_size(self.problem, x));
        self.newton.step_cost(x) < 1.0
            || self.are_iterative()
            || (self.would_keep(hessian) && hessian <= AFFORDABLE)
    }

    fn take(&mut self, context: &mut Context<'_>, x: &mut [f64], slopes: &mut [f64]) -> Jumped {
        let tolerance = context.monitor.tolerance();
        let shortfall = |at: Reached| tolerance.shortfall(at.gap, at.objective);
        let mut reached = self.newton.start_at(&mut context.session, x);
        let first_objective = reached.objective;
        let after_setback =
            first_objective > self.last_objective + ROUNDING * first_objective.abs();
        let best = first_objective.min(self.last_objective);

        let limit = context.work().visits() + MAX_PASSES * self.problem.blocks() as u64;
        for _ in 0..if self.can_repeat(x) { MAX_JUMPS } else { 1 } {
            reached.gap = f64::INFINITY;
            if let Some(next) = self.newton.step(context, x, reached.objective, slopes) {
                reached = next;
                self.last_objective = next.objective;
            }
            let falls_short = reached.gap.is_finite() && shortfall(reached) > 1.0;
            if !falls_short || context.work().visits() > limit {
                break;
            }
        }
        if reached.objective >= best - ROUNDING * best.abs() {
            self.note_idle_epoch();
        }

        let is_near = reached.gap.is_infinite() || shortfall(reached) <= NEAR_AFTER_JUMP;
        let is_needed = is_near || context.is_last_epoch();
        let assessment = self.newton.assess(context, x, reached, slopes, is_needed);
        Jumped {
            first_objective,
            after_setback,
            assessment,
        }
    }

    fn are_iterative(&self) -> bool {
        matches!(self.strategy, Some(Strategy::Iterative { .. }))
    }

    /// Whether a Hessian of this cost is dear enough to be kept, to precondition later jumps.
    fn would_keep(&self, hessian: f64) -> bool {
        self.may_iterate && hessian > KEEP_ABOVE * self.newton.costs().product()
    }

    /// Where iterative jumps gain nothing, direct ones may do better, and epochs cost less.
    fn note_idle_epoch(&mut self) {
        self.idle_epochs += 1;
        if self.are_iterative() && self.idle_epochs >= PATIENCE {
            self.strategy = None;
            self.may_iterate = false;
        }
    }
}
