//! An operator during one run. Each product takes a fast path if the operator has one, and is
//! otherwise made of `forward` and `add_adjoint`.

use super::fused::{Fused, Term, Visit, Weigh};
use super::{Matrix, Operator, Shape};
use crate::vector;

pub(crate) struct Workspace<'a> {
    operator: &'a dyn Operator,
    shape: Shape,
    rows: Option<&'a Matrix>,
    fused: Option<Box<dyn Fused + 'a>>,
    /// Empty until a product without a fast path needs them.
    scratch: [Vec<f64>; 2],
}

impl<'a> Workspace<'a> {
    /// A `parallel` one may use the rayon pool that it is called in.
    pub fn new(operator: &'a dyn Operator, parallel: bool) -> Self {
        Self {
            operator,
            shape: operator.shape(),
            rows: operator.stored_rows(),
            fused: operator.fused().map(|fused| fused.workspace(parallel)),
            scratch: Default::default(),
        }
    }

    pub fn fused(&mut self) -> Option<&mut (dyn Fused + 'a)> {
        self.fused.as_deref_mut()
    }

    /// Writes `A_block x`.
    #[inline]
    pub fn forward(&mut self, block: usize, x: &[f64], out: &mut [f64]) {
        if let Some(matrix) = self.rows {
            matrix.forward(block, x, out);
        } else if let Some(fused) = &mut self.fused {
            fused.forward(block, x, out);
        } else {
            // A user's `forward` may add to `out`, or skip a row that is empty.
            out.fill(0.0);
            self.operator.forward(block, x, out);
        }
    }

    /// Adds `A_blockᵀ coefficients` to `sum`.
    #[inline]
    pub fn add_adjoint(&mut self, block: usize, coefficients: &[f64], sum: &mut [f64]) {
        match &mut self.fused {
            Some(fused) => fused.add_adjoint(block, coefficients, sum),
            None => self.operator.add_adjoint(block, coefficients, sum),
        }
    }

    /// Writes `A_blockᵀ coefficients`.
    pub fn adjoint(&mut self, block: usize, coefficients: &[f64], out: &mut [f64]) {
        out.fill(0.0);
        self.add_adjoint(block, coefficients, out);
    }

    /// Writes `A x`.
    pub fn forward_all(&mut self, x: &[f64], out: &mut [f64]) {
        if x.iter().all(|&x| x == 0.0) {
            out.fill(0.0);
        } else if let Some(matrix) = self.rows {
            matrix.multiply(x, out);
        } else {
            for (block, out) in out.chunks_exact_mut(self.shape.width).enumerate() {
                self.forward(block, x, out);
            }
        }
    }

    /// Adds `Aᵀ coefficients` to `sum`.
    pub fn add_adjoint_all(&mut self, coefficients: &[f64], sum: &mut [f64]) {
        if let Some(matrix) = self.rows {
            return matrix.add_rows(coefficients, &mut [sum], |_| 0);
        }
        for (block, coefficients) in coefficients.chunks_exact(self.shape.width).enumerate() {
            self.add_adjoint(block, coefficients, sum);
        }
    }

    /// As [`Fused::adjoint_then`].
    pub fn adjoint_then(
        &mut self,
        block: usize,
        coefficients: &[f64],
        vectors: [&mut [f64]; 3],
        visit: &Visit<'_>,
    ) {
        if let Some(fused) = &mut self.fused {
            return fused.adjoint_then(block, coefficients, vectors, visit);
        }
        self.adjoint(block, coefficients, vectors[0]);
        visit(0..self.shape.dimension, vectors);
    }

    /// As [`Fused::forward_with_row_sums`].
    pub fn forward_with_row_sums(
        &mut self,
        block: usize,
        x: &[f64],
        weigh: &Weigh<'_>,
        [out, row_sums]: [&mut [f64]; 2],
    ) {
        if let Some(fused) = &mut self.fused {
            return fused.forward_with_row_sums(block, x, weigh, [out, row_sums]);
        }
        self.forward(block, x, out);
        self.with_scratch(|this, [weights, product]| {
            weigh(0..x.len(), weights);
            row_sums.fill(1.0);
            this.adjoint(block, row_sums, product);
            vector::update(product, [weights], |sum, [weight]| sum * weight);
            this.forward(block, product, row_sums);
        });
    }

    /// Adds `factor * vector` to `sum`, on the threads that hold their parts.
    pub fn add(&mut self, sum: &mut [f64], factor: f64, vector: &[f64]) {
        match &mut self.fused {
            Some(fused) => fused.for_bands(sum, &|unknowns, sum, _| {
                vector::add(sum, factor, &vector[unknowns]);
            }),
            None => vector::add(sum, factor, vector),
        }
    }

    /// Adds up `term` over parts of the unknowns.
    pub fn sum(&mut self, term: &Term<'_>) -> f64 {
        match &mut self.fused {
            Some(fused) => fused.sum_lines(term),
            None => self.with_scratch(|_, [scratch, _]| term(0..scratch.len(), scratch)),
        }
    }

    /// `Σ_j weights_j (A_blockᵀ coefficients)_j²`.
    pub fn squared_norm(&mut self, block: usize, coefficients: &[f64], weights: &[f64]) -> f64 {
        if let Some(matrix) = self.rows {
            let row = matrix.row(block);
            let [norm] = row.sum([weights], |a, [weight]| [a * a * weight]);
            return coefficients[0] * coefficients[0] * norm;
        }
        self.with_scratch(|this, [adjoint, _]| {
            this.adjoint(block, coefficients, adjoint);
            vector::sum(adjoint, [weights], |a, [weight]| [a * a * weight])[0]
        })
    }

    fn with_scratch<R>(&mut self, work: impl FnOnce(&mut Self, [&mut [f64]; 2]) -> R) -> R {
        let [mut first, mut second] = std::mem::take(&mut self.scratch);
        first.resize(self.shape.dimension, 0.0);
        second.resize(self.shape.dimension, 0.0);
        let result = work(self, [&mut first, &mut second]);
        self.scratch = [first, second];
        result
    }
}
