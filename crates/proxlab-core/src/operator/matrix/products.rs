//! Whole passes over a matrix: its products with vectors and with itself.

use std::ops::{Mul, Range};

use super::{Matrix, Pattern};
use crate::tuning::cycles;
use crate::tuning::hardware::PANEL;
use crate::vector::{self, Square, dispatch, each};

/// Four dense rows, which share their loads of a vector.
#[derive(Clone, Copy)]
struct Four<'a> {
    rows: [usize; 4],
    values: [&'a [f64]; 4],
}

impl Four<'_> {
    #[inline(always)]
    fn dots(self, x: &[f64]) -> [f64; 4] {
        vector::sum_here(x, self.values, |x, a| each(|k| a[k] * x))
    }

    /// Adds `Σ_k term(factors_k, a_kj)` to each `sum_j`.
    #[inline(always)]
    fn add_to(self, [p, q, r, s]: [f64; 4], term: impl Fn(f64, f64) -> f64, sum: &mut [f64]) {
        vector::update_here(sum, self.values, move |sum, [a, b, c, d]| {
            sum + ((term(p, a) + term(q, b)) + (term(r, c) + term(s, d)))
        });
    }
}

impl Matrix {
    /// Visits dense rows in fours, and returns the rows left over. Each four has a row from each quarter of
    /// the matrix, since memory feeds four long streams about half again as fast as one.
    #[inline(always)]
    fn in_fours(&self, mut visit: impl FnMut(Four<'_>)) -> Range<usize> {
        let quarter = match self.pattern {
            None => self.rows / 4,
            Some(_) => 0,
        };
        dispatch(
            #[inline(always)]
            move || {
                for first in 0..quarter {
                    let rows = each(|k| first + k * quarter);
                    let values = each(|k| self.row(rows[k]).values);
                    visit(Four { rows, values });
                }
            },
        );
        4 * quarter..self.rows
    }

    /// Writes `A x`.
    pub(crate) fn multiply(&self, x: &[f64], product: &mut [f64]) {
        let rest = self.in_fours(
            #[inline(always)]
            |four| {
                for (row, dot) in four.rows.into_iter().zip(four.dots(x)) {
                    product[row] = dot;
                }
            },
        );
        rest.for_each(|row| product[row] = self.row(row).dot(x));
    }

    /// Adds each row times its factor to the one of the `sums` that `choose` names for that factor.
    pub(crate) fn add_rows(
        &self,
        factors: &[f64],
        sums: &mut [impl AsMut<[f64]>],
        choose: impl Fn(f64) -> usize,
    ) {
        let rest = self.in_fours(
            #[inline(always)]
            |four| {
                for (which, sum) in sums.iter_mut().enumerate() {
                    let own = |factor| if choose(factor) == which { factor } else { 0.0 };
                    four.add_to(each(|k| own(factors[four.rows[k]])), f64::mul, sum.as_mut());
                }
            },
        );
        for (row, &factor) in rest.clone().zip(&factors[rest]) {
            self.row(row).add_to(factor, sums[choose(factor)].as_mut());
        }
    }

    /// Adds `Σ_r weight(r) a_rj²` to each `sum_j`.
    pub(crate) fn add_squares(&self, weight: impl Fn(usize) -> f64, sum: &mut [f64]) {
        let term = |weight: f64, a: f64| weight * a * a;
        let rest = self.in_fours(
            #[inline(always)]
            |four| four.add_to(each(|k| weight(four.rows[k])), term, sum),
        );
        for row in rest {
            let weight = weight(row);
            self.row(row)
                .update([sum], move |a, [sum]| [sum + term(weight, a)]);
        }
    }

    /// Adds `Σ_r weights_r a_r a_rᵀ x` to `sum`, and reads each row from memory only once.
    pub(crate) fn add_gram_times(&self, weights: &[f64], x: &[f64], sum: &mut [f64]) {
        let rest = self.in_fours(
            #[inline(always)]
            |four| {
                let dots = four.dots(x);
                four.add_to(each(|k| weights[four.rows[k]] * dots[k]), f64::mul, sum);
            },
        );
        for index in rest {
            let row = self.row(index);
            row.add_to(weights[index] * row.dot(x), sum);
        }
    }

    /// The lower triangle of `Σ_r weights_r a_r a_rᵀ`, for weights that are not negative.
    pub(crate) fn gram(&self, weights: &[f64]) -> Square {
        let mut gram = Square::zeros(self.columns);
        if self.pattern.is_some() {
            for (index, weight) in weights.iter().enumerate() {
                let row = self.row(index);
                for (k, (j, a)) in row.entries().enumerate() {
                    row.head(k + 1).add_to(weight * a, gram.row_mut(j));
                }
            }
            return gram;
        }
        let stride = gram.stride();
        let mut panel = vec![0.0; PANEL * stride];
        for (weights, rows) in weights
            .chunks(PANEL)
            .zip(self.values.chunks(PANEL * self.columns))
        {
            let panel = &mut panel[..weights.len() * stride];
            let rows = rows.chunks_exact(self.columns).zip(weights);
            dispatch(
                #[inline(always)]
                || {
                    for (scaled, (row, weight)) in panel.chunks_exact_mut(stride).zip(rows) {
                        let root = weight.sqrt();
                        vector::update_each_here(row, [scaled], move |a, _| [root * a]);
                    }
                },
            );
            gram.add_products(panel);
        }
        gram
    }

    /// The lower triangle of `A Aᵀ`.
    pub(crate) fn row_products(&self) -> Square {
        let (mut products, mut spread) = (Square::zeros(self.rows), vec![0.0; self.columns]);
        for i in 0..self.rows {
            self.row(i).update([&mut spread], |a, _| [a]);
            for (k, product) in products.row_mut(i)[..=i].iter_mut().enumerate() {
                *product = self.row(k).dot(&spread);
            }
            self.row(i).update([&mut spread], |_, _| [0.0]);
        }
        products
    }

    /// Roughly the processor cycles in [`multiply`](Self::multiply).
    pub(crate) fn product_cycles(&self) -> f64 {
        let for_each_entry = match self.pattern {
            None => cycles::DENSE_ENTRY,
            Some(_) => cycles::SPARSE_ENTRY,
        };
        for_each_entry * self.stored() as f64
    }

    /// The same for [`gram`](Self::gram).
    pub(crate) fn gram_cycles(&self) -> f64 {
        let stored = self.stored() as f64;
        let Some(Pattern { offsets, .. }) = &self.pattern else {
            let pairs = cycles::DENSE_GRAM_PAIR * self.columns as f64;
            return (pairs + cycles::DENSE_GRAM_ENTRY) * stored;
        };
        let lengths = offsets.windows(2).map(|span| (span[1] - span[0]) as f64);
        let pairs: f64 = lengths.map(|length| length * length).sum();
        cycles::SPARSE_GRAM_PAIR * pairs + cycles::SPARSE_GRAM_ENTRY * stored
    }

    /// The sum of the squares of the entries.
    pub(crate) fn squared_norm(&self) -> f64 {
        vector::dot(&self.values, &self.values)
    }

    /// The same for each column.
    pub(crate) fn column_squares(&self) -> Vec<f64> {
        let mut squares = vec![0.0; self.columns];
        self.add_squares(|_| 1.0, &mut squares);
        squares
    }
}

#[cfg(test)]
mod tests {
    use ndarray::{Array1, Array2};

