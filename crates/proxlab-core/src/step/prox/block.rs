//! The implicit step on a block of several rows, by Newton's method on its [dual](super::dual) `Ψ`.
//!
//! At very large steps `Ψ` is too far from quadratic for Newton's method to start. Then exact
//! minimisation in each slope alone brings it near. Rows that share no unknown are searched at once.

use std::{iter, mem};

use super::dual::{NewtonSystem, Subproblem};
use super::scalar::Search;
use super::surrogate::Surrogate;
use super::{Found, ProxSolver};
use crate::kernel::{Domain, Response};
use crate::loss::Loss;
use crate::problem::{Evaluator, Problem};
use crate::root;
use crate::run::{Outcome, Status};
use crate::step::moves::Move;
use crate::step::storage::Dense;
use crate::tuning::exact_prox::{
    self, BACKTRACK, LARGE_STEP, MAX_BACKTRACKS, MAX_ITERATIONS, MAX_STARTS, SLOW_PROGRESS,
    TRUSTED_STEP,
};
use crate::tuning::rough_prox;
use crate::vector;

/// Slopes, with the block's response to them.
struct Trial<Gram> {
    slopes: Vec<f64>,
    predictions: Vec<f64>,
    gram: Gram,
    /// `∇Ψ`.
    gradient: Vec<f64>,
}

pub(crate) struct BlockNewton<'p, N: NewtonSystem> {
    loss: &'p dyn Loss,
    /// Whether the operator has no negative entry.
    is_nonnegative: bool,
    surrogate: Surrogate,
    system: N,
    current: Trial<N::Gram>,
    next: Trial<N::Gram>,
    direction: Vec<f64>,
    coefficients: Vec<f64>,
    /// The two diagonals of the Hessian: `1/φ''`, and that of `A D Aᵀ`.
    inverse_curvatures: Vec<f64>,
    gram_diagonal: Vec<f64>,
    searches: Vec<Search>,
    unfinished: u64,
}

impl<N: NewtonSystem> ProxSolver<Dense<'_>> for BlockNewton<'_, N> {
    fn solve(
        &mut self,
        iterate: &mut Dense<'_>,
        evaluator: &mut Evaluator<'_>,
        step: &Move<'_>,
        slopes: &mut [f64],
    ) -> Result<Found, Status> {
        let subproblem = &mut Subproblem {
            operator: &mut evaluator.operator,
            loss: self.loss,
            point: iterate.point(),
            step,
            first_row: step.block * slopes.len(),
            rate: step.size * iterate.point().shrink(step.size),
        };
        if !(self.is_nonnegative && self.surrogate.solve(subproblem, slopes)) {
            self.minimise(subproblem, slopes)?;
        }
        Ok(Found::Slopes)
    }

    fn unfinished(&self) -> u64 {
        self.unfinished
    }
}

impl<'p, N: NewtonSystem> BlockNewton<'p, N> {
    pub fn new(problem: &Problem, loss: &'p dyn Loss, system: N) -> Self {
        let zeros = || vec![0.0; problem.width()];
        let trial = || Trial {
            slopes: zeros(),
            predictions: zeros(),
            gram: system.gram(),
            gradient: zeros(),
        };
        Self {
            loss,
            is_nonnegative: problem.operator().is_nonnegative(),
            surrogate: Surrogate::new(problem.width()),
            current: trial(),
            next: trial(),
            system,
            direction: zeros(),
            coefficients: zeros(),
            inverse_curvatures: zeros(),
            gram_diagonal: zeros(),
            searches: Vec::with_capacity(problem.width()),
            unfinished: 0,
        }
    }

    fn minimise(&mut self, subproblem: &mut Subproblem<'_, '_>, slopes: &mut [f64]) -> Outcome {
        let tolerance = subproblem
            .step
            .accuracy
            .choose(exact_prox::BLOCK, rough_prox::BLOCK);
        let mut slow_steps = 0;
        self.start(subproblem)?;
        for _ in 0..MAX_ITERATIONS {
            let size = self.find_direction(subproblem);
            if size <= tolerance {
                for (row, slope) in slopes.iter_mut().enumerate() {
                    *slope =
                        subproblem.last_move(row, self.current.slopes[row], self.direction[row]);
                }
                return Ok(());
            }
            let length = self.search_line(subproblem, size);
            slow_steps += usize::from(length < 1.0 || size > LARGE_STEP && self.left_much_slope());
            if slow_steps == N::SLOW_STEPS_BEFORE_ROWS || length == 0.0 {
                self.solve_rows(subproblem)?;
                slow_steps = 0;
            }
        }
        self.unfinished += 1;
        slopes.copy_from_slice(&self.current.slopes);
        Ok(())
    }

    /// Fills in the response to the next trial's slopes. False if they lead out of the domain.
    fn respond(&mut self, subproblem: &mut Subproblem<'_, '_>) -> bool {
        let Trial {
            slopes,
            predictions,
            gram,
            gradient,
        } = &mut self.next;
        let Move {
            size, correction, ..
        } = *subproblem.step;
        vector::update(&mut self.coefficients, [correction, slopes], |_, [t, s]| {
            size * (t - s)
        });
        let is_finite = self
            .system
            .respond(subproblem, &self.coefficients, predictions, gram);
        for (row, gradient) in gradient.iter_mut().enumerate() {
            *gradient = subproblem.gradient(row, slopes[row], predictions[row]);
        }
        is_finite && vector::all(predictions, f64::is_finite)
    }

    fn accept_next(&mut self) {
        mem::swap(&mut self.current, &mut self.next);
    }

