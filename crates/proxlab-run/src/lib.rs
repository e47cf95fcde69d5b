//! Descriptions of runs, their data, sweeps and the store of finished runs.
//!
//! A [`RunSpec`] describes a run, with the names of the command line's flags as its keys. An
//! [`Instance`] is its problem, and a [`Job`] is the run with its data read and its settings
//! checked. A [`Sweep`] is a grid of runs, and a [`Store`] keeps those that have finished.
//!
//! ```
//! use proxlab_run::{RunSpec, Status};
//!
//! let base = RunSpec::logistic().set("generate", "classification:rows=200,columns=10")?;
//! let results = base.sweep().vary("l2", [0.1, 0.01])?.run()?;
//! assert_eq!(results.select("l2", "0.01")[0].status, Status::Converged);
//! # Ok::<(), proxlab_run::Error>(())
//! ```
//!
//! The default build has no Polars, Plotly or clap. The crate `proxlab` turns on every feature, and
//! re-exports all that is here.
//!
//! | Feature | Adds |
//! |---|---|
//! | `clap` | `clap::Args` for the descriptions |
//! | `polars` | Results as frames, and Parquet files in and out |
//! | `reports` | `polars`, figures, reports, saved folders and their check |
//!
//! These are features, and not code of `proxlab`, because they are methods of the types here, such
//! as `Results::report`. Their modules stand above the others.

#![forbid(unsafe_code)]
// Only the reports read some of what a run records. The full build finds the code that is dead.
#![cfg_attr(not(feature = "reports"), allow(dead_code))]

mod advice;
mod dataset;
mod error;
mod group;
mod identity;
mod instance;
#[doc(hidden)]
pub mod internal;
mod job;
mod newton_note;
mod notebook;
mod outcome;
mod output;
mod overwrite;
mod path_text;
mod progress;
mod projection;
mod solution;
pub mod spec;
mod store;
mod sweep;
mod trace;
mod weights;

#[cfg(feature = "polars")]
mod frames;
#[cfg(feature = "reports")]
pub mod plot;
#[cfg(feature = "reports")]
mod report;
#[cfg(feature = "reports")]
mod saved;
#[cfg(feature = "reports")]
mod verify;

pub use dataset::Input;
pub use error::{Error, Result};
pub use instance::Instance;
pub use job::Job;
pub use outcome::{Outcome, Summary};
pub use output::Output;
pub use progress::solve;
pub use projection::Projection;
pub use proxlab_core::{Reason, Record, Status};
#[cfg(feature = "reports")]
pub use report::Page;
pub use solution::Solution;
pub use spec::RunSpec;
pub use store::Store;
pub use sweep::{Counts, Plan, Results, Sweep};
#[cfg(feature = "reports")]
pub use verify::{Change, Verdict, Verify};
