//! `--step auto`: the same method, with its kernel weighted and its step size balanced between
//! epochs, and with a way back from an epoch that fails. docs/auto.md describes the rule.

mod active_set;
mod balance;
mod checks;
mod conjugate;
mod costs;
mod diagonal;
mod direction;
mod extrapolation;
mod ledger;
mod newton;
mod woodbury;

use super::{
    Phase,
    driver::{Progress, Rule},
    engine::Engine,
    host::Stop,
    monitor::Monitor,
};
use crate::{Domain, Method, problem::Measure, reducer::Uncorrected, vector};
pub(super) use balance::dual_step;
use balance::{Balance, Motion};
use checks::{Checkpoint, Checks};
use diagonal::Diagonal;
use extrapolation::Extrapolation;

pub(super) struct Auto<'a> {
    balance: Balance,
    checks: Checks,
    diagonal: Diagonal,
    extrapolation: Option<Extrapolation<'a>>,
    warming_up: bool,
    epoch: usize,
    tilt: Vec<f64>,
}

impl<'a> Auto<'a> {
    pub fn new(engine: &mut Engine<'a>, monitor: &Monitor<'_>, measure: Measure) -> Self {
        let (plan, session) = (engine.plan, &mut engine.session);
        if let Some(loss) = plan.problem.loss() {
            session.seen.resize(loss.rows(), 0.0);
            loss.all_slopes(&monitor.certifier.predictions, &mut session.seen);
        }
        let mut diagonal = Diagonal::new(plan, session);
        let balance = Balance::new(
            plan,
            session,
            diagonal.update(plan, &plan.start, 0.0),
            measure.objective,
        );
        let start = Checkpoint {
            x: plan.start.clone(),
            seen: session.seen.clone(),
            measure,
        };
        engine.step_size = balance.step_size;
        Self {
            balance,
            // An implicit Euclidean step cannot overshoot, so it seldom needs watching.
            checks: Checks::new(
                start,
                plan.solver.method.is_explicit() || !plan.geometry.is_euclidean(),
            ),
            diagonal,
            extrapolation: Extrapolation::new(plan),
            warming_up: true,
            epoch: 0,
            tilt: vec![0.0; plan.start.len()],
        }
    }

    /// Sets the metric for an epoch from `x`, and freezes the penalty's gradient there.
    fn prepare(&mut self, engine: &mut Engine<'_>, x: &[f64]) {
        let (plan, session) = (engine.plan, &mut engine.session);
        session
            .iterate
            .reweight(self.diagonal.update(plan, x, self.balance.step_size));
        let (l2, reach) = (plan.problem.penalty.l2, plan.problem.penalty.reach(x.len()));
        if plan.freezes_penalty() && l2 > 0.0 {
            vector::update(&mut self.tilt[..reach], [x], move |_, [x]| l2 * x);
            session.set_tilt(&self.tilt);
        }
    }

    /// Runs the epoch, and returns how it moved.
    fn attempt(
        &mut self,
        engine: &mut Engine<'_>,
        x: &[f64],
        next: &mut [f64],
    ) -> Result<Motion, Stop> {
        let (plan, method) = (engine.plan, &engine.plan.solver.method);
        let (step_size, uncorrected) = (self.balance.step_size, Method::new::<Uncorrected>());
        // Where jumps may end the run after one epoch, that epoch should be the method's own.
        let starts_empty = plan.dual_step.is_some()
            || self
                .extrapolation
                .as_ref()
                .is_some_and(|it| it.direction.repeats(x));
        match (self.warming_up, starts_empty) {
            (false, _) => engine.epoch(method, step_size, next)?,
            (true, true) => {
                // The table starts empty, and this epoch fills it.
                engine.session.seen.fill(0.0);
                engine.restart_reducer();
                engine.epoch(method, step_size, next)?;
            }
            (true, false) => {
                let uncorrected = if method.is_explicit() {
                    uncorrected.explicit()
                } else {
                    uncorrected
                };
                engine.epoch(&uncorrected, step_size, next)?;
                engine.restart_reducer();
            }
        }
        if plan.problem.domain == Domain::Nonnegative && self.diagonal.lift(next) {
            engine.session.iterate.restart(next)?;
        }
        Ok(Motion {
            primal: self.diagonal.distance(plan, x, next),
            dual: engine.session.iterate.take_activity(),
        })
    }

