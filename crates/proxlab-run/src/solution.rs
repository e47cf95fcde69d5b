//! A finished run with its solution.

use std::sync::Arc;

use ndarray::{Array1, ArrayView2};

use crate::{Input, Instance, Outcome};

/// A finished run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// The point of the trace's last record; an image is flattened row by row.
    pub x: Array1<f64>,
    /// The settings, the status and the trace.
    pub outcome: Outcome,
    /// The problem and its data.
    pub instance: Arc<Instance>,
    /// The files that were read.
    pub inputs: Vec<Input>,
}

impl Solution {
    /// The solution as an image: that of a scan, or of a Poisson problem with a `shape` of two axes.
    pub fn image(&self) -> Option<ArrayView2<'_, f64>> {
        let shape = self.instance.image_shape()?;
        self.x.view().into_shape_with_order(shape).ok()
    }

    /// The warnings about the data, then those about the run.
    pub fn warnings(&self) -> impl Iterator<Item = &String> {
        let about_data = self.instance.warnings().iter();
        about_data.chain(&self.outcome.warnings)
    }
}
