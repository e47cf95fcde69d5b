//! A new plugin's crate.

use std::{
    fs,
    io::{self, Write},
    path::Path,
};

use proxlab_reducer::sources;

use crate::{
    Error, Result,
    declaration::{NAME_RULE, is_name},
    find::is_built_in,
};

/// Makes `folder`, which must be new or empty, a crate with BSAPA's reducer under this `name`.
///
/// The crate holds a copy of `proxlab-reducer`, so it builds anywhere and with no network.
pub fn scaffold(name: &str, folder: impl AsRef<Path>) -> Result<()> {
    let folder = folder.as_ref();
    let refuse = |cause: String| Err(Error::refused(folder, cause));
    if !is_name(name) {
        let name = name.escape_debug();
        return refuse(format!("`{name}` cannot name a plugin; {NAME_RULE}"));
    }
    if is_built_in(name) || name.replace('_', "-") == "proxlab-reducer" {
        return refuse(format!("`{name}` is taken by proxlab; choose another name"));
    }
    // Joining makes an empty path the working directory, which is where its files would go.
    if fs::read_dir(Path::new(".").join(folder)).is_ok_and(|mut files| files.next().is_some()) {
        return refuse("is not empty; choose a new folder".into());
    }
    write_crate(name, folder).or_else(|error| refuse(format!("cannot be written: {error}")))
}

fn write_crate(name: &str, folder: &Path) -> io::Result<()> {
    let write = |path: &str, text: &str| {
        let path = folder.join(path);
        fs::create_dir_all(path.parent().unwrap_or(folder))?;
        // A folder that cannot be listed may still hold a file of this name.
        fs::File::create_new(path)?.write_all(text.as_bytes())
    };
    let manifest = include_str!("../template/manifest.toml");
    write("Cargo.toml", &manifest.replace("{name}", name))?;
    write("src/lib.rs", include_str!("../template/lib.rs"))?;
    write(".gitignore", "/target/\n")?;

    let manifest = include_str!("../template/reducer-manifest.toml");
    let manifest = manifest.replace("{version}", sources::VERSION);
    write("proxlab-reducer/Cargo.toml", &manifest)?;
    for (path, text) in sources::FILES {
        write(&format!("proxlab-reducer/{path}"), text)?;
    }
    Ok(())
}
