//! `FILE:NAME`, the path of one array in a file that holds several.

use std::path::{Path, PathBuf};

/// The file that `path` refers to, and the name of an array in it if the path is `FILE:NAME`.
///
/// The longest start of `path` that is a file is the file, so its own name may have colons. If
/// there is none, `path` comes back whole.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// let file = folder.path().join("12:30.h5");
/// std::fs::write(&file, "")?;
/// assert_eq!(proxlab_formats::split_name(&file), (file.clone(), None));
/// let (found, name) = proxlab_formats::split_name(folder.path().join("12:30.h5:scan/data"));
/// assert_eq!((found, name.as_deref()), (file, Some("scan/data")));
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn split_name(path: impl AsRef<Path>) -> (PathBuf, Option<String>) {
    let path = path.as_ref();
    let is_file = |path: &Path| path.metadata().is_ok_and(|found| !found.is_dir());
    if is_file(path) {
        return (path.into(), None);
    }
    let bytes = path.as_os_str().as_encoded_bytes();
    let colons = (0..bytes.len()).rev().filter(|&at| bytes[at] == b':');
    let mut splits = colons.filter_map(|at| {
        let name = str::from_utf8(&bytes[at + 1..]).ok()?;
        Some((from_bytes(&bytes[..at])?, Some(name.to_owned())))
    });
    let found = splits.find(|(file, _)| is_file(file));
    found.unwrap_or_else(|| (path.into(), None))
}

#[cfg(unix)]
fn from_bytes(bytes: &[u8]) -> Option<PathBuf> {
    use std::{ffi::OsStr, os::unix::ffi::OsStrExt};
    Some(OsStr::from_bytes(bytes).into())
}

#[cfg(not(unix))]
fn from_bytes(bytes: &[u8]) -> Option<PathBuf> {
    str::from_utf8(bytes).ok().map(PathBuf::from)
}
