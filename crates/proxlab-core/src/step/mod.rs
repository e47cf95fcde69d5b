//! The paper's step. [`update`](update::update) is the step itself. How the iterate is held
//! ([`storage`]) and how an implicit step is solved ([`prox`]) are separate choices beneath it,
//! which [`stepper`] makes once for a run.

mod host;
mod lagged;
mod linearisation;
mod moves;
mod prox;
mod session;
mod stepper;
mod storage;
mod update;

pub(crate) use host::{Fault, HostParts, HostState, ReducerHost};
pub(crate) use lagged::LaggedRegulariser;
pub(crate) use moves::Accuracy;
pub(crate) use session::Session;
pub use session::Stop;
pub(crate) use stepper::{Form, Stepper, Steps};
pub(crate) use storage::Mean;
pub(crate) use update::{Rule, Slopes};
