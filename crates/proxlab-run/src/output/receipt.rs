//! Proof that proxlab wrote a file which no record lists.
//!
//! A receipt is an empty, hidden file beside it, named by a hash of its name and its bytes. So it
//! does not cover what the user has put there since.

use std::path::{Path, PathBuf};
use std::{fs, io};

use super::{Output, PREFIX, cannot_write, hash_file, rename};
use crate::Result;

fn receipt(path: &Path, hash: &str) -> PathBuf {
    let name = path.file_name().unwrap_or_default().as_encoded_bytes();
    let both = blake3::hash(&[name, hash.as_bytes()].concat()).to_hex();
    path.with_file_name(format!("{PREFIX}{}.written", &both[..16]))
}

/// The hash of the regular file at `path`. proxlab writes nothing else, so a link has none.
pub(crate) fn content(path: &Path) -> Option<String> {
    let is_file = path.symlink_metadata().ok()?.is_file();
    is_file.then(|| hash_file(path).ok())?
}

/// Whether proxlab wrote bytes with this `hash` at `path`.
pub(crate) fn exists(path: &Path, hash: &str) -> bool {
    receipt(path, hash).exists()
}

/// Notes that it did.
pub(crate) fn issue(path: &Path, hash: &str) -> Result<PathBuf> {
    let receipt = receipt(path, hash);
    match fs::File::create_new(&receipt) {
        Err(error) if error.kind() != io::ErrorKind::AlreadyExists => {
            Err(cannot_write(path)(error))
        }
        _ => Ok(receipt),
    }
}

impl Output {
    /// Commits a result whose last file is its record, and removes the `stale` files. The caller
    /// holds the folder's lock.
    ///
    /// Until the record is in place, the new files have receipts and the old ones their old
    /// record. So after a kill at any point, all are still known as proxlab's.
    pub(crate) fn commit_recorded(self, stale: &[PathBuf]) -> Result<()> {
        self.replace(stale).map(discard)
    }

    /// Commits files that have no record, and so keep their receipts.
    pub(crate) fn commit_unrecorded(self) -> Result<()> {
        self.replace(&[]).map(drop)
    }

    /// Returns the receipts of the new files.
    fn replace(mut self, stale: &[PathBuf]) -> Result<Vec<PathBuf>> {
        let outgoing = self.staged.iter().map(|(_, path)| path).chain(stale);
        let mut old =
            Vec::from_iter(outgoing.filter_map(|path| Some(receipt(path, &content(path)?))));
        let mut new = Vec::new();
        for (file, path) in &self.staged {
            new.push(issue(path, &hash_file(file).map_err(cannot_write(path))?)?);
        }

        let last = self.staged.pop();
        self.staged.into_iter().try_for_each(rename)?;
        for path in stale {
            fs::remove_file(path).map_err(cannot_write(path))?;
        }
        last.map_or(Ok(()), rename)?;
        old.retain(|receipt| !new.contains(receipt));
        discard(old);
        Ok(new)
    }
}

/// One that stays does no harm.
fn discard(receipts: Vec<PathBuf>) {
    for receipt in receipts {
        let _ = fs::remove_file(receipt);
    }
}
