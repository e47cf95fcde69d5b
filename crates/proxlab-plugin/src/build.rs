//! Builds a folder of sources into its `target/release`: a crate with cargo, or C files with cc.

use std::{
    env::{self, consts},
    fs::{self, File},
    io,
    path::{Path, PathBuf},
    process::Command,
    time::SystemTime,
};

use crate::{
    Error, Result,
    files::{entries, has_extension},
};

pub(crate) fn has_sources(folder: &Path) -> bool {
    is_crate(folder) || !c_files(folder).is_empty()
}

fn is_crate(folder: &Path) -> bool {
    folder.join("Cargo.toml").is_file()
}

fn c_files(folder: &Path) -> Vec<PathBuf> {
    let files = entries(folder).into_iter();
    files.filter(|file| has_extension(file, "c")).collect()
}

/// The library of the sources in `folder`. If it is newer than they are, no compiler is needed.
pub(crate) fn library(folder: &Path) -> Result<PathBuf> {
    let refuse = |cause: String| Error::refused(folder, cause);
    if !has_sources(folder) {
        let cause = "has no Cargo.toml and no C file; name a plugin's folder or its library";
        return Err(refuse(cause.into()));
    }
    if let Some(library) = built(folder) {
        return Ok(library);
    }
    let began = SystemTime::now();
    let built = std::path::absolute(folder).and_then(|folder| match is_crate(&folder) {
        true => build_crate(&folder),
        false => build_c(&folder),
    });
    built.map_err(|error| refuse(format!("could not be built: {error}")))?;
    let library = newest_library(folder).ok_or_else(|| {
        let remedy = "in Cargo.toml, set crate-type = [\"cdylib\"] under [lib]";
        refuse(format!("builds no library in target/release; {remedy}"))
    })?;
    // Cargo leaves the library alone after an edit that changes nothing, and would be asked again
    // at every load. Failing to record that costs only time.
    if !is_fresh(&library, folder) {
        let _ = File::open(&library).and_then(|file| file.set_modified(began));
    }
    Ok(library)
}

/// The library of the sources in `folder`, if there is one that is newer than they are.
pub(crate) fn built(folder: &Path) -> Option<PathBuf> {
    newest_library(folder).filter(|library| is_fresh(library, folder))
}

fn is_fresh(library: &Path, folder: &Path) -> bool {
    modified(library) > last_edit(folder).max(last_edit_of_dependencies(library))
}

fn build_crate(folder: &Path) -> io::Result<()> {
    let mut cargo = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
    cargo.args(["build", "--release", "--quiet", "--target-dir", "target"]);
    run(cargo.current_dir(folder))
}

fn build_c(folder: &Path) -> io::Result<()> {
    let release = folder.join("target/release");
    fs::create_dir_all(&release)?;
    // Built aside and then moved, so that another process never reads half a library.
    let scratch = tempfile::tempdir_in(&release)?;
    let library = libloading::library_filename("plugin");
    let header = proxlab_reducer::sources::HEADER;
    fs::write(scratch.path().join("proxlab.h"), header)?;
    run(Command::new(env::var_os("CC").unwrap_or("cc".into()))
        .current_dir(&scratch)
        // A fused multiply-add would make the bits depend on the processor.
        .args(["-O2", "-ffp-contract=off", "-fPIC", "-shared", "-I.", "-o"])
        .arg(&library)
        .args(c_files(folder))
        .arg("-lm"))?;
    fs::rename(scratch.path().join(&library), release.join(&library))
}

fn run(compiler: &mut Command) -> io::Result<()> {
    let name = compiler.get_program().display().to_string();
    let output = compiler.output();
    let output = output.map_err(|error| io::Error::other(format!("cannot run {name}: {error}")))?;
    if output.status.success() {
        return Ok(());
    }
    let said = String::from_utf8_lossy(&output.stderr);
    let cause = format!("the compiler said\n{}", said.trim_end());
    Err(io::Error::other(cause))
}

/// A crate that was renamed leaves its old library behind.
fn newest_library(folder: &Path) -> Option<PathBuf> {
    let files = entries(&folder.join("target/release")).into_iter();
    let libraries = files.filter(|file| has_extension(file, consts::DLL_EXTENSION));
    libraries.max_by_key(|library| modified(library))
}

fn modified(path: &Path) -> Option<SystemTime> {
    fs::metadata(path).and_then(|file| file.modified()).ok()
}

/// When a source file in or below `path` last changed.
fn last_edit(path: &Path) -> Option<SystemTime> {
    if !path.is_dir() {
        let is_source = |extension| has_extension(path, extension);
        let kinds = ["rs", "toml", "lock", "c", "h"];
        return modified(path).filter(|_| kinds.into_iter().any(is_source));
    }
    let is_skipped =
        |entry: &PathBuf| entry.is_dir() && (entry.ends_with("target") || entry.is_symlink());
    let inner = entries(path).into_iter().filter(|entry| !is_skipped(entry));
    inner.filter_map(|entry| last_edit(&entry)).max()
}

/// The same for the files that cargo lists beside the library, which may be in other folders.
fn last_edit_of_dependencies(library: &Path) -> Option<SystemTime> {
    let rule = fs::read_to_string(library.with_extension("d")).ok()?;
    let files = rule.split_once(": ")?.1.replace("\\ ", "\0");
    let files = files.split_whitespace().map(|file| file.replace('\0', " "));
    files.filter_map(|file| modified(file.as_ref())).max()
}
