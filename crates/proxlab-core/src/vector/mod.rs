//! Vector arithmetic with the same bits at every vector width.
//!
//! Each loop is written once and compiled for each instruction set by [`dispatch`]. Rust never
//! fuses a multiply with an add, so only the order of a sum could differ, and [`sum`] fixes it.

mod conjugate;
mod dispatch;
mod exp;
mod log;
mod square;

use std::hint::black_box;

pub(crate) use conjugate::ConjugateGradients;
pub(crate) use dispatch::{check_width, dispatch, prefetch};
pub(crate) use exp::{ROUNDER, exp, exps};
pub(crate) use log::{log, log1p};
pub(crate) use square::{Cholesky, Square};

/// Sums run in this many lanes, whatever the processor has.
const LANES: usize = 8;

/// The `K` sums of `terms(a[j], [each of others at j])` over `j`.
#[inline]
pub(crate) fn sum<const N: usize, const K: usize>(
    a: &[f64],
    others: [&[f64]; N],
    terms: impl Fn(f64, [f64; N]) -> [f64; K],
) -> [f64; K] {
    dispatch(
        #[inline(always)]
        move || sum_here(a, others, terms),
    )
}

/// [`sum`], for a loop that is already dispatched.
#[inline(always)]
pub(crate) fn sum_here<const N: usize, const K: usize>(
    a: &[f64],
    others: [&[f64]; N],
    terms: impl Fn(f64, [f64; N]) -> [f64; K],
) -> [f64; K] {
    let (chunks, rest) = a.as_chunks::<LANES>();
    let others: [_; N] = each(|k| others[k][..a.len()].as_chunks::<LANES>());
    let mut lanes = [[0.0; LANES]; K];
    for (index, chunk) in chunks.iter().enumerate() {
        let rows: [_; N] = each(|k| &others[k].0[index]);
        for lane in 0..LANES {
            let terms = terms(chunk[lane], each(|k| rows[k][lane]));
            for (total, term) in lanes.iter_mut().zip(terms) {
                total[lane] += term;
            }
        }
    }
    // Seeing the lanes stored, the compiler fills a register with one sum's. Otherwise it may take
    // a lane from each sum, and spend the loop on shuffles.
    let lanes = if K > 1 { black_box(lanes) } else { lanes };
    let mut totals = [0.0; K];
    for (j, &a) in rest.iter().enumerate() {
        let terms = terms(a, each(|k| others[k].1[j]));
        for (total, term) in totals.iter_mut().zip(terms) {
            *total += term;
        }
    }
    for (total, lanes) in totals.iter_mut().zip(lanes) {
        *total += fold(lanes);
    }
    totals
}

/// `std::array::from_fn`, sure to be inlined into a dispatched loop.
#[inline(always)]
pub(crate) fn each<T: Copy, const N: usize>(entry: impl Fn(usize) -> T) -> [T; N] {
    let mut entries = [entry(0); N];
    for (k, slot) in entries.iter_mut().enumerate().skip(1) {
        *slot = entry(k);
    }
    entries
}

#[inline(always)]
fn fold([a, b, c, d, e, f, g, h]: [f64; LANES]) -> f64 {
    ((a + e) + (c + g)) + ((b + f) + (d + h))
}

#[inline]
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    sum(a, [b], |a, [b]| [a * b])[0]
}

/// Sets `out[j]` to `rule(out[j], [each of inputs at j])`.
#[inline]
pub(crate) fn update<const N: usize>(
    out: &mut [f64],
    inputs: [&[f64]; N],
    rule: impl Fn(f64, [f64; N]) -> f64,
) {
    dispatch(
        #[inline(always)]
        move || update_here(out, inputs, rule),
    );
}

/// [`update`], for a loop that is already dispatched.
#[inline(always)]
pub(crate) fn update_here<const N: usize>(
    out: &mut [f64],
    inputs: [&[f64]; N],
    rule: impl Fn(f64, [f64; N]) -> f64,
) {
    let length = out.len();
    let inputs: [_; N] = each(|k| &inputs[k][..length]);
    for j in 0..length {
        out[j] = rule(out[j], each(|k| inputs[k][j]));
    }
}

