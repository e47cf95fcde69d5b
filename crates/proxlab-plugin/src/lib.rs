//! Finds, builds, loads and checks proxlab's reducer plugins.
//!
//! A plugin is native code, and runs with all the rights of its user. [`method`] loads the one
//! that it is asked for, and nothing else.
//!
//! ```
//! let folder = tempfile::tempdir()?;
//! proxlab_plugin::scaffold("mine", folder.path().join("mine"))?;
//!
//! let method = proxlab_plugin::method("./mine:step=explicit", folder.path())?;
//! assert_eq!(method.name(), "mine");
//! assert!(method.is_explicit() && method.fingerprint().is_some());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#[allow(unsafe_code)]
mod adapter;
mod build;
pub mod check;
#[allow(unsafe_code)]
mod declaration;
mod error;
mod files;
mod find;
#[allow(unsafe_code)]
mod library;
mod scaffold;
mod scratch;

pub use error::{Error, Result};
pub use find::{Source, folders, found, method};
pub use scaffold::scaffold;
