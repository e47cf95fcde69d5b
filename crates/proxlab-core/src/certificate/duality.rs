//! Upper bounds on `F(x) − F*` by weak duality: for any slopes `s`,
//!
//! ```text
//! F* ≥ −(1/n) Σ φ_r*(s_r) − R*(−Aᵀs / n).
//! ```
//!
//! `R*` is infinite unless `Aᵀs` meets some constraints, so the slopes are first scaled to do so.
//! A regulariser is replaced by its tangent at `x`, which is nowhere above it.

use super::unseen;
use crate::kernel::Domain;
use crate::loss::Loss;
use crate::penalty::soft;
use crate::problem::{Evaluator, GradientSums, Problem};
use crate::vector;

/// The relative error that is allowed for in a sum.
pub(super) const ROUNDING: f64 = 4.0 * f64::EPSILON;

/// Which bound a problem has.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Bound {
    /// A linear model with an l2 or l1 term.
    Norms,
    /// A linear model over `x ≥ 0`, whose slopes have a supremum.
    Orthant,
    /// A user's terms with an l2 term: `|∇F|² / (2 l2)`.
    StronglyConvex,
}

impl Bound {
    pub fn of(problem: &Problem) -> Option<Self> {
        let net = problem.net();
        // With an l1 term alone the tangent has to be scaled, towards the regulariser's lower bound.
        let is_l1_enough = net.has_l1() && problem.penalty().lower_bound().is_finite();
        match (problem.loss(), problem.domain()) {
            (Some(_), Domain::Free) if net.has_l2() || is_l1_enough => Some(Self::Norms),
            (Some(loss), Domain::Nonnegative) if loss.slope_range(0).1.is_finite() => {
                Some(Self::Orthant)
            }
            (None, _) if net.has_l2() && problem.has_slopes() => Some(Self::StronglyConvex),
            _ => None,
        }
    }
}

/// The point whose gap is wanted.
#[derive(Clone, Copy)]
pub(crate) struct Point<'a> {
    pub x: &'a [f64],
    pub objective: f64,
    pub predictions: &'a [f64],
}

/// A bound, with what it keeps between points.
pub(super) struct Dual {
    bound: Bound,
    /// Over `x ≥ 0`: `Aᵀu` for the slopes' suprema `u`.
    steepest: Vec<f64>,
    /// The weights for which that is zero.
    unseen: Vec<usize>,
    /// Over `x ≥ 0`: a lower bound on `F*` that needs no slopes.
    floor: f64,
    /// The slope of the tangent.
    tangent: Vec<f64>,
    feasible_slopes: Vec<f64>,
}

impl Dual {
    pub fn new(bound: Bound, evaluator: &mut Evaluator<'_>) -> Self {
        let mut dual = Self {
            bound,
            steepest: Vec::new(),
            unseen: Vec::new(),
            floor: f64::NEG_INFINITY,
            tangent: Vec::new(),
            feasible_slopes: vec![0.0; evaluator.problem.prediction_count()],
        };
        if let (Bound::Orthant, Some(loss)) = (bound, evaluator.problem.loss()) {
            dual.steepest = steepest(loss, evaluator);
            let weights = 0..evaluator.problem.net().count();
            dual.unseen = weights.filter(|&j| dual.steepest[j] == 0.0).collect();
            dual.floor = floor(evaluator.problem, loss);
        }
        dual
    }

    /// The bound from the slopes in `gradient`, whose sums it may overwrite.
    pub fn gap(
        &mut self,
        problem: &Problem,
        point: Point<'_>,
        gradient: &mut GradientSums,
    ) -> Option<f64> {
        let lower = match (self.bound, problem.loss()) {
            (Bound::Norms, Some(loss)) => self.with_norms(problem, loss, point.x, gradient),
            (Bound::Orthant, Some(loss)) => self
                .on_orthant(problem, loss, point, gradient)
                .map_or(self.floor, |lower| lower.max(self.floor)),
            _ => {
                let gradient = gradient.mean(problem);
                problem.penalty().add_gradient(point.x, gradient);
                point.objective - vector::dot(gradient, gradient) / (2.0 * problem.net().l2())
            }
        };
        // The objective itself is known only to rounding.
        let gap = (point.objective - lower).max(0.0) + ROUNDING * point.objective.abs();
        (lower.is_finite() && gap.is_finite()).then_some(gap)
    }

    /// Over `x ≥ 0`, with the whole penalty replaced by its tangent, the constraint is
    /// `Aᵀs/n + ∇R(x) ≥ 0`. The slopes move towards their suprema just far enough:
    /// `s' = u − (u − s)/κ`. For Poisson data, that divides `b/μ` by the largest factor of an MLEM step.
    fn on_orthant(
        &mut self,
        problem: &Problem,
        loss: &dyn Loss,
        point: Point<'_>,
        gradient: &GradientSums,
    ) -> Option<f64> {
        let blocks = problem.blocks() as f64;
        let [sum, negative] = &gradient.sums;
        self.tangent.clear();
        self.tangent.resize(sum.len(), 0.0);
        let penalty = problem.penalty();
        penalty.add_gradient_on_orthant(point.x, &mut self.tangent);
        let raised = unseen::raise(problem, &self.unseen, point.x, &self.tangent);
        if let Some(raised) = &raised {
            self.tangent.fill(0.0);
            penalty.add_gradient_on_orthant(raised, &mut self.tangent);
        }
        let mut kappa = 1f64;
        for (j, (&steepest, &tangent)) in self.steepest.iter().zip(&self.tangent).enumerate() {
            let needed = steepest - negative.get(j).map_or(sum[j], |negative| sum[j] + negative);
            let slack = steepest + blocks * tangent;
            if slack > 0.0 && needed.is_finite() {
                kappa = kappa.max(needed / slack);
            } else if !(slack == 0.0 && needed <= 0.0) {
                return None;
            }
        }
        // The constraint holds only to rounding, and a breach of it lowers the bound at this rate.
        let mut sensitivity = 0.0;
        let pairs = self.feasible_slopes.iter_mut().zip(&gradient.slopes);
        for (row, (feasible, &slope)) in pairs.enumerate() {
            let top = loss.slope_range(row).1;
            // Of the two forms, take the one that does not cancel.
            *feasible = match kappa < 2.0 {
                true => (slope + (top - slope) * (1.0 - 1.0 / kappa)).min(top),
                false => top - (top - slope) / kappa,
            };
            sensitivity += (point.predictions[row] * top).abs();
        }
        let conjugates = conjugates(loss, &self.feasible_slopes);
        let touching = raised.as_deref().unwrap_or(point.x);
        let tangent_at_zero = penalty.value(touching) - vector::dot(&self.tangent, touching);
        Some(tangent_at_zero - (conjugates + ROUNDING * sensitivity) / blocks)
    }

