//! The problem `minimise (1/n) Σ f_i(x) + R(x)`, and its evaluation.

mod check;
mod evaluator;
mod gradient;
mod terms;

use std::{fmt, sync::Arc};

use ndarray::{Array1, ArrayView1};

use crate::error::{Error, Result, require};
use crate::kernel::{Domain, Entropy, Euclidean, Geometry};
use crate::loss::Loss;
use crate::operator::{Identity, Matrix, Operator, Projector, Shape};
use crate::penalty::{ElasticNet, Grid, Neighbours, Penalty, Prior, Regulariser};
pub(crate) use evaluator::Evaluator;
pub(crate) use gradient::GradientSums;
pub use terms::{Given, Terms};

/// A finite sum of convex functions `f_i`, one for each *block*. Cloning shares the data.
#[derive(Clone)]
pub struct Problem {
    operator: Arc<dyn Operator>,
    shape: Shape,
    /// The lengths of the axes that the operator gave its unknowns.
    axes: Vec<usize>,
    fit: Fit,
    penalty: Penalty,
    domain: Domain,
    start: Option<Arc<[f64]>>,
    smoothness: Vec<(String, f64)>,
    warnings: Vec<String>,
}

/// How `f_i` follows from the predictions `A_i x`.
#[derive(Clone)]
enum Fit {
    /// It is the sum of a loss over them.
    Loss(Arc<dyn Loss>),
    /// It is any function of them, and every `A_i` is the identity.
    Terms(Arc<dyn Terms>),
}

impl Problem {
    /// `f_i(x) = Σ φ_r(a_r·x)` over the rows `r` in block `i` of `operator`. The loss numbers its
    /// rows block by block.
    pub fn new(operator: impl Operator, loss: impl Loss) -> Result<Self> {
        Self::of(Arc::new(operator), Fit::Loss(Arc::new(loss)))
    }

    /// `f_i(x) = φ_i(a_i·x)`: a block for each row `a_i` of `matrix`.
    pub fn rows(matrix: Matrix, loss: impl Loss) -> Result<Self> {
        Self::new(matrix, loss)
    }

    /// A block for each view of `projector`. The loss's rows are the sinogram's bins, view by view,
    /// and `x` is the image, row by row.
    pub fn views(projector: Projector, loss: impl Loss) -> Result<Self> {
        Self::new(projector, loss)
    }

    /// Any convex `f_i`, given by their gradients or their proximal maps.
    pub fn terms(terms: impl Terms) -> Result<Self> {
        let identity = Identity {
            blocks: terms.count(),
            dimension: terms.dimension(),
        };
        Self::of(Arc::new(identity), Fit::Terms(Arc::new(terms)))
    }

    fn of(operator: Arc<dyn Operator>, fit: Fit) -> Result<Self> {
        let shape = operator.shape();
        let rows = shape.blocks.saturating_mul(shape.width);
        if rows == 0 || shape.dimension == 0 {
            return Err(Error::Data("there are no terms, or no unknowns".into()));
        }
        if let Fit::Loss(loss) = &fit
            && loss.rows() != rows
        {
            let cause = format!(
                "the model has {rows} rows, but there are data for {}",
                loss.rows()
            );
            return Err(Error::Data(cause));
        }
        if operator
            .stored_rows()
            .is_some_and(|rows| Operator::shape(rows) != shape)
        {
            let cause = format!("the operator's stored rows do not have its {shape:?}");
            return Err(Error::Data(cause));
        }
        Ok(Self {
            axes: operator.grid().unwrap_or(vec![shape.dimension]),
            operator,
            shape,
            fit,
            penalty: Penalty {
                net: ElasticNet::zero(shape.dimension),
                regulariser: None,
            },
            domain: Domain::Free,
            start: None,
            smoothness: Vec::new(),
            warnings: Vec::new(),
        })
    }

    /// Adds `(l2/2) |x|²`, which a step takes through its prox.
    pub fn with_l2(mut self, l2: f64) -> Result<Self> {
        self.penalty.net = self.penalty.net.with_l2(weight("l2", l2)?);
        Ok(self)
    }

