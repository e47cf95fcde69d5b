//! The problems that proxlab solves, and seeded generators of data for them.
//!
//! Each is `minimise (1/n) Σ f_i(x) + R(x)` with `f_i(x) = Σ φ_r(a_r·x)` over the rows of a block.
//!
//! | Problem | Block | `φ(t)` | `R` |
//! |---|---|---|---|
//! | [`logistic`] | a row | `log(1 + exp(−y t))` | `(l2/2) ‖x‖²` |
//! | [`poisson`] | a row | `b log(b/(t + r)) − b + t + r` | `x ≥ 0` |
//! | [`tomography`] | a view | the same | `x ≥ 0`, and any prior |
//! | [`transmission`] | a view | the same, with mean `flat · exp(−t)` | `x ≥ 0`, and any prior |
#![forbid(unsafe_code)]

mod counts;
pub mod generate;
mod normal;
mod phantom;

use ndarray::Array1;
use proxlab_core::{Matrix, Problem, Result, loss::Logistic};

pub use counts::{Background, poisson, tomography, transmission};

/// Logistic regression on `labels` of +1 and −1, with no intercept. `l2` is `1/n` by default.
pub fn logistic(features: Matrix, labels: Array1<f64>, l2: Option<f64>) -> Result<Problem> {
    let l2 = l2.unwrap_or(1.0 / features.shape().0 as f64);
    Problem::rows(features, Logistic::new(labels)?)?.with_l2(l2)
}
