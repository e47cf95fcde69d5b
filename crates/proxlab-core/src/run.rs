use std::{fmt, str::FromStr};

use ndarray::Array1;

use crate::error::Error;

/// Writes and reads an enum by one list of names. The compiler sees to it that none is left out.
macro_rules! names {
    ($type:ty, $what:literal, { $($variant:ident => $name:literal),* $(,)? }) => {
        impl fmt::Display for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(match self {
                    $(Self::$variant => $name),*
                })
            }
        }

        impl FromStr for $type {
            type Err = Error;

            fn from_str(text: &str) -> Result<Self, Error> {
                match text {
                    $($name => Ok(Self::$variant),)*
                    _ => Err(Error::setting(
                        $what,
                        format!("found `{text}`; use one of {}", [$($name),*].join(", ")),
                    )),
                }
            }
        }
    };
}

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// The bound on the gap met the tolerance; or where there is no bound, the residual did.
    Converged,
    /// It stopped short of the tolerance, for the run's [`Reason`].
    Budget,
    /// A number overflowed, or the objective grew by a factor of 10³⁰.
    Diverged,
    /// A step had no solution inside the kernel's domain.
    LeftDomain,
}

impl Status {
    /// Whether the run failed numerically.
    pub fn is_failure(self) -> bool {
        matches!(self, Self::Diverged | Self::LeftDomain)
    }
}

names!(Status, "status", {
    Converged => "converged",
    Budget => "budget",
    Diverged => "diverged",
    LeftDomain => "left_domain",
});

/// Why a run that did not fail stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Reason {
    /// It met the tolerance.
    Tolerance,
    /// The epochs ran out.
    Epochs,
    /// The observer asked it to.
    Interrupted,
    /// More epochs would neither lower the objective nor prove more.
    Stalled,
}

names!(Reason, "reason", {
    Tolerance => "tolerance",
    Epochs => "epochs",
    Interrupted => "interrupted",
    Stalled => "stalled",
});

/// A step either succeeds or ends the run with a status.
pub(crate) type Outcome = Result<(), Status>;

/// What the step-size rule did in an epoch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Phase {
    /// No epoch has run yet.
    Start,
    /// The method's plain recursion: a reducer with the given step size, or a whole algorithm.
    Given,
    /// Automatic: the first epoch, whose slopes fill the reducer's table.
    WarmUp,
    /// Automatic: the kernel had a weight for each unknown.
    Weighted,
    /// Automatic: either of those, followed by a jump along Newton's direction.
    Extrapolated,
    /// Automatic: the epoch failed or lost ground, and the run went back to its best point.
    RolledBack,
}

names!(Phase, "phase", {
    Start => "start",
    Given => "given",
    WarmUp => "warm_up",
    Weighted => "weighted",
    Extrapolated => "extrapolated",
    RolledBack => "rolled_back",
});

/// The state of a run at its start or after an epoch.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Record {
    /// The number of epochs done; an epoch is `n` steps.
    pub epoch: usize,
    /// The block visits that the solver has needed so far, in units of `n`.
    pub passes: f64,
    /// The time that the solver has needed so far. Like `passes`, it leaves out evaluations made
    /// only for the trace.
    pub seconds: f64,
    /// `F(x)`.
    pub objective: f64,
    /// An upper bound on `F(x) − F*`, where one is known.
    pub gap_bound: Option<f64>,
    /// Where no bound is known: the largest entry of `∇F`, relative to its column's norm and to
    /// the norm of the slopes at the start.
    pub residual: Option<f64>,
    /// The size of the last step, or at the start, of the first.
    pub step: f64,
    /// What kind of epoch it was.
    pub phase: Phase,
}

/// A record of zeros at the start, for a reader of stored traces to fill in.
impl Default for Record {
    fn default() -> Self {
        Self {
            epoch: 0,
            passes: 0.0,
            seconds: 0.0,
            objective: 0.0,
            gap_bound: None,
            residual: None,
            step: 0.0,
            phase: Phase::Start,
        }
    }
}

/// The result of a run.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Run {
    /// The point of the trace's last record. It is finite, also after a failure.
    pub x: Array1<f64>,
    /// How the run ended.
    pub status: Status,
    /// Why it stopped, unless it failed.
    pub reason: Option<Reason>,
    /// The least tolerance that its last record meets; infinite if that has no certificate.
    pub least_tolerance: f64,
    /// A record for the start and for each whole epoch.
    pub trace: Vec<Record>,
    /// What the user should know about this run.
    pub warnings: Vec<String>,
    /// The share of the run's progress that the automatic step's Newton jumps made, if it took any.
    /// Progress is counted in digits of the gap. Above a half, the run says little of its method.
    pub newton_share: Option<f64>,
}

impl Run {
    /// The last record of the trace.
    ///
    /// # Panics
    /// If the trace was emptied by the caller.
    pub fn last(&self) -> &Record {
        &self.trace[self.trace.len() - 1]
    }
}
