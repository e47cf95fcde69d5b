//! The tangent's point, where some unknowns are seen by no row, as masked pixels are.
//!
//! Over `x ≥ 0` the bound needs `Aᵀs/n + ∇R ≥ 0`, and no slopes can help such an unknown. Near the
//! optimum its `∇R` is tiny, of either sign. But the tangent may be taken at any point, so it is
//! taken where those unknowns have been raised just enough to make all of them positive.

use std::iter;

use crate::problem::Problem;
use crate::tuning::unseen::{GROWTH, MAX_PRODUCTS, MAX_TRIALS, RESIDUAL};
use crate::vector::{self, ConjugateGradients};

/// A point near `x` to take the tangent at, given the `tangent`'s slope at `x`. `None` if `x` will
/// do, or no such point was found.
pub(super) fn raise(
    problem: &Problem,
    unseen: &[usize],
    x: &[f64],
    tangent: &[f64],
) -> Option<Vec<f64>> {
    let regulariser = problem.regulariser()?;
    let deficit = unseen
        .iter()
        .fold(0.0, |most, &j| f64::max(most, -tangent[j]));
    if deficit == 0.0 {
        return None;
    }
    // Along this direction each of their gradients rises at the rate 1.
    let weights = problem.net().weights(x);
    let mut direction = vec![0.0; weights.len()];
    unseen.iter().for_each(|&j| direction[j] = 1.0);
    let mut preconditioner = vec![0.0; weights.len()];
    regulariser.add_curvature_bound(weights, &mut preconditioner);
    vector::update(
        &mut preconditioner,
        [&direction],
        |curvature, [is_unseen]| {
            if curvature > 0.0 {
                is_unseen / curvature
            } else {
                0.0
            }
        },
    );
    let multiply = |direction: &[f64], product: &mut [f64]| {
        product.fill(0.0);
        regulariser.add_hessian_product(weights, direction, product);
    };
    let limits = (RESIDUAL, MAX_PRODUCTS);
    ConjugateGradients::new(weights.len()).solve(&mut direction, &preconditioner, limits, multiply);

    let lengths = iter::successors(Some(2.0 * deficit), |length| Some(GROWTH * length));
    lengths.take(MAX_TRIALS).find_map(|length| {
        let mut point = x.to_vec();
        unseen
            .iter()
            .for_each(|&j| point[j] += length * direction[j].max(0.0));
        let mut slope = vec![0.0; x.len()];
        problem
            .penalty()
            .add_gradient_on_orthant(&point, &mut slope);
        unseen.iter().all(|&j| slope[j] >= 0.0).then_some(point)
    })
}
