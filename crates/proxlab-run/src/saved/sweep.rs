//! The files that record a sweep.

use super::manifest::{MANIFEST, Manifest};
use crate::store::read_versioned;
use crate::{Output, Result, Results};

impl Results {
    /// Writes `runs.parquet`, `traces.parquet`, `report.html`, and `sweep.json` for `verify`.
    pub fn save(&self, mut output: Output) -> Result<()> {
        read_versioned(&output.folder().join(MANIFEST))?;
        output.parquet("traces.parquet", self.traces()?)?;
        output.parquet("runs.parquet", self.runs()?)?;
        let manifest = Manifest::new(&self.outcomes, output.folder(), output.hashes()?);
        output.text("report.html", &self.report().html())?;
        output.json(MANIFEST, &manifest)?;
        output.commit()
    }
}
