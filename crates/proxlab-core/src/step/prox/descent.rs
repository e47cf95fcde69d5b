//! Gradient descent from `x_k` on the subproblem of an implicit step,
//!
//! ```text
//! S(x) = α (f_i(x) − ⟨e, x⟩ + (l2/2) |x|²) + D_h(x, x_k).
//! ```
//!
//! A few steps of it are the paper's inexact prox. Run to convergence, it is the exact prox of a
//! term that is known by its gradient alone.

use std::mem;

use super::{Found, ProxSolver};
use crate::problem::Evaluator;
use crate::run::{Outcome, Status};
use crate::settings::{Descent, Space};
use crate::step::moves::Move;
use crate::step::storage::{Dense, Point};
use crate::tuning::descent::{BACKTRACK, CONVERGED, MAX_CHANGE, MAX_STEPS, MAX_TRIALS};
use crate::vector;

/// An inner iterate, with `∇S` there.
#[derive(Clone)]
struct Inner {
    x: Vec<f64>,
    theta: Vec<f64>,
    slopes: Vec<f64>,
    gradient: Vec<f64>,
}

pub(crate) struct InnerDescent {
    settings: Descent,
    to_convergence: bool,
    current: Inner,
    trial: Inner,
    coefficients: Vec<f64>,
    change: Vec<f64>,
    unfinished: u64,
}

impl ProxSolver<Dense<'_>> for InnerDescent {
    fn solve(
        &mut self,
        iterate: &mut Dense<'_>,
        evaluator: &mut Evaluator<'_>,
        step: &Move<'_>,
        slopes: &mut [f64],
    ) -> Result<Found, Status> {
        let point = iterate.point_mut();
        self.trial.x.copy_from_slice(&point.x);
        self.trial.theta.copy_from_slice(&point.theta);
        self.differentiate(evaluator, point, step)?;
        mem::swap(&mut self.current, &mut self.trial);

        let mut rate = self.settings.rate.unwrap_or_else(|| self.first_rate(point));
        let mut steps = 0;
        while steps < self.settings.steps && !self.has_converged(step.size) {
            if self.settings.rate.is_some() {
                self.try_rate(evaluator, point, step, rate)?;
            } else if !self.search(evaluator, point, step, &mut rate) {
                break;
            }
            mem::swap(&mut self.current, &mut self.trial);
            steps += 1;
        }
        self.unfinished += u64::from(self.to_convergence && steps == self.settings.steps);

        mem::swap(&mut point.x, &mut self.current.x);
        mem::swap(&mut point.theta, &mut self.current.theta);
        slopes.copy_from_slice(&self.current.slopes);
        Ok(Found::Point)
    }

    fn unfinished(&self) -> u64 {
        self.unfinished
    }
}

impl InnerDescent {
    /// With no `settings`, it runs until `∇S` is at the level of rounding.
    pub fn new(settings: Option<Descent>, dimension: usize, width: usize) -> Self {
        let zeros = || vec![0.0; dimension];
        let inner = Inner {
            x: zeros(),
            theta: zeros(),
            slopes: vec![0.0; width],
            gradient: zeros(),
        };
        Self {
            settings: settings.unwrap_or(Descent {
                steps: MAX_STEPS,
                rate: None,
                space: Space::Mirror,
            }),
            to_convergence: settings.is_none(),
            current: inner.clone(),
            trial: inner,
            coefficients: vec![0.0; width],
            change: zeros(),
            unfinished: 0,
        }
    }

    /// The length that would suit `D_h` alone.
    fn first_rate(&mut self, point: &Point) -> f64 {
        if self.settings.space == Space::Mirror {
            return 1.0;
        }
        point
            .geometry
            .kernel
            .mobilities(&point.x, &point.metric, &mut self.change);
        self.change
            .iter()
            .fold(f64::MAX, |least, &mobility| least.min(mobility))
    }

    fn has_converged(&self, step_size: f64) -> bool {
        let largest = |values: &[f64]| values.iter().fold(0.0, |most, value| value.abs().max(most));
        let Inner {
            theta,
            slopes,
            gradient,
            ..
        } = &self.current;
        self.to_convergence
            && largest(gradient) <= CONVERGED * (largest(theta) + step_size * largest(slopes))
    }

    /// Finds a trial point that does not overshoot the minimum along its line by more than half,
    /// and leaves in `rate` the secant estimate of that minimum. False if rounding hides it.
    fn search(
        &mut self,
        evaluator: &mut Evaluator<'_>,
        point: &Point,
        step: &Move<'_>,
        rate: &mut f64,
    ) -> bool {
        for _ in 0..MAX_TRIALS {
            if self.try_rate(evaluator, point, step, *rate).is_err() {
                *rate *= BACKTRACK;
                continue;
            }
            vector::update(
                &mut self.change,
                [&self.trial.x, &self.current.x],
                |_, [new, old]| new - old,
            );
            let first = vector::dot(&self.current.gradient, &self.change);
            let last = vector::dot(&self.trial.gradient, &self.change);
            if first >= 0.0 {
                return false;
            }
            // Where rounding makes the line look concave, the length grows by the most.
            *rate /= (1.0 - last / first).clamp(1.0 / MAX_CHANGE, MAX_CHANGE);
            if last <= -0.5 * first {
                return true;
            }
        }
        false
    }

    /// Sets the trial point to a gradient step of length `rate` from the current one.
    fn try_rate(
        &mut self,
        evaluator: &mut Evaluator<'_>,
        point: &Point,
        step: &Move<'_>,
        rate: f64,
    ) -> Outcome {
        let Inner { x, theta, .. } = &mut self.trial;
        let from = &self.current;
        let descend = |_, [value, gradient]: [f64; 2]| value - rate * gradient;
        if self.settings.space == Space::Mirror {
            vector::update(theta, [&from.theta, &from.gradient], descend);
            point.geometry.admit(theta)?;
            point.geometry.kernel.primals(theta, x);
        } else {
            vector::update(x, [&from.x, &from.gradient], descend);
            point.geometry.admit_primal(x)?;
            point.geometry.kernel.mirrors(x, theta);
        }
        self.differentiate(evaluator, point, step)
    }

    /// Fills in the slopes and `∇S` at the trial point.
    fn differentiate(
        &mut self,
        evaluator: &mut Evaluator<'_>,
        point: &Point,
        step: &Move<'_>,
    ) -> Outcome {
        let Inner {
            x,
            theta,
            slopes,
            gradient,
        } = &mut self.trial;
        let size = step.size;
        let l2 = point.net.l2();
        evaluator.slopes(step.block, x, slopes);
        vector::update(
            gradient,
            [theta, &point.theta, point.linear_part(), x],
            |_, [theta, start, linear, x]| (theta - start) + size * (linear + l2 * x),
        );
        vector::update(
            &mut self.coefficients,
            [slopes, step.correction],
            |_, [s, t]| size * (s - t),
        );
        evaluator
            .operator
            .add_adjoint(step.block, &self.coefficients, gradient);
        if vector::all(gradient, f64::is_finite) {
            Ok(())
        } else {
            Err(Status::Diverged)
        }
    }
}
