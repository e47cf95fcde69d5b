//! Loads a shared library, once for each content.

use std::{
    collections::BTreeMap,
    fs,
    path::Path,
    sync::{Arc, Mutex, PoisonError},
};

use object::{FileKind, Object, ObjectKind, ObjectSegment};
use proxlab_core::Method;
use proxlab_reducer::abi;

use crate::{Error, Result, adapter::Adapter, declaration::Declaration, scratch};

/// By hash. Nothing is ever unloaded: a method may outlive any owner, and so may the destructors
/// of a library's thread-local values.
static LOADED: Mutex<BTreeMap<String, Arc<Library>>> = Mutex::new(BTreeMap::new());

const NO_ENTRY: &str = "is a library, but no proxlab plugin: it lacks the entry symbol \
    `proxlab_plugin`; in Rust, add proxlab_reducer::export!(YourReducer)";

pub(crate) struct Library {
    /// BLAKE3, of the very bytes that were loaded.
    pub hash: String,
    declaration: Declaration,
    _code: libloading::Library,
}

impl Library {
    pub fn open(path: &Path) -> Result<Arc<Self>> {
        let refuse = |cause: String| Error::refused(path, cause);
        let unreadable = |error| refuse(format!("cannot be read: {error}"));
        if !fs::metadata(path).map_err(unreadable)?.is_file() {
            return Err(refuse("is not a regular file".into()));
        }
        let bytes = fs::read(path).map_err(unreadable)?;
        let hash = blake3::hash(&bytes).to_string();

        let mut loaded = LOADED.lock().unwrap_or_else(PoisonError::into_inner);
        if !loaded.contains_key(&hash) {
            inspect(&bytes).map_err(refuse)?;
            let library = Self::load(path, &bytes, hash.clone()).map_err(refuse)?;
            loaded.insert(hash.clone(), Arc::new(library));
        }
        Ok(Arc::clone(&loaded[&hash]))
    }

    pub fn method(self: &Arc<Self>) -> Method {
        let library = Arc::clone(self);
        let description = self.declaration.description.clone();
        Method::from_factory(description, move |host, arguments| {
            Adapter::start(&library.declaration, host, arguments)
        })
    }

    /// The system returns the old code for a path that it has seen, and crashes if a loaded file is
    /// overwritten. So this loads a private copy.
    fn load(path: &Path, bytes: &[u8], hash: String) -> Result<Self, String> {
        let cannot_copy = |error| format!("cannot be copied to be loaded: {error}; set TMPDIR");
        let folder = scratch::folder(path)?;
        let copy = folder.path().join(libloading::library_filename(&hash));
        fs::write(&copy, bytes).map_err(cannot_copy)?;

        // SAFETY: none can be proved of foreign code. The user named this plugin, and so vouches
        // that it keeps to the header. It stays loaded for as long as its functions are held.
        unsafe {
            let code = open(&copy).map_err(|error| {
                let detail = std::error::Error::source(&error)
                    .unwrap_or(&error)
                    .to_string();
                let detail = detail.replace(&format!("{}: ", copy.display()), "");
                format!("cannot be loaded: {detail}")
            })?;
            let entry = code.get::<abi::Entry>(abi::ENTRY).map_err(|_| NO_ENTRY)?;
            Ok(Self {
                hash,
                declaration: Declaration::read(entry())?,
                _code: code,
            })
        }
    }
}

/// Binds every symbol now, so that a missing one is an error here and no crash later.
///
/// # Safety
/// This runs the library's initialisers.
unsafe fn open(path: &Path) -> Result<libloading::Library, libloading::Error> {
    // SAFETY: the caller's promise.
    unsafe {
        #[cfg(unix)]
        {
            use libloading::os::unix::{Library, RTLD_LOCAL, RTLD_NOW};
            Library::open(Some(path), RTLD_NOW | RTLD_LOCAL).map(Into::into)
        }
        #[cfg(not(unix))]
        libloading::Library::new(path)
    }
}

/// Refuses what is no plugin before any of it runs. The system's loader would map a truncated
/// library, and crash on reading past its end.
fn inspect(bytes: &[u8]) -> Result<(), String> {
    let foreign = "is not a shared library; name the one in a plugin's target/release, \
                   or the plugin's folder";
    let damaged = || {
        let size = bytes.len();
        format!("is a truncated or damaged library, of {size} bytes; build or copy it again")
    };
    FileKind::parse(bytes).map_err(|_| foreign)?;
    let file = object::File::parse(bytes).map_err(|_| damaged())?;
    if file.kind() != ObjectKind::Dynamic {
        return Err(foreign.into());
    }
    if file.segments().any(|segment| segment.data().is_err()) {
        return Err(damaged());
    }
    // Mach-O puts an underscore before a name. A library may also be stripped of this list.
    let exports = file.exports().map_err(|_| damaged())?;
    let is_entry = |export: &object::Export<'_>| export.name().ends_with(abi::ENTRY.as_bytes());
    if !exports.is_empty() && !exports.iter().any(is_entry) {
        return Err(NO_ENTRY.into());
    }
    Ok(())
}
