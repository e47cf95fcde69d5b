//! `sweep.json`: what `verify` needs to repeat a sweep.

use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::output::absolute;
use crate::path_text::encode;
use crate::spec::fields;
use crate::store::FORMAT;
use crate::{Outcome, trace};

#[derive(Serialize, Deserialize)]
pub(crate) struct Manifest {
    format: u64,
    proxlab: String,
    pub numerics: u32,
    /// Absent in the folders of the first release.
    pub auto_numerics: Option<u32>,
    /// The hash of each table.
    pub files: BTreeMap<String, String>,
    /// The hash of the report, which only tells it from a page of the user's own.
    pub report: Option<String>,
    /// The columns of a trace that `bits` covers.
    pub columns: Vec<String>,
    pub runs: Vec<ListedRun>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct ListedRun {
    /// None if the run cannot be repeated from its description.
    pub key: Option<String>,
    pub settings: Value,
    /// Where the paths in the settings start: from the sweep's folder, then from the root. One of
    /// the two survives a move of the results, with their inputs or without.
    pub folders: Vec<String>,
    pub inputs: BTreeMap<String, Option<String>>,
    /// The hash of the method's library, if it is a plugin.
    pub plugin: Option<String>,
    /// None if the run was aborted.
    pub bits: Option<String>,
}

impl Manifest {
    pub fn new(outcomes: &[Outcome], out: &Path, files: BTreeMap<String, String>) -> Self {
        let columns = trace::names().filter(|name| *name != trace::CLOCK);
        let columns: Vec<_> = columns.map(str::to_owned).collect();
        let mut places = BTreeMap::new();
        let list = |run: &Outcome| {
            let folders = places.entry(run.spec.folder.clone());
            let folders = folders.or_insert_with_key(|folder| ways(out, folder));
            let inputs = run.inputs.iter();
            ListedRun {
                key: run.key.clone(),
                settings: fields(&run.spec).into(),
                folders: folders.clone(),
                inputs: inputs.map(|i| (i.key.into(), i.blake3.clone())).collect(),
                plugin: run.spec.solver.method.fingerprint().map(str::to_owned),
                bits: run.aborted.is_none().then(|| bits(run, &columns)),
            }
        };
        Self {
            format: FORMAT,
            proxlab: env!("CARGO_PKG_VERSION").into(),
            numerics: proxlab_core::NUMERICS,
            auto_numerics: Some(proxlab_core::AUTO_NUMERICS),
            files,
            report: None,
            runs: outcomes.iter().map(list).collect(),
            columns,
        }
    }
}

/// One hash of a run's status, its solution and these columns of its trace.
pub(crate) fn bits(run: &Outcome, columns: &[String]) -> String {
    let mut trace = trace::write(&run.trace);
    let columns = columns.iter().map(|name| trace.remove(name));
    let all = (run.status.to_string(), &run.x_hash, Vec::from_iter(columns));
    blake3::hash(&serde_json::to_vec(&all).expect("it has no keys")).to_string()
}

/// The relative and the absolute path that lead from the folder `from` to the folder `to`.
fn ways(from: &Path, to: &Path) -> Vec<String> {
    let (from, to) = (absolute(from), absolute(to));
    let pairs = from.components().zip(to.components());
    let shared = pairs.take_while(|(a, b)| a == b).count();
    let up = from.components().skip(shared).map(|_| Component::ParentDir);
    let relative: PathBuf = up.chain(to.components().skip(shared)).collect();
    vec![encode(&relative), encode(&to)]
}
