//! Figures. Each function returns a [`plotly::Plot`] that the caller can go on changing.
//!
//! A built-in method has one colour everywhere. A cross marks where a run failed, and an open
//! triangle a run that ended above its start, or a peak above the axis.

mod axes;
mod grid;
mod lines;
mod panels;

pub(crate) use grid::{Panel, grid};
pub use lines::lines;
pub use panels::{panels, reconstruction};
pub use proxlab_run::plot::*;
