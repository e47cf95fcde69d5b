//! A reducer of any type, behind the one interface that a run holds.

use proxlab_reducer::{Arguments, Host, Oracle, Reducer, Step};

/// A reducer in the middle of a run.
pub(crate) type Running = Box<dyn proxlab_reducer::Running>;

/// What starts a reducer for a run.
pub(crate) type Factory = dyn Fn(&mut dyn Host, &Arguments) -> Running + Send + Sync;

/// The factory of `R`.
pub(crate) fn start<R: Reducer + 'static>(host: &mut dyn Host, arguments: &Arguments) -> Running {
    Box::new(Started(R::start(host, arguments)))
}

struct Started<R>(R);

impl<R: Reducer> proxlab_reducer::Running for Started<R> {
    fn correction(&self, oracle: &mut dyn Oracle, block: usize, slopes: &mut [f64]) {
        self.0.correction(oracle, block, slopes);
    }

    fn dense_correction(&self, oracle: &mut dyn Oracle, block: usize, extra: &mut [f64]) {
        self.0.dense_correction(oracle, block, extra);
    }

    fn update(&mut self, host: &mut dyn Host, step: &Step<'_>) {
        self.0.update(host, step);
    }

    fn stored(&self) -> &[f64] {
        self.0.stored()
    }
}
