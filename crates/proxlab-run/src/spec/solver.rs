//! The solver's settings. The doc comment of a field is the help of its flag.

use proxlab_core::{Geometry, Method, Prox, Sampler, Schedule, Solver, StepSize};
use serde::{Deserialize, Serialize};

use super::values::{FileOrNumber, optional, required};

/// How to solve a problem.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::Args))]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct SolverSpec {
    /// Implicit: bsppa, bsapa, point-saga, bsvrp, blsvrp. Explicit: bsgd, bsaga, bsvrg, blsvrg.
    /// Whole algorithms: mlem, lbfgs, newton. Or a plugin's name or path
    #[cfg_attr(
        feature = "clap",
        arg(long, value_name = "NAME[:key=value,...]", default_value_t)
    )]
    #[cfg_attr(feature = "clap", arg(value_parser = |text: &str| proxlab_plugin::method(text, "")))]
    #[serde(with = "required")]
    pub method: Method,
    /// euclidean, burg or entropy [default: euclidean for logistic, else entropy]
    #[cfg_attr(feature = "clap", arg(long, value_name = "NAME"))]
    #[serde(with = "optional")]
    pub kernel: Option<Geometry>,
    /// The step size: found by the solver, a number, or a multiple of 1/L with L the smoothness
    /// constant. auto:newton=off leaves out the Newton steps with which auto finishes
    #[cfg_attr(
        feature = "clap",
        arg(
            long,
            value_name = "auto|X|X/L",
            default_value_t,
            allow_hyphen_values = true
        )
    )]
    #[serde(with = "required")]
    pub step: StepSize,
    /// Divide step k by 1, by sqrt(k + 1) or by (k + 1)^P; the last two need a given --step
    #[cfg_attr(
        feature = "clap",
        arg(long, value_name = "constant|sqrt|power:P", default_value_t)
    )]
    #[serde(with = "required")]
    pub schedule: Schedule,
    /// The order of the blocks
    #[cfg_attr(
        feature = "clap",
        arg(long, value_name = "shuffle|uniform|cyclic", default_value_t)
    )]
    #[serde(with = "required")]
    pub sampler: Sampler,
    /// Solve an implicit step exactly, or by gradient descent (keys steps, rate, space) with a given --step
    #[cfg_attr(
        feature = "clap",
        arg(long, value_name = "exact|gd[:key=value,...]", default_value_t)
    )]
    #[serde(with = "required")]
    pub prox: Prox,
    /// Measure and return the average of the iterates; needs a given --step
    #[cfg_attr(feature = "clap", arg(long))]
    pub average: bool,
    /// The most epochs to run; an epoch is a step for each block
    #[cfg_attr(
        feature = "clap",
        arg(long, value_name = "N", allow_hyphen_values = true)
    )]
    #[cfg_attr(feature = "clap", arg(default_value_t = Solver::EPOCHS))]
    pub epochs: usize,
    /// Stop once the proven gap is this share of the objective, or with no proof, the residual is this small; 0 runs every epoch
    #[cfg_attr(
        feature = "clap",
        arg(long, value_name = "X", allow_hyphen_values = true)
    )]
    #[cfg_attr(feature = "clap", arg(default_value_t = Solver::TOLERANCE))]
    pub tol: f64,
    /// The seed of all random choices
    #[cfg_attr(
        feature = "clap",
        arg(long, value_name = "N", default_value_t, allow_hyphen_values = true)
    )]
    pub seed: u64,
    /// Start here: a file such as an earlier x.npy, or one number for every entry
    #[cfg_attr(
        feature = "clap",
        arg(long, value_name = "FILE|X", allow_hyphen_values = true)
    )]
    #[serde(with = "optional")]
    pub x0: Option<FileOrNumber>,
    /// The most threads to use; the result does not depend on it [default: one for each core]
    #[cfg_attr(feature = "clap", arg(long, value_name = "N"))]
    pub threads: Option<usize>,
}

impl Default for SolverSpec {
    fn default() -> Self {
        Self {
            method: Method::default(),
            kernel: None,
            step: StepSize::default(),
            schedule: Schedule::default(),
            sampler: Sampler::default(),
            prox: Prox::default(),
            average: false,
            epochs: Solver::EPOCHS,
            tol: Solver::TOLERANCE,
            seed: 0,
            x0: None,
            threads: None,
        }
    }
}

impl SolverSpec {
    /// Whether a reducer runs under the automatic step.
    pub(crate) fn has_automatic_step(&self) -> bool {
        self.step.automatic().is_some() && !self.method.is_algorithm()
    }

    /// The numerical version of the solver's own choice of steps, if it makes that choice.
    pub(crate) fn auto_numerics(&self) -> Option<u32> {
        self.step.automatic().map(|_| proxlab_core::AUTO_NUMERICS)
    }

    /// The solver with these settings, but for `x0`, which has to be read.
    pub(crate) fn solver(&self) -> Solver {
        let mut solver = Solver::new()
            .method(self.method.clone())
            .step(self.step)
            .schedule(self.schedule)
            .sampler(self.sampler)
            .prox(self.prox)
            .average(self.average)
            .epochs(self.epochs)
            .tolerance(self.tol)
            .seed(self.seed)
            .threads(self.threads.unwrap_or(0));
        if let Some(kernel) = &self.kernel {
            solver = solver.kernel(kernel.clone());
        }
        solver
    }
}
