//! The objective at a point, and how far that point can be from the optimum.

use super::{
    Evaluator, Model, Problem,
    duality::{Dual, Kind, Point},
    sharpen::sharpen,
};
use crate::{
    Domain, Loss,
    penalty::Penalty,
    vector::{self, Total},
};

/// What one pass tells of a point.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Measure {
    pub objective: f64,
    /// At least `F(x) − F*`.
    pub gap_bound: Option<f64>,
    /// Where there is no bound: the gradient's largest cosine-like ratio; see [`Certifier::residual`].
    pub residual: Option<f64>,
}

/// Measures points of one problem.
pub(crate) struct Certifier<'p> {
    problem: &'p Problem,
    kind: Option<Kind>,
    /// `A x` at the point last measured.
    pub predictions: Vec<f64>,
    /// The slopes of every row there, or the ones given in their place; for terms, of the last one.
    pub slopes: Vec<f64>,
    /// `Aᵀ slopes`. With an intercept, the negative slopes are summed apart, in the second.
    sums: [Vec<f64>; 2],
    dual: Dual,
    /// For the residual: each column's sum of squares, and the norm of the first point's slopes.
    squares: Vec<f64>,
    first_slopes: Option<f64>,
}

impl<'p> Certifier<'p> {
    pub fn new(problem: &'p Problem) -> Self {
        let rows = problem.loss().map(Loss::rows);
        Self {
            problem,
            kind: Kind::of(problem),
            predictions: vec![0.0; rows.unwrap_or(0)],
            slopes: vec![0.0; rows.unwrap_or(problem.width())],
            sums: Default::default(),
            dual: Dual::default(),
            squares: Vec::new(),
            first_slopes: None,
        }
    }

    /// Whether [`certify`](Self::certify) gives a bound or a residual.
    pub fn can_certify(&self) -> bool {
        self.kind.is_some()
            || (self.problem.has_slopes() && self.problem.loss().is_none_or(Loss::is_smooth))
    }

    /// Does what all certificates share, and returns the passes that it took.
    pub fn set_up(&mut self, evaluator: &mut Evaluator<'_>) -> usize {
        let problem = self.problem;
        match (self.kind, problem.loss(), &problem.model) {
            (Some(Kind::Orthant), Some(loss), _) => self.dual.prepare(problem, loss, evaluator),
            (None, _, Model::Rows(matrix, _)) => self.squares = matrix.column_squares(),
            (None, ..) => {
                self.squares = vec![problem.blocks() as f64; problem.dimension()];
                return 0;
            }
            _ => return 0,
        }
        1
    }

    /// `F(x)`.
    pub fn objective(&mut self, evaluator: &mut Evaluator<'_>, x: &[f64]) -> f64 {
        if let Evaluator::Terms(terms) = evaluator {
            let total = Total::of((0..terms.count()).map(|term| terms.value(term, x)));
            return total / self.problem.blocks() as f64 + self.problem.penalty.value(x);
        }
        evaluator.predict_all(x, &mut self.predictions);
        self.problem.objective_given(x, &self.predictions)
    }

    /// Writes the gradient of all but the l1 term, at the `x` whose objective was just found.
    pub fn smooth_gradient(
        &mut self,
        evaluator: &mut Evaluator<'_>,
        x: &[f64],
        gradient: &mut [f64],
    ) {
        if let Some(loss) = self.problem.loss() {
            loss.all_slopes(&self.predictions, &mut self.slopes);
        }
        self.sum_gradients(evaluator, x);
        self.finish_gradient(
            x,
            Penalty {
                l1: 0.0,
                ..self.problem.penalty
            },
        );
        gradient.copy_from_slice(&self.sums[0]);
    }

    /// Adds a bound or a residual to the `objective` just found at `x`, once [`set_up`](Self::set_up).
    /// The bound is built from the slopes `seen` if there are any, and otherwise from those at `x`;
    /// any slopes give a valid one.
    pub fn certify(
        &mut self,
        evaluator: &mut Evaluator<'_>,
        x: &[f64],
        objective: f64,
        seen: &[f64],
    ) -> Measure {
        let mut measure = Measure {
            objective,
            gap_bound: None,
            residual: None,
        };
        match self.problem.loss() {
            Some(_) if self.kind.is_some() && !seen.is_empty() => self.slopes.copy_from_slice(seen),
            Some(loss) => loss.all_slopes(&self.predictions, &mut self.slopes),
            None => {}
        }
        if self.kind.is_some() {
            measure.gap_bound = self.gap(evaluator, x, objective);
        } else if self.can_certify() {
            let slope_norm = self.sum_gradients(evaluator, x);
            measure.residual =
                Some(self.residual(x, slope_norm)).filter(|residual| residual.is_finite());
        }
        measure
    }

