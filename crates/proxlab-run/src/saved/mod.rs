//! The folders in which a run and a sweep are saved.

mod manifest;
mod run;
mod sweep;

pub(crate) use manifest::{ListedRun, MANIFEST, Manifest, bits};
