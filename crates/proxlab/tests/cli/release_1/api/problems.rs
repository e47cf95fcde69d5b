//! Every public item of `proxlab-problems` in release 1. NEVER EDIT THIS FILE to let a change pass.

use std::fmt::Debug;

use proxlab::ndarray::{Array, Array1, Array2, ArrayView2, Dimension};
use proxlab::proxlab_core;
use proxlab::proxlab_core::{Matrix, Problem, Projector};
use proxlab::proxlab_problems::{
    Background, generate, logistic, poisson, tomography, transmission,
};

const _: Background = Background::None;
const _: fn(f64) -> Background = Background::Constant;
const _: fn(Array1<f64>) -> Background = Background::Values;
implements!(Background: Send, Sync, Clone, Debug, Default, PartialEq);

const _: fn(Matrix, Array1<f64>, Background) -> proxlab_core::Result<Problem> = poisson;

const _: fn(Projector, Array2<f64>, Background) -> proxlab_core::Result<Problem> = tomography;

const _: fn(
    Projector,
    Array2<f64>,
    ArrayView2<'_, f64>,
    Option<ArrayView2<'_, f64>>,
) -> proxlab_core::Result<Problem> = transmission;

const _: fn(Matrix, Array1<f64>, Option<f64>) -> proxlab_core::Result<Problem> = logistic;

const _: fn(usize) -> Array2<f64> = generate::shepp_logan;

fields! { generate::Counts;
    matrix: Matrix,
    counts: Array1<f64>,
    truth: Array1<f64>,
}
implements!(generate::Counts: Send, Sync, Clone, Debug);
const _: fn(generate::Counts, f64, u64) -> proxlab_core::Result<generate::Counts> =
    generate::Counts::noisy;
const _: fn(generate::Counts) -> proxlab_core::Result<Problem> = generate::Counts::problem;

const _: fn(usize, usize, u64) -> proxlab_core::Result<generate::Counts> = generate::uniform;

const _: fn(usize, usize, usize, u64) -> proxlab_core::Result<generate::Counts> = generate::sparse;

const _: fn(usize, u64) -> proxlab_core::Result<generate::Counts> = generate::diagonal;

fields! { generate::Classification;
    features: Matrix,
    labels: Array1<f64>,
    truth: Array1<f64>,
}
implements!(generate::Classification: Send, Sync, Clone, Debug);
const _: fn(generate::Classification) -> proxlab_core::Result<Problem> =
    generate::Classification::problem;

const _: fn(usize, usize, usize, u64) -> proxlab_core::Result<generate::Classification> =
    generate::classification;

fields! { generate::Scan;
    projector: Projector,
    angles: Array1<f64>,
    sinogram: Array2<f64>,
    background: f64,
    truth: Array2<f64>,
}
implements!(generate::Scan: Send, Sync, Clone, Debug);
const _: fn(generate::Scan) -> proxlab_core::Result<Problem> = generate::Scan::problem;

const _: fn(usize, usize, f64, f64, u64) -> proxlab_core::Result<generate::Scan> = generate::scan;

fn _generate_poisson_noise<D: Dimension>(
    means: Array<f64, D>,
    seed: u64,
) -> proxlab_core::Result<Array<f64, D>> {
    generate::poisson_noise::<D>(means, seed)
}