    /// Adds `l1 Σ |x_j|` to a linear model. A step takes it through its prox, so zeros are exact.
    pub fn with_l1(mut self, l1: f64) -> Result<Self> {
        if l1 != 0.0 && self.loss().is_none() {
            return Err(Error::Incompatible(
                "only a linear model takes an l1 term".into(),
            ));
        }
        self.penalty.net = self.penalty.net.with_l1(weight("l1", l1)?);
        Ok(self)
    }

    /// Adds a last unknown, which no penalty touches, to every prediction of [`rows`](Self::rows).
    pub fn with_intercept(mut self) -> Result<Self> {
        let (Some(matrix), None) = (self.stored_rows(), self.penalty.net.intercept()) else {
            return Err(Error::Incompatible(
                "only a problem of rows takes an intercept, once".into(),
            ));
        };
        self.operator = Arc::new(matrix.with_ones()?);
        self.shape = self.operator.shape();
        self.start = self
            .start
            .map(|start| start.iter().copied().chain([0.0]).collect());
        self.penalty.net = self.penalty.net.with_intercept();
        Ok(self)
    }

    /// Adds `beta` times a prior, on the operator's [grid](Operator::grid) if it has one, and
    /// otherwise along the unknowns. It takes the place of any regulariser.
    pub fn with_prior(self, prior: Prior, beta: f64) -> Result<Self> {
        let grid = Grid::new(&self.axes)?;
        self.with_prior_on(grid, prior, beta)
    }

    /// The same on this `grid`.
    pub fn with_prior_on(mut self, grid: Grid, prior: Prior, beta: f64) -> Result<Self> {
        let unknowns = self.penalty.net.count();
        if grid.size() != unknowns {
            let cause = format!(
                "{grid} has {} entries, but there are {unknowns} unknowns",
                grid.size()
            );
            return Err(Error::setting("shape", cause));
        }
        let beta = weight("beta", beta)?;
        let prior = prior.checked()?;
        self.penalty.regulariser = None;
        Ok(match beta > 0.0 {
            true => self.with_regulariser(Neighbours { prior, grid, beta }),
            false => self,
        })
    }

    /// Adds a regulariser, in place of any earlier one or any prior. A step takes its gradient at `x_k`.
    #[must_use]
    pub fn with_regulariser(mut self, regulariser: impl Regulariser) -> Self {
        self.penalty.regulariser = Some(Arc::new(regulariser));
        self
    }

    /// Constrains `x ≥ 0`.
    #[must_use]
    pub fn nonnegative(mut self) -> Self {
        self.domain = Domain::Nonnegative;
        self
    }

    /// Sets where runs start by default, in place of zeros (ones, if `x ≥ 0`).
    pub fn with_start(mut self, x: Array1<f64>) -> Result<Self> {
        self.start = Some(self.point("the start", x.view())?.into());
        Ok(self)
    }

    /// Declares every `f_i` to be `L`-smooth relative to the kernel of this name.
    #[must_use]
    pub fn with_smoothness(mut self, kernel: &str, constant: f64) -> Self {
        self.smoothness.insert(0, (kernel.into(), constant));
        self
    }

    /// Records something that the user should know about the data.
    #[must_use]
    pub fn with_warning(mut self, warning: String) -> Self {
        self.warnings.push(warning);
        self
    }

    /// The number of blocks, `n`.
    pub fn blocks(&self) -> usize {
        self.shape.blocks
    }

    /// The number of slopes in a block: its rows, or for [`Terms`], the unknowns.
    pub fn width(&self) -> usize {
        self.shape.width
    }

    /// The number of unknowns, `d`.
    pub fn dimension(&self) -> usize {
        self.shape.dimension
    }

    /// Where the unknowns live.
    pub fn domain(&self) -> Domain {
        self.domain
    }

    /// The loss, if it is a linear model.
    pub fn loss(&self) -> Option<&dyn Loss> {
        match &self.fit {
            Fit::Loss(loss) => Some(&**loss),
            Fit::Terms(_) => None,
        }
    }

