//! A place for the private copy of a library, from which the system will load it.

use std::{
    env,
    path::{Path, PathBuf},
};

use tempfile::TempDir;

/// A new folder in `TMPDIR`; or if that will not do, beside `library` or in the user's home.
pub(crate) fn folder(library: &Path) -> Result<TempDir, String> {
    let make = |place: PathBuf| {
        let name = place.display();
        if is_noexec(&place) {
            return Err(format!("{name} is mounted noexec"));
        }
        let made = tempfile::Builder::new()
            .prefix(".proxlab-")
            .tempdir_in(&place);
        made.map_err(|error| format!("{name} cannot be written ({})", error.kind()))
    };
    make(env::temp_dir()).or_else(|cause| {
        let beside = Path::new(".").join(library).parent().map(Path::to_owned);
        let mut others = beside.into_iter().chain(env::home_dir());
        others.find_map(|place| make(place).ok()).ok_or_else(|| {
            format!(
                "is loaded from a copy, but the temporary folder {cause}; \
                 set TMPDIR to a folder in which programs may run"
            )
        })
    })
}

#[cfg(target_os = "linux")]
fn is_noexec(folder: &Path) -> bool {
    use rustix::fs::{StatVfsMountFlags, statvfs};
    statvfs(folder).is_ok_and(|mount| mount.f_flag.contains(StatVfsMountFlags::NOEXEC))
}

#[cfg(not(target_os = "linux"))]
fn is_noexec(_: &Path) -> bool {
    false
}