    /// An intercept needs `Σ s = 0`, so the slopes of the heavier sign shrink. With no l2 term, all
    /// shrink, and the tangent with them, until `|Aᵀs/n + ∇R(x)| ≤ l1`.
    fn with_norms(
        &mut self,
        problem: &Problem,
        loss: &dyn Loss,
        x: &[f64],
        gradient: &mut GradientSums,
    ) -> f64 {
        let net = problem.net();
        let blocks = problem.blocks() as f64;
        let [sum, negative] = &mut gradient.sums;
        // For the positive slopes, and for the negative ones.
        let mut factors = [1.0; 2];
        if let Some(intercept) = net.intercept() {
            let (up, down) = (sum[intercept], -negative[intercept]);
            factors = [down / up, up / down].map(|ratio| ratio.min(1.0));
            vector::update(sum, [negative], |up, [down]| {
                factors[0] * up + factors[1] * down
            });
        }
        let sum = net.weights_mut(sum);
        let mut tangent_at_zero = self.add_tangent(problem, net.weights(x), sum);

        let mut net_conjugate = 0.0;
        if net.has_l2() {
            let (share, l1) = (1.0 / blocks, net.l1());
            let [squares] = vector::sum(sum, [sum], move |sum, _| [soft(sum * share, l1).powi(2)]);
            net_conjugate = squares / (2.0 * net.l2()) * (1.0 + ROUNDING);
        } else {
            let largest = sum.iter().fold(0.0, |most, sum| sum.abs().max(most));
            let scale = (net.l1() * blocks / largest).min(1.0);
            factors = factors.map(|factor| factor * scale);
            let least = problem.penalty().lower_bound();
            tangent_at_zero = scale * tangent_at_zero + (1.0 - scale) * least;
        }
        vector::update(
            &mut self.feasible_slopes,
            [&gradient.slopes],
            move |_, [slope]| slope * if slope < 0.0 { factors[1] } else { factors[0] },
        );
        -conjugates(loss, &self.feasible_slopes) / blocks - net_conjugate + tangent_at_zero
    }

    /// Adds `n` times the slope of any regulariser's tangent to `sum`, and returns its value at zero.
    fn add_tangent(&mut self, problem: &Problem, x: &[f64], sum: &mut [f64]) -> f64 {
        let Some(regulariser) = problem.regulariser() else {
            return 0.0;
        };
        self.tangent.clear();
        self.tangent.resize(x.len(), 0.0);
        regulariser.add_gradient(x, &mut self.tangent);
        vector::add(sum, problem.blocks() as f64, &self.tangent);
        let value = regulariser.value(x);
        let [rise, size] = vector::sum(x, [&self.tangent], |x, [g]| [x * g, (x * g).abs()]);
        value - rise - ROUNDING * (value.abs() + size)
    }
}

/// `Aᵀu` for the slopes' suprema `u`.
fn steepest(loss: &dyn Loss, evaluator: &mut Evaluator<'_>) -> Vec<f64> {
    let problem = evaluator.problem;
    let mut sum = vec![0.0; problem.dimension()];
    let mut suprema = vec![0.0; problem.width()];
    for block in 0..problem.blocks() {
        for (row, slope) in (block * suprema.len()..).zip(&mut suprema) {
            *slope = loss.slope_range(row).1;
        }
        evaluator.operator.add_adjoint(block, &suprema, &mut sum);
    }
    sum
}

/// Each loss is at least its infimum, which need only be over `t ≥ 0` if `A` has no negative entry.
fn floor(problem: &Problem, loss: &dyn Loss) -> f64 {
    let is_nonnegative = problem.operator().is_nonnegative();
    let infimum = |row| match loss.slope_range(row) {
        (least, _) if least >= 0.0 && is_nonnegative => loss.value(row, 0.0),
        (least, most) if least <= 0.0 && 0.0 <= most => -loss.conjugate(row, 0.0),
        _ => f64::NEG_INFINITY,
    };
    let floor = (0..loss.rows()).map(infimum).sum::<f64>() / problem.blocks() as f64;
    let floor = floor + problem.penalty().lower_bound();
    floor - ROUNDING * floor.abs()
}

/// `Σ φ_r*(s_r)`, rounded up.
fn conjugates(loss: &dyn Loss, slopes: &[f64]) -> f64 {
    let total = loss.total_conjugate(slopes);
    total + ROUNDING * total.abs()
}
