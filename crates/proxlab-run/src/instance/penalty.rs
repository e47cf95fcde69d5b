//! What each kind of problem adds to its data.
//!
//! A new setting of this sort needs a line in [`Penalty::exchange`], which keeps it from the
//! dataset, and its effect in [`Penalty::apply`].

use std::mem::swap;

use ndarray::{Array1, Array2};
use proxlab_core::{Grid, Prior, Problem};

use crate::dataset::{Beam, Dataset, Observed};
use crate::spec::ProblemSpec;
use crate::{Error, Result};

/// The settings of a problem that leave its data as they are.
#[derive(Default)]
pub(super) struct Penalty {
    l2: Option<f64>,
    l1: Option<f64>,
    intercept: bool,
    prior: Option<Prior>,
    beta: Option<f64>,
    shape: Option<Grid>,
}

impl Penalty {
    /// Takes the penalty out of `spec`, and refuses a setting that lacks its partner.
    pub fn take(spec: &mut ProblemSpec) -> Result<Self> {
        let mut penalty = Self::default();
        penalty.exchange(spec);
        match (penalty.prior, penalty.beta) {
            (Some(_), None) => Err(Error::setting(
                "prior",
                match spec {
                    ProblemSpec::Tomography(_) => {
                        "needs `beta`, its weight; a run with neither suggests one"
                    }
                    _ => "needs `beta`, its weight",
                },
            )),
            (None, Some(_)) => Err(Error::setting(
                "beta",
                "is the weight of a prior; choose rdp, huber or quadratic with `prior`",
            )),
            _ => Ok(penalty),
        }
    }

    /// Swaps these settings with those of `spec`.
    pub fn exchange(&mut self, spec: &mut ProblemSpec) {
        match spec {
            ProblemSpec::Logistic(spec) => {
                swap(&mut self.l2, &mut spec.l2);
                swap(&mut self.l1, &mut spec.l1);
                swap(&mut self.intercept, &mut spec.intercept);
            }
            ProblemSpec::Tomography(spec) => {
                swap(&mut self.prior, &mut spec.prior);
                swap(&mut self.beta, &mut spec.beta);
            }
            ProblemSpec::Poisson(spec) => {
                swap(&mut self.prior, &mut spec.prior);
                swap(&mut self.beta, &mut spec.beta);
                swap(&mut self.shape, &mut spec.shape);
            }
            ProblemSpec::Custom(_) => {}
        }
    }

    /// The problem of `dataset` with this penalty, whose defaults are filled in.
    pub fn apply(&mut self, dataset: &mut Dataset, notes: &mut Vec<String>) -> Result<Problem> {
        let problem = match self.intercept {
            true => dataset.with_intercept()?,
            false => dataset.problem.clone(),
        };
        Ok(match dataset.spec {
            ProblemSpec::Logistic(_) => {
                let l2 = *self.l2.get_or_insert(1.0 / problem.blocks() as f64);
                problem.with_l2(l2)?.with_l1(self.l1.unwrap_or(0.0))?
            }
            ProblemSpec::Tomography(_) => match self.prior.zip(self.beta) {
                Some((prior, beta)) => problem.with_prior(prior, beta)?,
                None => {
                    notes.extend(suggest_prior(&dataset.details.observed));
                    problem
                }
            },
            ProblemSpec::Poisson(_) => {
                let line = || Grid::new(&[problem.dimension()]);
                let grid = self.shape.map_or_else(line, Ok)?;
                match self.prior.zip(self.beta) {
                    Some((prior, beta)) => {
                        with_flat_start(problem)?.with_prior_on(grid, prior, beta)?
                    }
                    // A weight of zero adds nothing, and the shape is still checked.
                    None => problem.with_prior_on(grid, Prior::Quadratic, 0.0)?,
                }
            }
            ProblemSpec::Custom(_) => problem,
        })
    }
}

/// A start with the same total of predictions and no differences. The usual one gives each unknown
/// its own level, and next to zero where no row sees it; a prior would take long to even that out.
fn with_flat_start(problem: Problem) -> Result<Problem> {
    let ones = Array1::ones(problem.dimension());
    let total = problem.predictions(problem.start().view())?.sum();
    let level = Some(total / problem.predictions(ones.view())?.sum());
    Ok(problem.with_start(ones * level.filter(|level| level.is_normal()).unwrap_or(1.0))?)
}

fn suggest_prior(observed: &Observed) -> Option<String> {
    let Observed::Scan { sinogram, beam, .. } = observed else {
        return None;
    };
    Some(format!(
        "with no prior, the optimum fits the noise too and the image is grainy; try \
         --prior rdp --beta {}, and a larger beta for a smoother image",
        first_beta(sinogram, beam)
    ))
}

/// A weight for `rdp` to start from, to one digit. That prior's gradient is of order 1 in any
/// units, so the weight is a multiple of the counting noise in the gradient of the data's term.
fn first_beta(sinogram: &Array2<f64>, beam: &Beam) -> f64 {
    let count = sinogram.mean().unwrap_or(0.0).max(1.0);
    let views = sinogram.nrows() as f64;
    let noise = match beam {
        Beam::Emission(_) => 1.0 / (count * views).sqrt(),
        Beam::Transmission(_) => (count / views).sqrt(),
    };
    format!("{:.0e}", 3.0 * noise).parse().unwrap_or(noise)
}
