//! Checks a folder of results by computing it again.

mod solved;
mod swept;

use std::collections::HashMap;
use std::fmt;
use std::path::{Path, PathBuf};

use proxlab_core::{AUTO_NUMERICS, NUMERICS, StepSize};
use proxlab_formats::split_name;
use proxlab_plugin::Source;
use serde::Serialize;

use crate::identity::FIRST_AUTO_NUMERICS;
use crate::output::hash_file;
use crate::path_text::decode;
use crate::saved::names::{MANIFEST, RECORD};
use crate::store::read_versioned;
use crate::{Error, Result};

/// A check of the folder that a sweep or a single run was saved in. It writes nothing.
#[derive(Clone, Debug)]
#[must_use]
pub struct Verify {
    folder: PathBuf,
    inputs: Option<PathBuf>,
    jobs: Option<usize>,
    program: Option<PathBuf>,
}

/// What a check found; this is what `--json` prints.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Verdict {
    /// The runs that have a result in the folder.
    pub runs: usize,
    /// Those that gave the same bits again.
    pub same: usize,
    /// Empty if the folder passed.
    pub changes: Vec<Change>,
}

/// Something that is not as the folder records it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(tag = "what", content = "detail", rename_all = "lowercase")]
#[non_exhaustive]
pub enum Change {
    /// A file that the runs read.
    Input(String),
    /// A plugin's library.
    Plugin(String),
    /// The solver's numerical version.
    Version(String),
    /// The bits of a run, or a file that holds them.
    Result(String),
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Input(detail) => write!(f, "input: {detail}"),
            Self::Plugin(detail) => write!(f, "plugin: {detail}"),
            Self::Version(detail) => write!(f, "version: {detail}"),
            Self::Result(detail) => write!(f, "result: {detail}"),
        }
    }
}

impl Verify {
    /// A check of `folder`.
    pub fn new(folder: impl Into<PathBuf>) -> Self {
        Self {
            folder: folder.into(),
            inputs: None,
            jobs: None,
            program: None,
        }
    }

    /// Starts the relative paths of inputs at `folder`, and not where they did.
    pub fn inputs(mut self, folder: impl Into<Option<PathBuf>>) -> Self {
        self.inputs = folder.into();
        self
    }

    /// Computes this many runs at a time; by default, one for each core.
    pub fn jobs(mut self, jobs: impl Into<Option<usize>>) -> Self {
        self.jobs = jobs.into();
        self
    }

    /// As [`Plan::isolate`](crate::Plan::isolate).
    pub fn isolate(mut self, program: impl Into<Option<PathBuf>>) -> Self {
        self.program = program.into();
        self
    }

    /// Carries out the check. As each run ends, `finished` is told how many there are in all.
    pub fn run(&self, finished: impl Fn(usize) + Sync) -> Result<Verdict> {
        let mut audit = Audit::default();
        let (sweep, run) = (self.folder.join(MANIFEST), self.folder.join(RECORD));
        // Beside a run, a file with a sweep's name may be the user's own.
        if sweep.exists() && (!run.exists() || read_versioned(&sweep)?.is_some()) {
            swept::check(self, record(&sweep)?, &mut audit, &finished)?;
        } else if run.exists() {
            solved::check(self, record(&run)?, &mut audit)?;
        } else {
            return Err(Error::Invalid(format!(
                "{} has neither {MANIFEST} nor run.json; name the --out folder of a sweep or a \
                 solve that has finished",
                self.folder.display()
            )));
        }
        Ok(audit.verdict)
    }
}

fn record<T: serde::de::DeserializeOwned>(path: &Path) -> Result<T> {
    let content = read_versioned(path)?.unwrap_or_default();
    serde_json::from_str(&content).map_err(|_| {
        let path = path.display();
        Error::Invalid(format!(
            "{path} is damaged, so there is nothing to compare with"
        ))
    })
}

/// A verdict in the making.
#[derive(Default)]
struct Audit {
    verdict: Verdict,
    /// Each file is read once, however many runs name it.
    hashes: HashMap<PathBuf, Result<String, String>>,
}

impl Audit {
    fn note(&mut self, change: Change) {
        if !self.verdict.changes.contains(&change) {
            self.verdict.changes.push(change);
        }
    }

    fn version(&mut self, recorded: u32) {
        if recorded != NUMERICS {
            self.note(Change::Version(format!(
                "the runs were made with numerical version {recorded}, and this proxlab has \
                 version {NUMERICS}"
            )));
        }
    }

    /// The same for the automatic step, if the run with these `settings` has it.
    fn auto_version(&mut self, settings: &serde_json::Value, recorded: Option<u32>) {
        let step = settings["solver"]["step"]
            .as_str()
            .and_then(|step| step.parse().ok());
        let recorded = recorded.unwrap_or(FIRST_AUTO_NUMERICS);
        if step.and_then(StepSize::automatic).is_some() && recorded != AUTO_NUMERICS {
            self.note(Change::Version(format!(
                "the runs with the automatic step were made with its numerical version {recorded}, \
                 and this proxlab has version {AUTO_NUMERICS}"
            )));
        }
    }

    /// Whether the plugin that `method` names has the `recorded` hash. It is not loaded for this.
    fn plugin(&mut self, method: &str, folder: &Path, recorded: &str) -> bool {
        match Source::parse(method, folder).and_then(|(source, _)| source.library()) {
            Ok(library) => self.file(&library, Some(recorded), Change::Plugin),
            Err(error) => {
                self.note(Change::Plugin(error.to_string()));
                false
            }
        }
    }

    /// Whether the file at `path` has the `recorded` hash; if not, that is a change of this `kind`.
    fn file(&mut self, path: &Path, recorded: Option<&str>, kind: fn(String) -> Change) -> bool {
        let fault = match recorded {
            None => "was a pipe, which cannot be read again".to_owned(),
            Some(recorded) => {
                let found = self.hashes.entry(path.to_owned());
                let (file, _) = split_name(decode(path));
                match found.or_insert_with(|| hash_file(&file).map_err(|e| e.to_string())) {
                    Ok(found) if found == recorded => return true,
                    Ok(_) => "has changed".to_owned(),
                    Err(error) => format!("cannot be read: {error}"),
                }
            }
        };
        self.note(kind(format!("{} {fault}", path.display())));
        false
    }
}
