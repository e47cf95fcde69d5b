//! A run as its algorithm sees it.

use std::time::Instant;

use super::assessment::{Assessment, Monitor, Need};
use crate::error::{Error, Result};
use crate::kernel::{Geometry, Kernel};
use crate::problem::{Evaluator, GradientSums, Problem};
use crate::random::{Purpose, Stream};
use crate::step::Session;
use crate::work::{Task, Work};

/// The settings that concern every algorithm, with their defaults resolved.
pub(crate) struct Request {
    pub geometry: Geometry,
    /// `None` leaves it to the algorithm.
    pub step_size: Option<f64>,
    pub tolerance: f64,
    pub epochs: usize,
    pub seed: u64,
    pub is_parallel: bool,
    /// When the set-up began.
    pub began: Instant,
}

/// What an [`Algorithm`](crate::Algorithm) may ask during a run.
///
/// It counts the work: a block's predictions or slopes are one visit, and `n` visits are a pass.
/// The product with the adjoint that goes with them is included. A vector of the wrong length, or
/// a block out of range, is an error.
pub struct Context<'a> {
    pub(super) session: Session<'a>,
    pub(super) monitor: Monitor,
    step_size: Option<f64>,
    epochs_left: usize,
    /// The algorithm's own assessment of the point that it is about to report.
    report: Option<Assessment>,
    gradient: Option<GradientSums>,
}

impl<'a> Context<'a> {
    pub(crate) fn new(problem: &'a Problem, request: &Request) -> Self {
        let mut session = Session {
            evaluator: Evaluator::new(problem, request.is_parallel),
            geometry: request.geometry.clone(),
            stream: Stream::new(request.seed, Purpose::Method),
            work: Work::new(problem.blocks(), request.began),
        };
        Self {
            monitor: Monitor::new(&mut session, request.tolerance),
            session,
            step_size: request.step_size,
            epochs_left: request.epochs,
            report: None,
            gradient: None,
        }
    }

    /// The problem. What is asked of it directly is not counted as work.
    pub fn problem(&self) -> &'a Problem {
        self.session.evaluator.problem
    }

    /// The run's kernel.
    pub fn kernel(&self) -> &dyn Kernel {
        &*self.session.geometry.kernel
    }

    /// The step size that the user gave, if any, with `X/L` worked out.
    pub fn step_size(&self) -> Option<f64> {
        self.step_size
    }

    /// A uniform number in `[0, 1)`, from a stream that the run's seed fixes.
    pub fn random(&mut self) -> f64 {
        self.session.stream.fraction()
    }

    /// A uniform index in `0..count`, from the same stream.
    pub fn random_index(&mut self, count: usize) -> usize {
        self.session.stream.index(count)
    }

    /// Returns `F(x)`, and writes the gradient of all of it but the l1 term. It costs a pass, which
    /// it shares with the driver's test of the same point.
    pub fn objective_and_gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> Result<f64> {
        self.require_slopes()?;
        self.require_points([x, gradient])?;
        let objective = self.monitor.evaluate_once(&mut self.session, x);
        let evaluator = &mut self.session.evaluator;
        let sums = self
            .gradient
            .get_or_insert_with(|| GradientSums::new(evaluator.problem));
        gradient.copy_from_slice(sums.smooth_gradient(evaluator, x, self.monitor.predictions()));
        Ok(objective)
    }

    /// All the predictions `A x` of a linear model, at the same cost.
    pub fn predictions(&mut self, x: &[f64]) -> Result<&[f64]> {
        self.require_points([x])?;
        self.monitor.evaluate_once(&mut self.session, x);
        Ok(self.monitor.predictions())
    }

    /// Writes the slopes `s` of `block` at `x`, for which `∇f_block = A_blockᵀ s`. It is a visit.
    pub fn slopes(&mut self, block: usize, x: &[f64], slopes: &mut [f64]) -> Result<()> {
        self.require_slopes()?;
        self.require_points([x])?;
        self.require_block(block, slopes)?;
        self.session.work.charge(Task::Visit);
        self.session.evaluator.slopes(block, x, slopes);
        Ok(())
    }

    /// Adds `A_blockᵀ coefficients` to `sum`.
    pub fn add_adjoint(
        &mut self,
        block: usize,
        coefficients: &[f64],
        sum: &mut [f64],
    ) -> Result<()> {
        self.require_points([sum])?;
        self.require_block(block, coefficients)?;
        self.session
            .evaluator
            .operator
            .add_adjoint(block, coefficients, sum);
        Ok(())
    }

    /// Adds the gradient of all of `R` but its l1 term to `sum`.
    pub fn add_penalty_gradient(&mut self, x: &[f64], sum: &mut [f64]) -> Result<()> {
        self.require_points([x, sum])?;
        self.problem().penalty().add_smooth_gradient(x, sum);
        Ok(())
    }

    /// `Aᵀ1`, the sum of each column. It costs a pass.
    pub fn column_sums(&mut self) -> Vec<f64> {
        let problem = self.problem();
        let ones = vec![1.0; problem.width()];
        let mut sums = vec![0.0; problem.dimension()];
        for block in 0..problem.blocks() {
            self.session
                .evaluator
                .operator
                .add_adjoint(block, &ones, &mut sums);
        }
        self.session.work.charge(Task::ColumnSums);
        sums
    }

    fn require_slopes(&self) -> Result<()> {
        let cause =
            "the method needs gradients, but these terms are given by their prox; use bsppa";
        match self.problem().has_slopes() {
            true => Ok(()),
            false => Err(Error::Incompatible(cause.into())),
        }
    }

    fn require_points<const N: usize>(&self, points: [&[f64]; N]) -> Result<()> {
        let dimension = self.problem().dimension();
        match points
            .iter()
            .map(|point| point.len())
            .find(|&given| given != dimension)
        {
            Some(given) => Err(misuse(format!(
                "passed {given} numbers for {dimension} unknowns"
            ))),
            None => Ok(()),
        }
    }

    fn require_block(&self, block: usize, slopes: &[f64]) -> Result<()> {
        let blocks = self.problem().blocks();
        let width = self.problem().width();
        if block >= blocks {
            return Err(misuse(format!(
                "named block {block}, but there are {blocks}"
            )));
        }
        match slopes.len() {
            given if given == width => Ok(()),
            given => Err(misuse(format!(
                "passed {given} slopes for a block of {width}"
            ))),
        }
    }
}

