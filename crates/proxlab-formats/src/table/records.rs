//! Text to rows of cells.

use std::borrow::Cow;
use std::collections::BTreeMap;

use csv_core::ReadFieldResult;

use super::cell;
use crate::error::{Cause, Result};
use crate::number;

/// Stands for no delimiter: decoded text has no zero bytes.
pub(super) const ONE_COLUMN: u8 = 0;
const SAMPLE_ROWS: usize = 400;
const SAMPLE_BYTES: usize = 1 << 18;

#[derive(Clone, Default)]
pub(super) struct Record {
    pub line: usize,
    /// Whether its first cell is a whole number in quotes, while some other number has none.
    pub quoted_first: bool,
    text: String,
    ends: Vec<usize>,
}

impl Record {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// Without the space around it; empty past the end of the row.
    pub fn cell(&self, at: usize) -> &str {
        let start = at.checked_sub(1).and_then(|before| self.ends.get(before));
        let end = self.ends.get(at);
        end.map_or("", |&end| &self.text[*start.unwrap_or(&0)..end])
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> + Clone {
        (0..self.len()).map(|at| self.cell(at))
    }

    /// The number of cells, without the empty ones at the end.
    pub fn width(&self) -> usize {
        let last = (0..self.len()).rfind(|&at| !self.cell(at).is_empty());
        last.map_or(0, |last| last + 1)
    }

    /// The cells that are numbers.
    pub fn values(&self) -> impl Iterator<Item = f64> + Clone {
        self.cells().filter_map(cell::value)
    }

    /// Whether the row counts from `first`, as pandas and R name columns that have no names.
    pub fn numbers_columns(&self, first: usize) -> bool {
        let counted = |(at, cell): (usize, &str)| cell == at.to_string();
        self.width() > 1 && (first..).zip(self.cells().take(self.width())).all(counted)
    }

    pub fn starts_like_comment(&self) -> bool {
        self.cell(0).starts_with(['#', '%']) && !cell::is_formula_error(self.cell(0))
    }

    /// A row that `fits` the table and starts with, say, `#12` is data, and must not vanish.
    pub fn is_comment(&self, fits: bool) -> bool {
        let spaced = self.cell(0).chars().nth(1).is_none_or(char::is_whitespace);
        self.starts_like_comment() && (spaced || !fits)
    }

    fn push(&mut self, cell: &str) {
        self.text.push_str(cell);
        self.ends.push(self.text.len());
    }
}

/// The rows of a text, but for those with nothing in them.
pub(super) struct Records<'a> {
    rest: &'a str,
    line: usize,
    delimiter: u8,
    splitter: csv_core::Reader,
    field: Vec<u8>,
}

impl<'a> Records<'a> {
    pub fn new(text: &'a str, delimiter: u8) -> Self {
        Self {
            rest: text,
            line: 1,
            delimiter,
            splitter: csv_core::ReaderBuilder::new().delimiter(delimiter).build(),
            field: vec![0; 256],
        }
    }

    /// Fills `record` with the next row; false at the end.
    pub fn read(&mut self, record: &mut Record) -> Result<bool> {
        while !self.rest.is_empty() {
            let row = self.take_row(record)?;
            let mut unquoted = row.split('"').step_by(2);
            record.quoted_first = row.starts_with('"')
                && number::whole(record.cell(0)).is_some()
                && unquoted.any(|between| between.contains(|c: char| c.is_ascii_digit()));
            // A lone "" is how pandas writes a missing value in a table of one column.
            if record.width() > 0 || (self.delimiter == ONE_COLUMN && row == "\"\"") {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Splits one line, or several if a quoted cell spans them, and returns their text.
    fn take_row(&mut self, record: &mut Record) -> Result<&'a str> {
        record.line = self.line;
        record.text.clear();
        record.ends.clear();
        let (start, mut filled) = (self.rest, 0);
        loop {
            let (line, rest) = self.rest.split_once('\n').unwrap_or((self.rest, ""));
            let row = &start[..start.len() - self.rest.len() + line.len()];
            (self.rest, self.line) = (rest, self.line + 1);
            if row.is_empty() {
                return Ok(row);
            }
            let line = match self.delimiter {
                b' ' => Cow::Owned(line.replace(char::is_whitespace, " ")),
                _ => Cow::Borrowed(line),
            };
            self.feed(line.as_bytes(), &mut filled, record);
            if self.feed(b"\n", &mut filled, record) {
                return Ok(row);
            }
            if rest.is_empty() {
                let message = "a quote opens here and never closes; close or remove it";
                return Err(Cause::Malformed(message.into()).on_line(record.line));
            }
        }
    }

    /// Whether `input` ends the row. `filled` counts the bytes of the cell being read.
    fn feed(&mut self, mut input: &[u8], filled: &mut usize, record: &mut Record) -> bool {
        while !input.is_empty() {
            let (result, read, written) =
                self.splitter.read_field(input, &mut self.field[*filled..]);
            (input, *filled) = (&input[read..], *filled + written);
            match result {
                ReadFieldResult::OutputFull => self.field.resize(2 * self.field.len(), 0),
                ReadFieldResult::Field { record_end } => {
                    // Text split at ASCII is still UTF-8.
                    let field =
                        str::from_utf8(&self.field[..std::mem::take(filled)]).unwrap_or_default();
                    // Between two spaces there is no cell, unless it is "".
                    if self.delimiter != b' ' || !field.is_empty() || read > 1 {
                        record.push(unquote(field.trim()));
                    }
                    if record_end {
                        return true;
                    }
                }
                ReadFieldResult::InputEmpty | ReadFieldResult::End => {}
            }
        }
        false
    }
}

/// Removes quotes that CSV does not know as such: single ones, and those after a space.
fn unquote(cell: &str) -> &str {
    let inside = |quote| cell.strip_prefix(quote)?.strip_suffix(quote);
    inside('"').or_else(|| inside('\'')).map_or(cell, str::trim)
}

/// The first rows. A fault ends the sample, and is reported when the whole text is read.
pub(super) fn sample(text: &str, delimiter: u8) -> Vec<Record> {
    let (mut records, mut record) = (Records::new(text, delimiter), Record::default());
    let (mut sample, mut rows, mut bytes) = (Vec::new(), 0, 0);
    while rows < SAMPLE_ROWS
        && (rows < 8 || bytes < SAMPLE_BYTES)
        && sample.len() < 100 * SAMPLE_ROWS
        && records.read(&mut record).unwrap_or(false)
    {
        if !record.starts_like_comment() {
            (rows, bytes) = (rows + 1, bytes + record.text.len());
        }
        sample.push(record.clone());
    }
    sample
}

/// The commonest of `sizes`, and of equally common ones the largest.
pub(super) fn commonest(sizes: impl Iterator<Item = usize>) -> usize {
    let mut counts = BTreeMap::new();
    sizes.for_each(|size| *counts.entry(size).or_insert(0) += 1);
    let best = counts
        .into_iter()
        .max_by_key(|&(size, count)| (count, size));
    best.map_or(0, |(size, _)| size)
}