    /// Starts from the correction's slopes, raised if need be: higher slopes mean a lower `θ⁺`.
    fn start(&mut self, subproblem: &mut Subproblem<'_, '_>) -> Outcome {
        for (row, slope) in self.next.slopes.iter_mut().enumerate() {
            *slope = subproblem.inside(row, subproblem.step.correction[row]);
        }
        for _ in 0..MAX_STARTS {
            if self.respond(subproblem) {
                self.accept_next();
                return Ok(());
            }
            for (row, slope) in self.next.slopes.iter_mut().enumerate() {
                *slope = subproblem.inside(row, root::split(*slope, subproblem.slope_range(row).1));
            }
        }
        Err(
            match subproblem.point.geometry.kernel.ceiling().is_finite() {
                true => Status::LeftDomain,
                false => Status::Diverged,
            },
        )
    }

    /// Finds Newton's direction, and returns its largest relative effect on a slope or prediction.
    fn find_direction(&mut self, subproblem: &mut Subproblem<'_, '_>) -> f64 {
        let Trial {
            slopes,
            predictions,
            gram,
            gradient,
        } = &self.current;
        for (row, &t) in predictions.iter().enumerate() {
            let inverse = subproblem.inverse_curvature(row, slopes[row], t, gradient[row]);
            let downhill_end = subproblem.inside(row, f64::INFINITY.copysign(-gradient[row]));
            let is_fixed = downhill_end == slopes[row] || inverse == f64::INFINITY;
            self.inverse_curvatures[row] = if is_fixed { f64::INFINITY } else { inverse };
            self.direction[row] = if is_fixed { 0.0 } else { -gradient[row] };
        }
        let (direction, diagonal) = (&mut self.direction, &mut self.gram_diagonal);
        self.system.solve(
            subproblem,
            gram,
            &self.inverse_curvatures,
            direction,
            diagonal,
        );
        if !vector::all(direction, f64::is_finite) {
            return f64::INFINITY;
        }

        // Where predictions can cancel to zero, only the largest gives a scale.
        let is_free = subproblem.point.geometry.kernel.domain() == Domain::Free;
        let cancelling = predictions
            .iter()
            .filter(|_| is_free || !self.is_nonnegative);
        let floor = cancelling.fold(1e-300, |most, t| t.abs().max(most));
        let effect = |row: usize| {
            let on_prediction = subproblem.rate * diagonal[row] / predictions[row].max(floor);
            direction[row].abs() * on_prediction.max(1.0 / (1.0 + slopes[row].abs()))
        };
        (0..slopes.len()).map(effect).fold(0.0, f64::max)
    }

    /// Moves along the direction, no further than half as far again as the minimum of `Ψ` on that
    /// line. Returns the fraction of the direction taken.
    fn search_line(&mut self, subproblem: &mut Subproblem<'_, '_>, size: f64) -> f64 {
        let shorter = |length: &f64| (length * size > TRUSTED_STEP).then_some(BACKTRACK * length);
        for length in iter::successors(Some(1.0), shorter).take(MAX_BACKTRACKS) {
            for (row, slope) in self.next.slopes.iter_mut().enumerate() {
                *slope =
                    subproblem.moved(row, self.current.slopes[row], length * self.direction[row]);
            }
            if self.respond(subproblem) {
                let [first, last] = self.derivatives();
                if size <= TRUSTED_STEP || (first < 0.0 && last <= -0.5 * first) {
                    self.accept_next();
                    return length;
                }
            }
        }
        0.0
    }

    /// The derivatives of `Ψ` along the line from the current trial to the next, at its two ends.
    fn derivatives(&self) -> [f64; 2] {
        [&self.current, &self.next].map(|end| {
            let pairs = self.next.slopes.iter().zip(&self.current.slopes);
            let terms = pairs.zip(&end.gradient);
            terms
                .map(|((to, from), gradient)| (to - from) * gradient)
                .sum()
        })
    }

    /// Whether the move just taken left much of the slope of `Ψ`, as on the tail of an exponential.
    fn left_much_slope(&self) -> bool {
        // The trials have been swapped, so the line runs backwards.
        let [last, first] = self.derivatives();
        last > SLOW_PROGRESS * first
    }

    /// Minimises `Ψ` in each slope alone, roughly.
    fn solve_rows(&mut self, subproblem: &mut Subproblem<'_, '_>) -> Outcome {
        let Subproblem {
            loss,
            first_row,
            rate,
            ..
        } = *subproblem;
        let stride = self.system.independent_rows();
        // `respond` works on the next trial, so that one is searched, and accepted at the end.
        mem::swap(&mut self.current, &mut self.next);
        for first in 0..stride {
            let rows = (first..self.direction.len()).step_by(stride);
            let start = |row| Search::new(loss, first_row + row, self.next.slopes[row]);
            self.searches.clear();
            self.searches.extend(rows.clone().map(start));
            let mut is_finite = true;
            while self.searches.iter().any(|search| !search.done) {
                let open = rows
                    .clone()
                    .zip(&mut self.searches)
                    .filter(|(_, it)| !it.done);
                for (row, search) in open {
                    let prediction = self.next.predictions[row];
                    let response = Response {
                        prediction,
                        magnitude: prediction.abs(),
                        mobility: self.system.diagonal_entry(subproblem, &self.next.gram, row),
                    };
                    search.observe(loss, first_row + row, rate, response, TRUSTED_STEP);
                    self.next.slopes[row] = subproblem.inside(row, search.slope);
                }
                is_finite = self.respond(subproblem);
            }
            if !is_finite {
                return Err(Status::Diverged);
            }
        }
        self.accept_next();
        Ok(())
    }
}
