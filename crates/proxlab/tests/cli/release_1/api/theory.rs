//! Every public item of `proxlab-theory` in release 1. NEVER EDIT THIS FILE to let a change pass.

use std::fmt::{Debug, Display};

use proxlab::theory::{Constants, DoubleLoop, Error, Result, SingleLoop, Start, Uncorrected};

implements!(Constants: Send, Sync, Clone, Copy, Debug, PartialEq);
const _: fn(f64) -> Result<Constants> = Constants::new;
const _: fn(Constants, f64) -> Result<Constants> = Constants::convexity;
const _: fn(Constants, f64) -> Result<Constants> = Constants::gain;
const _: fn(Constants, f64) -> Result<Constants> = Constants::symmetry;
const _: fn(Constants, usize) -> Result<SingleLoop> = Constants::bsapa;
const _: fn(Constants, f64) -> Result<SingleLoop> = Constants::blsvrp;
const _: fn(Constants, usize) -> Result<DoubleLoop> = Constants::bsvrp;

implements!(Start: Send, Sync, Clone, Copy, Debug, PartialEq);
const _: fn(f64, f64) -> Result<Start> = Start::new;

implements!(DoubleLoop: Send, Sync, Clone, Copy, Debug, PartialEq);
const _: fn(DoubleLoop) -> f64 = DoubleLoop::step_limit;
const _: fn(DoubleLoop, f64) -> Result<f64> = DoubleLoop::rate;
const _: fn(DoubleLoop, f64, Start, usize) -> Result<f64> = DoubleLoop::gap;

variant!(Error, open Error::Range { name: &'static str, found: f64, needed: String });
const _: fn(String) -> Error = Error::Data;
implements!(Error: Send, Sync, Clone, Debug, PartialEq, std::error::Error, Display);

same!(Result<u8, bool>, std::result::Result<u8, bool>);
same!(Result<u8>, std::result::Result<u8, Error>);

implements!(SingleLoop: Send, Sync, Clone, Copy, Debug, PartialEq);
const _: fn(SingleLoop) -> f64 = SingleLoop::step_limit;
const _: fn(SingleLoop, f64) -> Result<f64> = SingleLoop::rate;
const _: fn(SingleLoop, f64, Start, usize) -> Result<f64> = SingleLoop::distance;
const _: fn(SingleLoop, f64, Start, usize) -> Result<f64> = SingleLoop::gap;
const _: fn(SingleLoop, f64, Start, usize) -> Result<f64> = SingleLoop::average_gap;

implements!(Uncorrected: Send, Sync, Clone, Copy, Debug, PartialEq);
const _: fn(f64) -> Result<Uncorrected> = Uncorrected::new;
const _: fn(Uncorrected) -> f64 = Uncorrected::step_limit;
const _: fn(Uncorrected, f64, f64) -> Result<f64> = Uncorrected::rate;
const _: fn(Uncorrected, f64, f64, Start, usize) -> Result<f64> = Uncorrected::distance;
fn _uncorrected_average_gap(
    this: Uncorrected,
    sizes: impl IntoIterator<Item = f64>,
    start: Start,
) -> Result<f64> {
    Uncorrected::average_gap(this, sizes, start)
}

#[cfg(feature = "linalg")]
mod linalg {
    use proxlab::ndarray::{Array1, ArrayView1, ArrayView2};
    use proxlab::theory::{Constants, LeastSquares, Result, Start};

    fields! { LeastSquares;
        smoothness: f64,
        convexity: f64,
        solution: Array1<f64>,
        optimum: f64,
    }
    implements!(LeastSquares: Send, Sync, Clone, std::fmt::Debug);
    const _: fn(ArrayView2<f64>, ArrayView1<f64>) -> Result<LeastSquares> = LeastSquares::new;
    const _: fn(&LeastSquares) -> Result<Constants> = LeastSquares::constants;
    const _: fn(&LeastSquares, ArrayView1<f64>) -> Result<Start> = LeastSquares::start;
    const _: fn(&LeastSquares, Start) -> f64 = LeastSquares::noise;
}
