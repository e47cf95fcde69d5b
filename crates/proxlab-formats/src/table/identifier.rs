//! The signs, in one column's name and values, that it identifies the rows.

use std::collections::BTreeSet;

use super::cell::{self, fold};
use super::column::Column;
use crate::classes::Label;

/// With fewer rows, values are too often distinct or in order by chance.
pub(super) const FEWEST_ROWS: usize = 5;
/// Distinct whole numbers are suspect if random ones in their range would repeat this often. The
/// chance of no repeat is then below 0.001.
const EXPECTED_REPEATS: f64 = 7.0;

/// What R, readr and Rdatasets call a column of row names.
const INDEX_NAMES: [&str; 5] = ["rownames", "rowname", "row.names", "row_names", "...1"];
/// The last words of names such as `patient`, `Sample ID` and `row_no`.
const IDENTIFIERS: [&str; 14] = [
    "id",
    "index",
    "idx",
    "row",
    "no",
    "nr",
    "key",
    "obs",
    "case",
    "record",
    "sample",
    "patient",
    "subject",
    "participant",
];
/// What the rows of a sinogram are numbered by.
const ANGLES: [&str; 3] = ["angle", "angles", "theta"];
/// The same, and for a spectrum or a response, though these are never the vector that is asked for.
const AXES: [&str; 8] = [
    "view",
    "projection",
    "channel",
    "bin",
    "pixel",
    "frame",
    "energy",
    "wavelength",
];

impl Column {
    /// Whether the file, or a name that only programs give, says that it is an index.
    pub fn is_index(&self) -> bool {
        self.is_marked
            || INDEX_NAMES.contains(&fold(&self.name).as_str())
            || self.is_unnamed_index()
    }

    pub fn is_unnamed_index(&self) -> bool {
        let name = &self.name;
        name == "Unnamed: 0"
            || name.starts_with("Unnamed: 0.")
            || name.starts_with("__index_level_")
    }

    pub fn is_distinct(&self) -> bool {
        let mut seen = BTreeSet::new();
        self.labels().all(|label| seen.insert(label))
    }

    pub fn is_whole(&self) -> bool {
        self.values.iter().all(|value| value.fract() == 0.0)
    }

    /// The words of its name, which `_`, spaces, brackets and capitals divide.
    fn name_parts(&self) -> Vec<String> {
        let mut spaced = String::new();
        for letter in self.name.chars() {
            if letter.is_uppercase() && spaced.ends_with(char::is_lowercase) {
                spaced.push(' ');
            }
            spaced.push(if letter.is_alphanumeric() {
                letter
            } else {
                ' '
            });
        }
        spaced.split_whitespace().map(str::to_lowercase).collect()
    }

    pub fn is_named_as_identifier(&self) -> bool {
        let last = self.name_parts().pop();
        last.is_some_and(|last| IDENTIFIERS.contains(&last.as_str()))
    }

    pub fn is_named_as_axis(&self) -> bool {
        let parts = self.name_parts();
        let is_axis =
            |first: &String| AXES.contains(&first.as_str()) || ANGLES.contains(&first.as_str());
        parts.first().is_some_and(is_axis) && !self.name.ends_with(|c: char| c.is_ascii_digit())
    }

    pub fn is_named_as_angle(&self) -> bool {
        self.name_parts()
            .iter()
            .any(|part| ANGLES.contains(&part.as_str()))
    }

    /// Whether each row has a name of its own, such as a gene's, that is no amount like `EUR 2.50`.
    pub fn holds_names(&self) -> bool {
        let is_name = |label| match label {
            Label::Word(word) => {
                let last = word.rsplit(' ').next().unwrap_or_default();
                let is_amount = last.contains(['.', ',']) && cell::value(last).is_some();
                word.starts_with(char::is_alphabetic) && cell::is_word(word) && !is_amount
            }
            Label::Number(_) => false,
        };
        self.values.len() >= FEWEST_ROWS && self.labels().all(is_name) && self.is_distinct()
    }

    /// Whether it has whole numbers that would not all differ by chance, as shuffled row numbers do.
    pub fn never_repeats(&self) -> bool {
        let least = self.values.iter().copied().fold(f64::INFINITY, f64::min);
        let most = self.values.iter().copied().fold(least, f64::max);
        let pairs = (self.values.len() as f64).powi(2) / 2.0;
        self.is_whole() && pairs > EXPECTED_REPEATS * (most - least + 1.0) && self.is_distinct()
    }
}
