//! `proxlab sweep --slurm`.

use std::cell::RefCell;
use std::env;

use clap::Args;
use proxlab::program::slurm::{Dispatch, Options};
use proxlab::{Error, Result, Results};

use super::{inert, progress, tell};

/// These override the sweep file's `[slurm]` section.
#[derive(Args)]
#[command(next_help_heading = "Slurm")]
pub struct Slurm {
    /// Compute the missing runs as Slurm job arrays
    #[arg(long, conflicts_with = "jobs")]
    pub slurm: bool,
    /// Submit and return; the same command collects the results later
    #[arg(long, requires = "slurm")]
    pub no_wait: bool,
    /// The partition to run in
    #[arg(long, value_name = "NAME", requires = "slurm")]
    partition: Option<String>,
    /// The account to charge
    #[arg(long, value_name = "NAME", requires = "slurm")]
    account: Option<String>,
    /// The time limit of each task, such as 30 (minutes) or 2:00:00
    #[arg(long, value_name = "TIME", requires = "slurm")]
    time: Option<String>,
    /// The memory of each task, such as 4G
    #[arg(long, value_name = "SIZE", requires = "slurm", alias = "mem")]
    memory: Option<String>,
    /// The runs that share a task [default: 10, or as many as keep to 100 tasks]
    #[arg(long, value_name = "N", requires = "slurm")]
    runs_per_task: Option<String>,
    /// The most tasks of an array that run at once
    #[arg(long, value_name = "N", requires = "slurm")]
    max_running: Option<String>,
    /// Any other long option of sbatch, such as qos=short; may be repeated
    #[arg(long, value_name = "OPTION[=VALUE]", requires = "slurm")]
    #[arg(allow_hyphen_values = true)]
    sbatch: Vec<String>,
}

impl Slurm {
    /// The sweep file's options, with these flags on top.
    pub fn over(&self, mut options: Options) -> Result<Options> {
        for option in &self.sbatch {
            let option = option.trim_start_matches("--");
            match option.split_once('=') {
                Some((key, value)) => options.set(key, Some(value))?,
                None => options.set(option, None)?,
            }
        }
        let named = [
            ("partition", &self.partition),
            ("account", &self.account),
            ("time", &self.time),
            ("memory", &self.memory),
            ("runs-per-task", &self.runs_per_task),
            ("max-running", &self.max_running),
        ];
        for (key, value) in named.into_iter().filter(|(_, value)| value.is_some()) {
            options.set(key, value.as_deref())?;
        }
        Ok(options)
    }
}

/// Submits what is missing and not queued, and returns the number of runs.
pub fn submit(dispatch: &mut Dispatch, options: &Options) -> Result<usize> {
    let lost = |error| Error::Invalid(format!("cannot find this program for the nodes: {error}"));
    let program = env::current_exe().map_err(lost)?;
    dispatch.submit(options, &program, |level, message| tell(level, message))
}

/// Waits for the queue. Where there is no terminal for a bar, each change gets a line.
pub fn collect(dispatch: &mut Dispatch, runs: usize) -> Result<Results> {
    let (bar, said) = (progress(runs, "runs"), RefCell::new(String::new()));
    dispatch.collect(|missing, status| {
        bar.set_position((runs - missing) as u64);
        bar.set_message(inert(status));
        let line = format!("{} of {runs} runs; {status}", runs - missing);
        if bar.is_hidden() && said.replace(line.clone()) != line {
            tell("progress", line);
        }
    })
}
