//! Labelled data for logistic regression, and the choices in reading it.

use ndarray::Array1;

use crate::error::{Cause, Result};
use crate::roles::Roles;
use crate::text::composed;
use crate::{Classes, Data};

/// Rows of features, each with one of two labels.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Examples {
    /// One row an example: sparse from LIBSVM or a sparse matrix, else dense.
    pub features: Data,
    /// +1 for the positive class and -1 for the rest.
    pub labels: Array1<f64>,
    /// The features' names, if a header gave them.
    pub names: Option<Vec<String>>,
    /// The labels as the file has them.
    pub classes: Classes,
    /// A table's label column: its name, or its number if it has none. Or the array of labels.
    pub label: Option<String>,
    /// The first index of a LIBSVM file, as given or as assumed.
    pub index_base: Option<IndexBase>,
    /// What was assumed or left out, to be shown to the user.
    pub notes: Vec<String>,
    /// Those of the notes that tell of a guess which may well be wrong.
    pub warnings: Vec<String>,
    pub(crate) corrected: bool,
    pub(crate) roles: Option<Roles>,
}

/// The index of a LIBSVM file's first feature.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IndexBase {
    /// Indices start at 0.
    Zero = 0,
    /// Indices start at 1.
    One = 1,
}

/// What a file of examples cannot say for itself.
///
/// A column is given by its name, in any case, or by its number from 1.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ExampleOptions {
    pub(crate) label: Option<String>,
    pub(crate) dropped: Vec<String>,
    pub(crate) positive: Option<String>,
    pub(crate) index_base: Option<IndexBase>,
}

impl ExampleOptions {
    /// The column that holds a table's labels, or the array that holds a matrix's (`--label`).
    #[must_use]
    pub fn label(mut self, column: impl Into<String>) -> Self {
        self.label = Some(column.into());
        self
    }

    /// Leaves out one more of a table's columns (`--drop`).
    #[must_use]
    pub fn drop(mut self, column: impl Into<String>) -> Self {
        self.dropped.push(column.into());
        self
    }

    /// The class that is +1; all others are -1 (`--positive`).
    #[must_use]
    pub fn positive(mut self, label: impl Into<String>) -> Self {
        self.positive = Some(composed(&label.into()).into());
        self
    }

    /// The first index of a LIBSVM file (`--index-base`).
    #[must_use]
    pub fn index_base(mut self, base: IndexBase) -> Self {
        self.index_base = Some(base);
        self
    }

    pub(crate) fn refuse_index_base(&self) -> Result<()> {
        let message = "is a table, and --index-base is for LIBSVM files; leave it out";
        match self.index_base {
            Some(_) => Err(Cause::Setting(message.into()).into()),
            None => Ok(()),
        }
    }
}

/// The examples that a fit is made on, and how they were read.
#[derive(Clone, Copy)]
pub(crate) struct Training<'a> {
    pub examples: &'a Examples,
    pub options: &'a ExampleOptions,
}
