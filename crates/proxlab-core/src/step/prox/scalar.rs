//! The exact proximal step in one row's slope, for any kernel and loss.
//!
//! The row's prediction `t(s)` falls as its slope `s` rises, and the step is the `s` with
//! `s = φ'(t(s))`. Each iteration replaces `t` by its tangent and lets the loss solve that problem
//! exactly, so kinks and poles in the loss cost nothing.

use super::{Found, ProxSolver};
use crate::kernel::Response;
use crate::loss::Loss;
use crate::problem::Evaluator;
use crate::root::Bracket;
use crate::run::Status;
use crate::step::moves::{Accuracy, Move};
use crate::step::storage::{Dense, Dependence, Point, RowPrediction};
use crate::tuning::{exact_prox, rough_prox};
use crate::vector;

/// The slope of the implicit step on one row.
#[inline(always)]
fn solve_row(row: &mut impl RowPrediction, loss: &dyn Loss, step: &Move<'_>) -> f64 {
    match row.dependence(step) {
        Dependence::None => loss.slope(step.block, 0.0),
        Dependence::Affine {
            center,
            rate,
            before,
        } => match step.accuracy {
            Accuracy::Exact => loss.prox_slope(step.block, center, rate, before),
            Accuracy::Rough => loss.rough_prox_slope(step.block, center, rate, before),
        },
        Dependence::Monotone { guess, tolerance } => {
            let tolerance = step.accuracy.choose(tolerance, rough_prox::ROW);
            let mut search = Search::new(loss, step.block, guess);
            if !search.done {
                row.begin_search(step);
            }
            while !search.done {
                let response = row.response_to(step, search.slope);
                search.observe(loss, step.block, 1.0, response, tolerance);
            }
            search.slope
        }
    }
}

/// The solver for a storage of rows.
pub(crate) struct RowSearch<'p>(pub &'p dyn Loss);

impl<S: RowPrediction> ProxSolver<S> for RowSearch<'_> {
    #[inline(always)]
    fn solve(
        &mut self,
        iterate: &mut S,
        _: &mut Evaluator<'_>,
        step: &Move<'_>,
        slopes: &mut [f64],
    ) -> Result<Found, Status> {
        slopes[0] = solve_row(iterate, self.0, step);
        Ok(Found::Slopes)
    }
}

/// The solver for a dense iterate, and any operator whose blocks are single rows.
pub(crate) struct DenseRow<'p> {
    loss: &'p dyn Loss,
    row: Vec<f64>,
    buffers: [Vec<f64>; 3],
}

impl<'p> DenseRow<'p> {
    pub fn new(loss: &'p dyn Loss, dimension: usize) -> Self {
        Self {
            loss,
            row: vec![0.0; dimension],
            buffers: std::array::from_fn(|_| vec![0.0; dimension]),
        }
    }
}

impl ProxSolver<Dense<'_>> for DenseRow<'_> {
    fn solve(
        &mut self,
        iterate: &mut Dense<'_>,
        evaluator: &mut Evaluator<'_>,
        step: &Move<'_>,
        slopes: &mut [f64],
    ) -> Result<Found, Status> {
        evaluator
            .operator
            .adjoint(step.block, &[1.0], &mut self.row);
        let loss = self.loss;
        slopes[0] = solve_row(&mut (self, iterate.point()), loss, step);
        Ok(Found::Slopes)
    }
}

impl RowPrediction for (&mut DenseRow<'_>, &Point) {
    fn dependence(&mut self, step: &Move<'_>) -> Dependence {
        let (DenseRow { row, .. }, point) = self;
        if vector::all(row, |a| a == 0.0) {
            return Dependence::None;
        }
        Dependence::Monotone {
            guess: step.correction[0],
            tolerance: match point.net.has_l1() {
                true => exact_prox::PIECEWISE_LINEAR_ROW,
                false => exact_prox::SMOOTH_ROW,
            },
        }
    }

    fn response_to(&mut self, step: &Move<'_>, slope: f64) -> Response {
        let (DenseRow { row, buffers, .. }, point) = self;
        let [adjoint, x, mobilities] = buffers;
        let coefficient = step.size * (step.correction[0] - slope);
        vector::update(adjoint, [row], move |_, [a]| coefficient * a);
        point.try_step(0..row.len(), [step.size; 2], adjoint, [x, mobilities]);
        // An unknown outside the row may be outside the domain, which no slope can mend.
        let [prediction, magnitude, mobility] =
            vector::sum(row, [x, mobilities], |a, [x, rate]| {
                if a == 0.0 {
                    [0.0; 3]
                } else {
                    [a * x, (a * x).abs(), a * a * rate]
                }
            });
        Response {
            prediction,
            magnitude,
            mobility: step.size * point.shrink(step.size) * mobility,
        }
    }
}

/// A search that is fed one response at a time, so that a block can run one for each row.
#[derive(Clone, Copy)]
pub(super) struct Search {
    /// The slope to try next, or the answer.
    pub slope: f64,
    pub done: bool,
    bracket: Bracket,
}

impl Search {
    pub fn new(loss: &dyn Loss, row: usize, guess: f64) -> Self {
        let (least, most) = loss.slope_range(row);
        Self {
            slope: guess.max(least).min(most),
            done: least == most,
            bracket: Bracket::new(least, most),
        }
    }

    /// Takes the response at `self.slope`. The search is done when a move changes the prediction
    /// by less than `tolerance`, relatively; the error is then about the square of that.
    pub fn observe(
        &mut self,
        loss: &dyn Loss,
        row: usize,
        step: f64,
        seen: Response,
        tolerance: f64,
    ) {
        let slope = self.slope;
        let prediction = seen.prediction;
        let rate = step * seen.mobility;
        let proposal = if prediction.is_finite() && rate.is_finite() {
            loss.prox_slope(row, prediction + rate * slope, rate, prediction)
        } else if prediction < 0.0 {
            f64::NEG_INFINITY
        } else {
            f64::INFINITY
        };
        let change = (proposal - slope).abs();
        if change <= 2.0 * f64::EPSILON * slope.abs() || rate * change < tolerance * seen.magnitude
        {
            (self.slope, self.done) = (proposal, true);
        } else if let Some(next) = self.bracket.next(slope, proposal) {
            self.slope = next;
        } else {
            // Of two adjacent numbers, only the upper is sure to be inside the domain.
            (self.slope, self.done) = (self.bracket.high().min(loss.slope_range(row).1), true);
        }
    }
}
