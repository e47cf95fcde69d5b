//! Reading a run's files, and keeping a record of them.

use std::path::{self, Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};

use ndarray::{Array1, Array2};
use proxlab_formats::{Limits, Reader, is_parquet, split_name};
use serde::Serialize;

#[cfg(feature = "polars")]
use super::parquet::read as read_parquet;
use crate::output::hash_file;
use crate::path_text::{decode, encode};
use crate::spec::PerTable;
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
    /// What was read from it, if the setting is `FILE:NAME`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// Whether release 1 read the same bytes as other numbers.
    #[serde(skip)]
    pub(crate) corrected: bool,
}

impl Input {
    /// What tells the numbers that were read from any others.
    pub(crate) fn fingerprint(&self) -> Option<String> {
        let name = self.name.as_ref().map(|name| format!(":{name}"));
        let version = if self.corrected { "+2" } else { "" };
        Some(format!(
            "{}{version}{}",
            self.blake3.as_ref()?,
            name.unwrap_or_default()
        ))
    }
}

/// Reads files from one folder, and collects what there is to say about them.
pub(crate) struct Files {
    folder: PathBuf,
    reader: Reader,
    header: Option<PerTable>,
    row_labels: Option<PerTable>,
    pub inputs: Vec<Input>,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

impl Files {
    pub fn new(folder: &Path) -> Result<Self> {
        Ok(Self {
            folder: folder.to_owned(),
            reader: Reader::from_env()?,
            header: None,
            row_labels: None,
            inputs: Vec::new(),
            notes: Vec::new(),
            warnings: Vec::new(),
        })
    }

    /// Takes the user's word for which tables have a header, and which have row labels.
    pub fn with_layout(mut self, header: &Option<PerTable>, row_labels: &Option<PerTable>) -> Self {
        self.header.clone_from(header);
        self.row_labels.clone_from(row_labels);
        self
    }

    /// Refuses an answer for a file that has not been read.
    pub fn check_layout(&self) -> Result<()> {
        let read = Vec::from_iter(self.inputs.iter().map(|input| input.key));
        for (flag, answers) in [("header", &self.header), ("row-labels", &self.row_labels)] {
            let Some(answers) = answers else { continue };
            if read.is_empty() {
                return Err(Error::setting(
                    flag,
                    "is for files, and none is read; remove it",
                ));
            }
            if let Some(key) = answers.keys().find(|key| !read.contains(key)) {
                let reason = format!("{key:?} is none of this run's files, {}", read.join(", "));
                return Err(Error::setting(flag, reason));
            }
        }
        Ok(())
    }

    /// Reads the file that the setting `key` names with `read`, one of [`Reader`]'s methods.
    pub fn read<T>(
        &mut self,
        key: &'static str,
        path: &Path,
        read: impl FnOnce(Reader, Source) -> proxlab_formats::Result<T>,
    ) -> Result<T> {
        let (name, path) = (path.to_string_lossy(), decode(self.folder.join(path)));
        let (file, array) = split_name(&path);
        // In a sweep file, the `\r` of "data\raw.csv" has become a control character.
        if cfg!(unix) && name.contains(|c: char| c == '\\' || c.is_control()) && !file.exists() {
            let reason = format!("there is no file {name:?}; write / between folders, not \\");
            return Err(Error::setting(key, reason));
        }
        let source = match is_parquet(&path) {
            true => read_parquet(&path, &Limits::from_env()?)?.into(),
            false => Source::from(&path),
        };
        let (note, notes) = mpsc::channel();
        let (warning, warnings) = mpsc::channel();
        let corrected = Arc::new(AtomicBool::new(false));
        let answer = |answers: &Option<PerTable>| answers.as_ref()?.get(key);
        let reader = self
            .reader
            .clone()
            .header(answer(&self.header))
            .row_labels(answer(&self.row_labels))
            .on_note(move |text| drop(note.send(text.to_owned())))
            .on_warning(move |text| drop(warning.send(text.to_owned())))
            .watch_corrections(Arc::clone(&corrected));
        let content = read(reader, source)?;
        self.notes.extend(notes.try_iter());
        self.warnings.extend(warnings.try_iter());
        self.inputs.push(Input {
            key,
            name: array,
            corrected: corrected.load(Ordering::Relaxed),
            blake3: file.is_file().then(|| hash_file(&file).ok()).flatten(),
            path: encode(&path::absolute(&file).unwrap_or(file)),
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
