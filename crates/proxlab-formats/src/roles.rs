//! What each column of the training data was used for, so that test data can be read alike.

use crate::error::{Cause, Result, quote};
use crate::notes::Notes;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Roles {
    /// The number of columns. Labels from an array of their own count as the last.
    pub width: usize,
    /// The name of every column, or nothing if there is no header.
    pub header: Vec<String>,
    pub label: usize,
    /// The columns that are not features, the label among them, in order.
    pub unused: Vec<usize>,
    /// The name of the array of features, if the labels are another.
    pub array: Option<String>,
}

impl Roles {
    pub fn feature_count(&self) -> usize {
        self.width - self.unused.len()
    }

    /// The place of a column among the features, if it is one.
    pub fn feature(&self, column: usize) -> Option<usize> {
        let before = self.unused.binary_search(&column).err()?;
        (column < self.width).then(|| column - before)
    }

    pub fn shown(&self, column: usize) -> String {
        match self.header.get(column).filter(|name| !name.is_empty()) {
            Some(name) => quote(name),
            None => (column + 1).to_string(),
        }
    }

    /// Refuses test data of `width` columns, with a header if `named`, that has no sure match by place.
    pub fn check_places(&self, width: usize, named: bool, notes: &mut Notes) -> Result<()> {
        let one_header = named == self.header.is_empty();
        let why = match (width == self.width, one_header) {
            (true, true) => {
                let note = "only one of it and the training data has a header, so columns were \
                            matched by place";
                notes.push(note.into());
                return Ok(());
            }
            (false, true) => {
                "only one of them has a header; give both a header, so that columns can be matched by name"
            }
            (false, false) if self.array.is_some() => {
                "that counts the labels as one; name the features and the labels, as in FILE:X,y"
            }
            (_, false) => return Ok(()),
        };
        let own = self.width;
        let message = format!("has {width} columns and the training data {own}, and {why}");
        Err(Cause::Ambiguous(message).into())
    }

    /// The twin of a column in test data of `width` columns, by place.
    pub fn twin(&self, column: usize, width: usize) -> Option<usize> {
        // Labels that close each row do so however many features come before them.
        let closing = self.label + 1 == self.width;
        match column == self.label && closing {
            true => width.checked_sub(1),
            false => (column + usize::from(closing) < width).then_some(column),
        }
    }
}
