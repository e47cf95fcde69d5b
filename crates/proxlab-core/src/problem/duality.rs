//! Upper bounds on `F(x) − F*` by weak duality: for any slopes `s`,
//!
//! ```text
//! F* ≥ −(1/n) Σ φ_r*(s_r) − R*(−Aᵀs / n).
//! ```
//!
//! `R*` is infinite unless `Aᵀs` meets some constraints, so the slopes are first scaled to do so.

use super::{Evaluator, Problem};
use crate::{
    Domain, Loss,
    penalty::{Penalty, soft},
    vector,
};

/// Which bound a problem has.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// A linear model with an l2 or l1 term.
    Norms,
    /// A linear model over `x ≥ 0`, whose slopes have a supremum.
    Orthant,
    /// A user's terms with an l2 term: `|∇F|² / (2 l2)`.
    StronglyConvex,
}

impl Kind {
    pub fn of(problem: &Problem) -> Option<Self> {
        let Penalty { l2, l1, prior, .. } = problem.penalty;
        match (problem.loss(), problem.domain) {
            (Some(_), Domain::Free) if (l2 > 0.0 || l1 > 0.0) && prior.is_none() => {
                Some(Self::Norms)
            }
            (Some(loss), Domain::Nonnegative) if loss.slope_range(0).1.is_finite() => {
                Some(Self::Orthant)
            }
            _ if l2 > 0.0 && problem.has_slopes() && problem.loss().is_none() => {
                Some(Self::StronglyConvex)
            }
            _ => None,
        }
    }
}

/// The point whose gap is wanted.
#[derive(Clone, Copy)]
pub(super) struct Point<'a> {
    pub x: &'a [f64],
    pub objective: f64,
    pub predictions: &'a [f64],
}

/// What the bounds keep between points.
#[derive(Default)]
pub(super) struct Dual {
    /// `Aᵀu` for the slopes' suprema `u`.
    steepest: Vec<f64>,
    /// The lower bound that the slopes nearest to zero give.
    floor: f64,
    prior_gradient: Vec<f64>,
    /// The feasible slopes.
    scaled: Vec<f64>,
}

impl Dual {
    /// The bound from `slopes`, given their `sums`, which it may overwrite.
    pub fn gap(
        &mut self,
        kind: Kind,
        problem: &Problem,
        point: Point<'_>,
        slopes: &[f64],
        sums: &mut [Vec<f64>; 2],
    ) -> Option<f64> {
        self.scaled.resize(slopes.len(), 0.0);
        let lower = match (kind, problem.loss()) {
            (Kind::Norms, Some(loss)) => with_norms(problem, loss, slopes, sums, &mut self.scaled),
            (Kind::Orthant, Some(loss)) => self
                .on_orthant(problem, loss, point, slopes, &sums[0])
                .map_or(self.floor, |lower| lower.max(self.floor)),
            _ => {
                let (l2, blocks) = (problem.penalty.l2, problem.blocks() as f64);
                let [squares] = vector::sum(&sums[0], [point.x], |sum, [x]| {
                    [(sum / blocks + l2 * x).powi(2)]
                });
                point.objective - squares / (2.0 * l2)
            }
        };
        // The objective itself is known only to rounding.
        lower
            .is_finite()
            .then(|| (point.objective - lower).max(0.0) + ROUNDING * point.objective.abs())
    }

    /// Must precede a bound of the kind `Orthant`.
    pub fn prepare(&mut self, problem: &Problem, loss: &dyn Loss, evaluator: &mut Evaluator<'_>) {
        self.steepest = vec![0.0; problem.dimension()];
        let mut suprema = vec![0.0; problem.width()];
        for block in 0..problem.blocks() {
            for (row, slope) in (block * suprema.len()..).zip(&mut suprema) {
                *slope = loss.slope_range(row).1;
            }
            evaluator.add_back(block, &suprema, &mut self.steepest);
        }
        // Each loss is at least its infimum over t ≥ 0, and the penalty is not negative.
        let infimum = |row| match loss.slope_range(row) {
            (least, _) if least >= 0.0 => loss.value(row, 0.0),
            _ => -loss.conjugate(row, 0.0),
        };
        self.floor = (0..loss.rows()).map(infimum).sum::<f64>() / problem.blocks() as f64;
        self.floor -= ROUNDING * self.floor.abs();
    }

