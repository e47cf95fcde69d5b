//! Extrapolation between epochs, for data with few columns or few rows, or few columns that an l1 term leaves.
//!
//! An epoch settles the directions in which `F` curves most. Collinear or rare columns leave others
//! that would take it hundreds of epochs. So after the epoch the point jumps along Newton's
//! direction, as far as lowers `F`, and the reducer starts again there. Where a jump costs less
//! than an epoch, several follow it.

use super::{
    costs::Costs,
    newton::{self, Hessian},
};
use crate::{
    Domain, Loss, Matrix, Phase, Problem, Status,
    problem::{Certifier, Model},
    solver::{Plan, driver::Progress, engine::Engine, host::Session, monitor::Monitor},
    vector::{self, Square},
};

/// After a jump that went as promised and gained less than this share of `F`, the old Hessian is as good as a new one.
const SETTLED: f64 = 1e-4;
/// The certificate is paid for once the estimate of the gap is within this factor of the tolerance.
const NEAR: f64 = 1e3;
/// The most jumps after one epoch. More would mean that Newton's method is struggling.
const MAX_JUMPS: usize = 6;

pub(super) struct Extrapolation<'a> {
    problem: &'a Problem,
    matrix: &'a Matrix,
    loss: &'a dyn Loss,
    costs: Costs,
    /// Each epoch's estimate of the gap, until the jumps begin.
    gaps: Vec<f64>,
    is_on: bool,
    /// `F` after the last jump, and whether the epoch before that jump had raised it.
    landed: f64,
    pub lost_ground: bool,
    hessian: Option<Hessian>,
    /// `A Aᵀ`, once a Hessian has been made by way of the rows.
    products: Option<Square>,
    /// Each row's weight in that Hessian.
    curvatures: Vec<f64>,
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
            matrix,
            loss: &**loss,
            costs: Costs::of(plan.problem, matrix),
            gaps: Vec::new(),
            is_on: false,
            landed: f64::INFINITY,
            lost_ground: false,
            hessian: None,
            products: None,
            curvatures: Vec::new(),
            ends: Default::default(),
        })
    }

    /// Whether a jump from `x` costs less than an epoch.
    pub fn is_cheap(&self, x: &[f64]) -> bool {
        match self.products {
            Some(_) => self.costs.later_jump() < 1.0,
            None => self.costs.jump(newton::width(self.problem, x)) < 1.0,
        }
    }

    /// True from the first epoch at which a Hessian costs little beside the epochs so far, and at their recent
    /// rate the `shortfall` that remains would cost more than the jumps.
    pub fn pays(&mut self, x: &[f64], gap: f64, shortfall: f64) -> bool {
        self.gaps.push(gap);

        let epochs_left = match self.gaps[..] {
            [_, .., older, _, newer] => {
                libm::log(shortfall.clamp(1.0, 1e9)) / (0.5 * libm::log(older / newer)).max(1e-3)
            }
            _ => 15.0,
        };
        let cost = self.costs.hessian(newton::width(self.problem, x));
        self.is_on |=
            cost <= Costs::FAIR * self.gaps.len() as f64 && epochs_left > 2.5 * cost + 4.0;
        self.is_on && cost.is_finite()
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
        let jumps = if self.is_cheap(x) { MAX_JUMPS } else { 1 };
        let (mut objective, mut gap) = (start, f64::INFINITY);
        for _ in 0..jumps {
            (objective, gap) = self.jump(&mut monitor.certifier, session, x, objective);
            if !(gap.is_finite() && monitor.shortfall_of(gap, objective) > 1.0) {
                break;
            }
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

    /// Moves `x`, whose objective is `start`. The `certifier` has its predictions, before and after.
    /// Returns `F(x)`, and an estimate of its gap. If that is finite, the session has seen new slopes.
    fn jump(
        &mut self,
        certifier: &mut Certifier<'_>,
        session: &mut Session<'_>,
        x: &mut [f64],
        start: f64,
    ) -> (f64, f64) {
        let (penalty, from, mut gradient) = (self.problem.penalty, x.to_vec(), x.to_vec());
        certifier.smooth_gradient(&mut session.evaluator, x, &mut gradient);
        session.spend(1);
        self.ends[0].clone_from(&certifier.predictions);
        let columns = newton::working_set(self.problem, x, &gradient);
        let kept = self.hessian.take().filter(|old| old.columns == columns);
        let Some(hessian) = kept.or_else(|| self.curve(session, columns)) else {
            return (start, f64::INFINITY);
        };
        hessian.minimise(self.matrix, &gradient, x);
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

        let as_promised =
            (start - objective - promise).abs() <= 0.05 * promise + 1e-14 * start.abs();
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
        self.hessian = (share <= SETTLED).then_some(hessian);
        // Where its model holds, Newton's method squares the error.
        (objective, promise * (10.0 * share).min(1.0))
    }

    /// The Hessian at the start of the jump.
    fn curve(&mut self, session: &mut Session<'_>, columns: Option<Vec<usize>>) -> Option<Hessian> {
        let (predictions, curvatures) = (&self.ends[0], &mut self.curvatures);
        let share = 1.0 / session.blocks as f64;
        curvatures.resize(predictions.len(), 0.0);
        self.loss.all_curvatures(predictions, curvatures);
        curvatures
            .iter_mut()
            .for_each(|curvature| *curvature *= share);
        session.spend(1);
        if self.costs.by_rows.is_some() {
            let products = self
                .products
                .get_or_insert_with(|| self.matrix.row_products());
            return Hessian::by_rows(self.problem, products, curvatures);
        }
        Hessian::new(self.problem, self.matrix, curvatures, columns)
    }

    /// Writes the `slopes` that the model has at the end of the jump. They meet its optimality condition, so
    /// their bound is about the true gap. The true slopes' is as loose as the columns are stiff.
    fn linearise(&self, certifier: &Certifier<'_>, slopes: &mut [f64]) {
        let rows = slopes.len() as f64;
        let parts = [
            &certifier.slopes[..],
            &self.curvatures,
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
