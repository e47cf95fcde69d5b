//! What every algorithm draws on during a run.

use crate::error::Error;
use crate::kernel::Geometry;
use crate::problem::Evaluator;
use crate::random::Stream;
use crate::run::Status;
use crate::work::Work;

pub(crate) struct Session<'a> {
    pub evaluator: Evaluator<'a>,
    pub geometry: Geometry,
    /// The method's own random numbers.
    pub stream: Stream,
    pub work: Work,
}

/// Why an epoch could not be finished. Both a [`Status`] and an [`Error`] convert to it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Stop {
    /// The run failed numerically. It ends with this status, at the point before the epoch.
    Failed(Status),
    /// Something was used wrongly. The run ends with this error.
    Error(Error),
}

impl From<Status> for Stop {
    fn from(status: Status) -> Self {
        Self::Failed(status)
    }
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}
