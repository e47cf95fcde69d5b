//! The built-in variance reducers. They use the same trait and host as any other.

mod loopless;
mod running;
mod saga;
mod svrg;
mod uncorrected;

pub(crate) use loopless::Loopless;
pub(crate) use running::{Factory, Running, start};
pub(crate) use saga::{PointSaga, Saga};
pub(crate) use svrg::Svrg;
pub(crate) use uncorrected::Uncorrected;
