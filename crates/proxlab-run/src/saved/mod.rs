//! The folders in which a run and a sweep are saved.

mod folder;
mod manifest;
pub(crate) mod names;
mod run;
mod sweep;
mod written;

pub(crate) use manifest::{ListedRun, Manifest, bits};
pub use run::RunFolder;
pub use sweep::sweep_folder;
pub use written::is_page;
