//! One row of a matrix. Each operation is written once, for dense and sparse rows alike.
//!
//! A sparse row's indices increase, so one check of the last serves for all. A check of each would
//! cost a tenth of a run.
#![allow(unsafe_code)]

use crate::vector::{self, each};

#[derive(Clone, Copy)]
pub(crate) struct Row<'a> {
    /// The columns of the values, which must increase; `None` stands for all of them.
    pub(super) indices: Option<&'a [u32]>,
    pub values: &'a [f64],
}

impl<'a> Row<'a> {
    /// The stored entries as (column, value).
    #[inline]
    pub fn entries(self) -> impl Iterator<Item = (usize, f64)> + 'a {
        let column = move |k: usize| self.indices.map_or(k, |indices| indices[k] as usize);
        self.values
            .iter()
            .enumerate()
            .map(move |(k, &value)| (column(k), value))
    }

    /// The row cut off after `count` stored entries.
    #[inline]
    pub fn head(self, count: usize) -> Self {
        Self {
            indices: self.indices.map(|indices| &indices[..count]),
            values: &self.values[..count],
        }
    }

    /// The sums of `terms(a_j, [each of vectors at j])` along the row.
    #[inline(always)]
    pub fn sum<const N: usize, const K: usize>(
        self,
        vectors: [&[f64]; N],
        terms: impl Fn(f64, [f64; N]) -> [f64; K],
    ) -> [f64; K] {
        let Some(indices) = self.indices else {
            return vector::sum(self.values, vectors, terms);
        };
        let reach = reach(indices);
        let vectors: [_; N] = each(|k| &vectors[k][..reach]);
        let add = |totals: &mut [f64; K], j: u32, a: f64| {
            // SAFETY: `j` is one of the indices, so it is less than `reach`.
            let terms = terms(
                a,
                each(|k| unsafe { *vectors[k].get_unchecked(j as usize) }),
            );
            *totals = each(|k| totals[k] + terms[k]);
        };
        // Two lanes, so that an addition need not wait for the one before it.
        let (mut even, mut odd) = ([0.0; K], [0.0; K]);
        let ((pairs, last), (values, rest)) = (indices.as_chunks(), self.values.as_chunks());
        for (&[j, k], &[a, b]) in pairs.iter().zip(values) {
            add(&mut even, j, a);
            add(&mut odd, k, b);
        }
        if let (&[j], &[a]) = (last, rest) {
            add(&mut even, j, a);
        }
        each(|k| even[k] + odd[k])
    }

    #[inline]
    pub fn dot(self, x: &[f64]) -> f64 {
        self.sum([x], |a, [x]| [a * x])[0]
    }

    pub fn squared_norm(self) -> f64 {
        vector::dot(self.values, self.values)
    }

    /// Sets `[each of targets at j]` to `rule(a_j, [each of targets at j])` along the row.
    #[inline(always)]
    pub fn update<const K: usize>(
        self,
        targets: [&mut [f64]; K],
        rule: impl Fn(f64, [f64; K]) -> [f64; K],
    ) {
        let Some(indices) = self.indices else {
            return vector::update_each(self.values, targets, rule);
        };
        let reach = reach(indices);
        let mut targets = targets.map(|target| &mut target[..reach]);
        for (&j, &a) in indices.iter().zip(self.values) {
            // SAFETY: `j` is one of the indices, so it is less than `reach`.
            let places = targets
                .each_mut()
                .map(|target| unsafe { target.get_unchecked_mut(j as usize) });
            let new = rule(a, each(|k| *places[k]));
            places
                .into_iter()
                .zip(new)
                .for_each(|(place, new)| *place = new);
        }
    }

    /// Adds `factor * a` to `sum`.
    #[inline(always)]
    pub fn add_to(self, factor: f64, sum: &mut [f64]) {
        self.update([sum], move |a, [sum]| [sum + factor * a]);
    }

    /// Writes `rule(a_j, [each of vectors at j])` to the front of `out`, and returns that part.
    #[inline]
    pub fn gather<'o, const N: usize>(
        self,
        vectors: [&[f64]; N],
        out: &'o mut [f64],
        rule: impl Fn(f64, [f64; N]) -> f64,
    ) -> &'o [f64] {
        let out = &mut out[..self.values.len()];
        match self.indices {
            None => {
                out.copy_from_slice(self.values);
                vector::update(out, vectors, rule);
            }
            Some(indices) => {
                let vectors: [_; N] = each(|k| &vectors[k][..vectors[0].len()]);
                for ((out, &j), &a) in out.iter_mut().zip(indices).zip(self.values) {
                    *out = rule(a, each(|k| vectors[k][j as usize]));
                }
            }
        }
        out
    }
}

/// One more than the largest of the `indices`.
#[inline(always)]
fn reach(indices: &[u32]) -> usize {
    debug_assert!(indices.is_sorted());
    indices.last().map_or(0, |&last| last as usize + 1)
}
