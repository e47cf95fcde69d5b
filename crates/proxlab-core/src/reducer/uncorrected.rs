//! No variance reduction: `e = 0`. This is BSPPA (Davis, Drusvyatskiy and MacPhee) with the
//! implicit step, and Bregman SGD with the explicit one.

use proxlab_reducer::{Arguments, Description, Host, Oracle, Reducer, Step};

pub(crate) struct Uncorrected;

impl Reducer for Uncorrected {
    fn describe() -> Description {
        Description::new("uncorrected", "no correction")
            .without_correction()
            .without_slopes()
            .without_before()
            .without_after()
    }

    fn start(_: &mut dyn Host, _: &Arguments) -> Self {
        Self
    }

    fn correction(&self, _: &mut dyn Oracle, _: usize, slopes: &mut [f64]) {
        slopes.fill(0.0);
    }

    fn update(&mut self, _: &mut dyn Host, _: &Step<'_>) {}
}