    /// Whether `R` has an l1 term, an l2 term or a regulariser.
    pub fn has_penalty(&self) -> bool {
        let net = self.penalty.net;
        net.has_l1() || net.has_l2() || self.regulariser().is_some()
    }

    /// The weight of `|x_j|` in `R`.
    pub fn l1_weight(&self, j: usize) -> f64 {
        self.penalty.net.l1_at(j)
    }

    /// The default kernel: entropy if `x ≥ 0`, and otherwise Euclidean.
    pub fn kernel(&self) -> Geometry {
        match self.domain {
            Domain::Free => Geometry::new(Euclidean),
            Domain::Nonnegative => Geometry::new(Entropy),
        }
    }

    /// The default starting point.
    pub fn start(&self) -> Array1<f64> {
        match (&self.start, self.domain) {
            (Some(start), _) => start.to_vec().into(),
            (None, Domain::Free) => Array1::zeros(self.dimension()),
            (None, Domain::Nonnegative) => Array1::ones(self.dimension()),
        }
    }

    /// What the user should know about the data.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// `L`, for which every `f_i` is `L`-smooth relative to `kernel`, if one is known.
    pub fn smoothness(&self, kernel: &Geometry) -> Option<f64> {
        let mut declared = self.smoothness.iter();
        if let Some(&(_, constant)) = declared.find(|(name, _)| name == kernel.name()) {
            return Some(constant);
        }
        let matrix = self.stored_rows().filter(|_| kernel.is_euclidean())?;
        let norms = (0..self.blocks()).map(|row| matrix.row(row).squared_norm());
        Some(self.loss()?.max_curvature()? * norms.fold(0.0, f64::max))
    }

    pub(crate) fn operator(&self) -> &dyn Operator {
        &*self.operator
    }

    /// The matrix, if it is stored and each row is a block. An intercept is its last column.
    pub fn stored_rows(&self) -> Option<&Matrix> {
        self.operator.stored_rows()
    }

    pub(crate) fn own_terms(&self) -> Option<&dyn Terms> {
        match &self.fit {
            Fit::Loss(_) => None,
            Fit::Terms(terms) => Some(&**terms),
        }
    }

    pub(crate) fn penalty(&self) -> &Penalty {
        &self.penalty
    }

    pub(crate) fn net(&self) -> ElasticNet {
        self.penalty.net
    }

    pub(crate) fn regulariser(&self) -> Option<&dyn Regulariser> {
        self.penalty.regulariser.as_deref()
    }

    /// The number of predictions; a user's terms have none.
    pub(crate) fn prediction_count(&self) -> usize {
        self.loss().map_or(0, Loss::rows)
    }

    /// Whether slopes can be had at any point.
    pub(crate) fn has_slopes(&self) -> bool {
        self.own_terms()
            .is_none_or(|terms| terms.given() != Given::Prox)
    }

    /// Whether every `f_i` has a gradient that can be had.
    pub(crate) fn is_smooth(&self) -> bool {
        self.has_slopes() && self.loss().is_none_or(Loss::is_smooth)
    }

    /// Checks that `x` is a point of this problem's space.
    pub(crate) fn point(&self, what: &str, x: ArrayView1<'_, f64>) -> Result<Vec<f64>> {
        if x.len() != self.dimension() {
            return Err(Error::Data(format!(
                "{what} has {} entries, but the problem has {} unknowns",
                x.len(),
                self.dimension()
            )));
        }
        require(what, x, "finite", f64::is_finite)?;
        Ok(x.to_vec())
    }
}

fn weight(name: &'static str, value: f64) -> Result<f64> {
    if value.is_finite() && value >= 0.0 {
        return Ok(value);
    }
    Err(Error::setting(
        name,
        format!("found {value}; use a number that is not negative"),
    ))
}

impl fmt::Debug for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Problem")
            .field("blocks", &self.blocks())
            .field("dimension", &self.dimension())
            .field("penalty", &self.penalty)
            .field("domain", &self.domain)
            .finish_non_exhaustive()
    }
}