    /// Measures the epoch's result, and says whether the solver paid to see its objective. The
    /// `estimate` is the `gap` in units of the tolerance.
    fn assess(
        &mut self,
        engine: &mut Engine<'_>,
        monitor: &mut Monitor<'_>,
        x: &[f64],
        gap: f64,
        estimate: f64,
    ) -> (Progress, bool) {
        let (is_last, is_near) = (
            self.epoch == engine.plan.solver.epochs,
            self.checks.expected(estimate) <= 1.0,
        );
        let certified = monitor.certifies && (is_last || is_near);
        let checked = self.checks.are_due(self.epoch, gap) || certified || is_last;
        let mut measure = monitor.measure(engine, x, checked, certified);
        if certified {
            if is_near && monitor.shortfall(measure) > 10.0 {
                measure = monitor.sharpen(engine, x, measure);
            }
            self.checks.calibrate(monitor.shortfall(measure), estimate);
        }
        let phase = if self.warming_up {
            Phase::WarmUp
        } else {
            Phase::Weighted
        };
        (
            Progress {
                measure,
                certified,
                phase,
            },
            checked,
        )
    }

    fn roll_back(&mut self, engine: &mut Engine<'_>, next: &mut [f64]) -> Progress {
        let best = &self.checks.best;
        next.copy_from_slice(&best.x);
        engine.session.begin_again(engine.plan, next);
        engine.session.seen.clone_from(&best.seen);
        engine.restart_reducer();
        let measure = best.measure;
        self.warming_up = self.checks.fail(self.epoch, &engine.plan.start);
        self.balance.retreat();

        Progress {
            measure,
            certified: false,
            phase: Phase::RolledBack,
        }
    }
}

impl<'a> Rule<'a> for Auto<'a> {
    fn advance(
        &mut self,
        engine: &mut Engine<'a>,
        monitor: &mut Monitor<'a>,
        x: &[f64],
        next: &mut [f64],
    ) -> Result<Progress, Stop> {
        self.epoch += 1;
        self.prepare(engine, x);
        let motion = match self.attempt(engine, x, next) {
            Ok(motion) => motion,
            Err(Stop::Failed(_)) => return Ok(self.roll_back(engine, next)),
            Err(fault) => return Err(fault),
        };
        let gap = motion.gap(self.balance.step_size, engine.session.blocks);
        let estimate = monitor.shortfall_of(gap, self.checks.best.measure.objective);
        let expected = self.checks.expected(estimate);
        let is_last = self.epoch == engine.plan.solver.epochs;
        let extrapolation = self
            .extrapolation
            .as_mut()
            .and_then(|it| it.direction.add_epoch(next, gap, expected).then_some(it));
        let (progress, checked) =
            match extrapolation.map(|it| it.extrapolate(engine, monitor, next, is_last)) {
                Some(Ok(progress)) => (progress, true),
                Some(Err(_)) => return Ok(self.roll_back(engine, next)),
                None => self.assess(engine, monitor, next, gap, estimate),
            };

        let measure = progress.measure;
        let converged = progress.certified && monitor.shortfall(measure) <= 1.0;
        if !measure.objective.is_finite()
            || (checked && !converged && !self.checks.allow(measure.objective, is_last))
        {
            // An objective that was only meant for the trace has now steered the run.
            engine.session.spend(usize::from(!checked));
            return Ok(self.roll_back(engine, next));
        }
        if checked {
            self.checks
                .pass(self.epoch, gap, next, &engine.session.seen, measure);
        }
        self.warming_up = false;
        if !engine.plan.solver.method.corrects {
            self.balance.vanish(self.epoch);
        } else if progress.phase == Phase::Weighted {
            self.balance.adapt(motion);
        } else if self
            .extrapolation
            .as_ref()
            .is_some_and(|extrapolation| extrapolation.lost_ground)
        {
            self.balance.step_size *= 0.5;
        }
        Ok(progress)
    }
}
