//! The step size.
//!
//! Point-SAGA contracts `|x − x*|² + α² Σ_i |g_i − g_i*|²`, where the `g_i` are its stored gradients.
//! A small step is slow in the first term, and a large one in the second. So `α` follows the ratio
//! at which an epoch moves both equally. On a quadratic that ratio is Defazio's `1/√(n L μ)`, with
//! `μ` the curvature along the direction still left to travel.

use super::metric::has_wide_blocks;
use crate::algorithm::Recursion;
use crate::step::Session;
use crate::tuning::step_size::{
    AFTER_ROLLBACK, AFTER_SETBACK, BALANCE, DAMPING, EXPLICIT_FIRST, EXPLICIT_LIMIT, FLOOR,
    IMPLICIT_LIMIT, LIMIT_AFTER_ROLLBACK, LIMIT_GROWTH, LIMIT_RECOVERY, MANY_ROWS, MAX_CHANGE,
    MIN_SIGNAL, POLYAK_STEPS, SAMPLED_BLOCKS, SAMPLED_ROWS,
};
use crate::vector;
use crate::work::Task;

/// The range that keeps a step and its reciprocal finite.
const SMALLEST: f64 = 1e-200;
const LARGEST: f64 = 1e200;

/// How far an epoch moved, in the weighted kernel's norms.
#[derive(Clone, Copy)]
pub(super) struct Motion {
    /// `|Δx|²`.
    pub primal: f64,
    /// `Σ_i |A_iᵀ (t − s)|²`.
    pub dual: f64,
}

impl Motion {
    /// An estimate of `F(x) − F*`, usually good to a small factor.
    pub fn gap(self, step_size: f64, blocks: usize) -> f64 {
        (self.primal / step_size + step_size * self.dual) / blocks as f64
    }
}

pub(super) struct StepRule {
    size: f64,
    /// The most that the step may be, and the factor by which that rises in an epoch.
    limit: f64,
    limit_growth: f64,
    rollbacks: f64,
    /// The step when it last rose, if it has, and the epochs since.
    peak: Option<(f64, f64)>,
}

impl StepRule {
    /// Starts from Polyak's step at `x`, as a stand-in for `1/L`.
    pub fn new(
        session: &mut Session<'_>,
        recursion: &Recursion,
        x: &[f64],
        metric: &[f64],
        objective: f64,
    ) -> Self {
        let problem = session.evaluator.problem;
        let sample = Sample::new(session, x, metric);
        let over_l = Some(POLYAK_STEPS * objective.abs() / sample.squared_gradient);
        let over_l = over_l.filter(|step| step.is_normal()).unwrap_or(1.0);
        // What neighbouring rows do not share is noise, and no `x` removes that part of `f_i`.
        // A method with no correction could not lengthen its step again.
        let signal = match has_wide_blocks(problem) && recursion.description.corrects {
            true => sample.correlation.max(MIN_SIGNAL),
            false => 1.0,
        };
        // The metric makes μ ≤ 1 in Defazio's step.
        let for_many_rows = match problem.width() {
            1 => MANY_ROWS * (over_l / problem.blocks() as f64).sqrt(),
            _ => f64::INFINITY,
        };
        let (first, limit) = match recursion.is_explicit {
            true => (EXPLICIT_FIRST, EXPLICIT_LIMIT),
            false => (1.0, IMPLICIT_LIMIT),
        };
        Self {
            limit: limit * over_l,
            limit_growth: LIMIT_GROWTH,
            ..Self::at_most(for_many_rows.min(signal.min(first) * over_l))
        }
    }

    /// Starts from `size`, and goes no higher.
    pub fn at_most(size: f64) -> Self {
        Self {
            size,
            limit: size,
            limit_growth: 1.0,
            rollbacks: 0.0,
            peak: None,
        }
    }

    pub fn size(&self) -> f64 {
        self.size
    }

    /// Moves towards the step at which primal and dual motion would be equal.
    pub fn balance(&mut self, motion: Motion) {
        let ratio = BALANCE * (motion.primal / motion.dual).sqrt() / self.size;
        let factor = match ratio.is_nan() {
            true => 1.0,
            false => libm::pow(ratio, DAMPING).clamp(1.0 / MAX_CHANGE, MAX_CHANGE),
        };
        // A poor reducer keeps the ratio below 1. Falling as 1/k, the steps still add up to infinity.
        let (peak, age) = self
            .peak
            .filter(|_| factor < 1.0)
            .unwrap_or((self.size, 0.0));
        self.peak = Some((peak, age + 1.0));
        self.size = (factor * self.size)
            .max(FLOOR * peak / (age + 1.0))
            .min(self.limit);
        self.limit = (self.limit_growth * self.limit).min(LARGEST);
    }

    /// With no correction there is nothing to balance, and the step falls as `1/√epoch`.
    pub fn decay(&mut self, epoch: usize) {
        self.size *= (epoch as f64 / (epoch + 1) as f64).sqrt();
    }

    /// After an epoch that undid part of a jump.
    pub fn shorten(&mut self) {
        self.size *= AFTER_SETBACK;
    }

    /// A first rollback may only mean that the point was far off; each further one is trusted more.
    pub fn after_rollback(&mut self) {
        self.rollbacks += 1.0;
        self.peak = None;
        self.limit = LIMIT_AFTER_ROLLBACK * self.size;
        self.limit_growth = 1.0 + LIMIT_RECOVERY / (self.rollbacks * self.rollbacks);
        self.size = (AFTER_ROLLBACK * self.size).max(SMALLEST);
    }
}

/// What some evenly spaced blocks show at the start.
struct Sample {
    /// The mean of `|∇f_i|²` in the weighted kernel's dual norm.
    squared_gradient: f64,
    /// The correlation between the slopes of neighbouring rows.
    correlation: f64,
}

impl Sample {
    fn new(session: &mut Session<'_>, x: &[f64], metric: &[f64]) -> Self {
        let Session {
            evaluator,
            geometry,
            work,
            ..
        } = session;
        let problem = evaluator.problem;
        let count = problem.blocks().min(match problem.width() {
            _ if !problem.has_slopes() => 0,
            1 => SAMPLED_ROWS,
            _ => SAMPLED_BLOCKS,
        });
        let mut mobilities = x.to_vec();
        geometry.kernel.mobilities(x, metric, &mut mobilities);
        let mut slopes = vec![0.0; problem.width()];
        let [mut squared_gradient, mut squares, mut products] = [0.0; 3];
        for block in (0..count).map(|k| k * problem.blocks() / count) {
            work.charge(Task::Visit);
            evaluator.slopes(block, x, &mut slopes);
            squared_gradient +=
                evaluator.operator.squared_norm(block, &slopes, &mobilities) / count as f64;
            squares += vector::dot(&slopes, &slopes);
            products += vector::dot(&slopes[1..], &slopes);
        }
        Self {
            squared_gradient,
            correlation: products / squares,
        }
    }
}
