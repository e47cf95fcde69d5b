//! A block's Newton system where the operator's fused products give `A D Aᵀ`, with five diagonals.

use super::dual::{NewtonSystem, Subproblem};
use crate::operator::GramRow;
use crate::vector;

pub(crate) struct Banded {
    hessian: Vec<GramRow>,
}

impl Banded {
    pub fn new(width: usize) -> Self {
        let hessian = vec![[0.0; 3]; width];
        Self { hessian }
    }
}

impl NewtonSystem for Banded {
    type Gram = Vec<GramRow>;

    /// Solving row by row takes only three rounds here, so it is done at once.
    const SLOW_STEPS_BEFORE_ROWS: usize = 1;

    fn gram(&self) -> Self::Gram {
        self.hessian.clone()
    }

    /// Rows three apart share no unknown.
    fn independent_rows(&self) -> usize {
        3
    }

    fn respond(
        &mut self,
        subproblem: &mut Subproblem<'_, '_>,
        coefficients: &[f64],
        predictions: &mut [f64],
        gram: &mut Self::Gram,
    ) -> bool {
        let block = subproblem.step.block;
        let map = subproblem.map(coefficients);
        let Some(fused) = subproblem.operator.fused() else {
            return false;
        };
        fused.respond(block, coefficients, &map, predictions, gram);
        vector::all(gram.as_flattened(), f64::is_finite)
    }

    fn diagonal_entry(&mut self, _: &mut Subproblem<'_, '_>, gram: &Self::Gram, row: usize) -> f64 {
        gram[row][0]
    }

    fn solve(
        &mut self,
        subproblem: &mut Subproblem<'_, '_>,
        gram: &Self::Gram,
        added: &[f64],
        values: &mut [f64],
        diagonal: &mut [f64],
    ) {
        for (row, (entries, &added)) in gram.iter().zip(added).enumerate() {
            diagonal[row] = entries[0];
            self.hessian[row] = entries.map(|entry| subproblem.rate * entry);
            self.hessian[row][0] += added;
            if added == f64::INFINITY {
                self.hessian[row] = [1.0, 0.0, 0.0];
                for back in (1..=2).filter(|&back| back <= row) {
                    self.hessian[row - back][back] = 0.0;
                }
            }
        }
        solve(&mut self.hessian, values);
    }
}

/// Overwrites `values` with the solution of `M y = values`, and `matrix` with the factors of
/// `M = L D Lᵀ`. Row `r` of `matrix` holds `M[r][r..r + 3]`; entries past the edge are ignored.
fn solve(matrix: &mut [GramRow], values: &mut [f64]) {
    // Of the two rows above, nearest first: the pivot, the two multipliers, and the value.
    let mut above = [([0.0; 3], 0.0); 2];
    for (row, value) in matrix.iter_mut().zip(values.iter_mut()) {
        let [([d1, l1, m1], y1), ([d2, _, m2], y2)] = above;
        // Rounding can cancel a pivot of a nearly singular matrix.
        let pivot = (row[0] - d1 * l1 * l1 - d2 * m2 * m2).max(f64::EPSILON * row[0]);
        *row = [pivot, (row[1] - d1 * l1 * m1) / pivot, row[2] / pivot];
        *value -= l1 * y1 + m2 * y2;
        above = [(*row, *value), above[0]];
    }
    let mut below = [0.0; 2];
    for (&[pivot, near, far], value) in matrix.iter().zip(values).rev() {
        *value = *value / pivot - near * below[0] - far * below[1];
        below = [*value, below[0]];
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn inverts_the_product() {
        let mut matrix: Vec<_> = (0..9)
            .map(|r| [7.0 + f64::from(r), -2.0, 0.1 * f64::from(r)])
            .collect();
        let solution: Vec<f64> = (0..9).map(|r| f64::from(r * r) - 11.0).collect();
        let entry =
            |r: usize, c: usize| matrix[r.min(c)].get(r.abs_diff(c)).copied().unwrap_or(0.0);
        let mut values: Vec<f64> = (0..9)
            .map(|r| (0..9).map(|c| entry(r, c) * solution[c]).sum())
            .collect();
        super::solve(&mut matrix, &mut values);
        for (found, expected) in values.iter().zip(solution) {
            assert!((found - expected).abs() < 1e-13);
        }
    }
}