    /// Whether [`sharpen`](Self::sharpen) applies.
    pub fn can_sharpen(&self) -> bool {
        let rows = matches!(self.problem.model, Model::Rows(..));
        rows && self.kind == Some(Kind::Norms) && self.problem.loss().is_some_and(Loss::is_smooth)
    }

    /// Tries for a better bound than the one just made, at the cost of three passes.
    pub fn sharpen(
        &mut self,
        evaluator: &mut Evaluator<'_>,
        x: &[f64],
        objective: f64,
    ) -> Option<f64> {
        self.sum_gradients(evaluator, x);
        self.finish_gradient(x, self.problem.penalty);
        sharpen(self.problem, x, &self.sums[0], &mut self.slopes)?;
        self.gap(evaluator, x, objective)
    }

    fn gap(&mut self, evaluator: &mut Evaluator<'_>, x: &[f64], objective: f64) -> Option<f64> {
        self.sum_gradients(evaluator, x);
        let point = Point {
            x,
            objective,
            predictions: &self.predictions,
        };
        let gap = self.dual.gap(
            self.kind?,
            self.problem,
            point,
            &self.slopes,
            &mut self.sums,
        );
        gap.filter(|gap| gap.is_finite())
    }

    /// Turns the sums into `Aᵀs/n + ∇R(x)`, in the first.
    fn finish_gradient(&mut self, x: &[f64], penalty: Penalty) {
        let [gradient, negative] = &mut self.sums;
        vector::add(&mut gradient[..negative.len()], 1.0, negative);
        gradient
            .iter_mut()
            .for_each(|sum| *sum /= self.problem.blocks() as f64);
        penalty.add_gradient(x, gradient);
    }

    /// Fills the sums, and returns the slopes' norm.
    fn sum_gradients(&mut self, evaluator: &mut Evaluator<'_>, x: &[f64]) -> f64 {
        let apart = self.problem.penalty.intercept;
        let sums = &mut self.sums[..=usize::from(apart)];
        for sum in sums.iter_mut() {
            sum.clear();
            sum.resize(x.len(), 0.0);
        }
        if self.problem.loss().is_none() {
            let squares = (0..self.problem.blocks()).map(|term| {
                evaluator.slopes(term, x, &mut self.slopes);
                vector::add(&mut sums[0], 1.0, &self.slopes);
                vector::dot(&self.slopes, &self.slopes)
            });
            return squares.sum::<f64>().sqrt();
        }
        if let Evaluator::Rows(matrix, _) = evaluator {
            matrix.add_rows(&self.slopes, sums, |slope| {
                usize::from(apart && slope < 0.0)
            });
        } else {
            for (view, slopes) in self.slopes.chunks_exact(self.problem.width()).enumerate() {
                evaluator.add_back(view, slopes, &mut sums[0]);
            }
        }
        vector::dot(&self.slopes, &self.slopes).sqrt()
    }

    /// `max_j |n ∇_j F(x)| / (|column j| |slopes at x_0|)`, which no change of units alters. Without
    /// a stored matrix a column counts as `√n`. Where `x ≥ 0`, a gradient that pushes `x_j` towards
    /// zero is weighted by `x_j / max x`.
    fn residual(&mut self, x: &[f64], slope_norm: f64) -> f64 {
        let blocks = self.problem.blocks() as f64;
        self.finish_gradient(x, self.problem.penalty);
        let first = *self.first_slopes.get_or_insert(slope_norm);
        let scales = self.squares.iter().map(|sum| sum.sqrt() * first / blocks);
        let gradient = &self.sums[0];
        let bounded = self.problem.domain == Domain::Nonnegative;
        let largest = x.iter().fold(0.0, |most, x| x.max(most));
        let ratios = gradient
            .iter()
            .zip(x)
            .zip(scales)
            .map(|((&gradient, &x), scale)| match gradient {
                0.0 => 0.0,
                _ if bounded && gradient > 0.0 => gradient * x / largest / scale,
                _ => gradient.abs() / scale,
            });
        ratios.max_by(f64::total_cmp).unwrap_or(0.0)
    }
}
