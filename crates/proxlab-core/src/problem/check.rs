//! A test of the derivatives that a user wrote, at random points that are always the same.

use super::Problem;
use crate::error::{Error, Result};
use crate::kernel::Domain;
use crate::operator::Workspace;
use crate::random::{Purpose, Stream};
use crate::vector;

/// The relative errors that are taken for rounding, and for the error of a finite difference.
const ADJOINT_TOLERANCE: f64 = 1e-10;
const GRADIENT_TOLERANCE: f64 = 1e-5;
/// A derivative must agree with the difference over one of these lengths. Long ones suffer from
/// curvature and kinks, and short ones from rounding.
const LENGTHS: [f64; 3] = [1e-3, 1e-5, 1e-7];

impl Problem {
    /// Tests that the operator's adjoint is the transpose of its forward map, that its entries
    /// are not negative if it says so, and that the gradients of the regulariser and of the loss
    /// or the terms agree with differences of their values. An error names the first part that fails.
    ///
    /// A wrong derivative makes a run slow, and its bound on the gap false. The test costs a few
    /// passes, and a few dense vectors for each block of an operator that stores no rows.
    pub fn check_derivatives(&self) -> Result<()> {
        let mut stream = Stream::new(0, Purpose::Probe);
        let mut random = |length| Vec::from_iter((0..length).map(|_| stream.signed_fraction()));
        if self.loss().is_some() && self.stored_rows().is_none() {
            self.check_adjoint(&mut random)?;
        }

        // The start is often flat or zero, where many a wrong gradient is right.
        let start = self.start();
        let scales = start.mapv(|x| match self.domain {
            Domain::Nonnegative => 0.5 * x,
            Domain::Free => 0.5 * x.abs().max(1.0),
        });
        let x = (start + &scales * ndarray::Array1::from(random(self.dimension()))).to_vec();
        let direction = (scales * ndarray::Array1::from(random(x.len()))).to_vec();

        if let Some(regulariser) = self.regulariser() {
            let x = self.net().weights(&x);
            let mut gradient = vec![0.0; x.len()];
            regulariser.add_gradient(x, &mut gradient);
            compare("the regulariser", x, &direction, &gradient, |x| {
                regulariser.value(x)
            })?;
            let mut twice = gradient.clone();
            regulariser.add_gradient(x, &mut twice);
            require_added("the regulariser's `add_gradient`", &gradient, &twice)?;
        }
        if !self.is_smooth() {
            return Ok(());
        }
        let mut data = self.clone().with_l1(0.0)?.with_l2(0.0)?;
        data.penalty.regulariser = None;
        let gradient = data.gradient((&x).into())?.to_vec();
        let name = if self.loss().is_some() {
            "the loss"
        } else {
            "the terms"
        };
        let value = |x: &[f64]| data.objective(x.into()).unwrap_or(f64::NAN);
        compare(name, &x, &direction, &gradient, value)
    }

    /// Tests `⟨A_i x, y⟩ = ⟨x, A_iᵀ y⟩` for each block.
    fn check_adjoint(&self, random: &mut impl FnMut(usize) -> Vec<f64>) -> Result<()> {
        let mut operator = Workspace::new(self.operator(), false);
        let x = random(self.dimension());
        let mut forward = vec![0.0; self.width()];
        let mut adjoint = x.clone();
        for block in 0..self.blocks() {
            let y = random(self.width());
            operator.forward(block, &x, &mut forward);
            operator.adjoint(block, &y, &mut adjoint);
            let (left, right) = (vector::dot(&forward, &y), vector::dot(&x, &adjoint));
            let scale = norm_of_products(&forward, &y) + norm_of_products(&x, &adjoint);
            if !agree(left, right, ADJOINT_TOLERANCE * scale) {
                return Err(Error::Data(format!(
                    "in block {block}, the operator's `add_adjoint` is not the transpose of its \
                     `forward`: for random x and y, <A x, y> is {left:e}, but <x, A^T y> is {right:e}"
                )));
            }
            let mut twice = adjoint.clone();
            operator.add_adjoint(block, &y, &mut twice);
            require_added("the operator's `add_adjoint`", &adjoint, &twice)?;

            // One row of each block, which is its adjoint's image of a unit vector.
            forward.fill(0.0);
            forward[block % self.width()] = 1.0;
            operator.adjoint(block, &forward, &mut adjoint);
            let least = -ADJOINT_TOLERANCE * vector::dot(&adjoint, &adjoint).sqrt();
            if self.operator().is_nonnegative() && adjoint.iter().any(|&entry| entry < least) {
                return Err(Error::Data(format!(
                    "the operator's `is_nonnegative` is true, but block {block} has a negative entry"
                )));
            }
        }
        Ok(())
    }
}

/// Tests the `gradient` of `value` at `x` along `direction`.
fn compare(
    name: &str,
    x: &[f64],
    direction: &[f64],
    gradient: &[f64],
    value: impl Fn(&[f64]) -> f64,
) -> Result<()> {
    let at = |length: f64| {
        let mut moved = x.to_vec();
        vector::add(&mut moved, length, direction);
        value(&moved)
    };
    let differences = LENGTHS.map(|length| (at(length) - at(-length)) / (2.0 * length));
    let slope = vector::dot(gradient, direction);
    let allowed = GRADIENT_TOLERANCE * norm_of_products(gradient, direction);
    if differences
        .iter()
        .any(|&difference| agree(difference, slope, allowed))
    {
        return Ok(());
    }
    Err(Error::Data(format!(
        "the gradient of {name} does not fit the value: in a random direction it gives a slope of \
         {slope:e}, but the value changes at {:e}",
        differences[1]
    )))
}

/// Tests that a method which added `once` to zeros gave `twice` when it was called again.
fn require_added(name: &str, once: &[f64], twice: &[f64]) -> Result<()> {
    let allowed = ADJOINT_TOLERANCE * vector::dot(once, once).sqrt();
    let mut pairs = once.iter().zip(twice);
    match pairs.all(|(once, &twice)| agree(2.0 * once, twice, allowed)) {
        true => Ok(()),
        false => Err(Error::Data(format!(
            "{name} overwrites `sum`, but must add to it"
        ))),
    }
}

/// False for NaN too.
fn agree(a: f64, b: f64, allowed: f64) -> bool {
    (a - b).abs() <= allowed
}

/// The usual size of `a·b`, when the signs are random.
fn norm_of_products(a: &[f64], b: &[f64]) -> f64 {
    vector::sum(a, [b], |a, [b]| [(a * b) * (a * b)])[0].sqrt()
}
