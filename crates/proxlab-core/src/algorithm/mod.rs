//! Whole algorithms. Each advances a point by an epoch, and the one driver does the rest.

mod assessment;
mod auto;
mod context;
mod lbfgs;
mod mlem;
mod newton;
mod orthant;
mod stochastic;

pub(crate) use assessment::{Assessment, Need};
pub(crate) use auto::Automatic;
pub use context::Context;
pub(crate) use context::Request;
pub(crate) use lbfgs::Lbfgs;
pub(crate) use mlem::Mlem;
pub(crate) use newton::NewtonAlone;
pub(crate) use stochastic::{Recursion, Stochastic};

use crate::run::Run;
use crate::step::Stop;

/// A method that improves a point, an epoch at a time. An epoch of a deterministic method is one
/// iteration.
///
/// It reaches the problem through a [`Context`], which counts its work. The driver keeps the
/// trace and the clock, makes the certificates and stops. [`Method::algorithm`](crate::Method::algorithm)
/// makes it a method like any other.
///
/// ```
/// use ndarray::array;
/// use proxlab_core::{
///     Algorithm, Context, Description, Matrix, Method, Problem, Progress, Solver, Status,
///     StepSize, Stop, loss::Squared,
/// };
///
/// struct GradientDescent(f64);
///
/// impl Algorithm for GradientDescent {
///     fn epoch(&mut self, context: &mut Context<'_>, x: &mut [f64]) -> Result<Progress, Stop> {
///         let mut gradient = vec![0.0; x.len()];
///         context.objective_and_gradient(x, &mut gradient)?;
///         x.iter_mut().zip(gradient).for_each(|(x, slope)| *x -= self.0 * slope);
///         Ok(Progress::Moved)
///     }
/// }
///
/// let method = Method::algorithm(Description::new("descent", ""), |context, _, _| {
///     Ok(Box::new(GradientDescent(context.step_size().unwrap_or(0.1))))
/// });
/// let matrix = Matrix::dense(array![[1.0, 0.5], [0.0, 1.0]])?;
/// let problem = Problem::rows(matrix, Squared::new(array![1.0, 2.0])?)?.with_l2(0.1)?;
/// let run = Solver::new().method(method).step(StepSize::OverL(1.0)).solve(&problem)?;
/// assert_eq!(run.status, Status::Converged);
/// # Ok::<(), proxlab_core::Error>(())
/// ```
pub trait Algorithm {
    /// Replaces `x`, the point that it last reported or else `x_0`, by the next point to report.
    fn epoch(&mut self, context: &mut Context<'_>, x: &mut [f64]) -> Result<Progress, Stop>;

    /// The step size for the trace: that of the last step, or at the start, of the first.
    fn step_size(&self) -> f64 {
        1.0
    }

    /// Adds what it has to say of the finished run, such as warnings.
    fn finish(&self, _run: &mut Run) {}
}

/// What an epoch came to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Progress {
    /// Another epoch may gain more.
    Moved,
    /// No further epoch can. The run ends, and has converged only if its certificate says so.
    Stalled,
}
