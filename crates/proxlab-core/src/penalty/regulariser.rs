use super::Multipliers;
use crate::kernel::Domain;
use crate::random::{Purpose, Stream};
use crate::tuning::metric::CURVATURE_PROBES;
use crate::vector;

/// The relative step of a difference of gradients. Its error is of this order, and its rounding
/// error is `10⁻¹⁶` over this.
const DIFFERENCE: f64 = 1e-7;

/// A convex, differentiable term of `R(x)`, with its weight included.
///
/// The first two methods are enough: a step takes the gradient at its start, and the certificate
/// takes the tangent. [`Problem::check_derivatives`](crate::Problem::check_derivatives) tests that
/// they agree. An intercept is not among the entries of `x`.
///
/// ```
/// use ndarray::array;
/// use proxlab_core::{Matrix, Problem, Regulariser, Solver, Status, loss::Poisson};
///
/// /// Draws every unknown towards 2.
/// struct NearTwo;
///
/// impl Regulariser for NearTwo {
///     fn value(&self, x: &[f64]) -> f64 {
///         x.iter().map(|x| 0.05 * (x - 2.0).powi(2)).sum()
///     }
///
///     fn add_gradient(&self, x: &[f64], sum: &mut [f64]) {
///         sum.iter_mut().zip(x).for_each(|(sum, x)| *sum += 0.1 * (x - 2.0));
///     }
/// }
///
/// let loss = Poisson::new(array![1.0, 9.0], array![0.0, 0.0])?;
/// let problem = Problem::rows(Matrix::dense(array![[1.0, 0.0], [1.0, 1.0]])?, loss)?;
/// let run = Solver::new().solve(&problem.nonnegative().with_regulariser(NearTwo))?;
/// assert_eq!(run.status, Status::Converged);
/// # Ok::<(), proxlab_core::Error>(())
/// ```
pub trait Regulariser: Send + Sync + 'static {
    /// Its value at `x`.
    fn value(&self, x: &[f64]) -> f64;

    /// Adds its gradient at `x` to `sum`.
    fn add_gradient(&self, x: &[f64], sum: &mut [f64]);

    /// Adds the curvature that a step near `x` must allow for in each unknown: a diagonal `D` for
    /// which the Hessian is at most `2 D`. The automatic step is shortened to keep that stable.
    ///
    /// The default estimates it from a few products with random signs.
    fn add_curvature_bound(&self, x: &[f64], sum: &mut [f64]) {
        let mut stream = Stream::new(0, Purpose::Probe);
        let mut largest = vec![0.0; x.len()];
        let mut product = vec![0.0; x.len()];
        for _ in 0..CURVATURE_PROBES {
            let signs = Vec::from_iter(x.iter().map(|_| stream.signed_fraction().signum()));
            product.fill(0.0);
            self.add_hessian_product(x, &signs, &mut product);
            vector::update(&mut largest, [&product], |most, [new]| most.max(new.abs()));
        }
        vector::add(sum, 1.0, &largest);
    }

    /// Adds the product of its Hessian at `x` with `direction`, for Newton's method.
    ///
    /// The default takes a difference of gradients, at two points that are nowhere below `x`.
    fn add_hessian_product(&self, x: &[f64], direction: &[f64], sum: &mut [f64]) {
        let largest = |values: &[f64]| values.iter().fold(0.0, |most, value| value.abs().max(most));
        let scale = Some(largest(x)).filter(|scale| scale.is_normal());
        let length = DIFFERENCE * scale.unwrap_or(1.0) / largest(direction);
        if !length.is_finite() {
            return;
        }
        let gradient = |sign: f64| {
            let (mut point, mut gradient) = (x.to_vec(), vec![0.0; x.len()]);
            vector::update(&mut point, [direction], |x, [change]| {
                x + length * (sign * change).max(0.0)
            });
            self.add_gradient(&point, &mut gradient);
            gradient
        };
        let ends = [gradient(1.0), gradient(-1.0)];
        vector::update(sum, [&ends[0], &ends[1]], |sum, [ahead, behind]| {
            sum + (ahead - behind) / length
        });
    }

    /// A number that the value is never below, such as 0. It gives a bound on the gap at points
    /// where the tangent gives none.
    fn lower_bound(&self) -> f64 {
        f64::NEG_INFINITY
    }

    /// Where it is defined and convex. A problem whose unknowns may leave that is refused.
    fn domain(&self) -> Domain {
        Domain::Free
    }

    /// Quicker ways to take it in a step. Only built-in regularisers can offer them.
    #[doc(hidden)]
    fn fast_paths(&self) -> Option<&dyn FastPaths> {
        None
    }
}

/// What a regulariser on an image can do beyond its gradient. It is public only so that
/// [`Regulariser`] can name it.
pub trait FastPaths: Sync {
    /// The number of unknowns in a line.
    fn line(&self) -> usize;

    /// Writes `base` plus the gradient to `sum`, for whole lines from the unknown `first` on. Each
    /// of the `buffers` has the length of a line.
    fn gradient_by_lines(
        &self,
        x: &[f64],
        first: usize,
        base: &[f64],
        sum: &mut [f64],
        buffers: &mut [Vec<f64>; 3],
    );

    /// Dual variables that can take the gradient's place, if it has them.
    fn multipliers(&self) -> Option<Multipliers>;

    /// As [`Regulariser::add_curvature_bound`], for steps that use any such multipliers.
    fn add_dual_curvature(&self, x: &[f64], sum: &mut [f64]);
}
