//! Matrices stored by rows, dense or sparse behind one interface.

mod products;
mod row;

use ndarray::{Array1, Array2, ArrayView1};

use super::{Operator, Shape};
use crate::error::{Error, Result};
use crate::vector::{self, prefetch};
pub(crate) use row::Row;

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

/// Each row is a block.
impl Operator for Matrix {
    fn shape(&self) -> Shape {
        Shape::new(self.rows, 1, self.columns)
    }

    fn forward(&self, block: usize, x: &[f64], out: &mut [f64]) {
        out[0] = self.row(block).dot(x);
    }

    fn add_adjoint(&self, block: usize, coefficients: &[f64], sum: &mut [f64]) {
        self.row(block).add_to(coefficients[0], sum);
    }

    fn is_nonnegative(&self) -> bool {
        vector::all(&self.values, |value| value >= 0.0)
    }

    fn stored_rows(&self) -> Option<&Matrix> {
        Some(self)
    }
}

fn is_dense<'a>(values: impl IntoIterator<Item = &'a f64>, rows: usize, columns: usize) -> bool {
    let non_zeros = values.into_iter().filter(|&&value| value != 0.0).count();
    3 * non_zeros >= rows.saturating_mul(columns)
}
