//! Limited-memory BFGS (Liu and Nocedal, 1989), for a smooth loss:
//!
//! ```text
//! x⁺ = project(x − t H g),
//! ```
//!
//! where `H` is built from the last changes of `x` and of the gradient, and Armijo's rule finds `t`.
//! An unknown that `x ≥ 0` or the l1 term holds at zero is left out of `H`, and `project` stops the
//! others at zero (Bertsekas, 1982; Andrew and Gao, 2007). `g` is the subgradient of least norm.

use std::collections::VecDeque;
use std::iter;

use super::{Algorithm, Context, Progress};
use crate::error::{Error, Result};
use crate::kernel::Domain;
use crate::penalty::soft;
use crate::problem::Problem;
use crate::step::Stop;
use crate::tuning::lbfgs::{BACKTRACK, MAX_TRIALS, MEMORY, SUFFICIENT_DECREASE};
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
            return Err(Error::Incompatible(
                "lbfgs needs gradients, which these terms lack; use bsppa".into(),
            ));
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
        let problem = context.problem();
        let has_kink = |j| problem.domain() == Domain::Nonnegative || problem.l1_weight(j) > 0.0;
        let g = least_subgradient(problem, x, &self.gradient);
        let is_free = |j: usize| x[j] != 0.0 || g[j] != 0.0 || !has_kink(j);
        let direction = self.direction(
            &g,
            &Vec::from_iter((0..x.len()).map(|j| f64::from(is_free(j)))),
        );

        let mut gradient = x.to_vec();
        for length in
            iter::successors(Some(1.0), |length| Some(BACKTRACK * length)).take(MAX_TRIALS)
        {
            let project = |j: usize| {
                let side = if x[j] == 0.0 { -g[j] } else { x[j] }.signum();
                let moved = x[j] - length * direction[j];
                if has_kink(j) && moved * side < 0.0 {
                    0.0
                } else {
                    moved
                }
            };
            let trial = Vec::from_iter((0..x.len()).map(project));
            let s = difference(&trial, x);
            let promise = dot(&g, &s);
            if promise >= 0.0 {
                continue;
            }
            let objective = context.objective_and_gradient(&trial, &mut gradient)?;
            let y = difference(&gradient, &self.gradient);
            // Where rounding hides the change of F, the trapezoid rule gives it (Hager and Zhang).
            let change = match objective - self.objective {
                change if change.abs() <= 8.0 * f64::EPSILON * self.objective.abs() => {
                    promise + 0.5 * dot(&y, &s)
                }
                change => change,
            };
            if change <= SUFFICIENT_DECREASE * promise {
                self.changes.push_front([s, y]);
                self.changes.truncate(MEMORY);
                (self.objective, self.gradient, self.length) = (objective, gradient, length);
                x.copy_from_slice(&trial);
                return Ok(Progress::Moved);
            }
        }
        // The plain gradient may still lead down.
        let had_memory = self.changes.drain(..).count() > 0;
        Ok(if had_memory {
            Progress::Moved
        } else {
            Progress::Stalled
        })
    }

    fn step_size(&self) -> f64 {
        self.length
    }
}

fn least_subgradient(problem: &Problem, x: &[f64], gradient: &[f64]) -> Vec<f64> {
    let entry = |j: usize| match (x[j], problem.domain()) {
        (0.0, Domain::Nonnegative) => (gradient[j] + problem.l1_weight(j)).min(0.0),
        (0.0, Domain::Free) => soft(gradient[j], problem.l1_weight(j)),
        _ => gradient[j] + problem.l1_weight(j).copysign(x[j]),
    };
    (0..x.len()).map(entry).collect()
}

fn difference(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}
