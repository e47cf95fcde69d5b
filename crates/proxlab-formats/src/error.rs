//! Why an input was refused, and where.

use std::fmt::{self, Display};
use std::panic::{self, AssertUnwindSafe};

use crate::Limit;

/// The result of reading.
pub type Result<T> = std::result::Result<T, Error>;

/// A refused input. It displays as `file, line 3, column "age": cause`.
pub struct Error(Box<Details>);

struct Details {
    file: String,
    place: Place,
    cause: Cause,
}

/// Where in an input a fault lies. Lines and rows count from 1.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// The line of a text file.
    pub line: Option<usize>,
    /// The row of a table or an array, not counting a header.
    pub row: Option<usize>,
    /// The column: its name in quotes, or its number.
    pub column: Option<String>,
}

/// What is wrong with an input.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Cause {
    /// The operating system could not read the file.
    #[error("cannot be read: {0}")]
    Io(#[from] std::io::Error),
    /// There is nothing to read.
    #[error("is empty: it holds no data")]
    Empty,
    /// The content breaks its format's rules.
    #[error("{0}")]
    Malformed(String),
    /// The content is sound, but not of a kind that can be used here.
    #[error("{0}")]
    Unsupported(String),
    /// The content can be read in two ways.
    #[error("{0}")]
    Ambiguous(String),
    /// There are fewer or more entries than a header states.
    #[error("{0}")]
    Count(String),
    /// A value is missing, NaN, infinite, or text where a number belongs.
    #[error("{0}")]
    Value(String),
    /// A value is negative where [`Reader::non_negative`](crate::Reader::non_negative) forbids it.
    #[error(
        "found the negative value {0}; counts, intensities and their weights must be 0 or more"
    )]
    Negative(f64),
    /// The array has the wrong shape.
    #[error("{0}")]
    Shape(String),
    /// The labels do not make two classes.
    #[error("{0}")]
    Classes(String),
    /// An option or an environment variable is missing, or does not fit the input.
    #[error("{0}")]
    Setting(String),
    /// The input is larger than a limit allows.
    #[error("{found} is past the limit of {allowed} {}; if that is intended, raise {}", limit.unit(), limit.variable())]
    TooLarge {
        /// The limit that was passed.
        limit: Limit,
        /// Its value.
        allowed: u64,
        /// What passed it.
        found: String,
    },
    /// The file is Parquet, which the caller decodes and hands in as a [`Table`](crate::Table).
    #[error(
        "is a Parquet file, which cannot be read from here; give it as a plain, uncompressed file"
    )]
    Parquet,
}

impl Error {
    /// The file's path or the table's name.
    pub fn file(&self) -> &str {
        &self.0.file
    }

    /// Where the fault lies.
    pub fn place(&self) -> &Place {
        &self.0.place
    }

    /// What the fault is.
    pub fn cause(&self) -> &Cause {
        &self.0.cause
    }

    pub(crate) fn in_file(mut self, file: impl Into<String>) -> Self {
        self.0.file = file.into();
        self
    }

    pub(crate) fn on_line(mut self, line: usize) -> Self {
        self.0.place.line = Some(line);
        self
    }
}

impl Cause {
    pub(crate) fn at(self, place: Place) -> Error {
        Error(Box::new(Details {
            file: String::new(),
            place,
            cause: self,
        }))
    }

    pub(crate) fn on_line(self, line: usize) -> Error {
        Error::from(self).on_line(line)
    }

    /// A library's complaint about a file in `format`.
    pub(crate) fn damaged(format: &str, complaint: impl Display) -> Self {
        let complaint = complaint.to_string().replace(char::is_control, " ");
        Self::Malformed(format!(
            "the {format} data is damaged or cut short ({complaint:.200}); save or copy it again"
        ))
    }
}

impl From<Cause> for Error {
    fn from(cause: Cause) -> Self {
        cause.at(Place::default())
    }
}

impl Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details { file, place, cause } = &*self.0;
        let parts = [
            (!file.is_empty()).then(|| file.clone()),
            place.line.map(|line| format!("line {line}")),
            place.row.map(|row| format!("row {row}")),
            place.column.as_ref().map(|name| format!("column {name}")),
        ];
        let parts: Vec<_> = parts.into_iter().flatten().collect();
        if !parts.is_empty() {
            write!(out, "{}: ", parts.join(", "))?;
        }
        Display::fmt(cause, out)
    }
}

/// The message again, since this is what `unwrap` and a notebook's `?` show.
impl fmt::Debug for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        Display::fmt(self, out)
    }
}

impl std::error::Error for Error {}

/// A user's text for a message: short, in quotes, and unable to steer a terminal.
pub(crate) fn quote(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{:?}...", &text[..end]),
        None => format!("{text:?}"),
    }
}

/// Runs a library's decoder for `format`, some of which panic on a damaged file.
pub(crate) fn guarded<T>(format: &str, decode: impl FnOnce() -> Result<T>) -> Result<T> {
    let decoded = panic::catch_unwind(AssertUnwindSafe(decode));
    decoded.unwrap_or_else(|_| Err(Cause::damaged(format, "its decoder gave up").into()))
}

/// The most items that a message lists.
pub(crate) const LISTED: usize = 24;

/// The first of `items`, and how many are left out.
pub(crate) fn list(items: impl IntoIterator<Item = String>) -> String {
    let mut items = items.into_iter();
    let shown = items.by_ref().take(LISTED).collect::<Vec<_>>().join(", ");
    match items.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}
