//! Checks a sweep against its `sweep.json`.

use std::path::{Path, PathBuf};

use proxlab_formats::split_name;
use proxlab_plugin::Source;
use serde_json::Value;

use super::{Audit, Change, Verify};
use crate::group::group_by;
use crate::output::absolute;
use crate::path_text::decode;
use crate::saved::{ListedRun, Manifest, bits};
use crate::store::Lookup;
use crate::sweep::results::name_runs;
use crate::{Plan, Result, RunSpec, Store};

pub(super) fn check(
    verify: &Verify,
    manifest: Manifest,
    audit: &mut Audit,
    finished: &(dyn Fn(usize) + Sync),
) -> Result<()> {
    let store = Store::at(verify.folder.join("store"));
    store.check_format()?;
    audit.version(manifest.numerics);
    for (name, hash) in &manifest.files {
        audit.file(&verify.folder.join(name), Some(hash), Change::Result);
    }

    let (mut runs, mut specs, mut faults) = (Vec::new(), Vec::new(), Vec::new());
    let numbered = manifest.runs.iter().enumerate();
    for (run, listed) in numbered.filter(|(_, listed)| listed.bits.is_some()) {
        audit.verdict.runs += 1;
        audit.auto_version(&listed.settings, manifest.auto_numerics);
        if let Some(Lookup::Damaged(damage)) = listed.key.as_ref().map(|key| store.get(key)) {
            audit.note(Change::Result(damage));
        }
        match prepare(verify, listed, audit) {
            Ok(Some(spec)) => {
                runs.push(run);
                specs.push(spec);
            }
            Ok(None) => {}
            Err(cause) => faults.push((run, format!("cannot be computed again: {cause}"))),
        }
    }

    let plan = Plan::unstored(&specs, verify.jobs)?.isolate(verify.program.clone());
    let again = plan.run(|_| finished(specs.len()))?;
    for (run, outcome) in runs.into_iter().zip(again.outcomes) {
        match &outcome.aborted {
            Some(cause) => faults.push((run, format!("aborted: {cause}"))),
            None if manifest.runs[run].bits != Some(bits(&outcome, &manifest.columns)) => {
                faults.push((run, "gave other bits".to_owned()));
            }
            None => audit.verdict.same += 1,
        }
    }
    for (fault, runs) in group_by(faults, |(_, fault)| fault.clone()) {
        let runs: Vec<_> = runs.iter().map(|(run, _)| *run).collect();
        audit.note(Change::Result(format!("{} {fault}", name_runs(&runs))));
    }
    Ok(())
}

/// The run's description, unless one of its files has changed.
fn prepare(
    verify: &Verify,
    listed: &ListedRun,
    audit: &mut Audit,
) -> Result<Option<RunSpec>, String> {
    let folder = verify.inputs.clone();
    let folder = folder.unwrap_or_else(|| start_of_paths(&verify.folder, listed));
    let mut intact = true;
    for (key, hash) in &listed.inputs {
        let path = folder.join(setting(&listed.settings, key));
        intact &= audit.file(&path, hash.as_deref(), Change::Input);
    }
    if let Some(hash) = &listed.plugin {
        intact &= audit.plugin(setting(&listed.settings, "method"), &folder, hash);
    }
    if intact && listed.key.is_none() {
        return Err("their code was part of the program that made them".to_owned());
    }
    let spec = intact.then(|| RunSpec::restore(&listed.settings, &folder));
    spec.transpose().map_err(|error| error.to_string())
}

/// The first of the run's folders that has all of its inputs.
fn start_of_paths(results: &Path, listed: &ListedRun) -> PathBuf {
    let mut folders = listed
        .folders
        .iter()
        .map(|folder| decode(results.join(folder)));
    let first = folders.clone().next().unwrap_or_default();
    let has_inputs = |folder: &PathBuf| {
        let mut keys = listed.inputs.keys();
        let plugin = Source::parse(setting(&listed.settings, "method"), folder);
        let file = |key| split_name(decode(folder.join(setting(&listed.settings, key)))).0;
        keys.all(|key| file(key).exists())
            && (listed.plugin.is_none() || plugin.is_ok_and(|(source, _)| source.path.exists()))
    };
    absolute(&folders.find(has_inputs).unwrap_or(first))
}

fn setting<'a>(settings: &'a Value, key: &str) -> &'a str {
    let text = |part| settings[part][key].as_str();
    text("problem").or(text("solver")).unwrap_or_default()
}
