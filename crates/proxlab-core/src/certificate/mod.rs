//! How far a point can be from the optimum. docs/certificate.md has the mathematics.

mod best;
mod duality;
mod residual;
mod sharpen;
mod tolerance;
mod unseen;

use crate::problem::{Evaluator, GradientSums, Problem};
pub(crate) use best::BestBound;
pub(crate) use duality::Point;
use duality::{Bound, Dual};
use residual::Residual;
pub(crate) use tolerance::{Certificate, Tolerance};

/// Makes the certificates of one problem, in buffers of its own.
pub(crate) struct Certifier {
    test: Test,
    gradient: GradientSums,
}

/// What a problem can be stopped on.
enum Test {
    Bound(Dual),
    Residual(Residual),
    None,
}

impl Certifier {
    /// Also says whether that took a pass over the columns.
    pub fn new(evaluator: &mut Evaluator<'_>) -> (Self, bool) {
        let problem = evaluator.problem;
        let (test, took_a_pass) = match Bound::of(problem) {
            Some(bound) => (
                Test::Bound(Dual::new(bound, evaluator)),
                bound == Bound::Orthant,
            ),
            None if problem.is_smooth() => (
                Test::Residual(Residual::new(problem)),
                problem.stored_rows().is_some(),
            ),
            None => (Test::None, false),
        };
        let gradient = GradientSums::new(problem);
        (Self { test, gradient }, took_a_pass)
    }

    /// Whether [`certify`](Self::certify) can give a bound or a residual.
    pub fn applies(problem: &Problem) -> bool {
        Bound::of(problem).is_some() || problem.is_smooth()
    }

    /// A bound is built from `slopes` unless that is empty, and then from those at the point. Any
    /// slopes give a true bound.
    pub fn certify(
        &mut self,
        evaluator: &mut Evaluator<'_>,
        point: Point<'_>,
        slopes: &[f64],
    ) -> Certificate {
        let problem = evaluator.problem;
        let gradient = &mut self.gradient;
        let mut certificate = Certificate::of_objective(point.objective);
        match &mut self.test {
            Test::Bound(dual) => {
                match slopes {
                    [] => gradient.set_slopes(problem, point.predictions),
                    given => gradient.slopes.copy_from_slice(given),
                }
                gradient.sum(evaluator, point.x);
                certificate.gap_bound = dual.gap(problem, point, gradient);
            }
            Test::Residual(residual) => {
                gradient.set_slopes(problem, point.predictions);
                let slope_norm = gradient.sum(evaluator, point.x);
                let gradient = gradient.mean(problem);
                problem.penalty().add_smooth_gradient(point.x, gradient);
                problem.least_subgradient(point.x, gradient);
                certificate.residual = residual.at(problem, point.x, gradient, slope_norm);
            }
            Test::None => {}
        }
        certificate
    }

    /// Whether [`sharpen`](Self::sharpen) applies.
    pub fn can_sharpen(problem: &Problem) -> bool {
        Bound::of(problem) == Some(Bound::Norms)
            && problem.stored_rows().is_some()
            && problem.is_smooth()
    }

    /// Tries for a better bound than the one just made at `x`.
    pub fn sharpen(
        &mut self,
        evaluator: &mut Evaluator<'_>,
        x: &[f64],
        objective: f64,
    ) -> Option<f64> {
        // The bounds that can be sharpened need no predictions.
        let point = Point {
            x,
            objective,
            predictions: &[],
        };
        let problem = evaluator.problem;
        let Test::Bound(dual) = &mut self.test else {
            return None;
        };
        let gradient = &mut self.gradient;
        gradient.sum(evaluator, point.x);
        problem
            .penalty()
            .add_gradient(point.x, gradient.mean(problem));
        sharpen::move_slopes(problem, point.x, &gradient.sums[0], &mut gradient.slopes)?;
        gradient.sum(evaluator, point.x);
        dual.gap(problem, point, gradient)
    }
}
