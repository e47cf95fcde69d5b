//! Which columns only label the rows. Every table comes through here, whatever it was read from.
//!
//! A column is left out if the user or the file says that it labels the rows, or if it can be
//! nothing else. One that only looks so stays, with a warning.

use super::cell::{self, fold};
use super::column::Column;
use super::identifier::FEWEST_ROWS;
use super::{Purpose, Table};
use crate::error::{Cause, Result};

impl Table {
    /// Leaves out the columns that label the rows, and those that hold nothing at all.
    /// `first` is the position of the file's first column that holds something.
    pub(super) fn drop_row_labels(&mut self, first: usize, purpose: Purpose) -> Result<()> {
        let has_header = self.has_header();
        let is_filler = |column: &mut Column| column.is_filler();
        for blank in self.columns.extract_if(.., is_filler) {
            let name = blank.shown();
            self.notes
                .push(format!("column {name} is empty and was left out"));
        }
        if self.row_labels == Some(false) {
            return Ok(());
        }
        let is_marked = self.columns.iter().any(|column| column.is_marked);
        let mut reasons = Vec::new();
        for column in &self.columns {
            let is_first = column.position == first && !is_marked;
            let has_company = self.columns.len() > 1 || matches!(purpose, Purpose::Examples(_));
            let is_unnamed = has_header && column.name.is_empty() && column.position == first;
            reasons.push(if column.is_marked {
                Some(", since the file marks it as the index")
            } else if is_first && has_company && self.row_labels == Some(true) {
                Some(", as --row-labels says")
            } else if is_unnamed || column.is_unnamed_index() {
                check_unmeasured(column)?;
                Some(" as an unnamed index")
            } else if column.is_index() {
                Some(", since its name says that it labels the rows")
            } else if is_first && self.columns.len() > 1 {
                self.why_first_is_labels(purpose)
            } else {
                None
            });
        }
        let mut reasons = reasons.into_iter();
        self.columns.retain(|column| {
            let why = reasons.next().flatten();
            let is_old_rule = column.is_unnamed_index()
                || has_header && column.name.is_empty() && column.position == 0
                || matches!(purpose, Purpose::Vector)
                    && cell::counts_rows(column.values.iter().copied());
            self.notes.corrected |= why.is_some() && !is_old_rule;
            let note = why.map(|why| format!("column {} was left out{why}", column.shown()));
            note.map(|note| self.notes.push(note)).is_none()
        });
        Ok(())
    }

    fn why_first_is_labels(&self, purpose: Purpose) -> Option<&'static str> {
        let first = &self.columns[0];
        let values = || first.values.iter().copied();
        let is_long = self.rows() > 2;
        if first.holds_names() {
            return Some(", since it has a name for each row");
        }
        if self.quoted_first && is_long && first.name.is_empty() && first.is_distinct() {
            return Some(", since it is in quotes, as R writes row names");
        }
        let is_axis = first.is_named_as_axis() || first.is_named_as_identifier();
        let is_labels = match purpose {
            Purpose::Examples(_) => false,
            Purpose::Vector if self.columns.len() == 2 => {
                // Without a header, `0,5` and `1,5` may be one column with decimal commas.
                (self.has_header() || self.delimiter.is_some_and(|between| between != b','))
                    && cell::counts_rows(values())
                    || first.is_named_as_axis()
                        && !self.columns[1].is_named_as_axis()
                        && !first.is_named_as_angle()
                        && cell::is_monotone(values())
            }
            _ => match self.series_stem() {
                Some("") => {
                    first.is_distinct() && (first.is_whole() || cell::is_monotone(values()))
                }
                Some(_) => is_axis && cell::is_monotone(values()),
                None => false,
            },
        };
        (is_long && is_labels).then_some(", since it numbers the rows")
    }

    /// What comes before the number in names such as `bin0`, `bin1`, ..., if all but the first
    /// column are named so.
    fn series_stem(&self) -> Option<&str> {
        fn stem(column: &Column) -> Option<&str> {
            let stem = column
                .name
                .trim_end_matches(|c: char| c.is_ascii_digit() || c == '.');
            (stem.len() < column.name.len()).then_some(stem)
        }
        let (first, others) = self.columns.split_first()?;
        let shared = stem(others.first()?)?;
        let is_series = others.len() > 1 && others.iter().all(|other| stem(other) == Some(shared));
        (is_series && stem(first) != Some(shared) && !first.name.is_empty()).then_some(shared)
    }

    /// Warns of each column that is kept as data, and may only label the rows.
    pub(super) fn doubt_row_labels(&mut self, first: usize, purpose: Purpose) {
        let is_long = self.rows() >= FEWEST_ROWS;
        let is_examples = matches!(purpose, Purpose::Examples(_));
        if !is_examples && self.columns.len() == 1 {
            return;
        }
        let heads_series = self.series_stem().is_some();
        for column in &self.columns {
            let values = || column.values.iter().copied();
            let is_first = column.position == first;
            let is_identifier = matches!(fold(&column.name).as_str(), "id" | "index")
                || column.is_named_as_identifier() && column.is_whole() && column.is_distinct();
            let is_suspect = match is_first {
                true if self.row_labels.is_some() => false,
                true => {
                    let is_axis = !is_examples && (heads_series || column.is_named_as_axis());
                    // A feature, such as a dose, often goes in even steps.
                    let is_regular = match is_examples {
                        true => cell::counts_rows(values()),
                        false => cell::is_evenly_spaced(values()),
                    };
                    is_identifier
                        || is_axis && cell::is_monotone(values())
                        || is_long && (is_regular || column.never_repeats())
                }
                false if is_examples => is_identifier || is_long && cell::counts_rows(values()),
                false => is_identifier || column.is_named_as_axis() && cell::is_monotone(values()),
            };
            let name = column.shown();
            match (is_suspect, is_examples) {
                (false, _) => {}
                (true, true) => self.notes.warn(format!(
                    "column {name} is used as a feature; if it only identifies the rows, add --drop {}",
                    column.argument()
                )),
                (true, false) if !is_first => self.notes.warn(format!(
                    "column {name} was taken as data; remove it if it only labels the rows"
                )),
                (true, false) => self.notes.warn(format!(
                    "column {name} was taken as data, but may only label the rows; say which with \
                     --row-labels yes or no"
                )),
            }
        }
    }
}

fn check_unmeasured(column: &Column) -> Result<()> {
    if !column.looks_measured() {
        return Ok(());
    }
    Err(Cause::Ambiguous(format!(
        "column {} has no name, like an index, but its unsorted fractions look like data; give it \
         a name, or say which it is with --row-labels yes or no",
        column.shown()
    ))
    .into())
}
