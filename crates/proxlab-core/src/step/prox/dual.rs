//! The implicit step on a block of several rows, as a problem in its slopes.
//!
//! They minimise the convex dual `Ψ(s) = h*(θ⁺(s))/α + Σ φ*(s_r)`. Its gradient is `φ*'(s) − t(s)`,
//! with `t = A x⁺`, and its Hessian is `α A D Aᵀ + diag(1/φ'')`, with `D` the mobilities at `x⁺`.

use std::ops::Range;

use crate::loss::Loss;
use crate::operator::Workspace;
use crate::step::moves::{Accuracy, Move};
use crate::step::storage::Point;
use crate::tuning::exact_prox::{MAX_OVERESTIMATE, TO_BOUNDARY};

/// A relative difference of slopes below this has too few digits for a secant.
const LEAST_DIFFERENCE: f64 = 1e-9;

/// One step's subproblem. Rows are numbered within the block.
pub(crate) struct Subproblem<'a, 'p> {
    pub operator: &'a mut Workspace<'p>,
    pub loss: &'a dyn Loss,
    pub point: &'a Point,
    pub step: &'a Move<'a>,
    /// The loss's number for the block's first row.
    pub first_row: usize,
    /// `α / (1 + α l2)`: how far `θ⁺` moves with the slopes.
    pub rate: f64,
}

/// A way to hold `A D Aᵀ`, and to solve Newton's system with it.
pub(crate) trait NewtonSystem: Send {
    type Gram: Send;

    /// After this many slow Newton steps, the rows are solved one by one.
    const SLOW_STEPS_BEFORE_ROWS: usize;

    /// Room for one.
    fn gram(&self) -> Self::Gram;

    /// A distance between rows at which they share no unknown.
    fn independent_rows(&self) -> usize;

    /// Writes `A x⁺` and `A D Aᵀ` for `coefficients = α (t − s)`. False if the latter is not finite.
    fn respond(
        &mut self,
        subproblem: &mut Subproblem<'_, '_>,
        coefficients: &[f64],
        predictions: &mut [f64],
        gram: &mut Self::Gram,
    ) -> bool;

    fn diagonal_entry(
        &mut self,
        subproblem: &mut Subproblem<'_, '_>,
        gram: &Self::Gram,
        row: usize,
    ) -> f64;

    /// Multiplies `values` by the inverse of `rate · gram + diag(added)`, and writes about the
    /// `diagonal` of `gram`. A row to which infinity is added has the value zero, and keeps it.
    fn solve(
        &mut self,
        subproblem: &mut Subproblem<'_, '_>,
        gram: &Self::Gram,
        added: &[f64],
        values: &mut [f64],
        diagonal: &mut [f64],
    );
}

impl<'a> Subproblem<'a, '_> {
    /// What turns some unknowns' part of `A_iᵀ coefficients` into their `x⁺` and `D`.
    pub fn map(
        &self,
        coefficients: &[f64],
    ) -> impl Fn(Range<usize>, [&mut [f64]; 3]) + Sync + use<'a> {
        let point = self.point;
        let size = self.step.size;
        // A rough step leaves the linear part out of its subproblem, which is to apply it after
        // the prox and not before. Its first trial is then the iterate, whose `x` is known. That
        // would move the fixed point if the l1 term stayed in, since the two balance there.
        let is_deferred = self.step.accuracy == Accuracy::Rough && point.net.is_uniform();
        let linear_step = if is_deferred { 0.0 } else { size };
        let is_iterate = is_deferred
            && point.shrink(size) == 1.0
            && coefficients.iter().all(|&coefficient| coefficient == 0.0);
        move |unknowns, [adjoint, x, mobilities]| {
            if is_iterate {
                x.copy_from_slice(&point.x[unknowns.clone()]);
                point.mobilities(unknowns, size, x, mobilities);
            } else {
                point.try_step(unknowns, [size, linear_step], adjoint, [x, mobilities]);
            }
        }
    }

    pub fn slope_range(&self, row: usize) -> (f64, f64) {
        self.loss.slope_range(self.first_row + row)
    }

    fn is_bounded(&self, row: usize) -> bool {
        let (least, most) = self.slope_range(row);
        (most - least).is_finite()
    }

    /// The entry of `∇Ψ` for a row with this slope and prediction; zero if it has only one slope.
    pub fn gradient(&self, row: usize, slope: f64, prediction: f64) -> f64 {
        match self.slope_range(row) {
            (least, most) if least == most => 0.0,
            _ => {
                self.loss
                    .prediction(self.first_row + row, slope, prediction)
                    - prediction
            }
        }
    }

    /// `1/φ''` between the row's `prediction` and the one that its `slope` asks for, which is
    /// `gradient` further on. With the secant there, Newton's step is exact as `α` tends to 0.
    ///
    /// The geometric mean of the two ends does not cancel, and for counts it is that secant. It is
    /// far too large where `φ''` vanishes at one end, as it does if the slopes are bounded.
    pub fn inverse_curvature(&self, row: usize, slope: f64, prediction: f64, gradient: f64) -> f64 {
        let root_at = |t| self.loss.curvature(self.first_row + row, t).sqrt();
        let mean = 1.0 / (root_at(prediction) * root_at(prediction + gradient));
        let difference = slope - self.loss.slope(self.first_row + row, prediction);
        let secant = gradient / difference;
        let allowed = if self.is_bounded(row) {
            1.0
        } else {
            MAX_OVERESTIMATE
        };
        let has_digits = difference.abs() > LEAST_DIFFERENCE * (1.0 + slope.abs());
        if secant > 0.0 && (has_digits || mean.is_infinite()) && mean > allowed * secant {
            secant
        } else {
            mean
        }
    }

    /// The slope nearest to `slope` at which `φ*` is differentiable, or the only slope there is.
    pub fn inside(&self, row: usize, slope: f64) -> f64 {
        match self.slope_range(row) {
            (least, most) if least == most => most,
            (least, most) => slope.max(least.next_up()).min(most.next_down()),
        }
    }

    /// As [`moved`](Self::moved), but a bounded slope may reach its end, where the answer can lie.
    pub fn last_move(&self, row: usize, from: f64, change: f64) -> f64 {
        match self.is_bounded(row) {
            true => self.inside(row, from + change),
            false => self.moved(row, from, change),
        }
    }

    /// `from + change`, or if that is out of range, most of the way to the range's end.
    pub fn moved(&self, row: usize, from: f64, change: f64) -> f64 {
        let (least, most) = self.slope_range(row);
        let mut to = from + change;
        if !(least < to && to < most) {
            to = from + TO_BOUNDARY * (to.max(least).min(most) - from);
        }
        self.inside(row, to)
    }
}
