//! Matrices stored by rows, dense or sparse behind one interface.

use ndarray::{Array1, Array2, ArrayView1};

use super::Row;
use crate::{
    Error, Result,
    vector::{self, Square, dispatch, each, prefetch},
};

/// How many dense rows are multiplied out at a time.
const PANEL: usize = 48;

/// A matrix with finite entries, stored by rows: densely if a third of them are not zero, since
/// vector instructions then outrun the sparse form, and otherwise sparsely.
#[derive(Clone, Debug)]
pub struct Matrix {
    rows: usize,
    columns: usize,
    values: Vec<f64>,
    /// `None` if the matrix is dense.
    pattern: Option<Pattern>,
}

#[derive(Clone, Debug)]
struct Pattern {
    offsets: Vec<usize>,
    indices: Vec<u32>,
    /// Whether all values are equal, as in one-hot data. Every row then reads the first few, which
    /// stay in cache, and a pass streams a third of the bytes.
    is_uniform: bool,
}

impl Pattern {
    fn new(offsets: Vec<usize>, indices: Vec<u32>, values: &[f64]) -> Self {
        let first = values.first().map(|first| first.to_bits());
        Self {
            offsets,
            indices,
            is_uniform: values.iter().all(|value| Some(value.to_bits()) == first),
        }
    }
}

impl Matrix {
    /// The matrix with these entries.
    pub fn dense(entries: Array2<f64>) -> Result<Self> {
        let (rows, columns) = entries.dim();
        if !is_dense(&entries, rows, columns) && u32::try_from(columns).is_ok() {
            let (mut offsets, mut indices, mut values) = (vec![0], Vec::new(), Vec::new());
            for row in entries.rows() {
                for (index, &value) in (0..).zip(row).filter(|&(_, &value)| value != 0.0) {
                    indices.push(index);
                    values.push(value);
                }
                offsets.push(values.len());
            }
            return Self::sparse(columns, offsets, indices, values);
        }
        let values = if entries.is_standard_layout() {
            let (mut values, start) = entries.into_raw_vec_and_offset();
            values.drain(..start.unwrap_or(0));
            values.truncate(rows * columns);
            values
        } else {
            entries.iter().copied().collect()
        };
        Self {
            rows,
            columns,
            values,
            pattern: None,
        }
        .checked()
    }

    /// Compressed sparse rows: row `r` has `values[k]` in column `indices[k]` for `k` in
    /// `offsets[r]..offsets[r + 1]`. The indices in a row must increase.
    pub fn sparse(
        columns: usize,
        offsets: Vec<usize>,
        indices: Vec<u32>,
        values: Vec<f64>,
    ) -> Result<Self> {
        let spans = offsets.first() == Some(&0) && offsets.last() == Some(&values.len());
        if !(spans && offsets.is_sorted() && indices.len() == values.len()) {
            return Err(Error::Data(format!(
                "a sparse matrix's offsets must rise from 0 to its {} values, which need as many \
                 indices (found {})",
                values.len(),
                indices.len()
            )));
        }
        for (row, span) in offsets.windows(2).enumerate() {
            let indices = &indices[span[0]..span[1]];
            let inside = indices.last().is_none_or(|&last| (last as usize) < columns);
            if !(inside && indices.is_sorted_by(|a, b| a < b)) {
                return Err(Error::Data(format!(
                    "the column indices in row {} must increase and be less than {columns}",
                    row + 1
                )));
            }
        }
        let rows = offsets.len() - 1;
        let mut matrix = Self {
            rows,
            columns,
            pattern: Some(Pattern::new(offsets, indices, &values)),
            values,
        }
        .checked()?;
        if is_dense(&matrix.values, rows, columns) {
            let mut values = vec![0.0; rows * columns];
            matrix
                .entries()
                .for_each(|(row, column, value)| values[row * columns + column] = value);
            (matrix.values, matrix.pattern) = (values, None);
        }
        Ok(matrix)
    }

    /// The square matrix with this diagonal.
    pub fn diagonal(entries: Array1<f64>) -> Result<Self> {
        let size = entries.len();
        Self::sparse(
            size,
            (0..=size).collect(),
            (0..).take(size).collect(),
            entries.to_vec(),
        )
    }

