//! Minimising a quadratic plus a term that holds some unknowns at zero.

use crate::kernel::Domain;
use crate::penalty::soft;
use crate::problem::Problem;
use crate::tuning::newton::{MAX_ROUNDS, SWEEPS};
use crate::vector::{self, Square};

/// What the unknowns meet at zero: an l1 term, the bound `x ≥ 0`, or both.
pub(super) struct Kink {
    pub is_bound: bool,
    /// For each unknown, the size of the l1 term's slope; `None` if it may pass zero freely.
    thresholds: Vec<Option<f64>>,
}

impl Kink {
    /// For a model of these `unknowns`.
    pub fn of(problem: &Problem, unknowns: &[usize]) -> Option<Self> {
        let net = problem.net();
        let is_bound = problem.domain() == Domain::Nonnegative;
        let threshold = |&j: &usize| (is_bound || net.is_weight(j)).then_some(net.l1_at(j));
        (is_bound || net.has_l1()).then(|| Self {
            is_bound,
            thresholds: unknowns.iter().map(threshold).collect(),
        })
    }
}

/// A point, and the gradient of the quadratic there.
pub(super) struct ActiveSet<'a> {
    pub hessian: &'a Square,
    pub kink: &'a Kink,
    pub gradient: Vec<f64>,
    pub x: &'a mut [f64],
}

impl ActiveSet<'_> {
    /// Coordinate descent finds the signs, and linear solves the sizes.
    pub fn solve(mut self) {
        let mut is_stationary = false;
        for _ in 0..MAX_ROUNDS {
            let changes: usize = (0..SWEEPS).map(|_| self.sweep()).sum();
            if is_stationary && changes == 0 {
                break;
            }
            is_stationary = self.solve_on_support().is_some();
        }
    }

    fn set(&mut self, j: usize, value: f64) {
        if value != self.x[j] {
            vector::add(&mut self.gradient, value - self.x[j], self.hessian.row(j));
            self.x[j] = value;
        }
    }

    /// Minimises in each coordinate, and returns how many changed their sign.
    fn sweep(&mut self) -> usize {
        let mut changes = 0;
        for j in 0..self.x.len() {
            let old = self.x[j];
            let curvature = self.hessian.row(j)[j];
            let target = curvature * old - self.gradient[j];
            let threshold = self.kink.thresholds[j].unwrap_or(0.0);
            let new = match self.kink.is_bound {
                true => (target - threshold).max(0.0),
                false => soft(target, threshold),
            } / curvature;
            changes += usize::from(old.partial_cmp(&0.0) != new.partial_cmp(&0.0));
            self.set(j, new);
        }
        changes
    }

    /// Moves to the minimiser for the present signs. An entry that meets zero on the way stays there.
    fn solve_on_support(&mut self) -> Option<()> {
        let mut support = Vec::from_iter((0..self.x.len()).filter(|&j| self.x[j] != 0.0));
        let mut factor = self.hessian.select(&support).cholesky()?;
        let threshold = |j: usize| self.kink.thresholds[j];
        let slope = |&j: &usize| self.gradient[j] + threshold(j).unwrap_or(0.0).copysign(self.x[j]);
        let mut slopes = Vec::from_iter(support.iter().map(slope));
        let mut x = self.x.to_vec();
        loop {
            let mut step = slopes.clone();
            factor.solve(&mut step);
            let kinked = (0..support.len()).filter(|&k| threshold(support[k]).is_some());
            let first = kinked
                .map(|k| (k, x[support[k]] / step[k]))
                .filter(|&(k, share)| step[k] * self.x[support[k]] > 0.0 && share < 1.0)
                .min_by(|a, b| a.1.total_cmp(&b.1));
            let length = first.map_or(1.0, |(_, share)| share.max(0.0));
            (support.iter().zip(step)).for_each(|(&j, step)| x[j] -= length * step);
            let Some((place, _)) = first else { break };
            x[support.remove(place)] = 0.0;
            factor.remove(place);
            slopes.remove(place);
            slopes.iter_mut().for_each(|slope| *slope *= 1.0 - length);
        }
        (0..).zip(x).for_each(|(j, value)| self.set(j, value));
        Some(())
    }
}