/// What the driver and the built-in algorithms do besides.
impl Context<'_> {
    pub(crate) fn work(&mut self) -> &mut Work {
        &mut self.session.work
    }

    /// Whether the run ends with the point that is being made.
    pub(crate) fn is_last_epoch(&self) -> bool {
        self.epochs_left == 0
    }

    pub(crate) fn begin_epoch(&mut self) {
        self.epochs_left -= 1;
    }

    /// Lets an algorithm and the driver share the cost of a point that both evaluate.
    pub(crate) fn share_evaluations(&mut self) {
        self.monitor.share_evaluations();
    }

    /// Measures `x`, and pays for what is needed. A bound is built from `slopes`, if there are any.
    pub(crate) fn assess(&mut self, x: &[f64], slopes: &[f64], need: Need) -> Assessment {
        self.monitor.assess(&mut self.session, x, slopes, need)
    }

    /// Whether the run may stop on this.
    pub(crate) fn has_converged(&self, assessment: Assessment) -> bool {
        assessment.is_certified
            && self
                .monitor
                .tolerance()
                .shortfall_of(assessment.certificate)
                <= 1.0
    }

    /// The least tolerance that `assessment` meets.
    pub(crate) fn least_tolerance(&self, assessment: Assessment) -> f64 {
        let mut tolerance = self.monitor.tolerance();
        tolerance.relative = 1.0;
        tolerance.shortfall_of(assessment.certificate)
    }

    /// Evaluates the problem's own start, beside which a given one is judged.
    pub(crate) fn measure_default_start(&mut self) {
        self.monitor
            .measure_default_start(&mut self.session, self.step_size.is_none());
    }

    /// Spares the driver its own assessment of the next point.
    pub(super) fn report(&mut self, assessment: Assessment) {
        self.report = Some(assessment);
    }

    pub(crate) fn take_report(&mut self) -> Option<Assessment> {
        self.report.take()
    }
}

fn misuse(cause: String) -> Error {
    Error::Data(format!("the algorithm {cause}"))
}
