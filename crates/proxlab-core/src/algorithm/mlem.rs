//! Maximum-likelihood expectation maximisation (Shepp and Vardi, 1982), also known as the
//! Richardson–Lucy iteration. For counts `b` with the means `A x + r`:
//!
//! ```text
//! x⁺ = x · Aᵀ(b / (A x + r)) / Aᵀ1.
//! ```
//!
//! It needs Poisson data, an operator with no negative entry, `x ≥ 0` and no penalty. It has no
//! step size, and the objective never rises.

use super::{Algorithm, Context, Progress};
use crate::error::{Error, Result};
use crate::kernel::Domain;
use crate::step::Stop;

pub(crate) struct Mlem<'a> {
    counts: &'a [f64],
    background: &'a [f64],
    /// `Aᵀ1`.
    sensitivity: Vec<f64>,
    ratios: Vec<f64>,
    back_projection: Vec<f64>,
}

impl<'a> Mlem<'a> {
    pub fn new(context: &mut Context<'a>) -> Result<Self> {
        let problem = context.problem();
        let refuse = |cause: &str| Error::Incompatible(format!("mlem {cause}; try lbfgs"));
        let data = problem.loss().and_then(|loss| loss.poisson_data());
        let (Some([counts, background]), Domain::Nonnegative) = (data, problem.domain()) else {
            return Err(refuse(
                "is for counts whose means are A x plus a background, with x >= 0",
            ));
        };
        if problem.has_penalty() {
            return Err(refuse("takes no prior or other penalty"));
        }
        let sensitivity = context.column_sums();
        if sensitivity.iter().any(|&sum| sum < 0.0) {
            return Err(refuse("needs an operator with no negative entry"));
        }
        Ok(Self {
            counts,
            background,
            sensitivity,
            ratios: vec![0.0; counts.len()],
            back_projection: vec![0.0; problem.dimension()],
        })
    }
}

impl Algorithm for Mlem<'_> {
    fn epoch(&mut self, context: &mut Context<'_>, x: &mut [f64]) -> Result<Progress, Stop> {
        let predictions = context.predictions(x)?;
        for (row, ratio) in self.ratios.iter_mut().enumerate() {
            *ratio = match self.counts[row] {
                0.0 => 0.0,
                count => count / (predictions[row] + self.background[row]),
            };
        }
        self.back_projection.fill(0.0);
        for (block, ratios) in self.ratios.chunks(context.problem().width()).enumerate() {
            context.add_adjoint(block, ratios, &mut self.back_projection)?;
        }
        for (j, x) in x.iter_mut().enumerate() {
            // An unknown that no row sees stays where it is.
            if self.sensitivity[j] > 0.0 {
                *x *= self.back_projection[j] / self.sensitivity[j];
            }
            // Arithmetic on subnormal numbers is many times slower.
            if x.is_subnormal() {
                *x = 0.0;
            }
        }
        Ok(Progress::Moved)
    }
}
