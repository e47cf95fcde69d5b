//! The linear maps `A` of linear models.

mod fused;
mod identity;
mod matrix;
mod radon;
mod workspace;

pub(crate) use fused::{Fused, FusedOperator, GramRow};
pub(crate) use identity::Identity;
pub use matrix::Matrix;
pub(crate) use matrix::Row;
pub use radon::Projector;
pub(crate) use workspace::Workspace;

/// The size of an [`Operator`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    /// The number of blocks, `n`. A step visits one, so many small ones usually converge sooner.
    pub blocks: usize,
    /// The number of rows in each block.
    pub width: usize,
    /// The number of unknowns, `d`.
    pub dimension: usize,
}

impl Shape {
    /// The shape of `blocks` blocks, each of `width` rows and `dimension` columns.
    pub fn new(blocks: usize, width: usize, dimension: usize) -> Self {
        Self {
            blocks,
            width,
            dimension,
        }
    }
}

/// A linear map `A`, whose rows come in blocks `A_i` of equal size. It need not store a matrix.
///
/// The first three methods are enough for every method, the exact proximal step, the automatic
/// step, regularisers and the certificate. The others offer something quicker, and
/// are never asked during a step. [`Problem::check_derivatives`](crate::Problem::check_derivatives) tests the adjoint.
///
/// ```
/// use ndarray::array;
/// use proxlab_core::{Operator, Problem, Shape, Solver, Status, loss::Squared};
///
/// /// Block `i` is the sum of the first `i + 1` unknowns.
/// struct RunningSums;
///
/// impl Operator for RunningSums {
///     fn shape(&self) -> Shape {
///         Shape::new(3, 1, 3)
///     }
///
///     fn forward(&self, block: usize, x: &[f64], out: &mut [f64]) {
///         out[0] = x[..=block].iter().sum();
///     }
///
///     fn add_adjoint(&self, block: usize, coefficients: &[f64], sum: &mut [f64]) {
///         sum[..=block].iter_mut().for_each(|sum| *sum += coefficients[0]);
///     }
/// }
///
/// let problem = Problem::new(RunningSums, Squared::new(array![1.0, 3.0, 6.0])?)?.with_l2(1e-6)?;
/// problem.check_derivatives()?;
/// let run = Solver::new().solve(&problem)?;
/// assert_eq!(run.status, Status::Converged);
/// assert!((run.x[2] - 3.0).abs() < 1e-4);
/// # Ok::<(), proxlab_core::Error>(())
/// ```
pub trait Operator: Send + Sync + 'static {
    /// The numbers of blocks, of rows in a block, and of unknowns.
    fn shape(&self) -> Shape;

    /// Writes `A_block x` to `out`, which has an entry for each row of the block.
    fn forward(&self, block: usize, x: &[f64], out: &mut [f64]);

    /// Adds `A_blockᵀ coefficients` to `sum`, which has an entry for each unknown.
    fn add_adjoint(&self, block: usize, coefficients: &[f64], sum: &mut [f64]);

    /// Whether no entry of `A` is negative. The automatic step is then cheaper, and a bound on the
    /// gap may be tighter; the bound can be false if this is.
    fn is_nonnegative(&self) -> bool {
        false
    }

    /// The lengths of the axes, if the unknowns are an image whose last axis changes fastest. A
    /// [`Prior`](crate::Prior) then needs no [`Grid`](crate::Grid).
    fn grid(&self) -> Option<Vec<usize>> {
        None
    }

    /// What a column of a block sums to, if no entry is negative and that is about the same for
    /// all. It spares the automatic step the passes that would measure the columns.
    fn column_sum(&self) -> Option<f64> {
        None
    }

    /// The matrix, if it is stored and each row is a block. A step then costs the row's non-zeros,
    /// and Newton's method and an intercept are open to the problem.
    fn stored_rows(&self) -> Option<&Matrix> {
        None
    }

    /// Products that are fused with a step's other work. Only built-in operators can offer them.
    #[doc(hidden)]
    fn fused(&self) -> Option<&dyn FusedOperator> {
        None
    }
}
