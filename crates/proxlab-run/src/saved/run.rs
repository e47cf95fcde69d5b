//! The files that record a single run.

use serde_json::json;

use crate::output::absolute;
use crate::path_text::encode;
use crate::weights::Weights;
use crate::{Output, Result, Solution};

/// The version of the layout of `run.json`.
const FORMAT: u32 = 1;

impl Solution {
    /// Writes `x.npy`, `trace.parquet`, `report.html`, `run.json`, and `x.png` for an image or
    /// `weights.csv` for a fit to features.
    pub fn save(&self, mut output: Output) -> Result<()> {
        match self.image() {
            Some(image) => {
                output.npy("x.npy", &image)?;
                output.png("x.png", image)?;
            }
            None => output.npy("x.npy", &self.x)?,
        }
        if let Some(weights) = Weights::of(self) {
            output.stage("weights.csv", |file| weights.write_csv(file))?;
        }
        output.parquet("trace.parquet", self.outcome.frame()?)?;
        output.text("report.html", &self.report()?.html())?;
        let record = json!({
            "format": FORMAT,
            "settings": self.outcome.spec,
            "inputs": self.inputs,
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
        });
        output.text("run.json", &format!("{record:#}\n"))?;
        output.commit()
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
