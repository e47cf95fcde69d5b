//! The step size.
//!
//! Point-SAGA contracts `|x − x*|² + α² Σ_i |g_i − g_i*|²`, where the `g_i` are its stored gradients.
//! A small step is slow in the first term, and a large one in the second. So `α` follows the ratio
//! at which an epoch moves both equally. On a quadratic that ratio is Defazio's `1/√(n L μ)`, with
//! `μ` the curvature along the direction still left to travel.

use super::costs::Costs;
use crate::{
    Matrix, Problem, Solver,
    problem::Model,
    solver::{Plan, host::Session},
    vector,
};

/// The step `1/(n l2)`, if the mean row's `L` is at most `4 n l2`, as in normalised text, or if the rows
/// [stand apart](stand_apart). From zero and with no weights, Point-SAGA is then dual coordinate ascent
/// (Shalev-Shwartz and Zhang), which only extrapolation outruns.
pub(in crate::solver) fn dual_step(solver: &Solver, problem: &Problem) -> Option<f64> {
    let (Model::Rows(matrix, loss), penalty) = (&problem.model, problem.penalty) else {
        return None;
    };
    let rows = problem.blocks() as f64;
    let is_plain = penalty.l1 == 0.0 && !penalty.intercept && !solver.method.is_explicit();
    let step = 1.0 / ((rows - 1.0) * penalty.l2);
    if !(is_plain && step.is_normal())
        || Costs::of(problem, matrix).hessian(problem.dimension()) <= Costs::FAIR
    {
        return None;
    }
    let is_strong = step * loss.max_curvature()? * matrix.squared_norm() <= 4.0 * rows;
    (is_strong || stand_apart(matrix)).then_some(step)
}

/// Whether a wide matrix keeps a fair share of its squares outside its heaviest columns, one for every
/// two rows. The many light ones set each row apart from the rest, which steadies the dual as an l2 term does.
fn stand_apart(matrix: &Matrix) -> bool {
    let (rows, columns) = matrix.shape();
    // The products of the rows of a nearly square matrix are nearly singular.
    if columns < 2 * rows {
        return false;
    }
    let mut squares = matrix.column_squares();
    let total: f64 = squares.iter().sum();
    squares.sort_unstable_by(f64::total_cmp);
    squares[..columns - rows / 2].iter().sum::<f64>() >= 0.02 * total
}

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

pub(super) struct Balance {
    pub step_size: f64,
    /// The most that the step may be, and the factor by which that rises in an epoch.
    ceiling: f64,
    relief: f64,
    failures: f64,
    /// The step when it last rose, and the epochs since.
    peak: (f64, f64),
}

impl Balance {
    /// Starts from twice Polyak's step `f_i / |∇f_i|²` on a sample of blocks, which is near `1/L`.
    pub fn new(plan: &Plan<'_>, session: &mut Session<'_>, metric: &[f64], objective: f64) -> Self {
        if let Some(step_size) = plan.dual_step {
            return Self::between(step_size, step_size, 1.0);
        }
        let (blocks, x) = (session.blocks, &plan.start);
        let (mut mobility, mut scratch, mut slopes) =
            (x.clone(), x.clone(), vec![0.0; session.width]);
        plan.geometry.kernel.mobilities(x, metric, &mut mobility);
        let sample = if session.width == 1 { 1024 } else { 4 };
        let count = if plan.problem.has_slopes() {
            blocks.min(sample)
        } else {
            0
        };
        let (mut energy, mut squares, mut agreement) = (0.0, 0.0, 0.0);
        for block in (0..count).map(|k| k * blocks / count) {
            session.evaluator.slopes(block, x, &mut slopes);
            energy += session
                .evaluator
                .energy(block, &slopes, &mobility, &mut scratch)
                / count as f64;
            squares += vector::dot(&slopes, &slopes);
            agreement += vector::dot(&slopes[1..], &slopes);
        }
        // What neighbouring bins do not share is noise, and no image removes that part of `f_i`.
        // A method with no correction could not lengthen its step again.
        let signal = match plan.problem.model {
            Model::Views(..) if plan.solver.method.corrects => f64::max(agreement / squares, 0.1),
            _ => 1.0,
        };
        session.visits += count as u64;
        let over_l = Some(2.0 * objective.abs() / energy)
            .filter(|step| step.is_normal())
            .unwrap_or(1.0);
        // With many rows, an epoch of such steps would be mostly noise; the metric makes μ ≤ 1.
        let crowded = if session.width == 1 {
            3.0 * (over_l / blocks as f64).sqrt()
        } else {
            f64::INFINITY
        };
        let (first, most) = if plan.solver.method.is_explicit() {
            (0.1, 0.3)
        } else {
            (1.0, 1e12)
        };
        Self::between(crowded.min(signal.min(first) * over_l), most * over_l, 1.05)
    }

    fn between(step_size: f64, ceiling: f64, relief: f64) -> Self {
        Self {
            step_size,
            ceiling,
            relief,
            failures: 0.0,
            peak: (0.0, 0.0),
        }
    }

    pub fn adapt(&mut self, motion: Motion) {
        let ratio = 1.2 * (motion.primal / motion.dual).sqrt() / self.step_size;
        let factor = if ratio.is_nan() {
            1.0
        } else {
            libm::pow(ratio, 0.7).clamp(0.5, 2.0)
        };
        // A poor reducer keeps the ratio below 1. Falling as 1/k, the steps still add up to infinity.
        let (peak, age) = if factor >= 1.0 || self.peak.0 == 0.0 {
            (self.step_size, 0.0)
        } else {
            self.peak
        };
        self.peak = (peak, age + 1.0);
        self.step_size = (factor * self.step_size)
            .max(0.5 * peak / (age + 1.0))
            .min(self.ceiling);
        self.ceiling = (self.relief * self.ceiling).min(1e200);
    }

    /// With no correction there is nothing to balance, and the step falls as `1/√epoch`.
    pub fn vanish(&mut self, epoch: usize) {
        self.step_size *= (epoch as f64 / (epoch + 1) as f64).sqrt();
    }

    /// A first failure may only mean that the point was far off; each further one is trusted more.
    pub fn retreat(&mut self) {
        self.failures += 1.0;
        self.peak = (0.0, 0.0);
        (self.ceiling, self.relief) = (
            0.5 * self.step_size,
            1.0 + 0.3 / (self.failures * self.failures),
        );
        self.step_size = (0.25 * self.step_size).max(1e-200);
    }
}
