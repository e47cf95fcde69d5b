//! What only the crate `proxlab` needs. It is no part of the interface, and may change with any
//! version.

use std::fmt::Display;
use std::path::Path;

use serde::Serialize;

pub use crate::group::group_by;
pub use crate::output::{absolute, age, cannot_write};
pub use crate::overwrite::permit;
pub use crate::path_text::{decode as decode_path, encode as encode_path};
#[cfg(feature = "reports")]
pub use crate::saved::{RunFolder, is_page, sweep_folder};
pub use crate::spec::settings::{Settings, describe, fields, varied};
pub use crate::sweep::remote::{RemoteRuns, compute};
pub use crate::sweep::request::Request;
pub use crate::sweep::slurm::SlurmOptions;
pub use crate::sweep::worker::serve;
use crate::{Error, Output, Projection, Result, RunSpec};

/// `error`, with the file that it concerns.
pub fn error_at(error: Error, place: impl Display) -> Error {
    error.at(place)
}

/// The error for a name that is none of the `known` ones.
pub fn unknown<'a>(what: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> Error {
    Error::unknown(what, name, known)
}

/// Every key of the problem, then of the solver.
pub fn settings(spec: &RunSpec) -> Settings {
    spec.settings()
}

/// Writes into a folder that is known to take files.
pub fn output_within(folder: &Path) -> Output {
    Output::within(folder)
}

/// Writes a sinogram to the file `out`, and returns what the user should know about the input.
pub fn project(projection: &Projection, out: &Path) -> Result<Vec<String>> {
    projection.save(out)
}

/// Writes a line of JSON.
pub fn stage_json(output: &mut Output, name: &str, value: &impl Serialize) -> Result<()> {
    output.json(name, value)
}

/// The parts of figures and pages, so that those of `proxlab` look like the reports'.
#[cfg(feature = "reports")]
pub mod drawing {
    pub use crate::frames::{heading, runs_frame};
    pub use crate::plot::colours::{BLUE, Palette, RED, pattern};
    pub use crate::plot::curve::{heights, median};
    pub use crate::plot::picture::{heat_map, picture_axes};
    pub use crate::plot::style::{TOOLBAR, axis, figure, layout, log_axis};
    pub use crate::report::page::{body, plotly_js};
}
