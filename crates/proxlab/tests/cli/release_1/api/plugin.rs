//! Every public item of `proxlab-plugin` in release 1. NEVER EDIT THIS FILE to let a change pass.

use std::fmt::{Debug, Display};
use std::path::{Path, PathBuf};

use proxlab::proxlab_core;
use proxlab::proxlab_core::Method;
use proxlab::proxlab_plugin::{Error, Result, Source, check, folders, found, method, scaffold};

variant!(Error, open Error::Unknown { name: String, known: Vec<String> });
variant!(Error, open Error::Refused { path: PathBuf, cause: String });
const _: fn(proxlab_core::Error) -> Error = Error::Solver;
implements!(Error: Send, Sync, Debug, std::error::Error, Display, From<proxlab_core::Error>);

same!(Result<u8, bool>, std::result::Result<u8, bool>);
same!(Result<u8>, std::result::Result<u8, Error>);

fields! { Source;
    name: String,
    path: PathBuf,
}
implements!(Source: Send, Sync, Clone, Debug, PartialEq, Eq);
fn _source_parse(text: &str, folder: impl AsRef<Path>) -> Result<(Source, &str)> {
    Source::parse(text, folder)
}
const _: fn(&Source) -> Result<PathBuf> = Source::library;
const _: fn(&Source, &[Source]) -> bool = Source::is_hidden_by;

const _: fn() -> Vec<PathBuf> = folders;

const _: fn() -> Vec<Source> = found;

fn _method(text: &str, folder: impl AsRef<Path>) -> Result<Method> {
    method(text, folder)
}

fn _scaffold(name: &str, folder: impl AsRef<Path>) -> Result<()> {
    scaffold(name, folder)
}

const _: check::Check = check::Check::Mean;
const _: check::Check = check::Check::Purity;
const _: check::Check = check::Check::Seed;
const _: check::Check = check::Check::Convergence;
implements!(check::Check: Send, Sync, Clone, Copy, Debug, PartialEq, Eq, Display);
const _: &[check::Check] = check::Check::ALL;
const _: fn(check::Check, &Method) -> Result<check::Finding> = check::Check::run;

const _: check::Verdict = check::Verdict::Passed;
const _: check::Verdict = check::Verdict::Biased;
const _: check::Verdict = check::Verdict::Failed;
implements!(check::Verdict: Send, Sync, Clone, Copy, Debug, PartialEq, Eq, Display);

fields! { check::Finding;
    verdict: check::Verdict,
    detail: String,
}
implements!(check::Finding: Send, Sync, Clone, Debug, PartialEq);
