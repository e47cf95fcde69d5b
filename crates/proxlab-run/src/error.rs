//! Why a run could not start, or its results could not be kept.

use std::fmt::Display;
use std::io;
use std::path::PathBuf;

/// The result of anything that can be refused.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A refusal. A run that fails numerically is no error: it has a [`Status`](crate::Status).
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be read as what it should be.
    #[error(transparent)]
    Read(#[from] proxlab_formats::Error),
    /// The solver refused the problem or the settings.
    #[error(transparent)]
    Solver(#[from] proxlab_core::Error),
    /// A method could not be found, or a plugin built or loaded.
    #[error(transparent)]
    Plugin(#[from] proxlab_plugin::Error),
    /// A setting has a value that cannot be used, or lacks one.
    #[error("{key}: {reason}")]
    #[non_exhaustive]
    Setting {
        /// The name of its flag.
        key: String,
        /// What was found, and what to do.
        reason: String,
    },
    /// Input that is malformed, or parts of it that do not fit together.
    #[error("{0}")]
    Invalid(String),
    /// Another error, with the file, the line or the run that it concerns.
    #[error("{place}: {error}")]
    #[non_exhaustive]
    At {
        /// Where to look.
        place: String,
        /// What is wrong there.
        error: Box<Error>,
    },
    /// A file or a folder could not be written.
    #[error("cannot write {}: {error}", path.display())]
    #[non_exhaustive]
    Write {
        /// The file or the folder.
        path: PathBuf,
        /// What the system said.
        error: io::Error,
    },
    /// Polars could not build or read a table.
    #[cfg(feature = "polars")]
    #[error(transparent)]
    Table(#[from] polars::error::PolarsError),
}

impl Error {
    pub(crate) fn setting(key: &str, reason: impl Display) -> Self {
        Self::Setting {
            key: key.to_owned(),
            reason: reason.to_string(),
        }
    }

    /// A name that is none of the `known` ones, with the nearest of them.
    pub(crate) fn unknown<'a>(
        what: &str,
        name: &str,
        known: impl IntoIterator<Item = &'a str>,
    ) -> Self {
        let known: Vec<_> = known.into_iter().collect();
        let typed = name.to_lowercase();
        let likeness = |known: &str| {
            strsim::jaro_winkler(&typed, known)
                .max(strsim::normalized_damerau_levenshtein(&typed, known))
        };
        let scores = known.iter().map(|known| (likeness(known), known));
        let hint = match scores.max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((score, nearest)) if score > 0.7 => format!("did you mean `{nearest}`?"),
            _ => format!("expected one of {}", known.join(", ")),
        };
        Self::Invalid(format!("unknown {what} `{}`; {hint}", name.escape_debug()))
    }

    pub(crate) fn at(self, place: impl Display) -> Self {
        Self::At {
            place: place.to_string(),
            error: Box::new(self),
        }
    }
}
