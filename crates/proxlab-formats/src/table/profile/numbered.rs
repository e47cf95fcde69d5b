//! Headers that hold numbers: column numbers, wavelengths, years.

use std::collections::HashSet;

use super::Profile;
use crate::table::cell;
use crate::table::records::Record;

fn ascends(row: &Record) -> bool {
    row.values().is_sorted_by(|a, b| a < b)
}

impl Profile<'_> {
    /// Whether a row with numbers in it is a header all the same.
    pub(super) fn has_numbers_for_names(&self, at: usize) -> bool {
        let row = &self.sample[at];
        let numbers = row.values().count();
        let counts =
            !row.cells().any(|cell| cell.contains(['.', ','])) && cell::counts_rows(row.values());
        let has_wanted = |at: usize| self.sample[at].cells().any(|name| self.is_wanted(name));
        // Under a header with the label's name, the same word is a label.
        let is_under_header = || {
            let first = (0..at).find(|&above| self.is_full(above));
            first.is_some_and(|first| has_wanted(first) && self.is_plain_header(first))
        };
        let named_by_user = has_wanted(at) && !is_under_header();
        let above_index = row.cell(0).is_empty() && row.width() == self.width()
            || self.spaces && counts && row.len() + 1 == self.width();
        named_by_user && !self.has_recurring_word(at)
            || above_index && (counts || numbers > 2 && ascends(row)) && self.first_is_index(at)
            || above_index
                && (counts || numbers > 2 && ascends(row))
                && self.first_is_key(at, numbers)
            || counts && numbers > 1 && self.count(row, cell::is_name) > 0
            || self.is_named_series(at)
            || row.numbers_columns(0) && self.is_unlike_the_rest(at)
            || row.numbers_columns(1) && self.is_far_from_the_rest(at)
            || self.is_scale(at)
    }

    /// Whether the first full row is wavelengths or years in order, beside a name for the label.
    fn is_scale(&self, at: usize) -> bool {
        let row = &self.sample[at];
        let is_narrow = |row: &Record| row.starts_like_comment() || 2 * row.width() <= self.width();
        let is_ordered = |row: &Record| ascends(row) || row.values().is_sorted_by(|a, b| a > b);
        let numbers = row.values().count();
        self.labelled
            && numbers > 3
            && numbers + 1 == self.width()
            && [0, numbers].iter().any(|&end| cell::is_name(row.cell(end)))
            && is_ordered(row)
            && self.sample[..at].iter().all(is_narrow)
            && !self.has_recurring_word(at)
            && !self
                .below(at)
                .any(|other| is_ordered(other) && ascends(other) == ascends(row))
    }

    /// Whether a row 0, 1, 2, ... is too long or too whole to be one of those below it.
    fn is_unlike_the_rest(&self, at: usize) -> bool {
        let fractional = |row: &Record| row.values().any(|value| value.fract() != 0.0);
        self.below(at).count() > 1
            && (self.width() > 2 && self.below(at).all(fractional)
                || self.width() > 5 && !self.below(at).any(ascends))
    }

    /// The same for 1, 2, 3, ..., which people also type as data, so that it takes more evidence.
    fn is_far_from_the_rest(&self, at: usize) -> bool {
        let largest = self.width() as f64;
        let is_far = |row: &Record| {
            row.values()
                .any(|value| value.abs() > 10.0 * largest || value.fract() != 0.0)
        };
        self.width() > 5
            && self.below(at).count() > 1
            && !self.below(at).any(ascends)
            && (self.width() > 9 || self.below(at).all(is_far))
    }

    /// Whether the row is taken as data, though its even steps set it apart as a header would.
    pub fn may_be_header(&self, at: usize) -> bool {
        let row = &self.sample[at];
        let is_even = |row: &Record| cell::is_evenly_spaced(row.values());
        let counts = row.numbers_columns(0) || row.numbers_columns(1);
        let is_long = row.values().count() > if counts { 2 } else { 3 };
        let is_alone = self.below(at).count() > 1 && !self.below(at).any(is_even);
        is_long && is_even(row) && is_alone
    }

    /// Whether the row is a name and 0, as pandas writes a series with no name whose index has one.
    fn is_named_series(&self, at: usize) -> bool {
        let row = &self.sample[at];
        self.width() == 2
            && cell::is_name(row.cell(0))
            && cell::value(row.cell(1)) == Some(0.0)
            && self.numeric[0]
            && (self.first_is_index(at) || self.first_is_key(at, 1))
    }

    /// Whether the first column, below a row of so many `numbers`, could be an index of other
    /// values, such as angles. The fewer the numbers, the more it takes.
    fn first_is_key(&self, at: usize, numbers: usize) -> bool {
        let cells = || self.below(at).map(|row| row.cell(0));
        let values = cells().map(|cell| cell::value(cell).unwrap_or(f64::NAN));
        let is_distinct = cells().collect::<HashSet<_>>().len() == cells().count();
        let counts = cell::counts_rows(self.sample[at].values());
        cells().count() > 2
            && (cell::is_monotone(values) && (numbers > 2 || self.sample[at].cell(1) == "0")
                || is_distinct && counts && numbers > 2)
    }

    /// Whether the first column, below the row `at`, counts the rows or names each of them.
    pub(super) fn first_is_index(&self, at: usize) -> bool {
        let cells = || self.below(at).map(|row| row.cell(0));
        let values = cells().map(|cell| cell::value(cell).unwrap_or(f64::NAN));
        let distinct = || cells().collect::<HashSet<_>>().len() == cells().count();
        cell::counts_rows(values) || !self.numeric[0] && distinct()
    }
}
