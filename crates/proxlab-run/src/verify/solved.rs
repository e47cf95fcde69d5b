//! Checks a single run against its `run.json`.

use std::fs::File;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use polars::prelude::{DataFrame, ParquetReader, SerReader};
use proxlab_formats::Reader;
use serde::Deserialize;
use serde_json::Value;

use super::{Audit, Change, Verify};
use crate::outcome::hash_of;
use crate::output::absolute;
use crate::path_text::{decode, encode};
use crate::saved::names::{POINT, RECORD, START, TRACE};
use crate::spec::fields;
use crate::trace::CLOCK;
use crate::{Job, Outcome, Result, RunSpec};

#[derive(Deserialize)]
pub(super) struct Recorded {
    settings: Value,
    inputs: Vec<RecordedInput>,
    plugin: Option<RecordedPlugin>,
    versions: Value,
    summary: Value,
    #[serde(default)]
    files: Value,
}

#[derive(Deserialize)]
struct RecordedInput {
    key: String,
    path: PathBuf,
    name: Option<String>,
    blake3: Option<String>,
}

impl RecordedInput {
    /// Its path, as `FILE:NAME` if one array of the file was read.
    fn source(&self) -> PathBuf {
        let mut source = self.path.clone().into_os_string();
        if let Some(name) = &self.name {
            source.push(format!(":{name}"));
        }
        source.into()
    }
}

#[derive(Deserialize)]
struct RecordedPlugin {
    /// Where a path in the setting `method` starts.
    folder: PathBuf,
    blake3: String,
}

pub(super) fn check(verify: &Verify, mut recorded: Recorded, audit: &mut Audit) -> Result<()> {
    audit.verdict.runs = 1;
    if let Some(version) = recorded.versions["numerics"].as_u64() {
        audit.version(version as u32);
    }
    let auto_numerics = recorded.versions["auto_numerics"].as_u64();
    audit.auto_version(
        &recorded.settings,
        auto_numerics.map(|version| version as u32),
    );
    let mut intact = true;
    for input in &recorded.inputs {
        let is_copied = input.key == "x0" && recorded.files.get(START).is_some();
        let copy = is_copied.then(|| absolute(&verify.folder).join(START));
        intact &= relocate(verify, input, copy, &mut recorded.settings, audit);
    }
    let mut folder = PathBuf::new();
    if let Some(plugin) = recorded.plugin {
        folder = verify.inputs.clone().unwrap_or(decode(plugin.folder));
        let method = recorded.settings["solver"]["method"].as_str();
        intact &= audit.plugin(method.unwrap_or_default(), &folder, &plugin.blake3);
    }
    if !intact {
        return Ok(());
    }

    // The run may have been interrupted.
    let summary = &recorded.summary;
    let stop = |epoch: usize| match summary["status"] == "budget" && summary["epochs"] == epoch {
        true => ControlFlow::Break(()),
        false => ControlFlow::Continue(()),
    };
    let job = Job::new(&RunSpec::restore(&recorded.settings, &folder)?)?;
    let again = job.run_with(|record| stop(record.epoch))?.outcome;

    let (x, trace) = (verify.folder.join(POINT), verify.folder.join(TRACE));
    let found = Reader::from_env()?.array(&x);
    let checks = [
        (found.is_ok_and(|x| hash_of(&x) == again.x_hash), x),
        (same_trace(&trace, &again.frame()?), trace),
        (same_summary(summary, &again), verify.folder.join(RECORD)),
    ];
    for (_, path) in checks.iter().filter(|(same, _)| !same) {
        let path = path.display();
        audit.note(Change::Result(format!("{path} is not what the run gives")));
    }
    audit.verdict.same = checks.iter().all(|(same, _)| *same).into();
    Ok(())
}

/// Points the setting that named `input` at where the file is now, and checks the file.
fn relocate(
    verify: &Verify,
    input: &RecordedInput,
    copy: Option<PathBuf>,
    settings: &mut Value,
    audit: &mut Audit,
) -> bool {
    let mut parts = settings.as_object_mut().into_iter().flatten();
    let Some(setting) = parts.find_map(|(_, part)| part.get_mut(&input.key)) else {
        return true;
    };
    let path = copy.unwrap_or_else(|| match (&verify.inputs, setting.as_str()) {
        (Some(folder), Some(name)) => absolute(folder).join(name),
        _ => input.source(),
    });
    *setting = encode(&path).into();
    audit.file(&path, input.blake3.as_deref(), Change::Input)
}

fn same_trace(path: &Path, again: &DataFrame) -> bool {
    let read = File::open(path).map(|file| ParquetReader::new(file).finish());
    let Ok(Ok(found)) = read else { return false };
    let mut columns = found.columns().iter();
    columns.all(|column| {
        let again = again.column(column.name());
        column.name() == CLOCK || again.is_ok_and(|again| again.equals_missing(column))
    })
}

fn same_summary(found: &Value, again: &Outcome) -> bool {
    let again = fields(&again.summary());
    let mut found = found.as_object().into_iter().flatten();
    found.all(|(key, value)| key == CLOCK || again.get(key) == Some(value))
}
