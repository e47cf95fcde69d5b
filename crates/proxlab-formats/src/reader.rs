//! The way in: from a path to what the file holds.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use ndarray::{Array1, Array2};

use crate::content::{Content, Request};
use crate::error::{Cause, Result};
use crate::examples::Training;
use crate::notes::Notes;
use crate::table::{Purpose, matrix};
use crate::{Data, ExampleOptions, Examples, Limits, Table};
use crate::{bytes, held_out, libsvm, text};

/// What a [`Reader`] reads: any path, or a [`Table`] that is already in memory.
#[derive(Debug)]
#[non_exhaustive]
pub enum Input {
    /// A file or a pipe, or `FILE:NAME` for one array of a file that holds several.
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
    header: Option<bool>,
    row_labels: Option<bool>,
    listener: Option<Listener>,
    warning_listener: Option<Listener>,
    corrected: Arc<AtomicBool>,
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

    /// Says whether a table's first row names its columns (`--header`). None leaves it to a guess.
    #[must_use]
    pub fn header(mut self, header: impl Into<Option<bool>>) -> Self {
        self.header = header.into();
        self
    }

    /// Says whether a table's first column only labels its rows (`--row-labels`). None leaves it to
    /// a guess.
    #[must_use]
    pub fn row_labels(mut self, row_labels: impl Into<Option<bool>>) -> Self {
        self.row_labels = row_labels.into();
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

    /// Calls `listener`, in place of that of [`on_note`](Self::on_note), with each guess that may
    /// well be wrong. Examples carry theirs in [`Examples::warnings`].
    #[must_use]
    pub fn on_warning(mut self, listener: impl Fn(&str) + Send + Sync + 'static) -> Self {
        self.warning_listener = Some(Arc::new(listener));
        self
    }

    /// Sets `flag` on reading a file that release 1 misread, whose stored runs must not be reused.
    #[doc(hidden)]
    #[must_use]
    pub fn watch_corrections(mut self, flag: Arc<AtomicBool>) -> Self {
        self.corrected = flag;
        self
    }

    /// Labelled data, from LIBSVM text, from a table or matrix with a column of labels, or from two
    /// arrays of one file, as in `data.npz:X,y`.
    pub fn examples(&self, input: impl Into<Input>, options: &ExampleOptions) -> Result<Examples> {
        let limits = &self.limits;
        self.labelled(input.into(), options, |content| match content {
            Content::Libsvm(text) => libsvm::read(&text, options, None, limits),
            Content::Table(table) => table.into_examples(options, limits),
            Content::Matrix(Data::Dense(array)) => {
                Table::of_array(&array).into_examples(options, limits)
            }
            Content::Matrix(sparse) => matrix::examples(sparse, None, options, limits),
            Content::Labelled(data, labels) => {
                matrix::examples(data, Some(*labels), options, limits)
            }
        })
    }

    /// Examples for testing a fit to `training`, which was read with `options`.
    ///
    /// They come back with the columns and the classes of `training`. A feature that they lack is
    /// 0, and one that `training` lacks is left out, each with a note. Both at once are refused,
    /// since a column may have been renamed.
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
        let limits = &self.limits;
        self.labelled(input.into(), &hints, |content| match content {
            Content::Libsvm(text) => held_out::libsvm(&text, training, limits),
            Content::Table(table) => table.into_held_out(training, limits),
            Content::Matrix(Data::Dense(array)) => {
                Table::of_array(&array).into_held_out(training, limits)
            }
            Content::Matrix(sparse) => matrix::held_out(sparse, None, training, limits),
            Content::Labelled(data, labels) => {
                matrix::held_out(data, Some(*labels), training, limits)
            }
        })
    }

    /// A matrix, from a table, an image, or any format of arrays. A vector is one column.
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

    fn labelled(
        &self,
        input: Input,
        options: &ExampleOptions,
        finish: impl FnOnce(Content) -> Result<Examples>,
    ) -> Result<Examples> {
        self.read(input, Purpose::Examples(options), |content, notes, _| {
            let mut examples = finish(content)?;
            examples.notes.splice(..0, notes.all);
            examples.warnings.splice(..0, notes.warnings);
            self.corrected
                .fetch_or(notes.corrected || examples.corrected, Relaxed);
            Ok(examples)
        })
    }

    fn numbers<T>(
        &self,
        input: Input,
        purpose: Purpose,
        shape: impl FnOnce(Data, Vec<String>) -> Result<T>,
    ) -> Result<T> {
        self.read(input, purpose, |content, mut notes, name| {
            let (data, names) = match content {
                Content::Matrix(data) | Content::Labelled(data, _) => (data, Vec::new()),
                Content::Table(mut table) => {
                    let (array, more) =
                        table.take_array(purpose, self.non_negative, &self.limits)?;
                    notes.append(more);
                    (Data::Dense(array), table.names())
                }
                Content::Libsvm(_) => {
                    let message = "holds labelled examples in LIBSVM format, where plain numbers \
                                   belong; give Matrix Market, .npy or CSV";
                    return Err(Cause::Unsupported(message.into()).into());
                }
            };
            self.corrected.fetch_or(notes.corrected, Relaxed);
            for note in &notes.all {
                let warned = self.warning_listener.as_ref();
                let warned = warned.filter(|_| notes.warnings.contains(note));
                if let Some(listener) = warned.or(self.listener.as_ref()) {
                    listener(&format!("{name}: {note}"));
                }
            }
            shape(data, names)
        })
    }

    /// Hands the input's content, the notes on it and its name to `finish`, and puts the name on
    /// any error.
    fn read<T>(
        &self,
        input: Input,
        purpose: Purpose,
        finish: impl FnOnce(Content, Notes, &str) -> Result<T>,
    ) -> Result<T> {
        let mut notes = Notes::default();
        let mut request = Request {
            purpose,
            header: self.header,
            non_negative: self.non_negative && !matches!(purpose, Purpose::Examples(_)),
            limits: &self.limits,
            notes: &mut notes,
        };
        let (name, mut content) = match input {
            Input::Path(path) => (path.display().to_string(), request.load(&path)),
            Input::Table(table) => (table.name().to_owned(), Ok(Content::Table(table))),
        };
        if let Ok(Content::Table(table)) = &mut content {
            table.row_labels = self.row_labels;
        }
        let result = content.and_then(|content| finish(content, notes, &name));
        result.map_err(|error| error.in_file(name))
    }
}

impl fmt::Debug for Reader {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Reader")
            .field("limits", &self.limits)
            .field("non_negative", &self.non_negative)
            .field("header", &self.header)
            .field("row_labels", &self.row_labels)
            .finish_non_exhaustive()
    }
}
