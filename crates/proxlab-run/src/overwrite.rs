//! The one rule on replacing a file: never an input, and only what proxlab wrote.

use std::io;
use std::path::Path;

use crate::output::{NO_FILE, cannot_write};
use crate::path_text::decode;
use crate::{Input, Result};

/// Refuses to replace or remove what is at `path`, if it is one of the `inputs` or not
/// `is_proxlabs`.
pub fn permit<'a>(
    path: &Path,
    inputs: impl IntoIterator<Item = &'a Input>,
    is_proxlabs: bool,
) -> Result<()> {
    let Ok(found) = path.symlink_metadata() else {
        return Ok(());
    };
    let cause = match inputs.into_iter().find(|input| is_input(path, input)) {
        Some(Input { key, path, .. }) => {
            format!("it is the input --{key} {path}, which would be lost; choose another --out")
        }
        None if !found.is_file() => NO_FILE.to_owned(),
        None if is_proxlabs => return Ok(()),
        None => "proxlab has no record of writing the file that is there, or it has been changed \
                 since; move it away, or choose another --out"
            .to_owned(),
    };
    Err(cannot_write(path)(io::Error::other(cause)))
}

/// Whether `path` is the file of `input`, by any spelling or link.
pub(crate) fn is_input(path: &Path, input: &Input) -> bool {
    identify(path).is_some_and(|file| identify(&decode(&input.path)) == Some(file))
}

#[cfg(unix)]
fn identify(path: &Path) -> Option<(u64, u64)> {
    use std::os::unix::fs::MetadataExt;
    path.metadata().ok().map(|file| (file.dev(), file.ino()))
}

#[cfg(not(unix))]
fn identify(path: &Path) -> Option<std::path::PathBuf> {
    path.canonicalize().ok()
}
