//! Tests of a reducer on small problems.
//!
//! They run in this process. `proxlab plugin check` runs them in a child with a time limit, and so
//! also catches a plugin that crashes or hangs.
//!
//! ```
//! use proxlab_plugin::check::{Check, Verdict};
//!
//! let finding = Check::Mean.run(&"blsvrp".parse()?)?;
//! assert_eq!(finding.verdict, Verdict::Passed);
//! # Ok::<(), proxlab_plugin::Error>(())
//! ```

mod contract;
mod convergence;
mod declared;
mod probe;
mod trial;

use std::fmt;

use proxlab_core::Method;

use crate::Result;
use trial::Trial;

/// One property that a reducer should have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Check {
    /// The correction averages to zero over the blocks, at several points of a run.
    Mean,
    /// Asking for a correction changes nothing.
    Purity,
    /// The same seed gives the same bits.
    Seed,
    /// With a constant step it reaches the optimum of a small problem of each kind. If it declares
    /// that it makes no correction, it comes near with a falling step.
    Convergence,
    /// If it declares that it makes no correction, or asks for no slopes, that is so.
    Declarations,
}

/// Whether a reducer has a property.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// It has.
    Passed,
    /// It declares that its correction need not average to zero.
    Biased,
    /// It has not, or it ended a run with an error.
    Failed,
}

/// The outcome of a [`Check`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Finding {
    /// Whether the reducer passed.
    pub verdict: Verdict,
    /// What was measured, and after a failure what to look at. It may have several lines.
    pub detail: String,
}

impl Check {
    /// Every check.
    pub const ALL: &[Self] = &[
        Self::Mean,
        Self::Purity,
        Self::Seed,
        Self::Convergence,
        Self::Declarations,
    ];

    /// Tests the reducer of `method`, with its arguments.
    pub fn run(self, method: &Method) -> Result<Finding> {
        let finding = match self {
            Self::Mean => contract::mean(method),
            Self::Purity => contract::purity(method),
            Self::Seed => contract::seed(method),
            Self::Convergence => convergence::check(method),
            Self::Declarations => declared::check(method),
        };
        match finding {
            Err(error @ proxlab_core::Error::Reducer { .. }) => {
                Ok(Verdict::Failed.because(error.to_string()))
            }
            other => Ok(other?),
        }
    }
}

impl Verdict {
    fn because(self, detail: impl Into<String>) -> Finding {
        Finding {
            verdict: self,
            detail: detail.into(),
        }
    }
}

impl fmt::Display for Check {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Mean => "zero mean",
            Self::Purity => "no side effect",
            Self::Seed => "same bits",
            Self::Convergence => "convergence",
            Self::Declarations => "declarations",
        })
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Passed => "ok",
            Self::Biased => "biased",
            Self::Failed => "FAILED",
        })
    }
}