/// Sets `[each of outs at j]` to `rule(a[j], [each of outs at j])`.
#[inline]
pub(crate) fn update_each<const K: usize>(
    a: &[f64],
    outs: [&mut [f64]; K],
    rule: impl Fn(f64, [f64; K]) -> [f64; K],
) {
    dispatch(
        #[inline(always)]
        move || update_each_here(a, outs, rule),
    );
}

/// [`update_each`], for a loop that is already dispatched.
#[inline(always)]
pub(crate) fn update_each_here<const K: usize>(
    a: &[f64],
    outs: [&mut [f64]; K],
    rule: impl Fn(f64, [f64; K]) -> [f64; K],
) {
    let mut outs = outs.map(|out| &mut out[..a.len()]);
    // Rows are often short, and the compiler's own loop takes long to start and to finish.
    let done = update_by::<LANES, K>(0, a, &mut outs, &rule);
    let done = update_by::<4, K>(done, a, &mut outs, &rule);
    let done = update_by::<2, K>(done, a, &mut outs, &rule);
    update_by::<1, K>(done, a, &mut outs, &rule);
}

/// [`update_each`] from `start` on, in as many whole groups of `W` as fit. Returns where they end.
#[inline(always)]
fn update_by<const W: usize, const K: usize>(
    start: usize,
    a: &[f64],
    outs: &mut [&mut [f64]; K],
    rule: &impl Fn(f64, [f64; K]) -> [f64; K],
) -> usize {
    let groups = a[start..].as_chunks::<W>().0;
    for (index, group) in groups.iter().enumerate() {
        // A group is a vector already. This keeps the compiler from shuffling several into new ones.
        black_box(());
        let old: [[f64; W]; K] = each(|k| outs[k][start..].as_chunks().0[index]);
        let new: [_; W] = each(|lane| rule(group[lane], each(|k| old[k][lane])));
        for (k, out) in outs.iter_mut().enumerate() {
            out[start..].as_chunks_mut::<W>().0[index] = each(|lane| new[lane][k]);
        }
    }
    start + W * groups.len()
}

/// Adds `factor * a` to `out`.
#[inline]
pub(crate) fn add(out: &mut [f64], factor: f64, a: &[f64]) {
    update_each(&a[..out.len()], [out], move |a, [out]| [out + factor * a]);
}

/// The sum of `outer([a[j], b[j]], inner(a[j], b[j]))`, with an error that does not grow with the length.
/// Each function has a loop of its own, since the processor overlaps short chains better.
#[inline]
pub(crate) fn long_sum(
    a: &[f64],
    b: &[f64],
    inner: impl Fn(f64, f64) -> f64 + Copy,
    outer: impl Fn([f64; 2], f64) -> f64 + Copy,
) -> f64 {
    let (mut total, mut buffer) = (Total::default(), [0.0; 16 * LANES]);
    for (a, b) in a.chunks(buffer.len()).zip(b.chunks(buffer.len())) {
        let inners = &mut buffer[..a.len()];
        update(
            inners,
            [a, b],
            #[inline(always)]
            move |_, [a, b]| inner(a, b),
        );
        total.add(
            sum(
                a,
                [b, inners],
                #[inline(always)]
                move |a, [b, inner]| [outer([a, b], inner)],
            )[0],
        );
    }
    total.value()
}

/// Whether `holds` is true of every entry. It has no early exit, so that it vectorises.
#[inline]
pub(crate) fn all(a: &[f64], holds: impl Fn(f64) -> bool) -> bool {
    dispatch(
        #[inline(always)]
        move || a.iter().fold(true, |all, &a| all & holds(a)),
    )
}

/// A sum that carries its rounding error along (Knuth's two-sum), for objectives and bounds.
#[derive(Clone, Copy, Default)]
pub(crate) struct Total {
    sum: f64,
    error: f64,
}

impl Total {
    #[inline]
    pub fn add(&mut self, term: f64) {
        let sum = self.sum + term;
        let taken = sum - self.sum;
        self.error += (self.sum - (sum - taken)) + (term - taken);
        self.sum = sum;
    }

    pub fn of(terms: impl IntoIterator<Item = f64>) -> f64 {
        let mut total = Self::default();
        terms.into_iter().for_each(|term| total.add(term));
        total.value()
    }

    pub fn value(self) -> f64 {
        if self.sum.is_finite() {
            self.sum + self.error
        } else {
            self.sum
        }
    }
}
