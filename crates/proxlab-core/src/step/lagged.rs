//! A regulariser whose gradient is renewed only every few steps.
//!
//! It costs a pass over the unknowns, and a step on a sparse row far less. Between renewals it is
//! a linear term, which the storages of rows apply lazily.

use proxlab_reducer::Oracle;

use super::host::ReducerHost;
use super::linearisation::Linearisation;
use super::storage::Storage;
use crate::kernel::Geometry;

pub(crate) struct LaggedRegulariser<'p> {
    linearisation: Linearisation<'p>,
    geometry: Geometry,
    x: Vec<f64>,
    term: Vec<f64>,
    zeros: Vec<f64>,
}

impl<'p> LaggedRegulariser<'p> {
    pub(super) fn new(
        linearisation: Linearisation<'p>,
        geometry: Geometry,
        dimension: usize,
    ) -> Self {
        let zeros = vec![0.0; dimension];
        Self {
            linearisation,
            geometry,
            x: zeros.clone(),
            term: zeros.clone(),
            zeros,
        }
    }

    /// Sets the host's linear term to `base` plus the gradient at the iterate, for steps whose
    /// sizes add up to `span`.
    pub fn renew(
        &mut self,
        host: &mut ReducerHost<'_, '_, dyn Storage + '_>,
        metric: Option<&[f64]>,
        base: Option<&[f64]>,
        span: f64,
    ) {
        host.iterate(&mut self.x);
        if let Some(metric) = metric {
            self.linearisation
                .set_mobilities(&self.geometry, &self.x, metric);
        }
        let operator = &mut host.iterate_and_evaluator().1.operator;
        let base = base.unwrap_or(&self.zeros);
        self.linearisation
            .write(operator, &self.x, span, base, &mut self.term);
        host.set_linear_term(&self.term);
    }
}
