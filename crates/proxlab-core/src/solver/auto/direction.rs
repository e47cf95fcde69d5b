//! Newton's direction, from a new Hessian, an old one, or conjugate gradients.

use super::{
    conjugate::{Descent, Quadratic},
    costs::Costs,
    ledger::{Jumps, Ledger},
    newton::{self, Hessian},
};
use crate::{
    Loss, Matrix, Problem,
    solver::{Plan, host::Session},
    vector::Square,
};

/// After a jump that went as promised and gained less than this share of `F`, the old Hessian is as good as a new one.
const SETTLED: f64 = 1e-4;

/// What is known where a jump starts.
#[derive(Clone, Copy)]
pub(super) struct Start<'a> {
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
    pub ledger: Ledger,
    hessian: Option<Hessian>,
    /// `A Aᵀ`, once a Hessian has been made by way of the rows.
    row_products: Option<Square>,
    /// Each row's weight in the last model.
    pub curvatures: Vec<f64>,
}

impl<'a> Direction<'a> {
    pub fn new(plan: &Plan<'a>, matrix: &'a Matrix, loss: &'a dyn Loss) -> Self {
        let (problem, tolerance) = (plan.problem, plan.solver.tolerance);
        let (rows, columns) = matrix.shape();
        // Conjugate gradients need a tolerance to stop at. On wide data, dual ascent is their match.
        let may_iterate = newton::is_ridge(problem)
            && tolerance > 0.0
            && (plan.dual_step.is_none() || columns <= rows);
        Self {
            problem,
            matrix,
            loss,
            ledger: Ledger::new(Costs::of(problem, matrix), may_iterate),
            hessian: None,
            row_products: None,
            curvatures: Vec::new(),
        }
    }

    /// Notes the epoch that ended at `x`, and says whether to jump; see [`Ledger::add_epoch`].
    pub fn add_epoch(&mut self, x: &[f64], gap: f64, shortfall: f64) -> bool {
        self.ledger
            .add_epoch(gap, shortfall, newton::width(self.problem, x))
    }

    /// Whether several jumps from `x` may follow one epoch: they are iterated, or each costs less than an epoch.
    pub fn repeats(&self, x: &[f64]) -> bool {
        let (ledger, width) = (&self.ledger, newton::width(self.problem, x));
        let cost = match self.row_products {
            Some(_) => ledger.costs.later_jump(),
            None => ledger.costs.jump(width),
        };
        cost < 1.0 || ledger.jumps == Jumps::Iterated || ledger.iterates_at_once(width)
    }

    /// Moves `x` to the minimiser of the model there, or near it. Returns what the difference adds to the gap.
    pub fn follow(
        &mut self,
        session: &mut Session<'_>,
        start: Start<'_>,
        x: &mut [f64],
    ) -> Option<f64> {
        let columns = newton::working_set(self.problem, x, start.gradient);
        if self.ledger.jumps == Jumps::Direct {
            self.hessian.take_if(|old| old.columns != columns);
        } else if self.ledger.buy_hessian() {
            self.hessian = None;
        } else {
            return Some(self.iterate(session, start, x));
        }
        if self.hessian.is_none() {
            self.curve(start.predictions);
            self.hessian = self.make_hessian(columns);
            session.spend(1);
        }
        let hessian = self.hessian.as_ref()?;
        hessian.minimise(self.matrix, start.gradient, x);
        Some(0.0)
    }

    /// Notes that the jump gained this `share` of `F`. Any old Hessian will do as a guide.
    pub fn land(&mut self, share: f64) {
        let is_kept = self.ledger.jumps == Jumps::Iterated || share <= SETTLED;
        self.hessian.take_if(|_| !is_kept);
    }

    fn iterate(&mut self, session: &mut Session<'_>, start: Start<'_>, x: &mut [f64]) -> f64 {
        self.curve(start.predictions);
        let guide = match &self.hessian {
            Some(hessian) => hessian,
            None => {
                session.spend(1);
                &Hessian::diagonal(self.problem, self.matrix, &self.curvatures)
            }
        };
        let model = Quadratic {
            problem: self.problem,
            matrix: self.matrix,
            objective: start.objective,
            gradient: start.gradient,
            curvatures: &self.curvatures,
        };
        let allowed = start.allowed.max(f64::EPSILON * start.objective.abs());
        let Descent { products, excess } = model.descend(guide, 0.5 * allowed, x);
        session.spend(products);
        self.ledger.add_jump(products, excess / allowed, x.len());
        excess
    }

    fn curve(&mut self, predictions: &[f64]) {
        let (curvatures, share) = (&mut self.curvatures, 1.0 / predictions.len() as f64);
        curvatures.resize(predictions.len(), 0.0);
        self.loss.all_curvatures(predictions, curvatures);
        curvatures
            .iter_mut()
            .for_each(|curvature| *curvature *= share);
    }

    fn make_hessian(&mut self, columns: Option<Vec<usize>>) -> Option<Hessian> {
        if self.ledger.costs.by_rows.is_some() {
            let products = self
                .row_products
                .get_or_insert_with(|| self.matrix.row_products());
            return Hessian::by_rows(self.problem, products, &self.curvatures);
        }
        Hessian::new(self.problem, self.matrix, &self.curvatures, columns)
    }
}
