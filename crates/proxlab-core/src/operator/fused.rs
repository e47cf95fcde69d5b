//! The fast path of an operator on images: products that go a line of unknowns at a time, and do
//! the rest of a step's work on each line while it is in the cache.
//!
//! The traits are public only so that [`Operator`](super::Operator) can name them.

use std::ops::Range;

/// The entries `(r, r)`, `(r, r+1)` and `(r, r+2)` in one row of `A_i D A_iᵀ`; the rest are zero.
pub type GramRow = [f64; 3];

/// Takes some unknowns, and their parts of three vectors, of which the first holds an adjoint.
pub type Visit<'a> = dyn Fn(Range<usize>, [&mut [f64]; 3]) + Sync + 'a;
/// Takes some whole lines of unknowns, their part of a vector, and three lines of scratch space.
pub type VisitBand<'a> = dyn Fn(Range<usize>, &mut [f64], &mut [Vec<f64>; 3]) + Sync + 'a;
/// Writes a weight for each of some unknowns.
pub type Weigh<'a> = dyn Fn(Range<usize>, &mut [f64]) + Sync + 'a;
/// Some unknowns' part of a sum, given as much scratch space.
pub type Term<'a> = dyn Fn(Range<usize>, &mut [f64]) -> f64 + Sync + 'a;

/// An operator that has [`Fused`] products.
pub trait FusedOperator {
    /// How many threads can work at once.
    fn bands(&self) -> usize;

    /// The products for one run. If `parallel`, they use the rayon pool that they are called in.
    fn workspace(&self, parallel: bool) -> Box<dyn Fused + '_>;
}

/// The products, with their scratch space. An unknown meets at most three rows of a block, and
/// those are adjacent. The number of threads changes no bit.
pub trait Fused: Send {
    /// The number of unknowns in a line.
    fn line(&self) -> usize;

    /// Writes `A_block x`.
    fn forward(&mut self, block: usize, x: &[f64], out: &mut [f64]);

    /// Adds `A_blockᵀ coefficients` to `sum`.
    fn add_adjoint(&mut self, block: usize, coefficients: &[f64], sum: &mut [f64]);

    /// Writes `A_block x`, and about the row sums of `A_block D A_blockᵀ`, where `weigh` gives `D`.
    fn forward_with_row_sums(
        &mut self,
        block: usize,
        x: &[f64],
        weigh: &Weigh<'_>,
        outs: [&mut [f64]; 2],
    );

    /// Writes `A_blockᵀ coefficients` to the first of `vectors`, and then visits them.
    fn adjoint_then(
        &mut self,
        block: usize,
        coefficients: &[f64],
        vectors: [&mut [f64]; 3],
        visit: &Visit<'_>,
    );

    /// Has `map` turn `A_blockᵀ coefficients` into a point `x` and weights `D`, and writes
    /// `A_block x` and `A_block D A_blockᵀ`.
    fn respond(
        &mut self,
        block: usize,
        coefficients: &[f64],
        map: &Visit<'_>,
        predictions: &mut [f64],
        gram: &mut [GramRow],
    );

    /// Visits `vector` in bands of lines, each on the thread that has it in its cache.
    fn for_bands(&mut self, vector: &mut [f64], visit: &VisitBand<'_>);

    /// Adds up `term` over the lines.
    fn sum_lines(&mut self, term: &Term<'_>) -> f64;
}