    /// Over `x ≥ 0`, with the prior replaced by its tangent, the constraint is `Aᵀs/n + ∇R(x) ≥ 0`.
    /// The slopes move towards their suprema just far enough: `s' = u − (u − s)/κ`. For Poisson
    /// data, that divides `b/μ` by the largest factor of an MLEM step.
    fn on_orthant(
        &mut self,
        problem: &Problem,
        loss: &dyn Loss,
        point: Point<'_>,
        slopes: &[f64],
        sum: &[f64],
    ) -> Option<f64> {
        let blocks = problem.blocks() as f64;
        self.prior_gradient.clear();
        self.prior_gradient.resize(sum.len(), 0.0);
        problem
            .penalty
            .add_gradient(point.x, &mut self.prior_gradient);
        let mut kappa = 1f64;
        for ((&sum, &steepest), &prior) in sum.iter().zip(&self.steepest).zip(&self.prior_gradient)
        {
            let (needed, room) = (steepest - sum, steepest + blocks * prior);
            if room > 0.0 && needed.is_finite() {
                kappa = kappa.max(needed / room);
            } else if !(room == 0.0 && needed <= 0.0) {
                return None;
            }
        }
        // The constraint holds only to rounding, and a breach of it is paid for at this rate.
        let mut exposure = 0.0;
        for (row, (scaled, &slope)) in self.scaled.iter_mut().zip(slopes).enumerate() {
            let top = loss.slope_range(row).1;
            // Of the two forms, take the one that does not cancel.
            *scaled = match kappa < 2.0 {
                true => (slope + (top - slope) * (1.0 - 1.0 / kappa)).min(top),
                false => top - (top - slope) / kappa,
            };
            exposure += (point.predictions[row] * top).abs();
        }
        let conjugates = conjugates(loss, &self.scaled);
        let tangent_at_zero =
            problem.penalty.value(point.x) - vector::dot(&self.prior_gradient, point.x);
        Some(tangent_at_zero - (conjugates + ROUNDING * exposure) / blocks)
    }
}

const ROUNDING: f64 = 4.0 * f64::EPSILON;

/// An intercept needs `Σ s = 0`, so the slopes of the heavier sign shrink. With no l2 term, all
/// shrink until `|Aᵀs|/n ≤ l1`.
fn with_norms(
    problem: &Problem,
    loss: &dyn Loss,
    slopes: &[f64],
    sums: &mut [Vec<f64>; 2],
    scaled: &mut [f64],
) -> f64 {
    let (
        Penalty {
            l2, l1, intercept, ..
        },
        blocks,
    ) = (problem.penalty, problem.blocks() as f64);
    let ([sum, negative], reach) = (sums, problem.penalty.reach(problem.dimension()));
    let mut factors = [1.0; 2];
    if intercept {
        let (up, down) = (sum[reach], -negative[reach]);
        factors = [down / up, up / down].map(|ratio| ratio.min(1.0));
        vector::update(sum, [negative], |up, [down]| {
            factors[0] * up + factors[1] * down
        });
    }
    let sum = &sum[..reach];
    let mut penalty = 0.0;
    if l2 > 0.0 {
        let share = 1.0 / blocks;
        let [squares] = vector::sum(sum, [sum], move |sum, _| [soft(sum * share, l1).powi(2)]);
        penalty = squares / (2.0 * l2) * (1.0 + ROUNDING);
    } else {
        let largest = sum.iter().fold(0.0, |most, sum| sum.abs().max(most));
        factors = factors.map(|factor| factor * (l1 * blocks / largest).min(1.0));
    }
    vector::update(scaled, [slopes], move |_, [slope]| {
        slope * if slope < 0.0 { factors[1] } else { factors[0] }
    });
    -conjugates(loss, scaled) / blocks - penalty
}

/// `Σ φ_r*(s_r)`, rounded up.
fn conjugates(loss: &dyn Loss, slopes: &[f64]) -> f64 {
    let total = loss.total_conjugate(slopes);
    total + ROUNDING * total.abs()
}
