//! Readers for the tables, matrices and arrays that proxlab takes.
//!
//! A [`Reader`] finds a file's compression, encoding and format from its content. What it cannot
//! read with certainty it refuses, with an [`Error`] that names the file, the line and the cause.
//!
//! ```
//! use proxlab_formats::{ExampleOptions, Reader};
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("trial.csv");
//! std::fs::write(&path, "dose;Outcome\r\n0,5;ill\r\n1,25;well\r\n")?;
//! let examples = Reader::default().examples(&path, &ExampleOptions::default().label("outcome"))?;
//! assert_eq!(examples.labels.to_vec(), [-1.0, 1.0]);
//! assert_eq!(examples.features.shape(), (2, 1));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]

mod archive;
mod array;
mod bytes;
mod classes;
mod content;
mod data;
mod error;
mod examples;
mod format;
mod held_out;
mod image;
mod libsvm;
mod limits;
mod market;
mod notes;
mod npy;
mod number;
mod path;
mod reader;
mod roles;
mod table;
mod text;

pub use classes::Classes;
pub use data::{Csr, Data};
pub use error::{Cause, Error, Place, Result};
pub use examples::{ExampleOptions, Examples, IndexBase};
pub use format::is_parquet;
pub use limits::{Limit, Limits};
pub use npy::write_npy;
pub use path::split_name;
pub use reader::{Input, Reader};
pub use table::Table;
