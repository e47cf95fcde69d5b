//! Puts one result in the place of another.

use std::path::{Path, PathBuf};

use super::names::{ALL, POINTS, RECORD};
use super::written::Written;
use crate::output::{lock, receipt};
use crate::overwrite::{is_input, permit};
use crate::{Input, Output, Result};

/// Refuses a `folder` in which files with these `names` would cost the user something.
pub(super) fn check(folder: &Path, names: &[&str], inputs: &[Input]) -> Result<()> {
    let _turn = lock(folder);
    stale(folder, names, inputs).map(drop)
}

/// Commits a result, whose record was staged last, and removes the rest of the one before.
pub(super) fn commit(output: Output, inputs: &[Input]) -> Result<()> {
    let staged = output.names();
    let names = Vec::from_iter(staged.iter().map(String::as_str));
    let _turn = lock(output.folder());
    let mut gone = Vec::new();
    for path in stale(output.folder(), &names, inputs)? {
        // A run has copied its start by now. A sweep's file goes on naming it, so there it stays.
        let is_kept = !names.contains(&RECORD) && inputs.iter().any(|it| is_input(&path, it));
        match receipt::content(&path).filter(|_| is_kept) {
            Some(hash) => drop(receipt::issue(&path, &hash)?),
            None => gone.push(path),
        }
    }
    output.commit_recorded(&gone)
}

/// The files of an earlier result that `names` do not replace, if all may go.
fn stale(folder: &Path, names: &[&str], inputs: &[Input]) -> Result<Vec<PathBuf>> {
    let written = Written::read(folder)?;
    let mut stale = Vec::new();
    for name in ALL {
        let path = folder.join(name);
        let is_proxlabs = written.has(name);
        let is_replaced = names.contains(&name);
        let is_start = |input: &Input| input.key == "x0" && is_proxlabs && POINTS.contains(&name);
        if is_proxlabs || is_replaced {
            permit(&path, inputs.iter().filter(|it| !is_start(it)), is_proxlabs)?;
        }
        if is_proxlabs && !is_replaced {
            stale.push(path);
        }
    }
    Ok(stale)
}
