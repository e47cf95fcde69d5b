//! The way in: from a path to what the file holds.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ndarray::{Array1, Array2};

use crate::error::{Cause, Result};
use crate::examples::Training;
use crate::format::Format;
use crate::held_out;
use crate::npy::Npy;
use crate::table::{self, Purpose};
use crate::{Data, ExampleOptions, Examples, Limits, Table};
use crate::{bytes, image, libsvm, market, npz, text};

/// What a [`Reader`] reads: any path, or a [`Table`] that is already in memory.
#[derive(Debug)]
#[non_exhaustive]
pub enum Input {
    /// A file or a pipe.
    Path(PathBuf),
    /// Columns that the caller decoded.
    Table(Table),
}

impl<P: AsRef<Path>> From<P> for Input {
    fn from(path: P) -> Self {
        Self::Path(path.as_ref().into())
    }
}

impl From<Table> for Input {
    fn from(table: Table) -> Self {
        Self::Table(table)
    }
}

type Listener = Arc<dyn Fn(&str) + Send + Sync>;

/// Reads files, whose compression, encoding and format it finds from their content.
#[derive(Clone, Default)]
pub struct Reader {
    limits: Limits,
    non_negative: bool,
    listener: Option<Listener>,
}

/// A file's content, as far as it can be read without knowing what it is for.
enum Content {
    Libsvm(String),
    Table(Table),
    Matrix(Data),
}

impl Reader {
    /// A reader with [`Limits::from_env`].
    pub fn from_env() -> Result<Self> {
        Ok(Self::default().limits(Limits::from_env()?))
    }

    /// Sets the limits.
    #[must_use]
    pub fn limits(mut self, limits: Limits) -> Self {
        self.limits = limits;
        self
    }

    /// A reader like this one that refuses a matrix, an array or a vector with a negative entry.
    #[must_use]
    pub fn non_negative(&self) -> Self {
        Self {
            non_negative: true,
            ..self.clone()
        }
    }

    /// Calls `listener` with each thing assumed in reading a matrix, an array or a vector, such as
    /// a skipped title, after the file's name. Examples carry theirs in [`Examples::notes`].
    #[must_use]
    pub fn on_note(mut self, listener: impl Fn(&str) + Send + Sync + 'static) -> Self {
        self.listener = Some(Arc::new(listener));
        self
    }

    /// Labelled data, from LIBSVM text or from a table or matrix with a column of labels.
    pub fn examples(&self, input: impl Into<Input>, options: &ExampleOptions) -> Result<Examples> {
        self.read(input.into(), Purpose::Examples(options), |content, _| {
            let table = match content {
                Content::Libsvm(text) => return libsvm::read(&text, options, None, &self.limits),
                Content::Table(table) => table,
                Content::Matrix(data) => Table::of_array(&data.into_array(&self.limits)?),
            };
            table.into_examples(options, &self.limits)
        })
    }

    /// Examples for testing a fit to `training`, which was read with `options`.
    ///
    /// They come back with the columns and the classes of `training`. A feature that they lack is
    /// 0, and one that `training` lacks is left out, each with a note.
    pub fn held_out(
        &self,
        input: impl Into<Input>,
        training: &Examples,
        options: &ExampleOptions,
    ) -> Result<Examples> {
        let hints = training
            .label
            .iter()
            .fold(options.clone(), ExampleOptions::label);
        let training = Training {
            examples: training,
            options,
        };
        self.read(input.into(), Purpose::Examples(&hints), |content, _| {
            let table = match content {
                Content::Libsvm(text) => return held_out::libsvm(&text, training, &self.limits),
                Content::Table(table) => table,
                Content::Matrix(data) => Table::of_array(&data.into_array(&self.limits)?),
            };
            table.into_held_out(training, &self.limits)
        })
    }

    /// A matrix, from Matrix Market, .npy, .npz, TIFF, PNG or a table. A vector is one column.
    pub fn matrix(&self, input: impl Into<Input>) -> Result<Data> {
        self.numbers(input.into(), Purpose::Matrix, |data, _| Ok(data))
    }

