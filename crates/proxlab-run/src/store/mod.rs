//! Finished runs, each under a hash of all that decides it.
//!
//! An entry appears by one rename and carries its own checksum, so nothing here takes a lock.

mod entry;

use std::path::{Path, PathBuf};
use std::{env, fs, io};

use serde::Deserialize;
use serde_json::json;

pub(crate) use entry::Entry;

use crate::identity::Identity;
use crate::{Error, Job, Outcome, Output, Result};

/// The version of the layout of a store, and of a sweep's folder.
pub(crate) const FORMAT: u64 = 1;

/// A folder of finished runs, which any number of sweeps may use at once.
///
/// ```
/// # use proxlab_run::{RunSpec, Store, Sweep};
/// let folder = tempfile::tempdir()?;
/// let store = Store::open(folder.path())?;
/// let base = RunSpec::logistic().set("generate", "classification")?.set("step", "1/L")?;
/// for (seeds, cached) in [(2, 0), (3, 2)] {
///     let plan = Sweep::new(base.clone()).vary("seed", 0..seeds)?.plan()?;
///     assert_eq!(plan.store(store.clone()).run(|_| ())?.counts().cached, cached);
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Store {
    folder: PathBuf,
}

/// What a store has under a key.
pub(crate) enum Lookup {
    Entry(Entry),
    Nothing,
    /// The file, and what is wrong with it.
    Damaged(String),
}

impl Lookup {
    /// The outcome of `job` if this is its entry, and any damage.
    pub fn outcome(self, job: &Job) -> (Option<Outcome>, Option<String>) {
        match self {
            Self::Entry(entry) => (entry.outcome(job), None),
            Self::Nothing => (None, None),
            Self::Damaged(damage) => (None, Some(damage)),
        }
    }
}

impl Store {
    /// Opens the store in `folder`, or makes one there. A newer format is refused.
    pub fn open(folder: impl Into<PathBuf>) -> Result<Self> {
        let store = Self::at(folder);
        let marked = store.check_format()?;
        let mut output = Output::create(&store.folder)?;
        if !marked {
            let path = store.folder.join("format.json");
            // A crash can leave it empty, and another sweep may have written it just now.
            let is_empty = path.metadata().is_ok_and(|file| file.len() == 0);
            if path.exists() && !is_empty && !store.check_format()? {
                let cause = "is not proxlab's, so this folder cannot be a store; use another";
                return Err(Error::Invalid(format!("{} {cause}", path.display())));
            }
            output.text("format.json", &format!("{}\n", json!({"format": FORMAT})))?;
        }
        output.commit()?;
        Ok(store)
    }

    /// The store that `PROXLAB_STORE` names, if it is set.
    pub fn from_env() -> Result<Option<Self>> {
        let folder = env::var_os("PROXLAB_STORE").filter(|folder| !folder.is_empty());
        folder.map(Self::open).transpose()
    }

    /// The store for results that go to `out`: that of `PROXLAB_STORE`, or else `out/store`.
    pub fn for_results(out: impl AsRef<Path>) -> Result<Self> {
        Self::from_env()?.map_or_else(|| Self::open(out.as_ref().join("store")), Ok)
    }

    /// For reading only: this makes nothing.
    pub(crate) fn at(folder: impl Into<PathBuf>) -> Self {
        let folder = folder.into();
        Self { folder }
    }

    pub(crate) fn folder(&self) -> &Path {
        &self.folder
    }

    /// Refuses a newer store, and tells whether this one says what it is.
    pub(crate) fn check_format(&self) -> Result<bool> {
        let path = self.folder.join("format.json");
        read_versioned(&path).map(|content| content.is_some())
    }

    pub(crate) fn get(&self, key: &str) -> Lookup {
        let path = self.folder.join(file_name(key));
        let entry = match fs::read(&path) {
            Ok(bytes) => Entry::decode(key, &bytes).map_err(str::to_owned),
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Lookup::Nothing,
            Err(error) => Err(error.to_string()),
        };
        match entry {
            Ok(entry) => Lookup::Entry(entry),
            Err(cause) => Lookup::Damaged(format!("{} is damaged ({cause})", path.display())),
        }
    }

    pub(crate) fn put(&self, identity: &Identity, outcome: &Outcome) -> Result<()> {
        let mut output = Output::within(&self.folder);
        // Waiting for the disk would take longer than computing this run again after a power cut.
        output.durable = outcome.summary().seconds > 0.05;
        let text = Entry::new(outcome).encode(identity);
        output.text(file_name(&identity.key()), &text)?;
        output.commit()
    }
}

/// Spread over 256 folders, since a cluster's file system is slow on a large one.
fn file_name(key: &str) -> PathBuf {
    Path::new(key.get(..2).unwrap_or_default()).join(format!("{key}.jsonl"))
}

/// The JSON text at `path`, unless there is none with a `format`. A newer format is refused.
pub(crate) fn read_versioned(path: &Path) -> Result<Option<String>> {
    #[derive(Deserialize)]
    struct Versioned {
        format: u64,
    }
    let text = fs::read_to_string(path).unwrap_or_default();
    let versioned = serde_json::from_str::<Versioned>(&text).ok();
    match versioned.map(|versioned| versioned.format) {
        None | Some(0) => Ok(None),
        Some(..=FORMAT) => Ok(Some(text)),
        Some(newer) => Err(Error::Invalid(format!(
            "{} has format {newer}, and proxlab {} reads formats up to {FORMAT}; \
             install a newer proxlab, or use another folder",
            path.display(),
            env!("CARGO_PKG_VERSION"),
        ))),
    }
}
