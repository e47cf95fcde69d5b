//! Which files of a folder an earlier reproduction wrote. They are known by their content, so
//! that those of a fresh clone are too.

use std::fs;
use std::path::{Path, PathBuf};

use proxlab_run::internal::{cannot_write, is_page, permit};
use serde_json::Value;

use super::figures::COUNT;
use super::report::MARK;
use crate::Result;

/// Refuses a `folder` in which a reproduction would replace a file of the user's own.
pub(super) fn check(folder: &Path) -> Result<()> {
    let check = |path: PathBuf, test| permit(&path, [], holds(&path, test));
    check(folder.join("README.md"), is_report)?;
    check(folder.join("claims.json"), is_claims)?;
    figures(folder, "html").try_for_each(|path| check(path, is_page))?;
    figures(folder, "svg").try_for_each(|path| check(path, is_picture))
}

/// Whether `folder` has this very `report`, so that its pictures are of the same runs.
pub(super) fn has_report(folder: &Path, report: &str) -> bool {
    fs::read(folder.join("README.md")).is_ok_and(|found| found == report.as_bytes())
}

/// Removes the pictures of an earlier reproduction.
pub(super) fn remove_pictures(folder: &Path) -> Result<()> {
    let mut pictures = figures(folder, "svg").filter(|path| holds(path, is_picture));
    pictures.try_for_each(|path| fs::remove_file(&path).map_err(cannot_write(&path)))
}

fn figures(folder: &Path, extension: &str) -> impl Iterator<Item = PathBuf> {
    (1..=COUNT).map(move |number| folder.join(format!("figures/figure-{number}.{extension}")))
}

fn holds(path: &Path, test: fn(&[u8]) -> bool) -> bool {
    path.is_file() && fs::read(path).is_ok_and(|bytes| test(&bytes))
}

fn is_report(bytes: &[u8]) -> bool {
    bytes.starts_with(MARK.as_bytes())
}

fn is_claims(bytes: &[u8]) -> bool {
    let claims: Value = serde_json::from_slice(bytes).unwrap_or_default();
    let keys = [
        "id",
        "claim",
        "measure",
        "comparison",
        "threshold",
        "verdict",
    ];
    keys.iter().all(|key| claims[0].get(key).is_some())
}

/// Plotly's own ids have a random tag where ours have a 0.
fn is_picture(bytes: &[u8]) -> bool {
    let text = String::from_utf8_lossy(bytes);
    text.starts_with("<svg class=\"main-svg\"") && text.contains("<defs id=\"defs-0\">")
}
