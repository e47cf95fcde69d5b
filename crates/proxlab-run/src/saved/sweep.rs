//! The files that record a sweep.

use std::collections::HashSet;
use std::path::Path;

use super::folder;
use super::manifest::Manifest;
use super::names::{MANIFEST, REPORT, RUNS, TRACES};
use crate::{Input, Output, Plan, Result, Results};

/// Makes `out` ready for the results of `plan`, or refuses it as their `save` would.
pub fn sweep_folder(plan: &Plan, out: &Path) -> Result<Output> {
    let output = Output::create(out)?;
    let inputs = distinct(plan.jobs().iter().flat_map(|job| job.inputs()));
    folder::check(out, &[TRACES, RUNS, REPORT, MANIFEST], &inputs)?;
    Ok(output)
}

impl Results {
    /// Writes `runs.parquet`, `traces.parquet`, `report.html`, and `sweep.json` for `verify`.
    ///
    /// They take the place of any earlier result in the folder. If that would cost an input, or a
    /// file that proxlab did not write, it is refused and nothing changes.
    pub fn save(&self, mut output: Output) -> Result<()> {
        output.parquet(TRACES, self.traces()?)?;
        output.parquet(RUNS, self.runs()?)?;
        let mut manifest = Manifest::new(&self.outcomes, output.folder(), output.hashes()?);
        let report = self.report().html();
        output.text(REPORT, &report)?;
        manifest.report = Some(blake3::hash(report.as_bytes()).to_string());
        output.json(MANIFEST, &manifest)?;
        let inputs = distinct(self.outcomes.iter().flat_map(|run| &run.inputs));
        folder::commit(output, &inputs)
    }
}

/// Thousands of runs share a few files.
fn distinct<'a>(inputs: impl Iterator<Item = &'a Input>) -> Vec<Input> {
    let mut seen = HashSet::new();
    let new = inputs.filter(|input| seen.insert((input.key, &input.path)));
    new.cloned().collect()
}
