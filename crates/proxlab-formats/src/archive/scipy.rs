//! SciPy's sparse matrices, each a zip archive of .npy arrays.

use super::zip::Zip;
use crate::data::Triplet;
use crate::error::{Cause, Result, quote};
use crate::{Csr, npy};

pub(super) fn read(zip: &mut Zip) -> Result<Csr> {
    Parts(zip).sparse()
}

struct Parts<'a, 'b>(&'a mut Zip<'b>);

fn broken(why: &str) -> Cause {
    Cause::damaged("sparse .npz", why)
}

impl Parts<'_, '_> {
    fn integers(&mut self, name: &str) -> Result<Vec<i64>> {
        let values = npy::parse(&self.0.read(name)?)?.values(self.0.limits)?;
        if values.iter().any(|value| value.fract() != 0.0) {
            return Err(broken(&format!("{name} holds fractions")).into());
        }
        Ok(values.into_iter().map(|value| value as i64).collect())
    }

    fn sparse(&mut self) -> Result<Csr> {
        // The name is bytes or UCS-4, by SciPy's version.
        let name = self.0.read("format.npy")?;
        let letters = npy::parse(&name)?.body.iter().filter(|&&byte| byte != 0);
        let format: String = letters.map(|&byte| char::from(byte)).collect();
        let (rows, columns) = match self.integers("shape.npy")?[..] {
            [columns @ 0..=i64::MAX] => (1, columns as usize),
            [rows @ 0..=i64::MAX, columns @ 0..=i64::MAX] => (rows as usize, columns as usize),
            _ => return Err(broken("its shape is not that of a matrix").into()),
        };
        self.0.limits.check_shape(rows, columns)?;
        let data = self.0.read("data.npy")?;
        let data = npy::parse(&data)?;
        let values = data.values(self.0.limits)?;

        let within = |at: i64, size: usize| (0..size as i64).contains(&at);
        let places = match (format.as_str(), &data.shape[..]) {
            ("coo", [_]) => self.coordinates(values.len())?,
            ("csr", [_]) => self.compressed(rows)?,
            ("csc", [_]) => Vec::from_iter(self.compressed(columns)?.iter().map(|&(j, i)| (i, j))),
            ("bsr", &[blocks, height @ 1..=usize::MAX, width @ 1..=usize::MAX]) => {
                self.blocks(rows / height, blocks, height as i64, width as i64)?
            }
            ("dia", &[diagonals, length]) => self.diagonals(diagonals, length as i64)?,
            _ => return Err(broken(&format!("its data does not fit {}", quote(&format))).into()),
        };
        if places.len() != values.len() {
            return Err(broken("it has not as many indices as values").into());
        }
        let mut entries: Vec<Triplet> = Vec::with_capacity(values.len());
        for ((row, column), value) in places.into_iter().zip(values) {
            if within(row, rows) && within(column, columns) {
                entries.push((row as u32, column as u32, value));
            } else if format != "dia" {
                // Only diagonals are padded past the matrix's edge.
                let why = format!("the entry ({row}, {column}) is outside {rows} x {columns}");
                return Err(broken(&why).into());
            }
        }
        Ok(Csr::from_triplets(rows, columns, entries))
    }

    fn coordinates(&mut self, count: usize) -> Result<Vec<(i64, i64)>> {
        let (rows, columns) = match self.0.has("coords.npy") {
            false => (self.integers("row.npy")?, self.integers("col.npy")?),
            true => {
                let mut rows = self.integers("coords.npy")?;
                let columns = rows.split_off(rows.len().saturating_sub(count));
                // A sparse vector has one axis.
                (
                    if rows.is_empty() {
                        vec![0; count]
                    } else {
                        rows
                    },
                    columns,
                )
            }
        };
        if rows.len() != columns.len() {
            return Err(broken("it has not as many row indices as column indices").into());
        }
        Ok(rows.into_iter().zip(columns).collect())
    }

    /// The place of each entry: first along the compressed axis, of `length`, then along the other.
    fn compressed(&mut self, length: usize) -> Result<Vec<(i64, i64)>> {
        let (offsets, indices) = (self.integers("indptr.npy")?, self.integers("indices.npy")?);
        let spans_all = offsets.len() == length + 1
            && (offsets[0], offsets[length]) == (0, indices.len() as i64);
        if !spans_all || !offsets.is_sorted() {
            return Err(broken("indptr does not fit the shape and the indices").into());
        }
        let outer = (0..).zip(offsets.windows(2));
        let outer = outer.flat_map(|(at, span)| (span[0]..span[1]).map(move |_| at));
        Ok(outer.zip(indices).collect())
    }

    fn blocks(
        &mut self,
        rows: usize,
        count: usize,
        high: i64,
        wide: i64,
    ) -> Result<Vec<(i64, i64)>> {
        let blocks = self.compressed(rows)?;
        if blocks.len() != count {
            return Err(broken("it has not as many indices as blocks").into());
        }
        let places = blocks.into_iter().flat_map(|(row, column)| {
            let left = column.saturating_mul(wide);
            (0..high * wide).map(move |at| (row * high + at / wide, left.saturating_add(at % wide)))
        });
        Ok(places.collect())
    }

    fn diagonals(&mut self, count: usize, length: i64) -> Result<Vec<(i64, i64)>> {
        let offsets = self.integers("offsets.npy")?;
        if offsets.len() != count {
            return Err(broken("it has not as many offsets as diagonals").into());
        }
        let places = offsets.into_iter().flat_map(|offset| {
            (0..length).map(move |column| (column.saturating_sub(offset), column))
        });
        Ok(places.collect())
    }
}
