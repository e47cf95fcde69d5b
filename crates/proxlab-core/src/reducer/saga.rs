//! Reducers that remember each block's gradient from its last visit:
//!
//! ```text
//! e_k = ∇f_i(φ_i) − (1/n) Σ_j ∇f_j(φ_j),     every φ_j starting at x_0.
//! ```
//!
//! After the step, BSAPA (Traoré and Ochs) and SAGA (Defazio, Bach and Lacoste-Julien) set
//! `φ_i = x_k`. Point-SAGA (Defazio) sets `φ_i = x_{k+1}`; the paper's theory does not cover it.

use proxlab_reducer::{Arguments, Description, Host, Oracle, Reducer, Step, Table};

pub(crate) struct Saga(Table);

impl Reducer for Saga {
    fn describe() -> Description {
        Description::new(
            "saga",
            "a table of the slopes before each block's last step",
        )
        .needing_smoothness()
        .without_after()
    }

    fn start(host: &mut dyn Host, _: &Arguments) -> Self {
        Self(Table::at_iterate(host))
    }

    fn correction(&self, _: &mut dyn Oracle, block: usize, slopes: &mut [f64]) {
        self.0.read(block, slopes);
    }

    fn update(&mut self, host: &mut dyn Host, step: &Step<'_>) {
        self.0.replace(host, step.block, step.before);
    }

    fn stored(&self) -> &[f64] {
        self.0.slopes()
    }
}

pub(crate) struct PointSaga(Table);

impl Reducer for PointSaga {
    fn describe() -> Description {
        Description::new(
            "point-saga",
            "a table of the slopes after each block's last step",
        )
        .without_before()
    }

    fn start(host: &mut dyn Host, _: &Arguments) -> Self {
        Self(Table::at_iterate(host))
    }

    fn correction(&self, _: &mut dyn Oracle, block: usize, slopes: &mut [f64]) {
        self.0.read(block, slopes);
    }

    fn update(&mut self, host: &mut dyn Host, step: &Step<'_>) {
        self.0.replace(host, step.block, step.after);
    }

    fn stored(&self) -> &[f64] {
        self.0.slopes()
    }
}
