//! The figures that reports are made of. Each function returns a [`plotly::Plot`] that the caller
//! can go on changing.

pub(crate) mod curve;
pub(crate) mod data;
mod measure;
mod phases;
mod runs;
pub(crate) mod style;

pub use curve::{Curve, curves};
pub use data::{image, residual, solution, spectrum, weights};
pub use measure::{Against, Measure};
pub(crate) use phases::phases;
pub use runs::{convergence, sensitivity};
pub use style::{colour, escape};