    use super::*;

    /// Small integers, whose sums are exact in any order.
    fn integer(k: usize) -> f64 {
        (k * k % 11) as f64 - 4.0
    }

    #[test]
    fn passes_agree_with_ndarray_whatever_rows_are_left_over() {
        let shapes = (1..=13).flat_map(|rows| [1, 7, 43].map(|columns| (rows, columns)));
        for ((rows, columns), period) in shapes.flat_map(|shape| [(shape, 1), (shape, 5)]) {
            let entry = |(row, j)| integer(3 * row + j) * f64::from((row + j) % period == 0);
            let entries = Array2::from_shape_fn((rows, columns), entry);
            let matrix = Matrix::dense(entries.clone()).unwrap();
            let x = Array1::from_shape_fn(columns, |j| integer(j + 1));
            let weights = Array1::from_shape_fn(rows, integer);
            let back = |factors: Array1<f64>| entries.t().dot(&factors).to_vec();

            assert_eq!(matrix.apply(x.view()).unwrap(), entries.dot(&x));

            let mut sums = [(); 2].map(|()| vec![0.0; columns]);
            matrix.add_rows(&weights.to_vec(), &mut sums, |w| usize::from(w < 0.0));
            assert_eq!(sums[0], back(weights.mapv(|w| w.max(0.0))));
            assert_eq!(sums[1], back(weights.mapv(|w| w.min(0.0))));

            let mut sum = vec![0.0; columns];
            matrix.add_squares(|row| weights[row], &mut sum);
            assert_eq!(sum, (&entries * &entries).t().dot(&weights).to_vec());

            sum.fill(0.0);
            matrix.add_gram_times(&weights.to_vec(), &x.to_vec(), &mut sum);
            assert_eq!(sum, back(entries.dot(&x) * &weights));
        }
    }
}
