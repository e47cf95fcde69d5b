//! Where a sweep's missing runs are, by one look at the queue.

use std::collections::{BTreeMap, HashSet};
use std::time::Duration;

use proxlab_run::internal::{RemoteRuns, group_by};

use super::batch::Batch;
use super::commands::{Queue, TaskStatus};
use crate::Result;

/// How long a shared file system may take to show one machine what another wrote.
pub(super) const FILE_LAG: Duration = Duration::from_secs(90);

/// What one look at the queue showed of the missing runs.
#[derive(Default)]
pub(super) struct Survey {
    /// Those of tasks that have not ended.
    pub queued: HashSet<String>,
    /// The others that were submitted, each with its task's fate.
    pub lost: Vec<(String, String)>,
    /// Those of tasks that have just ended, perhaps well, and whose files may be on their way.
    pub late: HashSet<String>,
    states: BTreeMap<String, usize>,
}

impl Survey {
    /// Asks each cluster for its share of `batches`.
    pub fn ask(batches: &[Batch]) -> Result<Queue> {
        let mut queue = Queue::default();
        for (clusters, batches) in group_by(batches, |batch| batch.clusters.clone()) {
            let names = Vec::from_iter(batches.iter().map(|batch| batch.name.as_str()));
            queue.read(&clusters, &names)?;
        }
        Ok(queue)
    }

    /// Reads the store after the `queue`, so a task that ends in between loses nothing.
    pub fn take(runs: &mut RemoteRuns, batches: &[Batch], queue: &Queue) -> Result<Self> {
        let mut survey = Self::default();
        for batch in batches {
            let seen = |task| queue.task(&batch.name, task);
            let mut is_over = true;
            for task in 0..batch.tasks.len() {
                is_over &= survey.visit(runs, batch, task, seen(task))?;
            }
            if is_over {
                batch.close();
            }
        }
        let still_lost =
            |key: &String| runs.missing().contains(key) && !survey.queued.contains(key);
        survey.late.retain(still_lost);
        survey.lost.retain(|(key, _)| still_lost(key));
        Ok(survey)
    }

    /// Takes in the runs of one task, and tells whether nothing more can come of it.
    fn visit(
        &mut self,
        runs: &mut RemoteRuns,
        batch: &Batch,
        task: usize,
        seen: Option<&TaskStatus>,
    ) -> Result<bool> {
        let is = |state: &str| seen.is_some_and(|seen| seen.state == state);
        let mut keys = batch.tasks[task].clone();
        keys.retain(|key| runs.missing().contains(key));
        if !keys.is_empty() && !is("PENDING") {
            let mut aborted = batch.aborted(task);
            for key in &keys {
                runs.receive(key, aborted.remove(key));
            }
            keys.retain(|key| runs.missing().contains(key));
        }
        match seen {
            _ if keys.is_empty() => return Ok(seen.is_none_or(TaskStatus::has_ended)),
            Some(seen) if !seen.has_ended() => {
                *self.states.entry(seen.describe()).or_default() += 1;
                self.queued.extend(keys);
                return Ok(false);
            }
            // sbatch refused it, and said so at the time.
            None if batch.job().is_none() => {}
            _ => {
                // The controller may forget a task seconds after it has completed.
                let is_recent = batch.since_end(task)? < FILE_LAG;
                if is_recent && (seen.is_none() || is("COMPLETED")) {
                    *self
                        .states
                        .entry("ended (files awaited)".into())
                        .or_default() += 1;
                    self.late.extend(keys);
                    return Ok(false);
                }
                let fate = batch.fate(task, seen);
                self.lost
                    .extend(keys.into_iter().map(|key| (key, fate.clone())));
            }
        }
        Ok(true)
    }

    /// Such as `tasks: 2 running, 14 pending (Resources)`.
    pub fn status(&self) -> String {
        let states = self.states.iter().rev();
        let states = states.map(|(state, tasks)| format!("{tasks} {state}"));
        format!("tasks: {}", Vec::from_iter(states).join(", "))
    }
}
