//! Figures. Each function returns a [`plotly::Plot`] that the caller can go on changing.
//!
//! A method has one colour everywhere, and a cross marks where a run failed.

mod axes;
mod grid;
mod lines;
mod panels;

pub(crate) use grid::{Panel, grid};
pub use lines::lines;
pub use panels::{panels, reconstruction};
pub use proxlab_run::plot::*;
