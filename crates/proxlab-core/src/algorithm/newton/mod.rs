//! Newton's method with a line search, on stored rows with a smooth loss.
//!
//! A step goes towards the minimiser of a quadratic model of `F` that keeps an l1 term or `x ≥ 0`
//! as it is. [`NewtonAlone`] takes one an epoch. The automatic step takes them between its epochs.

mod active_set;
mod alone;
mod conjugate;
mod costs;
mod direction;
mod hessian;
mod line_search;
mod woodbury;

pub(crate) use alone::NewtonAlone;
pub(super) use costs::{Costs, work_left};
pub(super) use direction::Strategy;
pub(super) use hessian::{is_ridge, model_size};

use super::{Assessment, Context};
use crate::certificate::Point;
use crate::kernel::Domain;
use crate::loss::Loss;
use crate::penalty::Regulariser;
use crate::problem::{GradientSums, Problem};
use crate::step::Session;
use crate::tuning::newton::{AGREEMENT, ERROR_CONSTANT, MIN_KEPT, ROUNDING};
use crate::vector;
use crate::work::Task;
use direction::{Direction, Model};

/// Over `x ≥ 0` no unknown falls below this, so that its square and its reciprocal's are finite.
const TINY: f64 = 1e-100;

pub(super) struct Newton<'a> {
    problem: &'a Problem,
    loss: &'a dyn Loss,
    direction: Direction<'a>,
    gradient: GradientSums,
    /// `A x` at the present point, and where the last step began.
    predictions: Vec<f64>,
    old_predictions: Vec<f64>,
}

/// A point that Newton's method has reached.
#[derive(Clone, Copy)]
pub(super) struct Reached {
    pub objective: f64,
    /// An estimate of `F(x) − F*`; infinite if there is none.
    pub gap: f64,
}

impl<'a> Newton<'a> {
    /// `None` if it does not apply.
    pub fn new(problem: &'a Problem) -> Option<Self> {
        let matrix = problem.stored_rows()?;
        let loss = problem.loss().filter(|loss| loss.is_smooth())?;
        Some(Self {
            problem,
            loss,
            direction: Direction::new(problem, matrix, loss),
            gradient: GradientSums::new(problem),
            predictions: vec![0.0; loss.rows()],
            old_predictions: Vec::new(),
        })
    }

    pub fn costs(&self) -> Costs {
        self.direction.costs()
    }

    pub fn set_strategy(&mut self, strategy: Strategy) {
        self.direction.set_strategy(strategy);
    }

    /// What the next direct step from `x` would cost, in epochs.
    pub fn step_cost(&self, x: &[f64]) -> f64 {
        self.direction.step_cost(x)
    }

    /// Goes to `x`. The work is half of the pass that the next step's gradient is charged.
    pub fn start_at(&mut self, session: &mut Session<'_>, x: &[f64]) -> Reached {
        Reached {
            objective: session.evaluator.objective(x, &mut self.predictions),
            gap: f64::INFINITY,
        }
    }

    /// Moves `x`, which is where it was started or last left, and has the objective `start`. Writes
    /// `slopes` that are good for a certificate there. `None` if the model has no minimiser.
    pub fn step(
        &mut self,
        context: &mut Context<'_>,
        x: &mut [f64],
        start: f64,
        slopes: &mut [f64],
    ) -> Option<Reached> {
        let allowed = context.monitor.tolerance().allowed(start);
        let session = &mut context.session;
        let from = x.to_vec();
        let gradient = self
            .gradient
            .smooth_gradient(&mut session.evaluator, x, &self.predictions);
        session.work.charge(Task::Evaluation);
        self.old_predictions.clone_from(&self.predictions);
        let model = Model {
            objective: start,
            allowed,
            gradient,
            predictions: &self.old_predictions,
        };
        let excess = self.direction.follow(&mut session.work, model, x)?;
        if self.problem.domain() == Domain::Nonnegative {
            vector::update(x, [&from], |x, [from]| x.max(MIN_KEPT * from).max(TINY));
        }
        let [slope] = vector::sum(x, [&from, gradient], |x, [from, gradient]| {
            [(x - from) * gradient]
        });
        let l1_term = self.problem.net().without_l2();
        let predicted_gain = -0.5 * (slope + l1_term.value(x) - l1_term.value(&from));

        let mut objective = self.evaluate(session, x);
        let error = (start - objective - predicted_gain).abs();
        let is_as_predicted = predicted_gain.is_finite()
            && error <= AGREEMENT * predicted_gain + ROUNDING * start.abs();
        let mut share = predicted_gain / objective.abs();
        if is_as_predicted {
            self.write_model_slopes(slopes);
        } else {
            let ends = [&self.old_predictions[..], &self.predictions];
            line_search::search(self.problem, &from, x, [start, objective], ends);
            objective = self.evaluate(session, x);
            self.write_slopes(slopes);
            share = 1.0;
        }
        self.direction.note_gain(share);
        // Where its model holds, Newton's method squares the error.
        let gap = excess + predicted_gain * (ERROR_CONSTANT * share).min(1.0);
        Some(Reached { objective, gap })
    }

    /// Certifies the present point `x`, and pays for that if it `is_needed`.
    pub fn assess(
        &self,
        context: &mut Context<'_>,
        x: &[f64],
        Reached { objective, gap }: Reached,
        slopes: &mut [f64],
        is_needed: bool,
    ) -> Assessment {
        if gap.is_infinite() {
            self.write_slopes(slopes);
        }
        let Context {
            session, monitor, ..
        } = context;
        let predictions = &self.predictions;
        let point = Point {
            x,
            objective,
            predictions,
        };
        let mut assessment = monitor.certify(session, point, slopes, is_needed);
        // With nothing left to gain, it is the bound that falls short.
        let tolerance = monitor.tolerance();
        if assessment.is_certified
            && tolerance.shortfall(gap, objective) <= 1.0
            && tolerance.shortfall_of(assessment.certificate) > 1.0
        {
            monitor.sharpen(session, x, &mut assessment.certificate);
        }
        assessment
    }

    fn evaluate(&mut self, session: &mut Session<'_>, x: &[f64]) -> f64 {
        session.work.charge(Task::Evaluation);
        session.evaluator.objective(x, &mut self.predictions)
    }

    fn write_slopes(&self, slopes: &mut [f64]) {
        self.loss.all_slopes(&self.predictions, slopes);
    }

    /// Writes the slopes that the model has at the end of the step. They meet its optimality condition,
    /// so their bound is about the true gap. That of the true slopes is as loose as the columns are stiff.
    fn write_model_slopes(&self, slopes: &mut [f64]) {
        let rows = slopes.len() as f64;
        let parts = [
            &self.gradient.slopes[..],
            self.direction.curvatures(),
            &self.old_predictions,
            &self.predictions,
        ];
        vector::update(slopes, parts, move |_, [slope, curvature, from, to]| {
            slope + rows * curvature * (to - from)
        });
        for (row, slope) in slopes.iter_mut().enumerate() {
            let (least, most) = self.loss.slope_range(row);
            if !(least < *slope && *slope < most) {
                *slope = self.loss.slope(row, self.predictions[row]);
            }
        }
    }
}
