//! `proxlab sweep`.

use std::env;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;
use proxlab::program::slurm::{Dispatch, require};
use proxlab::program::sweep_folder;
use proxlab::{Result, Store};
use serde_json::{Value, json};

use super::slurm::{self, Slurm};
use super::{UNMET, interrupt, print, progress, tell, tell_all};

const EXAMPLE: &str = r#"Examples:
  proxlab sweep steps.toml --out steps
  proxlab sweep steps.toml --out steps --slurm --partition short --time 30

where steps.toml has the flags of `proxlab solve` as its keys:
  [problem]
  kind = "logistic"
  data = "a9a"
  [solver]
  epochs = 60
  [grid]
  method = ["bsapa", "blsvrp:p=0.001"]
  step = ["0.3/L", "1/L"]
  seed = [1, 2, 3]"#;

/// Compute the runs of a grid that are not stored yet
#[derive(Args)]
#[command(after_help = EXAMPLE)]
pub struct Sweep {
    /// The sweep file; paths in it are relative to it
    #[arg(value_name = "FILE.toml")]
    file: PathBuf,
    /// Write runs.parquet, traces.parquet and report.html into this folder
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Keep finished runs here [default: $PROXLAB_STORE, or else store in the folder of results]
    #[arg(long, value_name = "DIR")]
    store: Option<PathBuf>,
    /// How many runs to compute at a time [default: one for each core]
    #[arg(long, value_name = "N")]
    jobs: Option<usize>,
    /// Refuse a grid with more runs than this
    #[arg(long, value_name = "N", default_value_t = proxlab::Sweep::MAX_RUNS)]
    max_runs: usize,
    /// Print the counts of runs as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    cluster: Slurm,
}

impl Sweep {
    pub fn run(self) -> Result<ExitCode> {
        if self.cluster.slurm {
            require()?;
            interrupt::exits("submitted jobs go on, and the same command collects them");
        } else {
            interrupt::exits("finished runs are stored, and the same command computes the rest");
        }
        let mut sweep = proxlab::Sweep::read(&self.file)?.max_runs(self.max_runs);
        if let Some(jobs) = self.jobs {
            sweep = sweep.jobs(jobs);
        }
        let options = self.cluster.over(sweep.slurm().clone())?;
        let plan = sweep.plan()?;
        let output = sweep_folder(&plan, &self.out)?;
        let store = self.store.as_ref();
        let store = store.map_or_else(|| Store::for_results(&self.out), Store::open)?;
        tell_all("note", &plan.notes());
        tell_all("warning", &plan.warnings());

        let (runs, told) = (plan.jobs().len(), plan.warnings().len());
        let (results, lost) = if self.cluster.slurm {
            let mut dispatch = Dispatch::new(&plan, &store, &self.out)?;
            let submitted = slurm::submit(&mut dispatch, &options)?;
            if self.cluster.no_wait && dispatch.missing() > 0 {
                return self.leave(runs, submitted, dispatch.missing());
            }
            (slurm::collect(&mut dispatch, runs)?, dispatch.missing())
        } else {
            let bar = progress(runs, "runs");
            let plan = plan.store(store).isolate(env::current_exe().ok());
            (plan.run(|_| bar.inc(1))?, 0)
        };
        tell_all("warning", &results.warnings[told..]);
        results.save(output)?;
        let report = format!("report    {}", self.out.join("report.html").display());
        self.print(json!(results.counts()), &report)?;
        if lost > 0 {
            let advice = format!("{lost} runs were not computed; the same command submits them");
            tell("error", advice);
            return Ok(ExitCode::from(UNMET));
        }
        Ok(ExitCode::SUCCESS)
    }

    /// Ends while runs are in the queue.
    fn leave(&self, runs: usize, submitted: usize, queued: usize) -> Result<ExitCode> {
        let counts = json!({
            "runs": runs, "computed": 0, "cached": runs - queued, "failed": 0, "worsened": 0,
            "queued": queued, "submitted": submitted,
        });
        self.print(counts, "Run this again to collect the results.")?;
        Ok(ExitCode::SUCCESS)
    }

    fn print(&self, counts: Value, last: &str) -> Result<()> {
        let rows = counts.as_object().into_iter().flatten();
        let rows = rows.map(|(name, count)| format!("{name:<9} {count}\n"));
        let text = rows.collect::<String>() + last;
        print(self.json.then_some(counts), &text)
    }
}
