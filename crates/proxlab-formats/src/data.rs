//! Matrices as they come out of a file.

use ndarray::{Array1, Array2};

use crate::error::{Cause, Place, Result};
use crate::{Limits, number};

/// A matrix, stored as its file stored it. Every entry is finite.
#[derive(Clone, Debug, PartialEq)]
pub enum Data {
    /// Every entry, in row-major order.
    Dense(Array2<f64>),
    /// The entries that the file lists.
    Sparse(Csr),
}

/// A matrix in compressed sparse rows.
#[derive(Clone, Debug, PartialEq)]
pub struct Csr {
    /// The number of rows.
    pub rows: usize,
    /// The number of columns.
    pub columns: usize,
    /// Row `r` is at `offsets[r]..offsets[r + 1]` in `indices` and `values`.
    pub offsets: Vec<usize>,
    /// Columns, from 0; sorted and distinct within a row.
    pub indices: Vec<u32>,
    /// The entry at each index.
    pub values: Vec<f64>,
}

/// A row, a column and a value.
pub(crate) type Triplet = (u32, u32, f64);

impl Csr {
    /// Sums repeated entries, in the order given. All must lie within the shape.
    pub(crate) fn from_triplets(rows: usize, columns: usize, mut entries: Vec<Triplet>) -> Self {
        entries.sort_by_key(|&(row, column, _)| (row, column));
        entries.dedup_by(|next, kept| {
            let repeated = (next.0, next.1) == (kept.0, kept.1);
            if repeated {
                kept.2 += next.2;
            }
            repeated
        });
        let mut offsets = vec![0; rows + 1];
        for entry in &entries {
            offsets[entry.0 as usize + 1] += 1;
        }
        for row in 0..rows {
            offsets[row + 1] += offsets[row];
        }
        let (indices, values) = entries.iter().map(|entry| (entry.1, entry.2)).unzip();
        Self {
            rows,
            columns,
            offsets,
            indices,
            values,
        }
    }

    /// From compressed sparse columns, which may have room for more entries than they use.
    /// None if the parts do not fit the shape or each other.
    pub(crate) fn from_columns(
        (rows, columns): (usize, usize),
        offsets: &[usize],
        indices: &[usize],
        values: &[f64],
    ) -> Option<Self> {
        if offsets.len() != columns + 1 || offsets[0] != 0 || !offsets.is_sorted() {
            return None;
        }
        let mut entries = Vec::new();
        for (column, span) in offsets.windows(2).enumerate() {
            for at in span[0]..span[1] {
                let row = *indices.get(at).filter(|&&row| row < rows)?;
                entries.push((row as u32, column as u32, *values.get(at)?));
            }
        }
        Some(Self::from_triplets(rows, columns, entries))
    }

    pub(crate) fn get(&self, row: usize, column: u32) -> f64 {
        let start = self.offsets[row];
        let found = self.indices[start..self.offsets[row + 1]].binary_search(&column);
        found.map_or(0.0, |at| self.values[start + at])
    }

    pub(crate) fn entries(&self) -> impl Iterator<Item = ((usize, usize), f64)> {
        (0..self.rows).flat_map(move |row| {
            (self.offsets[row]..self.offsets[row + 1])
                .map(move |at| ((row, self.indices[at] as usize), self.values[at]))
        })
    }
}

impl Data {
    /// Rows and columns.
    pub fn shape(&self) -> (usize, usize) {
        match self {
            Self::Dense(array) => array.dim(),
            Self::Sparse(matrix) => (matrix.rows, matrix.columns),
        }
    }

    pub(crate) fn get(&self, row: usize, column: usize) -> f64 {
        match self {
            Self::Dense(array) => array[(row, column)],
            Self::Sparse(matrix) => matrix.get(row, column as u32),
        }
    }

    /// With each column moved to its `place`, if that is one of the first `columns`.
    pub(crate) fn renumbered(
        self,
        columns: usize,
        place: impl Fn(usize) -> Option<usize>,
        limits: &Limits,
    ) -> Result<Self> {
        let place = |column| place(column).filter(|&place| place < columns);
        match self {
            Self::Dense(array) => {
                limits.check_dense(array.nrows(), columns)?;
                let mut moved = Array2::zeros((array.nrows(), columns));
                for (column, values) in array.columns().into_iter().enumerate() {
                    if let Some(place) = place(column) {
                        moved.column_mut(place).assign(&values);
                    }
                }
                Ok(Self::Dense(moved))
            }
            Self::Sparse(matrix) => {
                let entries = matrix.entries().filter_map(|((row, column), value)| {
                    Some((row as u32, place(column)? as u32, value))
                });
                let moved = Csr::from_triplets(matrix.rows, columns, entries.collect());
                Ok(Self::Sparse(moved))
            }
        }
    }

    pub(crate) fn into_array(self, limits: &Limits) -> Result<Array2<f64>> {
        match self {
            Self::Dense(array) => Ok(array),
            Self::Sparse(matrix) => {
                limits.check_dense(matrix.rows, matrix.columns)?;
                let mut array = Array2::zeros((matrix.rows, matrix.columns));
                matrix.entries().for_each(|(at, value)| array[at] = value);
                Ok(array)
            }
        }
    }

    pub(crate) fn into_vector(self, limits: &Limits) -> Result<Array1<f64>> {
        let (rows, columns) = self.shape();
        if rows > 1 && columns > 1 {
            return Err(Cause::Shape(format!(
                "holds a {rows} x {columns} matrix where a vector belongs; give one row or one column"
            ))
            .into());
        }
        Ok(self.into_array(limits)?.into_iter().collect())
    }

    /// Refuses the first entry that is not finite, or is negative when that is forbidden.
    pub(crate) fn check(&self, non_negative: bool) -> Result<()> {
        let fault = |(at, value): (_, f64)| Some((at, number::fault(value, non_negative)?));
        let found = match self {
            Self::Dense(array) => array.indexed_iter().find_map(|(at, &x)| fault((at, x))),
            Self::Sparse(matrix) => matrix.entries().find_map(fault),
        };
        found.map_or(Ok(()), |((row, column), cause)| {
            Err(cause.at(Place {
                line: None,
                row: Some(row + 1),
                column: (self.shape().1 > 1).then(|| (column + 1).to_string()),
            }))
        })
    }
}
