//! Stochastic Bregman proximal methods under one driver.
//!
//! A [`Problem`] is `F(x) = (1/n) Σ f_i(x) + R(x)`, where `f_i` is a [`Loss`] of the predictions
//! of one block of an [`Operator`], and `R` holds an l1 term, an l2 term and a [`Regulariser`].
//! A [`Solver`] runs an [`Algorithm`] on it. The paper's is a kernel `h`, an implicit or explicit
//! step, a variance reducer, a sampler and a step size:
//!
//! ```text
//! x⁺ = argmin  f_i(x) − ⟨e, x⟩ + R(x) + D_h(x, x_k) / α.
//! ```
//!
//! ```
//! use ndarray::array;
//! use proxlab_core::{Matrix, Problem, Solver, Status, StepSize, loss::Logistic};
//!
//! let features = Matrix::dense(array![[1.0, 0.5], [-1.0, 0.2], [0.3, -2.0]])?;
//! let loss = Logistic::new(array![1.0, -1.0, 1.0])?;
//! let problem = Problem::rows(features, loss)?.with_l2(0.1)?;
//!
//! let solver = Solver::new().method("bsapa".parse()?).step(StepSize::OverL(1.0));
//! assert_eq!(solver.solve(&problem)?.status, Status::Converged);
//! # Ok::<(), proxlab_core::Error>(())
//! ```
//!
//! An [`Operator`], a [`Loss`], a [`Regulariser`], a [`Kernel`], a [`Reducer`], an [`Algorithm`] or
//! whole [`Terms`] of your own each take one small trait.

// Each group imports only from the groups above it; tests/core/layers.rs holds it to that.
mod error;
mod random;
mod root;
mod syntax;
mod tuning;
mod work;

mod reducer;
mod run;
mod settings;
mod vector;

pub mod kernel;
pub mod loss;
mod operator;

mod penalty;

mod problem;

mod certificate;
mod step;

mod algorithm;

mod driver;
mod method;

mod solver;

pub use algorithm::{Algorithm, Context, Progress};
pub use error::{Error, Result};
pub use kernel::{Domain, Geometry, Kernel};
pub use loss::Loss;
pub use method::Method;
pub use operator::{Matrix, Operator, Projector, Shape};
pub use penalty::{Grid, Prior, Regulariser};
pub use problem::{Given, Problem, Terms};
pub use proxlab_reducer::{
    Arguments, Description, Host, Oracle, Parameter, Reducer, Step, Table, Values,
};
pub use run::{Phase, Reason, Record, Run, Status};
pub use settings::{AutoOptions, Descent, Prox, Sampler, Schedule, Space, StepSize};
pub use solver::Solver;
pub use step::Stop;

/// The version of the arithmetic. It rises with every change that alters a bit of a run with a
/// given step size, so that a stored run is never taken for what today's solver would give.
pub const NUMERICS: u32 = 10;

/// The same for the automatic step and the methods that choose their own steps. Their runs depend
/// on both versions, so tuning them keeps the stored runs with a given step size valid.
pub const AUTO_NUMERICS: u32 = 1;