    /// The same as [`matrix`](Self::matrix), with the names of its columns if it has a header.
    pub fn named_matrix(&self, input: impl Into<Input>) -> Result<(Data, Vec<String>)> {
        let both = |data, names| Ok((data, names));
        self.numbers(input.into(), Purpose::Matrix, both)
    }

    /// The same as [`matrix`](Self::matrix), stored in full.
    pub fn array(&self, input: impl Into<Input>) -> Result<Array2<f64>> {
        self.numbers(input.into(), Purpose::Matrix, |data, _| {
            data.into_array(&self.limits)
        })
    }

    /// A vector, saved as one row or one column of any kind of matrix.
    pub fn vector(&self, input: impl Into<Input>) -> Result<Array1<f64>> {
        self.numbers(input.into(), Purpose::Vector, |data, _| {
            data.into_vector(&self.limits)
        })
    }

    /// A text file, decoded, with `\n` for each line end.
    pub fn text(&self, path: impl AsRef<Path>) -> Result<String> {
        let path = path.as_ref();
        bytes::load(path, &self.limits)
            .and_then(|bytes| text::decode(bytes, &self.limits))
            .map_err(|error| error.in_file(path.display().to_string()))
    }

    fn numbers<T>(
        &self,
        input: Input,
        purpose: Purpose,
        shape: impl FnOnce(Data, Vec<String>) -> Result<T>,
    ) -> Result<T> {
        self.read(input, purpose, |content, name| match content {
            Content::Matrix(data) => shape(data, Vec::new()),
            Content::Table(mut table) => {
                let (array, notes) = table.take_array(purpose, self.non_negative, &self.limits)?;
                if let Some(listener) = &self.listener {
                    for note in notes {
                        listener(&format!("{name}: {note}"));
                    }
                }
                shape(Data::Dense(array), table.names())
            }
            Content::Libsvm(_) => Err(Cause::Unsupported(
                "holds labelled examples in LIBSVM format, where plain numbers belong; give \
                 Matrix Market, .npy or CSV"
                    .into(),
            )
            .into()),
        })
    }

    /// Hands the input's content and name to `finish`, and puts the name on any error.
    fn read<T>(
        &self,
        input: Input,
        purpose: Purpose,
        finish: impl FnOnce(Content, &str) -> Result<T>,
    ) -> Result<T> {
        let (name, content) = match input {
            Input::Path(path) => (path.display().to_string(), self.content(&path, purpose)),
            Input::Table(table) => (table.name().to_owned(), Ok(Content::Table(table))),
        };
        let result = content.and_then(|content| finish(content, &name));
        result.map_err(|error| error.in_file(name))
    }

    fn content(&self, path: &Path, purpose: Purpose) -> Result<Content> {
        let limits = &self.limits;
        let non_negative = self.non_negative && !matches!(purpose, Purpose::Examples(_));
        let bytes = bytes::load(path, limits)?;
        let data = match Format::of(&bytes) {
            Format::Npy => Data::Dense(Npy::parse(&bytes)?.matrix(limits)?),
            Format::Zip => npz::read(&bytes, limits)?,
            Format::Png => Data::Dense(image::png(&bytes, limits)?),
            Format::Tiff => Data::Dense(image::tiff(&bytes, limits)?),
            Format::Parquet => return Err(Cause::Parquet.into()),
            Format::Foreign(kind) => {
                let message = format!("is {kind}, which is not read; save the data as CSV or .npy");
                return Err(Cause::Unsupported(message).into());
            }
            Format::Text => match text::decode(bytes, limits)? {
                text if market::recognise(&text) => market::read(&text, limits, non_negative)?,
                text if libsvm::recognise(&text) => return Ok(Content::Libsvm(text)),
                text => return table::parse(&text, purpose, limits).map(Content::Table),
            },
        };
        data.check(non_negative)?;
        Ok(Content::Matrix(data))
    }
}

impl fmt::Debug for Reader {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Reader")
            .field("limits", &self.limits)
            .field("non_negative", &self.non_negative)
            .finish_non_exhaustive()
    }
}
