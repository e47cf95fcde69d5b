//! How far counts are from their fitted means.

use ndarray::{Array, ArrayView, Dimension, Zip};

/// Anscombe's residuals. For Poisson counts of a few or more they have a variance near 1.
pub(crate) fn anscombe<D: Dimension>(
    counts: ArrayView<f64, D>,
    fit: ArrayView<f64, D>,
) -> Array<f64, D> {
    let stabilised = |count: f64| 2.0 * (count + 0.375).sqrt();
    Zip::from(counts)
        .and(fit)
        .map_collect(|&count, &fit| stabilised(count) - stabilised(fit))
}
