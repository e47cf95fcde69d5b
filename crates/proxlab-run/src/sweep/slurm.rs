//! What a sweep asks of Slurm.

use std::collections::BTreeMap;
use std::num::NonZero;

use crate::{Error, Result};

/// Options of sbatch that proxlab sets itself, or that would hide the jobs from it.
const RESERVED: [&str; 11] = [
    "array",
    "chdir",
    "clusters",
    "error",
    "job-name",
    "output",
    "parsable",
    "quiet",
    "test-only",
    "wait",
    "wrap",
];

/// Starting a task costs the scheduler more than many a run takes.
const FEWEST_RUNS: usize = 10;
/// Sites limit how many jobs a user may queue, and each task of an array counts.
const MOST_TASKS: usize = 100;

/// The `[slurm]` section of a sweep file, and the flags that override it.
#[derive(Clone, Debug, Default)]
pub struct SlurmOptions {
    /// By long name; a switch has no value.
    sbatch: BTreeMap<String, Option<String>>,
    runs_per_task: Option<NonZero<usize>>,
    max_running: Option<NonZero<usize>>,
}

impl SlurmOptions {
    /// Sets `runs-per-task`, `max-running`, or a long option of sbatch.
    pub fn set(&mut self, key: &str, value: Option<&str>) -> Result<()> {
        let count = || {
            let found = value.unwrap_or_default();
            let refuse = |_| Error::setting(key, format!("found `{found}`; use 1, 2, 3, ..."));
            found.parse().map(Some).map_err(refuse)
        };
        let is_name = key.starts_with(|c: char| c.is_ascii_lowercase())
            && key.bytes().all(|c| c.is_ascii_lowercase() || c == b'-');
        match key {
            "runs-per-task" => self.runs_per_task = count()?,
            "max-running" => self.max_running = count()?,
            "memory" => self.set("mem", value)?,
            _ if !is_name || key.len() < 3 => {
                let reason = "is no long option of sbatch; write one such as cpus-per-task";
                return Err(Error::setting(key, reason));
            }
            // sbatch takes any abbreviation.
            _ if RESERVED.iter().any(|name| name.starts_with(key)) => {
                let reason = "is an option that proxlab needs for itself; remove it";
                return Err(Error::setting(key, reason));
            }
            _ => drop(self.sbatch.insert(key.into(), value.map(str::to_owned))),
        }
        Ok(())
    }

    /// How many of these `runs` share a task.
    pub fn runs_per_task(&self, runs: usize) -> usize {
        let usual = runs.div_ceil(MOST_TASKS).max(FEWEST_RUNS);
        self.runs_per_task.map_or(usual, NonZero::get)
    }

    /// The arguments of sbatch for an array of this many tasks.
    pub fn arguments(&self, tasks: usize) -> Vec<String> {
        let given = self.sbatch.iter().map(|(key, value)| match value {
            Some(value) => format!("--{key}={value}"),
            None => format!("--{key}"),
        });
        let throttle = self.max_running.map(|most| format!("%{most}"));
        let array = format!("--array=0-{}{}", tasks - 1, throttle.unwrap_or_default());
        given.chain([array]).collect()
    }
}
