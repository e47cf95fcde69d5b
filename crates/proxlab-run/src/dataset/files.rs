//! Reading a run's files, and keeping a record of them.

use std::path::{self, Path, PathBuf};
use std::sync::mpsc;

use ndarray::{Array1, Array2};
use proxlab_formats::{Limits, Reader, is_parquet};
use serde::Serialize;

#[cfg(feature = "polars")]
use super::parquet::read as read_parquet;
use crate::output::hash_file;
use crate::path_text::{decode, encode};
use crate::{Error, Result};

type Source = proxlab_formats::Input;

/// A file that a run read.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Input {
    /// The setting that named it.
    pub key: &'static str,
    /// Its absolute path.
    pub path: String,
    /// The BLAKE3 hash of its bytes, in hexadecimal. A pipe has none: it cannot be read twice.
    pub blake3: Option<String>,
}

/// Reads files from one folder, and collects what there is to say about them.
pub(crate) struct Files {
    folder: PathBuf,
    reader: Reader,
    pub inputs: Vec<Input>,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

impl Files {
    pub fn new(folder: &Path) -> Result<Self> {
        Ok(Self {
            folder: folder.to_owned(),
            reader: Reader::from_env()?,
            inputs: Vec::new(),
            notes: Vec::new(),
            warnings: Vec::new(),
        })
    }

    /// Reads the file that the setting `key` names with `read`, one of [`Reader`]'s methods.
    pub fn read<T>(
        &mut self,
        key: &'static str,
        path: &Path,
        read: impl FnOnce(Reader, Source) -> proxlab_formats::Result<T>,
    ) -> Result<T> {
        let (name, path) = (path.to_string_lossy(), decode(self.folder.join(path)));
        // In a sweep file, the `\r` of "data\raw.csv" has become a control character.
        if cfg!(unix) && name.contains(|c: char| c == '\\' || c.is_control()) && !path.exists() {
            let reason = format!("there is no file {name:?}; write / between folders, not \\");
            return Err(Error::setting(key, reason));
        }
        let source = match is_parquet(&path) {
            true => read_parquet(&path, &Limits::from_env()?)?.into(),
            false => Source::from(&path),
        };
        let (sender, notes) = mpsc::channel();
        let listener = move |note: &str| drop(sender.send(note.to_owned()));
        let content = read(self.reader.clone().on_note(listener), source)?;
        self.notes.extend(notes.try_iter());
        self.inputs.push(Input {
            key,
            blake3: path.is_file().then(|| hash_file(&path).ok()).flatten(),
            path: encode(&path::absolute(&path).unwrap_or(path)),
        });
        Ok(content)
    }

    pub fn array(&mut self, key: &'static str, path: &Path) -> Result<Array2<f64>> {
        self.read(key, path, |reader, source| reader.array(source))
    }

    pub fn vector(&mut self, key: &'static str, path: &Path) -> Result<Array1<f64>> {
        self.read(key, path, |reader, source| reader.vector(source))
    }
}

#[cfg(not(feature = "polars"))]
fn read_parquet(path: &Path, _: &Limits) -> Result<proxlab_formats::Table> {
    let cause = "this build cannot read Parquet; save the table as CSV, or turn on the feature \
                 `polars` of proxlab-run";
    Err(Error::Invalid(cause.to_owned()).at(path.display()))
}
