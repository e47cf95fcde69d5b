//! The files that record a single run.

use std::fs;
use std::path::Path;

use ndarray::ArrayView1;
use serde_json::json;

use super::folder;
use super::names::{CHECKPOINT, PICTURE, POINT, POINTS, RECORD, REPORT, START, TRACE, WEIGHTS};
use super::written::Written;
use crate::dataset::Observed;
use crate::output::{absolute, lock};
use crate::overwrite::{is_input, permit};
use crate::path_text::{decode, encode};
use crate::weights::Weights;
use crate::{Input, Job, Output, Result, Solution};

/// The version of the layout of `run.json`.
const FORMAT: u32 = 1;

/// A folder that has been found fit for a run, before the run.
pub struct RunFolder {
    output: Output,
    /// The run's `x0`, if it is a file of this folder. A checkpoint may replace that file.
    start: Option<Vec<u8>>,
    /// The side of the image, if the point is one.
    size: Option<usize>,
}

impl RunFolder {
    /// Makes `out` ready for the result of `job`, or refuses it as [`Solution::save`] would.
    pub fn new(job: &Job, out: &Path) -> Result<Self> {
        let output = Output::create(out)?;
        let start = own_start(out, job.inputs());
        let (extra, size) = match *job.instance().observed() {
            Observed::Scan { size, .. } => (Some(PICTURE), Some(size)),
            Observed::Features { .. } => (Some(WEIGHTS), None),
            _ => (None, None),
        };
        let mut names = vec![POINT, CHECKPOINT, TRACE, REPORT, RECORD];
        names.extend(extra);
        names.extend(start.as_ref().map(|_| START));
        folder::check(out, &names, job.inputs())?;
        Ok(Self {
            output,
            start,
            size,
        })
    }

    /// Saves the point that the run has reached. Any earlier result stays whole beside it.
    pub fn checkpoint(&self, x: &[f64]) -> Result<()> {
        let x = ArrayView1::from(x);
        let folder = self.output.folder();
        let mut output = Output::within(folder);
        match self
            .size
            .and_then(|size| x.into_shape_with_order((size, size)).ok())
        {
            Some(image) => output.npy(CHECKPOINT, &image)?,
            None => output.npy(CHECKPOINT, &x)?,
        }
        let _turn = lock(folder);
        let is_proxlabs = Written::read(folder)?.has(CHECKPOINT);
        permit(&folder.join(CHECKPOINT), [], is_proxlabs)?;
        output.commit_unrecorded()
    }

    /// As [`Solution::save`].
    pub fn save(self, solution: &Solution) -> Result<()> {
        solution.write(self.output, self.start)
    }
}

/// The bytes of a run's `x0`, if it is a point of `folder`. An earlier save may have moved them.
fn own_start(folder: &Path, inputs: &[Input]) -> Option<Vec<u8>> {
    let input = inputs.iter().find(|input| input.key == "x0")?;
    let points = POINTS.map(|name| folder.join(name));
    let is_elsewhere = decode(&input.path).exists() && !points.iter().any(|it| is_input(it, input));
    let candidates = points
        .iter()
        .filter(|point| !is_elsewhere && point.is_file());
    let mut contents = candidates.filter_map(|point| fs::read(point).ok());
    contents.find(|bytes| Some(blake3::hash(bytes).to_string()) == input.blake3)
}

impl Solution {
    /// Writes `x.npy`, `trace.parquet`, `report.html`, `run.json`, and `x.png` for an image or
    /// `weights.csv` for a fit to features.
    ///
    /// They take the place of any earlier result in the folder. If that would cost an input, or a
    /// file that proxlab did not write, it is refused and nothing changes. An `x0` that is the
    /// earlier result's point is kept as `x-start.npy`.
    pub fn save(&self, output: Output) -> Result<()> {
        let start = own_start(output.folder(), &self.inputs);
        self.write(output, start)
    }

    fn write(&self, mut output: Output, start: Option<Vec<u8>>) -> Result<()> {
        let mut inputs = self.inputs.clone();
        if let Some(bytes) = start {
            output.stage(START, |file| file.write_all(&bytes))?;
            for input in inputs.iter_mut().filter(|input| input.key == "x0") {
                input.path = encode(&absolute(output.folder()).join(START));
            }
        }
        match self.image() {
            Some(image) => {
                output.npy(POINT, &image)?;
                output.png(PICTURE, image)?;
            }
            None => output.npy(POINT, &self.x)?,
        }
        if let Some(weights) = Weights::of(self) {
            output.stage(WEIGHTS, |file| weights.write_csv(file))?;
        }
        output.parquet(TRACE, self.outcome.frame()?)?;
        output.text(REPORT, &self.report()?.html())?;
        let record = json!({
            "format": FORMAT,
            "settings": self.outcome.spec,
            "inputs": inputs,
            "plugin": self.plugin(),
            "versions": {
                "proxlab": env!("CARGO_PKG_VERSION"),
                "numerics": proxlab_core::NUMERICS,
                "auto_numerics": self.outcome.spec.solver.auto_numerics(),
                "polars": polars::VERSION,
            },
            "summary": self.outcome.summary(),
            "notes": self.instance.notes(),
            "warnings": self.warnings().collect::<Vec<_>>(),
            "files": output.hashes()?,
        });
        output.text(RECORD, &format!("{record:#}\n"))?;
        folder::commit(output, &self.inputs)
    }

    /// The plugin that the run used, as `run.json` records it.
    fn plugin(&self) -> Option<serde_json::Value> {
        let method = &self.outcome.spec.solver.method;
        let folder = &self.outcome.spec.folder;
        let hash = method.fingerprint()?;
        let text = method.to_string();
        let source = proxlab_plugin::Source::parse(&text, folder).ok();
        let path = source.and_then(|(source, _)| std::path::absolute(source.path).ok());
        let path = path.as_deref().map(encode);
        let folder = encode(&absolute(folder));
        Some(json!({ "name": method.name(), "path": path, "folder": folder, "blake3": hash }))
    }
}
