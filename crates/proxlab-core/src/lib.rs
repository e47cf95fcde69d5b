//! Stochastic Bregman proximal methods under one driver.
//!
//! A [`Problem`] is `F(x) = (1/n) Σ f_i(x) + (l2/2) |x|²`. A [`Solver`] composes a kernel `h`, an
//! implicit or explicit step, a variance reducer, a sampler and a step-size rule, and iterates
//!
//! ```text
//! x⁺ = argmin  f_i(x) − ⟨e, x⟩ + (l2/2) |x|² + D_h(x, x_k) / α.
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
//! A [`Kernel`], a [`Loss`], a [`Reducer`] or whole [`Terms`] of your own each take one small trait.

mod error;
pub mod kernel;
pub mod loss;
mod operator;
mod penalty;
mod problem;
mod random;
mod reducer;
mod root;
mod settings;
mod solver;
mod step;
mod vector;

pub use error::{Error, Result};
pub use kernel::{Domain, Geometry, Kernel};
pub use loss::Loss;
pub use operator::{Matrix, Projector};
pub use penalty::Prior;
pub use problem::{Given, Problem, Terms};
pub use proxlab_reducer::{
    Arguments, Description, Host, Oracle, Parameter, Reducer, Step, Table, Values,
};
pub use settings::{Descent, Method, Prox, Sampler, Schedule, Space, StepSize};
pub use solver::{Phase, Record, Run, Solver, Status};

/// The version of the arithmetic. It rises with every change that alters a bit of any result, so
/// that a stored run is never taken for what today's solver would give.
pub const NUMERICS: u32 = 9;
