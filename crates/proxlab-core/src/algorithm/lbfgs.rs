//! Limited-memory BFGS (Liu and Nocedal, 1989), for a smooth loss:
//!
//! ```text
//! x⁺ = project(x − t H g),
//! ```
//!
//! where `H` is built from the last changes of `x` and of the gradient, and Armijo's rule finds `t`.
//! With `x ≥ 0` or an l1 term, `g`, `H` and `project` are those of an [`Orthant`].

use std::collections::VecDeque;

use super::orthant::Orthant;
use super::{Algorithm, Context, Progress};
use crate::error::{Error, Result};
use crate::step::Stop;
use crate::tuning::lbfgs::{BACKTRACK, MAX_TRIALS, MEMORY, ROUNDING, SUFFICIENT_DECREASE};
use crate::vector::{self, dot};

pub(crate) struct Lbfgs {
    objective: f64,
    gradient: Vec<f64>,
    /// The changes `s` of `x` and `y` of the gradient, newest first.
    changes: VecDeque<[Vec<f64>; 2]>,
    length: f64,
}

impl Lbfgs {
    pub fn new(context: &mut Context<'_>, x: &[f64]) -> Result<Self> {
        if !context.problem().is_smooth() {
            let cause = "lbfgs needs gradients, which these terms lack; use bsppa";
            return Err(Error::Incompatible(cause.into()));
        }
        let mut gradient = x.to_vec();
        let objective = context.objective_and_gradient(x, &mut gradient)?;
        Ok(Self {
            objective,
            gradient,
            changes: VecDeque::new(),
            length: 1.0,
        })
    }

    /// `H g` by the two-loop recursion, on the unknowns for which `free` is 1.
    fn direction(&self, g: &[f64], free: &[f64]) -> Vec<f64> {
        let free_dot =
            |a: &[f64], b: &[f64]| vector::sum(a, [b, free], |a, [b, free]| [a * b * free])[0];
        let pairs = self.changes.iter().map(|[s, y]| (s, y, free_dot(s, y)));
        let pairs = Vec::from_iter(pairs.filter(|&(.., sy)| sy.is_normal() && sy > 0.0));
        let mut direction = g.to_vec();
        let mut alphas = Vec::new();
        for &(s, y, sy) in &pairs {
            let alpha = free_dot(s, &direction) / sy;
            vector::add(&mut direction, -alpha, y);
            alphas.push(alpha);
        }
        // With no pair yet, Polyak's step gives the scale.
        let polyak = Some(self.objective.abs() / dot(g, g)).filter(|scale| scale.is_normal());
        let scale = pairs
            .first()
            .map_or(polyak.unwrap_or(1.0), |&(_, y, sy)| sy / free_dot(y, y));
        direction.iter_mut().for_each(|entry| *entry *= scale);
        for (&(s, y, sy), alpha) in pairs.iter().zip(alphas).rev() {
            let beta = free_dot(y, &direction) / sy;
            vector::add(&mut direction, alpha - beta, s);
        }
        vector::update(&mut direction, [free], |entry, [free]| entry * free);
        direction
    }
}

impl Algorithm for Lbfgs {
    fn epoch(&mut self, context: &mut Context<'_>, x: &mut [f64]) -> Result<Progress, Stop> {
        let orthant = Orthant::at(context.problem(), x, &self.gradient);
        let direction = self.direction(&orthant.gradient, &orthant.free());
        let mut gradient = x.to_vec();
        for length in (0..MAX_TRIALS).map(|trials| libm::pow(BACKTRACK, trials as f64)) {
            let trial = orthant.project(length, &direction);
            let s = difference(&trial, x);
            let slope = dot(&orthant.gradient, &s);
            if slope >= 0.0 {
                continue;
            }
            let objective = context.objective_and_gradient(&trial, &mut gradient)?;
            let y = difference(&gradient, &self.gradient);
            let mut change = objective - self.objective;
            // Where rounding hides the change of F, the trapezoid rule gives it (Hager and Zhang).
            if change.abs() <= ROUNDING * objective.abs() && change.is_finite() {
                change = slope + 0.5 * dot(&y, &s);
            }
            if change <= SUFFICIENT_DECREASE * slope && vector::all(&y, f64::is_finite) {
                self.changes.push_front([s, y]);
                self.changes.truncate(MEMORY);
                (self.objective, self.gradient, self.length) = (objective, gradient, length);
                x.copy_from_slice(&trial);
                return Ok(Progress::Moved);
            }
        }
        // Without the pairs, the plain gradient may still lead down.
        Ok(match self.changes.drain(..).count() {
            0 => Progress::Stalled,
            _ => Progress::Moved,
        })
    }

    fn step_size(&self) -> f64 {
        self.length
    }
}

fn difference(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}
