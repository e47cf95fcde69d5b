//! The figures that reports are made of. Each function returns a [`plotly::Plot`] that the caller
//! can go on changing.

pub(crate) mod anscombe;
pub(crate) mod bars;
pub(crate) mod colours;
pub(crate) mod curve;
pub(crate) mod data;
mod measure;
mod phases;
pub(crate) mod picture;
pub(crate) mod runs;
pub(crate) mod series;
pub(crate) mod style;
mod thin;

pub use bars::weights;
pub use colours::colour;
pub use curve::Curve;
pub use data::{solution, spectrum};
pub use measure::{Against, Measure};
pub(crate) use phases::phases;
pub use picture::{image, residual};
pub use runs::{convergence, sensitivity};
pub use series::curves;
pub use style::escape;
