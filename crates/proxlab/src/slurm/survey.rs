//! Where a sweep's missing runs are, by one look at the queue.

use std::collections::{BTreeMap, HashSet};

use proxlab_run::internal::RemoteRuns;

use super::batch::Batch;
use super::commands::{Queue, TaskStatus};
use crate::Result;

/// What one look at the queue showed of the missing runs.
#[derive(Default)]
pub(super) struct Survey {
    /// Those of tasks that have not ended.
    pub queued: HashSet<String>,
    /// The others that were submitted, each with its task's fate.
    pub lost: Vec<(String, String)>,
    /// Whether a task that claims success lacks some of its runs.
    pub lagging: bool,
    states: BTreeMap<String, usize>,
}

impl Survey {
    /// Asks the queue first and the store after it, so a task that ends in between loses nothing.
    pub fn take(runs: &mut RemoteRuns, batches: &[Batch]) -> Result<Self> {
        let queue = Queue::read(&Vec::from_iter(batches.iter().map(|b| b.name.as_str())))?;
        let mut survey = Self::default();
        for batch in batches {
            let seen = |task| queue.task(&batch.name, task);
            for task in 0..batch.tasks.len() {
                survey.visit(runs, batch, task, seen(task));
            }
            if (0..batch.tasks.len()).all(|task| seen(task).is_none_or(TaskStatus::has_ended)) {
                batch.close();
            }
        }
        let still_lost =
            |key: &String| runs.missing().contains(key) && !survey.queued.contains(key);
        survey.lost.retain(|(key, _)| still_lost(key));
        Ok(survey)
    }

    fn visit(
        &mut self,
        runs: &mut RemoteRuns,
        batch: &Batch,
        task: usize,
        seen: Option<&TaskStatus>,
    ) {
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
            _ if keys.is_empty() => {}
            Some(seen) if !seen.has_ended() => {
                *self.states.entry(seen.describe()).or_default() += 1;
                self.queued.extend(keys);
            }
            // sbatch refused it, and said so at the time.
            None if batch.job().is_none() => {}
            _ => {
                self.lagging |= is("COMPLETED");
                let fate = batch.fate(task, seen);
                self.lost
                    .extend(keys.into_iter().map(|key| (key, fate.clone())));
            }
        }
    }

    /// Such as `tasks: 2 running, 14 pending (Resources)`.
    pub fn status(&self) -> String {
        let states = self.states.iter().rev();
        let states = states.map(|(state, tasks)| format!("{tasks} {state}"));
        format!("tasks: {}", Vec::from_iter(states).join(", "))
    }
}
