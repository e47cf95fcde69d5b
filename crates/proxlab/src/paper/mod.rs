//! The experiments of Traoré and Ochs, "Bregman Stochastic Proximal Point Algorithm with Variance
//! Reduction": their figures, and a verdict on each of their claims.
//!
//! The sweep files are built into the library, so this works anywhere.
//!
//! ```no_run
//! let findings = proxlab::paper::Reproduction::new()?.run("paper", |_| ())?;
//! for claim in findings.claims {
//!     println!("{}: {}", claim.verdict, claim.claim);
//! }
//! # Ok::<(), proxlab::Error>(())
//! ```

mod claims;
mod experiments;
mod figures;
mod kaleido;
mod report;
mod runs;
#[cfg(test)]
mod tests;
mod written;

use std::fs;
use std::path::Path;

use proxlab_run::internal::error_at;

pub use claims::{Claim, Verdict};
use experiments::{Experiments, SWEEP_FILES};
use kaleido::Kaleido;

use crate::{Error, Outcome, Output, Result, Sweep};

/// All the sweeps behind the figures and the claims.
#[derive(Clone, Debug)]
pub struct Reproduction {
    /// One for each of `SWEEP_FILES`.
    sweeps: Vec<Sweep>,
    require_svg: bool,
}

/// What a reproduction found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Findings {
    /// The content of `claims.json`.
    pub claims: Vec<Claim>,
    /// What the user should know about the runs and the files.
    pub warnings: Vec<String>,
}

impl Reproduction {
    /// Reads the built-in sweep files.
    pub fn new() -> Result<Self> {
        let sweeps = SWEEP_FILES.iter();
        let sweeps = sweeps.map(|(name, text)| Sweep::parse(text, format!("{name}.toml")));
        Ok(Self {
            sweeps: sweeps.collect::<Result<_>>()?,
            require_svg: false,
        })
    }

    /// Computes this many runs at a time; by default, one for each core.
    pub fn jobs(mut self, jobs: usize) -> Self {
        self.sweeps = self.sweeps.into_iter().map(|s| s.jobs(jobs)).collect();
        self
    }

    /// Makes a missing SVG exporter an error instead of a warning.
    pub fn require_svg(mut self, required: bool) -> Self {
        self.require_svg = required;
        self
    }

    /// How many runs there are.
    pub fn runs(&self) -> Result<usize> {
        self.sweeps.iter().map(|s| Ok(s.specs()?.len())).sum()
    }

    /// Computes every run, calling `finished` as each one ends, and writes `figures/`,
    /// `claims.json`, `README.md` and any sweep file that is missing into `folder`.
    ///
    /// The figures are HTML, and also SVG if the `python3` on the path has kaleido 0.2.1.
    pub fn run(
        &self,
        folder: impl AsRef<Path>,
        finished: impl Fn(&Outcome) + Sync,
    ) -> Result<Findings> {
        self.run_with(folder.as_ref(), Kaleido::find(), finished)
    }

    fn run_with(
        &self,
        folder: &Path,
        exporter: Option<Kaleido>,
        finished: impl Fn(&Outcome) + Sync,
    ) -> Result<Findings> {
        if self.require_svg && exporter.is_none() {
            return Err(Error::Invalid(kaleido::MISSING.to_owned()));
        }
        written::check(folder)?;
        let plans = self.sweeps.iter().map(Sweep::plan);
        let plans = plans.collect::<Result<Vec<_>>>()?;
        let mut texts = Output::create(folder)?;
        let mut pages = Output::create(folder.join("figures"))?;

        let results = plans.iter().map(|plan| plan.run(&finished));
        let experiments = Experiments::new(results.collect::<Result<_>>()?)?;
        let (claims, figures) = (claims::judge(&experiments), figures::all(&experiments));

        for figure in &figures {
            pages.text(figure.file("html"), &figure.page().html())?;
        }
        texts.text("claims.json", &format!("{:#}\n", serde_json::json!(claims)))?;
        let report = report::write(&experiments, &claims, &figures);
        texts.text("README.md", &report)?;
        let mut warnings = experiments.warnings();
        warnings.extend(copy_sweep_files(folder, &mut texts)?);
        // Again, since minutes have passed.
        written::check(folder)?;
        if !written::has_report(folder, &report) {
            written::remove_pictures(folder)?;
        }
        pages.commit()?;
        texts.commit()?;

        // Last, so that an exporter that fails does not cost the results.
        if let Some(exporter) = exporter {
            let mut pictures = Output::create(folder.join("figures"))?;
            for figure in &figures {
                let name = figure.file("svg");
                let svg = exporter.svg(&figure.plot).map_err(|e| error_at(e, &name))?;
                pictures.text(name, &svg)?;
            }
            pictures.commit()?;
        } else {
            warnings.push(format!("no SVG was written: {}", kaleido::MISSING));
        }
        Ok(Findings { claims, warnings })
    }
}

/// Adds the files that `folder` lacks. One that was edited is kept, and gets a warning.
fn copy_sweep_files(folder: &Path, output: &mut Output) -> Result<Vec<String>> {
    let mut warnings = Vec::new();
    for (name, text) in SWEEP_FILES {
        let name = format!("{name}.toml");
        let path = folder.join(&name);
        if path.symlink_metadata().is_err() {
            output.text(name, text)?;
        } else if !fs::read(&path).is_ok_and(|found| found == text.as_bytes()) {
            warnings.push(format!(
                "{} differs from the built-in file, which is what ran; \
                 give it to `proxlab sweep` to run it",
                path.display()
            ));
        }
    }
    Ok(warnings)
}
