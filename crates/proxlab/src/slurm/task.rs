//! What happens on a node: `proxlab task`.

use std::path::Path;
use std::{env, fs};

use proxlab_run::internal::{Request, compute, decode_path, error_at, output_within, stage_json};
use serde::{Deserialize, Serialize};

use crate::{Error, Result};

/// The runs of one task of an array.
#[derive(Serialize, Deserialize)]
pub(super) struct Task {
    pub store: String,
    // Tasks that an earlier version queued have this key.
    #[serde(rename = "orders")]
    pub requests: Vec<Request>,
}

impl Task {
    pub fn file(index: usize) -> String {
        format!("{index}.runs.json")
    }

    pub fn aborted_file(index: usize) -> String {
        format!("{index}.aborted.json")
    }

    pub fn keys(&self) -> Vec<String> {
        self.requests
            .iter()
            .map(|request| request.key.clone())
            .collect()
    }
}

/// Computes this task's share of the batch in `folder`. Each run is stored as it ends.
pub fn work(folder: &Path) -> Result<()> {
    let number = |name| env::var(name).ok()?.parse::<usize>().ok();
    let index = number("SLURM_ARRAY_TASK_ID")
        .ok_or_else(|| Error::Invalid("only Slurm runs this command; see sweep --slurm".into()))?;
    let path = folder.join(Task::file(index));
    let task = fs::read(&path).and_then(|bytes| Ok(serde_json::from_slice::<Task>(&bytes)?));
    let task = task.map_err(|error| error_at(Error::Invalid(error.to_string()), path.display()))?;

    let cores = number("SLURM_CPUS_PER_TASK").unwrap_or(1);
    let store = decode_path(&task.store);
    let aborted = compute(&task.requests, &store, cores, env::current_exe().ok())?;
    let mut output = output_within(folder);
    if !aborted.is_empty() {
        stage_json(&mut output, &Task::aborted_file(index), &aborted)?;
    }
    output.commit()
}
