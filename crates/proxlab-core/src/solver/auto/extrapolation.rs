//! Extrapolation between epochs, on a matrix with a smooth loss.
//!
//! An epoch settles the directions in which `F` curves most. Collinear or rare columns leave others
//! that would take it hundreds of epochs. So after the epoch the point jumps along Newton's
//! direction, as far as lowers `F`, and the reducer starts again there.

use super::direction::{Direction, Start};
use crate::{
    Domain, Loss, Phase, Problem, Status,
    problem::{Certifier, Model},
    solver::{Plan, driver::Progress, engine::Engine, host::Session, monitor::Monitor},
    vector,
};

/// The certificate is paid for once the estimate of the gap is within this factor of the tolerance.
const NEAR: f64 = 1e3;
/// The most jumps after one epoch. More would mean that Newton's method is struggling.
const MAX_JUMPS: usize = 6;
/// No further jump starts after this many passes, so that the run is soon seen and can be stopped.
const MAX_PASSES: usize = 100;

pub(super) struct Extrapolation<'a> {
    problem: &'a Problem,
    loss: &'a dyn Loss,
    pub direction: Direction<'a>,
    /// `F` after the last jump, and whether the epoch before that jump had raised it.
    landed: f64,
    pub lost_ground: bool,
    /// The predictions at the two ends of the jump.
    ends: [Vec<f64>; 2],
}

impl<'a> Extrapolation<'a> {
    /// `None` if the problem has no use for it.
    pub fn new(plan: &Plan<'a>) -> Option<Self> {
        let Model::Rows(matrix, loss) = &plan.problem.model else {
            return None;
        };
        let fits = plan.geometry.is_euclidean() || plan.problem.domain == Domain::Nonnegative;
        (fits && loss.is_smooth()).then(|| Self {
            problem: plan.problem,
            loss: &**loss,
            direction: Direction::new(plan, matrix, &**loss),
            landed: f64::INFINITY,
            lost_ground: false,
            ends: Default::default(),
        })
    }

    /// Jumps from the end `x` of an epoch, and sets the engine up to go on from there.
    pub fn extrapolate(
        &mut self,
        engine: &mut Engine<'_>,
        monitor: &mut Monitor<'_>,
        x: &mut [f64],
        is_last: bool,
    ) -> Result<Progress, Status> {
        let session = &mut engine.session;
        let start = monitor.certifier.objective(&mut session.evaluator, x);
        self.lost_ground = start > self.landed + 1e-14 * start.abs();
        let jumps = if self.direction.repeats(x) {
            MAX_JUMPS
        } else {
            1
        };
        let limit = session.visits + (MAX_PASSES * session.blocks) as u64;
        let best = start.min(self.landed);
        let (mut objective, mut gap) = (start, f64::INFINITY);
        for _ in 0..jumps {
            (objective, gap) = self.jump(monitor, session, x, objective);
            let falls_short = gap.is_finite() && monitor.shortfall_of(gap, objective) > 1.0;
            if !falls_short || session.visits > limit {
                break;
            }
        }
        if objective >= best - 1e-14 * best.abs() {
            self.direction.ledger.add_stall();
        }
        if gap.is_infinite() {
            self.loss
                .all_slopes(&monitor.certifier.predictions, &mut session.seen);
        }
        let is_near = gap.is_infinite() || monitor.shortfall_of(gap, objective) <= NEAR;
        let certified = monitor.certifies && (is_last || is_near);
        let mut measure = monitor.timed(certified, |certifier| {
            certifier.certify(&mut session.evaluator, x, objective, &session.seen)
        });
        // With nothing left to gain, it is the bound that falls short.
        if certified
            && monitor.shortfall_of(gap, objective) <= 1.0
            && monitor.shortfall(measure) > 1.0
        {
            measure = monitor.sharpen(engine, x, measure);
        }
        engine.session.iterate.restart(x)?;
        engine.restart_reducer();
        Ok(Progress {
            measure,
            certified,
            phase: Phase::Extrapolated,
        })
    }

