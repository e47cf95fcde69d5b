//! Tables: named columns of numbers or text, whatever they were read from.
//!
//! Text becomes a [`Table`] in [`parse`]: [`delimiter`] finds how to split it into [`records`],
//! [`layout`] tells titles and the header from the data, and [`column`] reads the cells. Any
//! table then loses its [`row_labels`].

use ndarray::Array2;

use crate::error::{Cause, Error, Place, Result, list};
use crate::notes::Notes;
use crate::text::composed;
use crate::{ExampleOptions, Limits, number};

mod cell;
mod column;
mod delimiter;
mod held_out;
mod identifier;
mod labelled;
mod layout;
mod marks;
pub(crate) mod matrix;
mod parse;
mod profile;
mod records;
mod row_labels;

use column::Column;
pub(crate) use matrix::LabelArray;
pub(crate) use parse::parse;

/// What a table is read for, which settles some doubts about its text.
#[derive(Clone, Copy)]
pub(crate) enum Purpose<'a> {
    Examples(&'a ExampleOptions),
    Matrix,
    Vector,
}

/// Columns decoded elsewhere, from Parquet or a data frame, for a [`Reader`](crate::Reader) to
/// treat as it treats a CSV file.
///
/// ```
/// use proxlab_formats::{ExampleOptions, Reader, Table};
///
/// let table = Table::new("the frame")
///     .numbers("dose", [Some(0.5), Some(1.5), Some(2.0)])
///     .text("cured", [Some("no"), Some("yes"), Some("yes")]);
/// let examples = Reader::default().examples(table, &ExampleOptions::default())?;
/// assert_eq!(examples.classes.positive, "yes");
/// # Ok::<(), proxlab_formats::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Table {
    name: String,
    columns: Vec<Column>,
    /// The line on which each row starts, if the table was text.
    lines: Vec<usize>,
    /// What separates the cells, if the table was text.
    delimiter: Option<u8>,
    /// Whether the first cell of each row, unlike other numbers, was a whole number in quotes.
    quoted_first: bool,
    /// Whether the user said if there is a header.
    header_given: bool,
    /// Whether the user said that the first column labels the rows, or that none does.
    pub(crate) row_labels: Option<bool>,
    notes: Notes,
}

impl Table {
    /// A table with no columns yet. Messages call it `name`.
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            ..Self::default()
        }
    }

    /// Adds a column of numbers, as `f64` or as `Option<f64>` where `None` is a missing value.
    #[must_use]
    pub fn numbers(
        mut self,
        name: &str,
        values: impl IntoIterator<Item = impl Into<Option<f64>>>,
    ) -> Self {
        let mut column = Column::new(name, self.columns.len());
        for value in values {
            column.push_number(value.into());
        }
        self.columns.push(column);
        self
    }

    /// Adds a column of text, where `None` is a missing value.
    #[must_use]
    pub fn text(
        mut self,
        name: &str,
        cells: impl IntoIterator<Item = Option<impl AsRef<str>>>,
    ) -> Self {
        let mut column = Column::new(name, self.columns.len());
        for cell in cells {
            column.push_text(cell.as_ref().map_or("", |cell| cell.as_ref().trim()));
        }
        self.columns.push(column);
        self
    }

    /// Marks the columns of this name as labels of the rows, such as a data frame's index. They are
    /// left out, unless one is named as the label.
    #[must_use]
    pub fn index(mut self, name: &str) -> Self {
        let name = composed(name.trim());
        for column in &mut self.columns {
            column.is_marked |= column.name == name;
        }
        self
    }

    pub(crate) fn of_words(name: &str, words: Vec<String>) -> Self {
        Self::default().text(name, words.into_iter().map(Some))
    }

    pub(crate) fn of_array(array: &Array2<f64>) -> Self {
        let columns = array.columns().into_iter();
        columns.fold(Self::default(), |table, column| {
            table.numbers("", column.iter().copied())
        })
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    fn rows(&self) -> usize {
        self.columns.first().map_or(0, |column| column.values.len())
    }

    fn has_header(&self) -> bool {
        self.columns.iter().any(|column| !column.name.is_empty())
    }

    fn fault(&self, row: usize, column: &Column, cause: Cause) -> Error {
        cause.at(Place {
            line: self.lines.get(row).copied(),
            row: Some(row + 1),
            column: Some(column.shown()),
        })
    }

    fn check_shape(&self, limits: &Limits) -> Result<()> {
        let rows = self.rows();
        if let Some(odd) = self.columns.iter().find(|c| c.values.len() != rows) {
            let (name, found) = (odd.shown(), odd.values.len());
            let message = format!("column {name} has {found} rows and the first has {rows}");
            return Err(Cause::Shape(message).into());
        }
        limits.check_dense(rows, self.columns.len())
    }

    /// The position of the first column that has a name or holds something.
    fn first_position(&self) -> usize {
        let first = self.columns.iter().find(|column| !column.is_filler());
        first.map_or(0, |column| column.position)
    }

    /// The table as plain numbers, and what was assumed. Only the used columns remain.
    pub(crate) fn take_array(
        &mut self,
        purpose: Purpose,
        non_negative: bool,
        limits: &Limits,
    ) -> Result<(Array2<f64>, Notes)> {
        self.check_shape(limits)?;
        let first = self.first_position();
        self.drop_row_labels(first, purpose)?;
        limits.check_shape(self.rows(), self.columns.len())?;
        let is_wide = self.columns.len() > 1;
        let array = self.array(non_negative, |column| {
            let is_text = column.values.iter().all(|value| value.is_nan());
            match is_wide && is_text && column.position == first {
                true => "if the column labels the rows, add --row-labels yes".into(),
                false => "remove the column".into(),
            }
        })?;
        if let (Purpose::Vector, 2, 3..) = (purpose, self.columns.len(), self.rows()) {
            return Err(Cause::Shape(format!(
                "holds a {} x 2 matrix where a vector belongs; give one row or one column, or if \
                 the first column labels the rows, add --row-labels yes",
                self.rows()
            ))
            .into());
        }
        self.doubt_row_labels(first, purpose);
        Ok((array, std::mem::take(&mut self.notes)))
    }

    /// The name of each column, or none if there is no header.
    pub(crate) fn names(&self) -> Vec<String> {
        let named = self.columns.iter().filter(|_| self.has_header());
        named.map(|column| column.name.clone()).collect()
    }

    /// Every column as numbers. `way_out` tells the user how to be rid of a column.
    fn array(
        &mut self,
        non_negative: bool,
        way_out: impl Fn(&Column) -> String,
    ) -> Result<Array2<f64>> {
        let columns = self.columns.iter_mut();
        let logical =
            list(columns.filter_map(|column| column.count_truth_values().then(|| column.shown())));
        if !logical.is_empty() {
            self.notes.push(format!(
                "true was read as 1 and false as 0 in these columns: {logical}"
            ));
        }
        let faults = self.columns.iter().filter_map(|column| {
            let bad = |&value: &f64| number::fault(value, non_negative).is_some();
            Some((column.values.iter().position(bad)?, column))
        });
        if let Some((row, column)) = faults.min_by_key(|fault| fault.0) {
            let cause = column.fault(row, &way_out(column));
            return Err(self.fault(row, column, cause));
        }
        self.check_decimal_marks()?;
        let shape = (self.rows(), self.columns.len());
        Ok(Array2::from_shape_fn(shape, |(row, column)| {
            self.columns[column].values[row]
        }))
    }
}
