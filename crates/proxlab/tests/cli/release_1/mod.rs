//! What release 1 (commit 82bcb02) promised: code that was written for it keeps working, and so do
//! the folders that it wrote.
//!
//! NEVER EDIT THESE FILES to let a change pass. They stand for programs, scripts, plugins and
//! results that are in users' hands. They leave room for what is new: items, flags, keys, fields
//! and columns may all be added.

mod api;
mod flags;
mod plugins;
mod program;
pub mod study;
