//! Files that appear whole or not at all.

pub(crate) mod receipt;

use std::collections::BTreeMap;
use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::{self, Path, PathBuf};
use std::time::Duration;

use ndarray::{ArrayRef, ArrayView2, Dimension};
use serde::Serialize;
use tempfile::{NamedTempFile, TempPath};

use crate::{Error, Result};

const PREFIX: &str = ".proxlab-";
const SUFFIX: &str = ".part";
pub(crate) const NO_FILE: &str = "a folder, a link or a device has that name; choose another";
/// No writer takes this long over a file, so one that is older was left by a kill.
const ABANDONED: Duration = Duration::from_secs(3600);

/// A folder of results. Files are written under hidden names, and [`commit`](Self::commit) gives
/// them their own; so a full disk leaves the earlier results as they were.
///
/// A file that you stage yourself replaces any of its name. The `save` of a solution or a sweep
/// replaces only what proxlab wrote.
#[derive(Debug)]
pub struct Output {
    folder: PathBuf,
    staged: Vec<(TempPath, PathBuf)>,
    /// Whether to wait until each file is on the disk.
    pub(crate) durable: bool,
}

impl Output {
    /// Makes the folder if need be, and proves that it can be written to.
    pub fn create(folder: impl Into<PathBuf>) -> Result<Self> {
        let folder = folder.into();
        let probe = if folder.is_file() {
            Err(io::Error::other("it is a file, and results need a folder"))
        } else {
            fs::create_dir_all(&folder).and_then(|()| temporary(&folder))
        };
        probe.map_err(cannot_write(&folder))?;
        remove_abandoned(&folder);
        Ok(Self::within(folder))
    }

    /// For a folder that has been through [`create`](Self::create).
    pub(crate) fn within(folder: impl Into<PathBuf>) -> Self {
        Self {
            folder: folder.into(),
            staged: Vec::new(),
            durable: true,
        }
    }

    pub(crate) fn folder(&self) -> &Path {
        &self.folder
    }

    /// The name of each file that is staged.
    pub(crate) fn names(&self) -> Vec<String> {
        let paths = self.staged.iter().map(|(_, path)| path);
        let names = paths.map(|path| path.strip_prefix(&self.folder).unwrap_or(path));
        names.map(|name| name.display().to_string()).collect()
    }

    /// The hash of each, by its name.
    pub(crate) fn hashes(&self) -> Result<BTreeMap<String, String>> {
        let entry = |(name, (file, path)): (String, &(TempPath, PathBuf))| {
            Ok((name, hash_file(file).map_err(cannot_write(path))?))
        };
        self.names()
            .into_iter()
            .zip(&self.staged)
            .map(entry)
            .collect()
    }

    /// Writes the file `name` through `write`.
    pub fn stage(
        &mut self,
        name: impl AsRef<Path>,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        let path = self.folder.join(name);
        let attempt = || {
            // Renaming would replace a link or a device, and not write through it.
            if path.symlink_metadata().is_ok_and(|found| !found.is_file()) {
                return Err(io::Error::other(NO_FILE));
            }
            path.parent().map_or(Ok(()), fs::create_dir_all)?;
            let file = temporary(&self.folder)?;
            let mut buffered = BufWriter::new(file.as_file());
            write(&mut buffered)?;
            let written = buffered.into_inner()?;
            if self.durable {
                written.sync_all()?;
            }
            Ok(file.into_temp_path())
        };
        let file = attempt().map_err(cannot_write(&path))?;
        self.staged.push((file, path));
        Ok(())
    }

    /// Writes text.
    pub fn text(&mut self, name: impl AsRef<Path>, text: &str) -> Result<()> {
        self.stage(name, |file| file.write_all(text.as_bytes()))
    }

    /// Writes a line of JSON.
    pub(crate) fn json(&mut self, name: impl AsRef<Path>, value: &impl Serialize) -> Result<()> {
        self.stage(name, |file| {
            file.write_all(&serde_json::to_vec(value)?)?;
            writeln!(file)
        })
    }

    /// Writes an array as float64 `.npy`.
    pub fn npy(
        &mut self,
        name: impl AsRef<Path>,
        array: &ArrayRef<f64, impl Dimension>,
    ) -> Result<()> {
        self.stage(name, |file| proxlab_formats::write_npy(file, array))
    }

    /// Writes an image as a grey PNG, from black at zero, or at its least value if that is
    /// negative, to white at its greatest.
    pub fn png(&mut self, name: impl AsRef<Path>, image: ArrayView2<f64>) -> Result<()> {
        let black = image.fold(0.0, |least, value| value.min(least));
        let white = image.fold(black, |greatest, value| value.max(greatest));
        let level = |value: &f64| (255.0 * ((value - black) / (white - black))).round() as u8;
        let levels: Vec<_> = image.iter().map(level).collect();
        self.stage(name, |file| {
            let encoder = png::Encoder::new(file, image.ncols() as u32, image.nrows() as u32);
            let mut writer = encoder.write_header()?;
            writer.write_image_data(&levels)?;
            Ok(writer.finish()?)
        })
    }

    /// Gives every staged file its name, in the order of staging.
    pub fn commit(self) -> Result<()> {
        let _turn = (self.staged.len() > 1).then(|| lock(&self.folder));
        self.staged.into_iter().try_for_each(rename)
    }
}

/// Where the system has locks, two writers do not leave a mixture of their files.
pub(crate) fn lock(folder: &Path) -> Option<fs::File> {
    let folder = fs::File::open(Path::new(".").join(folder)).ok()?;
    folder.lock().ok().map(|()| folder)
}

fn rename((file, path): (TempPath, PathBuf)) -> Result<()> {
    let renamed = file.persist(&path).map_err(io::Error::from);
    renamed.map_err(cannot_write(&path))
}

pub(crate) fn hash_file(path: &Path) -> io::Result<String> {
    let mut hasher = blake3::Hasher::new();
    Ok((hasher.update_reader(fs::File::open(path)?)?.finalize()).to_string())
}

/// The path from the root. The empty path stands for the working directory.
pub fn absolute(path: &Path) -> PathBuf {
    let path = Path::new(".").join(path);
    let absolute = path.canonicalize().or_else(|_| path::absolute(&path));
    absolute.unwrap_or(path)
}

/// How long ago the file was last changed.
pub fn age(path: &Path) -> Option<Duration> {
    let changed = path.metadata().ok()?.modified().ok()?;
    Some(changed.elapsed().unwrap_or_default())
}

fn remove_abandoned(folder: &Path) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let name = entry.file_name().to_string_lossy().into_owned();
        let ours = name.starts_with(PREFIX) && name.ends_with(SUFFIX);
        if ours && age(&entry.path()) > Some(ABANDONED) {
            let _ = fs::remove_file(entry.path());
        }
    }
}

/// Makes the error for a failure to write `path`.
pub fn cannot_write(path: &Path) -> impl FnOnce(io::Error) -> Error {
    let path = path.to_owned();
    |error| Error::Write { path, error }
}

/// Created like any other file, so that the umask decides who may read the result.
fn temporary(folder: &Path) -> io::Result<NamedTempFile> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(PREFIX).suffix(SUFFIX);
    builder.make_in(folder, |path| fs::File::create_new(path))
}