    /// Moves `x`, whose objective is `start`. The certifier has its predictions, before and after.
    /// Returns `F(x)`, and an estimate of its gap. If that is finite, the session has seen new slopes.
    fn jump(
        &mut self,
        monitor: &mut Monitor<'_>,
        session: &mut Session<'_>,
        x: &mut [f64],
        start: f64,
    ) -> (f64, f64) {
        let (allowed, certifier) = (monitor.allowed(start), &mut monitor.certifier);
        let (penalty, from, mut gradient) = (self.problem.penalty, x.to_vec(), x.to_vec());
        certifier.smooth_gradient(&mut session.evaluator, x, &mut gradient);
        session.spend(1);
        self.ends[0].clone_from(&certifier.predictions);
        let known = Start {
            objective: start,
            allowed,
            gradient: &gradient,
            predictions: &self.ends[0],
        };
        let Some(excess) = self.direction.follow(session, known, x) else {
            return (start, f64::INFINITY);
        };
        if self.problem.domain == Domain::Nonnegative {
            // The kernel has no room for zero itself.
            vector::update(x, [&from], |x, [from]| x.max(1e-14 * from).max(1e-100));
        }
        let [slope] = vector::sum(x, [&from, &gradient], |x, [from, gradient]| {
            [(x - from) * gradient]
        });
        let promise = -0.5 * (slope + penalty.l1_term(x) - penalty.l1_term(&from));

        let mut objective = certifier.objective(&mut session.evaluator, x);
        session.spend(1);

        let as_promised = promise.is_finite()
            && (start - objective - promise).abs() <= 0.05 * promise + 1e-14 * start.abs();
        if as_promised {
            self.linearise(certifier, &mut session.seen);
        } else {
            self.ends[1].clone_from(&certifier.predictions);
            self.search(&from, x, [start, objective], &mut certifier.predictions);
            objective = certifier.objective(&mut session.evaluator, x);
            session.spend(1);
            self.loss
                .all_slopes(&certifier.predictions, &mut session.seen);
        }
        self.landed = objective;
        let share = if as_promised {
            promise / objective.abs()
        } else {
            1.0
        };
        self.direction.land(share);
        // Where its model holds, Newton's method squares the error.
        (objective, excess + promise * (10.0 * share).min(1.0))
    }

    /// Writes the `slopes` that the model has at the end of the jump. They meet its optimality condition, so
    /// their bound is about the true gap. The true slopes' is as loose as the columns are stiff.
    fn linearise(&self, certifier: &Certifier<'_>, slopes: &mut [f64]) {
        let rows = slopes.len() as f64;
        let parts = [
            &certifier.slopes[..],
            &self.direction.curvatures,
            &self.ends[0],
            &certifier.predictions,
        ];
        vector::update(slopes, parts, move |_, [slope, curvature, from, to]| {
            slope + rows * curvature * (to - from)
        });
        for (row, slope) in slopes.iter_mut().enumerate() {
            let (least, most) = self.loss.slope_range(row);
            if !(least < *slope && *slope < most) {
                *slope = self.loss.slope(row, certifier.predictions[row]);
            }
        }
    }

    /// Lengthens or shortens the jump to `x` while `F` falls. No trial touches the matrix.
    fn search(&self, from: &[f64], x: &mut [f64], [start, end]: [f64; 2], predictions: &mut [f64]) {
        let (to, [first, second]) = (x.to_vec(), &self.ends);
        let mut objective_at = |length: f64, x: &mut [f64]| {
            let between = move |_, [from, to]: [f64; 2]| from + length * (to - from);
            vector::update(x, [from, &to], between);
            vector::update(predictions, [first, second], between);
            self.problem.objective_given(x, predictions)
        };
        let (factor, mut best) = match (end < start, self.problem.domain) {
            (true, Domain::Free) => (1.4, (1.0, end)),
            (true, Domain::Nonnegative) => (0.8, (1.0, end)),
            (false, _) => (0.5, (0.0, start)),
        };
        for length in std::iter::successors(Some(factor), |length| Some(length * factor)).take(40) {
            match objective_at(length, x) {
                objective if objective < best.1 => best = (length, objective),
                _ if best.0 > 0.0 => break,
                _ => {}
            }
        }
        if best.0 == 0.0 {
            x.copy_from_slice(from);
        } else {
            vector::update(x, [from, &to], move |_, [from, to]| {
                to + (best.0 - 1.0) * (to - from)
            });
        }
    }
}
