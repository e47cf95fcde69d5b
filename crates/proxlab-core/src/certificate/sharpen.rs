//! A better dual point for columns that dwarf the l2 term.
//!
//! The bound pays `r_j² / (2 l2)` for an entry of `r = Aᵀs/n + ∇R(x)`, though the true gap is near
//! `r_j² / (2 H_jj)`. So the slopes are moved to `s + W A δ`, by the Newton step `δ` that cancels
//! `r` on those columns. `W` vanishes at the ends of a slope's range; for logistic loss it is `φ''`.

use crate::problem::Problem;
use crate::tuning::sharpening::{MAX_COLUMNS, MAX_WORK, RIDGE, STIFF};

/// Moves `slopes`, given `residual`. `None` if there is nothing to gain.
pub(super) fn move_slopes(
    problem: &Problem,
    x: &[f64],
    residual: &[f64],
    slopes: &mut [f64],
) -> Option<()> {
    let matrix = problem.stored_rows()?;
    let loss = problem.loss()?;
    let net = problem.net();
    let weight = |(row, &slope): (usize, &f64)| match loss.slope_range(row) {
        (least, most) if (most - least).is_normal() => {
            (slope - least) * (most - slope) / (most - least)
        }
        _ => 1.0,
    };
    let weights = Vec::from_iter(slopes.iter().enumerate().map(weight));
    let share = 1.0 / slopes.len() as f64;
    let mut curvatures = vec![0.0; x.len()];
    let mut densities = vec![0.0; x.len()];
    matrix.entries().for_each(|(row, j, a)| {
        curvatures[j] += share * weights[row] * a * a;
        densities[j] += share;
    });

    // An entry that the l1 term holds at zero has slack, and needs no help.
    let is_stiff =
        |&j: &usize| curvatures[j] > STIFF * net.l2_at(j) && (!net.has_l1() || x[j] != 0.0);
    let softness = |j: usize| net.l2_at(j) / curvatures[j];
    let mut stiff = Vec::from_iter((0..x.len()).filter(is_stiff));
    stiff.sort_by(|&j, &k| softness(j).total_cmp(&softness(k)));
    let budget = MAX_WORK * share * matrix.stored() as f64;
    let mut row_length = 0.0;
    let affordable = stiff.iter().take(MAX_COLUMNS).take_while(|&&j| {
        row_length += densities[j];
        row_length * row_length <= budget
    });
    stiff.truncate(affordable.count());
    stiff.sort_unstable();

    let columns = matrix.select(&stiff).ok()?;
    let mut hessian = columns.gram(&weights);
    for (k, &j) in stiff.iter().enumerate() {
        hessian.row_mut(k)[k] += (net.l2_at(j) + RIDGE * curvatures[j]) / share;
    }
    let mut step = Vec::from_iter(stiff.iter().map(|&j| -residual[j] / share));
    hessian.cholesky()?.solve(&mut step);
    for (row, slope) in slopes.iter_mut().enumerate() {
        let (least, most) = loss.slope_range(row);
        *slope = (*slope + weights[row] * columns.row(row).dot(&step))
            .max(least)
            .min(most);
    }
    Some(())
}
