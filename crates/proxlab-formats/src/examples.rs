//! Labelled data for logistic regression, and the choices in reading it.

use ndarray::Array1;

use crate::table::Roles;
use crate::{Classes, Data};

/// Rows of features, each with one of two labels.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Examples {
    /// One row an example: sparse from LIBSVM, dense from a table.
    pub features: Data,
    /// +1 for the positive class and -1 for the rest.
    pub labels: Array1<f64>,
    /// The features' names, if a header gave them.
    pub names: Option<Vec<String>>,
    /// The labels as the file has them.
    pub classes: Classes,
    /// A table's label column: its name, or its number if it has none.
    pub label: Option<String>,
    /// The first index of a LIBSVM file, as given or as assumed.
    pub index_base: Option<IndexBase>,
    /// What was assumed or left out, to be shown to the user.
    pub notes: Vec<String>,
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
    /// The column that holds a table's labels (`--label`).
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
        self.positive = Some(label.into());
        self
    }

    /// The first index of a LIBSVM file (`--index-base`).
    #[must_use]
    pub fn index_base(mut self, base: IndexBase) -> Self {
        self.index_base = Some(base);
        self
    }
}

/// The examples that a fit is made on, and how they were read.
#[derive(Clone, Copy)]
pub(crate) struct Training<'a> {
    pub examples: &'a Examples,
    pub options: &'a ExampleOptions,
}
