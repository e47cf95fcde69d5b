//! From what the user wrote to a method. The working directory is never searched.

use std::{
    env::{self, consts},
    path::{Path, PathBuf},
};

use proxlab_core::Method;

use crate::{Error, Result, build, files::entries, library::Library};

/// The method that `NAME[:key=value,...]` or `PATH[:key=value,...]` stands for.
///
/// A name is a built-in method's, or else that of a plugin in one of the [`folders`]. A path has a
/// `/` or a `.` in it, starts at `folder`, and leads to a library or to a folder of sources, which
/// is built if it has changed. Each call reads the library anew, and so gives its newest code.
pub fn method(text: &str, folder: impl AsRef<Path>) -> Result<Method> {
    let (name, list) = split(text, folder.as_ref());
    if is_built_in(name) || is_algorithm(name) {
        return Ok(text.parse()?);
    }
    Ok(Source::named(name, folder.as_ref())?.load()?.with(list)?)
}

/// Splits off the arguments. A path may have colons of its own.
fn split<'a>(text: &'a str, folder: &Path) -> (&'a str, &'a str) {
    let at_colons = text
        .match_indices(':')
        .map(|(at, _)| (&text[..at], &text[at + 1..]));
    let splits: Vec<_> = at_colons.chain([(text, "")]).collect();
    let exists = |(name, _): &&(&str, &str)| is_path(name) && folder.join(name).exists();
    let (name, list) = match splits.as_slice() {
        [first, ..] if !is_path(first.0) && cfg!(unix) => first,
        _ => splits.iter().rfind(exists).unwrap_or(&splits[0]),
    };
    (name.trim(), list)
}

fn is_path(name: &str) -> bool {
    name.contains(|letter| letter == '.' || std::path::is_separator(letter))
}

/// Cargo turns a crate's `-` into its library's `_`, so the two are one letter here.
fn same_name(a: &str, b: &str) -> bool {
    a.replace('_', "-")
        .eq_ignore_ascii_case(&b.replace('_', "-"))
}

pub(crate) fn is_built_in(name: &str) -> bool {
    let methods = Method::built_in();
    methods.iter().any(|method| same_name(method.name(), name))
}

/// Whether `name` stands for a built-in algorithm. A plugin of that name keeps it, since plugins
/// could have it before proxlab had the algorithm.
fn is_algorithm(name: &str) -> bool {
    let methods = Method::built_in_algorithms();
    methods.iter().any(|method| same_name(method.name(), name))
        && !found().iter().any(|source| same_name(&source.name, name))
}

/// Where plugins are looked for, in order: the folders in `PROXLAB_PLUGINS`, `proxlab/plugins` in
/// the user's data folder, and `plugins` in the checkout that this program was built in.
pub fn folders() -> Vec<PathBuf> {
    let listed = env::var_os("PROXLAB_PLUGINS").unwrap_or_default();
    // An empty entry would stand for the working directory.
    let listed = env::split_paths(&listed).filter(|folder| !folder.as_os_str().is_empty());

    let data = env::var_os("XDG_DATA_HOME").map(PathBuf::from);
    let usual = env::home_dir().map(|home| home.join(".local/share"));
    let data = data
        .into_iter()
        .chain(usual)
        .find(|data| data.is_absolute());

    // The first is right for a checkout that has moved, and the second for a notebook's kernel.
    let program = env::current_exe().unwrap_or_default();
    let manifest = Path::new(env!("CARGO_MANIFEST_DIR"));
    let roots = [program.ancestors().nth(3), manifest.ancestors().nth(2)];
    let is_checkout = |root: &&Path| root.join("crates/proxlab-plugin").is_dir();
    let checkout = roots.into_iter().flatten().find(is_checkout);

    listed
        .chain(data.map(|data| data.join("proxlab/plugins")))
        .chain(checkout.map(|root| root.join("plugins")))
        .collect()
}

/// The plugins in the [`folders`], in order. This reads names only, and runs nothing.
pub fn found() -> Vec<Source> {
    let sources = folders().into_iter().flat_map(|folder| entries(&folder));
    sources.filter_map(Source::at).collect()
}

/// A plugin that has not been loaded.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Source {
    /// What [`method`] takes for it: a name, or a path as it was written.
    pub name: String,
    /// Its library, or the folder of its sources.
    pub path: PathBuf,
}

impl Source {
    /// The plugin that `text` asks for, as [`method`] reads it, and the arguments that follow.
    pub fn parse(text: &str, folder: impl AsRef<Path>) -> Result<(Self, &str)> {
        let (name, list) = split(text, folder.as_ref());
        Ok((Self::named(name, folder.as_ref())?, list))
    }

    /// The path of its library, which is built first if the sources have changed.
    pub fn library(&self) -> Result<PathBuf> {
        match self.path.is_dir() {
            true => build::library(&self.path),
            false => Ok(self.path.clone()),
        }
    }

    /// The path of its library, unless that would have to be built first.
    pub fn built(&self) -> Option<PathBuf> {
        match self.path.is_dir() {
            true => build::built(&self.path),
            false => Some(self.path.clone()),
        }
    }

    /// Whether its name leads elsewhere: to a built-in method, or to one of `earlier`.
    pub fn is_hidden_by(&self, earlier: &[Self]) -> bool {
        is_built_in(&self.name) || earlier.iter().any(|one| same_name(&one.name, &self.name))
    }

    fn load(&self) -> Result<Method> {
        let library = Library::open(&self.library()?)?;
        let method = match is_path(&self.name) {
            true => library.method(),
            false => library.method().named(&self.name),
        };
        Ok(method.loaded_from(&self.name, &library.hash))
    }

    fn named(name: &str, folder: &Path) -> Result<Self> {
        if is_path(name) {
            let (name, path) = (name.to_owned(), folder.join(name));
            return Ok(Self { name, path });
        }
        let found = found();
        let source = found.iter().find(|source| same_name(&source.name, name));
        source.cloned().ok_or_else(|| {
            let built_in = [Method::built_in(), Method::built_in_algorithms()].concat();
            let built_in = built_in.into_iter().map(|method| method.name().to_owned());
            Error::Unknown {
                name: name.to_owned(),
                known: built_in.chain(found.into_iter().map(|s| s.name)).collect(),
            }
        })
    }

    /// The plugin at `path` in a plugin folder, if it looks like one.
    fn at(path: PathBuf) -> Option<Self> {
        let file = path.file_name()?.to_str()?;
        let name = if path.is_dir() {
            build::has_sources(&path).then(|| file.to_owned())?
        } else {
            let stem = file.strip_suffix(consts::DLL_SUFFIX)?;
            let name = stem.strip_prefix(consts::DLL_PREFIX).unwrap_or(stem);
            name.replace('_', "-")
        };
        // A name with a dot would be read as a path.
        let name = name.replace(['.', ':'], "-");
        Some(Self { name, path })
    }
}
