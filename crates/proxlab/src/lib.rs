//! Reproducible research on stochastic Bregman proximal methods.
//!
//! A [`RunSpec`] describes a run, with the names of the command line's flags as its keys.
//! [`solve`] carries out one, and a [`Sweep`] a grid of them on all cores. Results come back as
//! Polars frames, and [`plot`] draws them.
//!
//! ```
//! use proxlab::plot::{self, Against, Measure};
//! use proxlab::{RunSpec, Sweep};
//!
//! let base = RunSpec::logistic()
//!     .set("generate", "classification:rows=200,columns=10")?
//!     .set("epochs", 20)?;
//! let results = Sweep::new(base)
//!     .vary("method", ["bsapa", "bsaga"])?
//!     .vary("step", ["0.3/L", "3/L"])?
//!     .vary("seed", 1..=3)?
//!     .run()?;
//! assert_eq!(results.runs()?.height(), 12);
//! assert_eq!(results.select("step", "3.0/L").len(), 6);
//! let runs = &results.outcomes;
//! let figure = plot::convergence(runs, Measure::best(runs), Against::Passes);
//! # Ok::<(), proxlab::Error>(())
//! ```

#![forbid(unsafe_code)]

mod notebook;
pub mod paper;
pub mod plot;
pub mod prelude;
mod slurm;

pub use proxlab_run::{
    Change, Counts, Error, Input, Instance, Job, Outcome, Output, Page, Plan, Projection, Reason,
    Record, Result, Results, RunSpec, Solution, Status, Store, Summary, Sweep, Verdict, Verify,
    solve, spec,
};
pub use proxlab_theory as theory;

/// What only the `proxlab` binary calls. It may change with any version.
#[doc(hidden)]
pub mod program {
    pub mod slurm {
        pub use crate::slurm::{Dispatch, require, work};
        pub use proxlab_run::internal::SlurmOptions as Options;
    }
    pub use proxlab_run::internal::{RunFolder, project, serve, sweep_folder};
}

pub use {
    ndarray, plotly, polars, proxlab_core, proxlab_formats, proxlab_plugin, proxlab_problems,
};
