//! Newton's direction, from a new Hessian, an old one, or conjugate gradients.

use super::conjugate::{Quadratic, Solved};
use super::costs::{Costs, work_left};
use super::hessian::{self, Hessian};
use crate::loss::Loss;
use crate::operator::Matrix;
use crate::problem::Problem;
use crate::tuning::newton::{AFFORDABLE, RENEW_ABOVE, RESIDUAL_SHARE, REUSE_BELOW};
use crate::vector::Square;
use crate::work::{Task, Work};

/// How the model is minimised.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::algorithm) enum Strategy {
    /// Exactly, with a Hessian.
    Direct,
    /// By conjugate gradients, which the last Hessian preconditions. The next step makes one if
    /// `with_hessian`, and later ones do when that is cheaper than the products that it saves.
    Iterative { with_hessian: bool },
}

/// What is known where a step starts.
#[derive(Clone, Copy)]
pub(super) struct Model<'a> {
    pub objective: f64,
    /// The gap that the tolerance allows there.
    pub allowed: f64,
    pub gradient: &'a [f64],
    pub predictions: &'a [f64],
}

pub(super) struct Direction<'a> {
    problem: &'a Problem,
    matrix: &'a Matrix,
    loss: &'a dyn Loss,
    costs: Costs,
    strategy: Strategy,
    hessian: Option<Hessian>,
    /// `A Aᵀ`, once a Hessian has been made by way of the rows.
    row_products: Option<Square>,
    curvatures: Vec<f64>,
    /// Since the last Hessian: the products taken, and the shortfall that the first step left.
    products: usize,
    first_shortfall: Option<f64>,
}

impl<'a> Direction<'a> {
    pub fn new(problem: &'a Problem, matrix: &'a Matrix, loss: &'a dyn Loss) -> Self {
        Self {
            problem,
            matrix,
            loss,
            costs: Costs::of(problem, matrix),
            strategy: Strategy::Direct,
            hessian: None,
            row_products: None,
            curvatures: Vec::new(),
            products: 0,
            first_shortfall: None,
        }
    }

    pub fn costs(&self) -> Costs {
        self.costs
    }

    pub fn set_strategy(&mut self, strategy: Strategy) {
        self.strategy = strategy;
    }

    /// Each row's weight in the last model.
    pub fn curvatures(&self) -> &[f64] {
        &self.curvatures
    }

    pub fn step_cost(&self, x: &[f64]) -> f64 {
        match self.row_products {
            Some(_) => self.costs.later_step(),
            None => self.costs.step(hessian::model_size(self.problem, x)),
        }
    }

    /// Moves `x` to the minimiser of the model there, or near it. Returns what the difference adds to the gap.
    pub fn follow(&mut self, work: &mut Work, model: Model<'_>, x: &mut [f64]) -> Option<f64> {
        let columns = hessian::working_set(self.problem, x, model.gradient);
        match self.strategy {
            Strategy::Direct => drop(self.hessian.take_if(|old| !old.covers(&columns))),
            Strategy::Iterative { with_hessian: true } => {
                self.strategy = Strategy::Iterative {
                    with_hessian: false,
                };
                self.hessian = None;
                self.products = 0;
                self.first_shortfall = None;
            }
            Strategy::Iterative {
                with_hessian: false,
            } => return Some(self.iterate(work, model, x)),
        }
        if self.hessian.is_none() {
            self.set_curvatures(model.predictions);
            self.hessian = self.make_hessian(x, columns);
            work.charge(Task::Hessian);
        }
        self.hessian
            .as_ref()?
            .minimise(self.matrix, model.gradient, x);
        Some(0.0)
    }

    /// Notes that the step gained this `share` of `F`. Any old Hessian will do as a preconditioner.
    pub fn note_gain(&mut self, share: f64) {
        let is_kept = self.strategy != Strategy::Direct || share <= REUSE_BELOW;
        self.hessian.take_if(|_| !is_kept);
    }

    fn iterate(&mut self, work: &mut Work, model: Model<'_>, x: &mut [f64]) -> f64 {
        self.set_curvatures(model.predictions);
        let preconditioner = match &self.hessian {
            Some(hessian) => hessian,
            None => {
                work.charge(Task::Hessian);
                &Hessian::diagonal(self.problem, self.matrix, &self.curvatures)
            }
        };
        let quadratic = Quadratic {
            net: self.problem.net(),
            matrix: self.matrix,
            objective: model.objective,
            gradient: model.gradient,
            curvatures: &self.curvatures,
        };
        let allowed = model.allowed.max(f64::EPSILON * model.objective.abs());
        let Solved { products, excess } =
            quadratic.minimise(preconditioner, RESIDUAL_SHARE * allowed, x);
        (0..products).for_each(|_| work.charge(Task::HessianProduct));
        self.consider_hessian(products, excess / allowed);
        excess
    }

    /// Asks for a new Hessian if it costs little beside the products so far, and less than those
    /// that the `shortfall` would still take.
    fn consider_hessian(&mut self, products: usize, shortfall: f64) {
        self.products += products;
        let spent = self.products as f64 * self.costs.product();
        let cost = self.costs.hessian(self.problem.dimension());
        let Some(first) = self.first_shortfall else {
            self.first_shortfall = Some(shortfall);
            return;
        };
        let to_come = work_left(shortfall, first / shortfall, spent);
        let with_hessian = cost <= AFFORDABLE * spent && to_come > RENEW_ABOVE * cost;
        self.strategy = Strategy::Iterative { with_hessian };
    }

    fn set_curvatures(&mut self, predictions: &[f64]) {
        let share = 1.0 / predictions.len() as f64;
        self.curvatures.resize(predictions.len(), 0.0);
        self.loss.all_curvatures(predictions, &mut self.curvatures);
        self.curvatures
            .iter_mut()
            .for_each(|curvature| *curvature *= share);
    }

    fn make_hessian(&mut self, x: &[f64], columns: Option<Vec<usize>>) -> Option<Hessian> {
        if self.costs.is_by_rows() {
            let products = self
                .row_products
                .get_or_insert_with(|| self.matrix.row_products());
            return Hessian::by_rows(self.problem, products, &self.curvatures);
        }
        Hessian::new(self.problem, self.matrix, x, &self.curvatures, columns)
    }
}
