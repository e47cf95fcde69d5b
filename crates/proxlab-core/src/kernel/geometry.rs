//! A kernel chosen at run time, applied to whole slices.

use std::{any::TypeId, fmt, str::FromStr, sync::Arc};

use super::{Burg, Domain, Entropy, Euclidean, Kernel};
use crate::error::{Error, Result};
use crate::run::{Outcome, Status};
use crate::vector;

/// The [`Kernel`] of a run: `euclidean`, `burg`, `entropy`, or one of your own.
#[derive(Clone)]
pub struct Geometry {
    pub(crate) kernel: Arc<dyn Slices>,
    of_type: TypeId,
}

impl Geometry {
    /// The geometry of `kernel`.
    pub fn new<K: Kernel>(kernel: K) -> Self {
        Self {
            kernel: Arc::new(kernel),
            of_type: TypeId::of::<K>(),
        }
    }

    /// The kernel's name.
    pub fn name(&self) -> &str {
        self.kernel.name()
    }

    /// Whether it is one of the three that proxlab has, and not just named like one.
    pub fn is_built_in(&self) -> bool {
        self.is_euclidean()
            || [TypeId::of::<Burg>(), TypeId::of::<Entropy>()].contains(&self.of_type)
    }

    pub(crate) fn is_euclidean(&self) -> bool {
        self.of_type == TypeId::of::<Euclidean>()
    }

    /// Ends the run unless `theta` is the mirror of a point.
    pub(crate) fn admit(&self, theta: &[f64]) -> Outcome {
        between(f64::NEG_INFINITY, theta, self.kernel.ceiling())
    }

    /// Ends the run unless `x` is in the interior of the kernel's domain.
    pub(crate) fn admit_primal(&self, x: &[f64]) -> Outcome {
        let floor = if self.kernel.domain() == Domain::Free {
            f64::NEG_INFINITY
        } else {
            0.0
        };
        between(floor, x, f64::INFINITY)
    }
}

fn between(floor: f64, values: &[f64], ceiling: f64) -> Outcome {
    if vector::all(values, move |value| (floor < value) & (value < ceiling)) {
        Ok(())
    } else if vector::all(values, f64::is_finite) {
        Err(Status::LeftDomain)
    } else {
        Err(Status::Diverged)
    }
}

impl FromStr for Geometry {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name.trim() {
            "euclidean" => Ok(Self::new(Euclidean)),
            "burg" => Ok(Self::new(Burg)),
            "entropy" => Ok(Self::new(Entropy)),
            _ => Err(Error::setting(
                "kernel",
                format!("found `{name}`; use euclidean, burg or entropy"),
            )),
        }
    }
}

impl fmt::Display for Geometry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl fmt::Debug for Geometry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Geometry({self})")
    }
}

/// What one row `a` sees of a point `x`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Response {
    /// `a·x`; not finite if `x` is outside the domain.
    pub prediction: f64,
    /// `Σ |a_j x_j|`, the scale against which a change in the prediction is small.
    pub magnitude: f64,
    /// How fast the prediction follows a step along the row: `Σ a_j² m_j / h''(x_j)`.
    pub mobility: f64,
}

/// A kernel's loops, compiled once for each kernel so that a slice costs one indirect call.
pub(crate) trait Slices: Kernel {
    fn mirrors(&self, x: &[f64], theta: &mut [f64]);
    fn primals(&self, theta: &[f64], x: &mut [f64]);
    /// `m_j / h''(x_j)`.
    fn mobilities(&self, x: &[f64], metric: &[f64], mobility: &mut [f64]);
    /// The response of `row` to the point whose mirror is `theta + shift * direction`.
    fn respond(&self, row: &[f64], theta: &[f64], direction: &[f64], shift: f64) -> Response;
}

/// Past the ceiling `x` is infinite, which keeps it monotone in `θ` for the root finders.
#[inline(always)]
fn extended_primal(kernel: &impl Kernel, theta: f64) -> f64 {
    if theta >= kernel.ceiling() {
        f64::INFINITY
    } else {
        kernel.primal(theta)
    }
}

impl<K: Kernel> Slices for K {
    fn mirrors(&self, x: &[f64], theta: &mut [f64]) {
        vector::update(theta, [x], |_, [x]| self.mirror(x));
    }

    fn primals(&self, theta: &[f64], x: &mut [f64]) {
        if TypeId::of::<K>() == TypeId::of::<Entropy>() {
            return vector::exps(theta, Entropy::FLOOR, x);
        }
        vector::update(
            x,
            [theta],
            #[inline(always)]
            |_, [theta]| extended_primal(self, theta),
        );
    }

    fn mobilities(&self, x: &[f64], metric: &[f64], mobility: &mut [f64]) {
        vector::update(mobility, [x, metric], |_, [x, m]| m * self.mobility(x));
    }

    fn respond(&self, row: &[f64], theta: &[f64], direction: &[f64], shift: f64) -> Response {
        let [prediction, magnitude, mobility] = vector::sum(
            row,
            [theta, direction],
            #[inline(always)]
            move |a, [theta, direction]| {
                let x = extended_primal(self, theta + shift * direction);
                [a * x, (a * x).abs(), a * direction * self.mobility(x)]
            },
        );
        Response {
            prediction,
            magnitude,
            mobility,
        }
    }
}