    fn checked(self) -> Result<Self> {
        if self.rows == 0 || self.columns == 0 {
            let (rows, columns) = self.shape();
            return Err(Error::Data(format!(
                "the matrix is empty: {rows} x {columns}"
            )));
        }
        if vector::all(&self.values, f64::is_finite) {
            return Ok(self);
        }
        let fault = self.entries().find(|(_, _, value)| !value.is_finite());
        match fault {
            Some((row, column, value)) => Err(Error::Data(format!(
                "the matrix has {value} in row {}, column {}; entries must be finite",
                row + 1,
                column + 1
            ))),
            None => Ok(self),
        }
    }

    /// The numbers of rows and of columns.
    pub fn shape(&self) -> (usize, usize) {
        (self.rows, self.columns)
    }

    /// The stored entries as (row, column, value), row by row.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        (0..self.rows).flat_map(move |index| {
            let entries = self.row(index).entries();
            entries.map(move |(column, value)| (index, column, value))
        })
    }

    /// The matrix with a last column of ones.
    pub(crate) fn with_ones(&self) -> Result<Self> {
        let rows = || (0..self.rows).map(|row| self.row(row));
        let values: Vec<f64> = rows()
            .flat_map(|row| row.values.iter().copied().chain([1.0]))
            .collect();
        let last = u32::try_from(self.columns)
            .map_err(|_| Error::Data("there are too many columns".into()))?;
        let pattern = self.pattern.as_ref().map(|pattern| {
            let offsets = (0..)
                .zip(&pattern.offsets)
                .map(|(row, offset)| offset + row);
            let indices =
                rows().flat_map(|row| row.indices.unwrap_or_default().iter().chain([&last]));
            Pattern::new(offsets.collect(), indices.copied().collect(), &values)
        });
        Ok(Self {
            rows: self.rows,
            columns: self.columns + 1,
            values,
            pattern,
        })
    }

    /// The matrix of these columns, which must increase.
    pub(crate) fn select(&self, columns: &[usize]) -> Result<Self> {
        let mut places = vec![None; self.columns];
        (0..)
            .zip(columns)
            .for_each(|(place, &column)| places[column] = Some(place));
        let (mut offsets, mut indices, mut values) = (vec![0], Vec::new(), Vec::new());
        for row in 0..self.rows {
            for (place, value) in self
                .row(row)
                .entries()
                .filter_map(|(column, value)| Some((places[column]?, value)))
            {
                indices.push(place);
                values.push(value);
            }
            offsets.push(values.len());
        }
        Self::sparse(columns.len(), offsets, indices, values)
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

    /// Adds `Σ_r weights_r a_r a_rᵀ x` to `sum`, and reads each row from memory only once.
    pub(crate) fn add_gram_times(&self, weights: &[f64], x: &[f64], sum: &mut [f64]) {
        // Dense rows go in fours, which share their loads of `x` and `sum`.
        let fours = match self.pattern {
            None => weights.as_chunks::<4>().0,
            Some(_) => &[],
        };
        for (four, weights) in fours.iter().enumerate() {
            let rows: [_; 4] = each(|k| self.row(4 * four + k).values);
            let dots: [_; 4] = vector::sum(x, rows, |x, a| each(|k| a[k] * x));
            let [p, q, r, s] = each(|k| weights[k] * dots[k]);
            vector::update(sum, rows, move |sum, [a, b, c, d]| {
                sum + ((p * a + q * b) + (r * c + s * d))
            });
        }
        for (index, weight) in weights.iter().enumerate().skip(4 * fours.len()) {
            let row = self.row(index);
            row.add_to(weight * row.dot(x), sum);
        }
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

    /// Roughly the processor cycles in a walk along every row, and in [`gram`](Self::gram).
    pub(crate) fn costs(&self) -> (f64, f64) {
        let stored = self.stored() as f64;
        match &self.pattern {
            None => (0.5 * stored, (0.1 * self.columns as f64 + 1.5) * stored),
            Some(Pattern { offsets, .. }) => {
                let squares = offsets
                    .windows(2)
                    .map(|span| ((span[1] - span[0]) as f64).powi(2));
                (2.5 * stored, 0.8 * squares.sum::<f64>() + 6.0 * stored)
            }
        }
    }

    /// The sum of the squares of the entries.
    pub(crate) fn squared_norm(&self) -> f64 {
        vector::dot(&self.values, &self.values)
    }

    /// The same for each column.
    pub(crate) fn column_squares(&self) -> Vec<f64> {
        let mut squares = vec![0.0; self.columns];
        for row in 0..self.rows {
            self.row(row)
                .update([&mut squares], |a, [sum]| [sum + a * a]);
        }
        squares
    }

    /// The number of stored entries.
    pub(crate) fn stored(&self) -> usize {
        self.values.len()
    }

    /// The product `A x`.
    pub fn apply(&self, x: ArrayView1<'_, f64>) -> Result<Array1<f64>> {
        if x.len() != self.columns {
            return Err(Error::Data(format!(
                "the matrix has {} columns but the vector has {} entries",
                self.columns,
                x.len()
            )));
        }
        let mut product = vec![0.0; self.rows];
        self.multiply(&x.to_vec(), &mut product);
        Ok(product.into())
    }

    /// Writes `A x`.
    pub(crate) fn multiply(&self, x: &[f64], product: &mut [f64]) {
        let entries = product.iter_mut().enumerate();
        if self.pattern.is_some() {
            return entries.for_each(|(row, entry)| *entry = self.row(row).dot(x));
        }
        // A short row takes less time than its dispatch would.
        dispatch(
            #[inline(always)]
            move || {
                for (row, entry) in entries {
                    [*entry] = vector::sum_here(self.row(row).values, [x], |a, [x]| [a * x]);
                }
            },
        );
    }

    /// Adds each row times its factor to the one of the `sums` that `choose` names for that factor.
    pub(crate) fn add_rows(
        &self,
        factors: &[f64],
        sums: &mut [Vec<f64>],
        choose: impl Fn(f64) -> usize,
    ) {
        let factors = factors.iter().copied().enumerate();
        if self.pattern.is_some() {
            return factors
                .for_each(|(row, factor)| self.row(row).add_to(factor, &mut sums[choose(factor)]));
        }
        dispatch(
            #[inline(always)]
            move || {
                for (row, factor) in factors {
                    let sum = &mut sums[choose(factor)][..];
                    vector::update_each_here(self.row(row).values, [sum], |a, [sum]| {
                        [sum + factor * a]
                    });
                }
            },
        );
    }

    #[inline(always)]
    pub(crate) fn row(&self, row: usize) -> Row<'_> {
        match &self.pattern {
            None => Row {
                indices: None,
                values: &self.values[row * self.columns..][..self.columns],
            },
            Some(pattern) => {
                let indices = &pattern.indices[pattern.offsets[row]..pattern.offsets[row + 1]];
                let start = if pattern.is_uniform {
                    0
                } else {
                    pattern.offsets[row]
                };
                Row {
                    indices: Some(indices),
                    values: &self.values[start..][..indices.len()],
                }
            }
        }
    }

    /// Starts loading row `soon`, or its head if it is long, and the place of row `later`.
    #[inline(always)]
    pub(crate) fn prefetch(&self, soon: usize, later: usize) {
        let Row { indices, values } = self.row(soon);
        // Each turn takes three cache lines. The rows do not start on a line, hence the overshoot.
        for start in (0..values.len().min(128) + 8).step_by(16) {
            prefetch(values, start);
            prefetch(values, start + 8);
            indices.inspect(|indices| prefetch(indices, start));
        }
        if let Some(pattern) = &self.pattern {
            prefetch(&pattern.offsets, later);
        }
    }
}

fn is_dense<'a>(values: impl IntoIterator<Item = &'a f64>, rows: usize, columns: usize) -> bool {
    let non_zeros = values.into_iter().filter(|&&value| value != 0.0).count();
    3 * non_zeros >= rows.saturating_mul(columns)
}
