//! The settings of the stochastic method. Each reads and prints in the command line's syntax.

mod prox;
mod sampler;
mod step_size;

pub use prox::{Descent, Prox, Space};
pub use sampler::Sampler;
pub use step_size::{AutoOptions, Schedule, StepSize};
