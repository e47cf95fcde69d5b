//! One job array, and the numbered folder that records it.
//!
//! Making that folder is the one step that two submitters cannot both take, and it needs no lock.
//! The job's name is written down before sbatch is called, so that a kill cannot orphan the job.

use std::collections::HashMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};
use std::{env, fs, io, process};

use proxlab_run::internal::{age, cannot_write, output_within, stage_json};
use serde::{Deserialize, Serialize};

use super::commands::{self, TaskStatus};
use super::task::Task;
use crate::Result;

/// The program and its arguments reach the node as arguments, so nothing has to be quoted.
const START: &str = "exec \"$@\" >>\"$SLURM_ARRAY_TASK_ID.log\" 2>&1\n";
/// A submitter that has recorded no job after this long was killed. On a full queue sbatch sleeps
/// for 120 s in all, between 16 tries of up to 10 s each.
pub(super) const SUBMISSION: Duration = Duration::from_secs(300);

#[derive(Serialize, Deserialize)]
pub(super) struct Batch {
    /// The job's name, which no other job has.
    pub name: String,
    /// The keys of each task's runs.
    pub tasks: Vec<Vec<String>>,
    /// Where it was sent; empty for the local cluster. An earlier version did not record it.
    #[serde(default = "commands::chosen_clusters")]
    pub clusters: String,
    #[serde(skip)]
    folder: PathBuf,
}

/// What the folders under `root` record.
pub(super) struct Submissions {
    /// The batches that nobody has seen end.
    pub open: Vec<Batch>,
    /// The number of the next one.
    pub next: usize,
    /// Whether another process is in the middle of submitting.
    pub busy: bool,
}

impl Submissions {
    pub fn read(root: &Path) -> Self {
        let entries = fs::read_dir(root).into_iter().flatten().flatten();
        let numbers = entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok());
        let mut numbers: Vec<usize> = numbers.collect();
        numbers.sort_unstable();
        let mut folders = numbers.iter().map(|number| root.join(number.to_string()));
        let open = |folder: PathBuf| {
            let batch = serde_json::from_slice(&fs::read(folder.join("batch.json")).ok()?);
            Some(Batch {
                folder,
                ..batch.ok()?
            })
        };
        let submitting = |folder: PathBuf| {
            !folder.join("job").exists() && age(&folder).is_some_and(|age| age < SUBMISSION)
        };
        // In this order, a batch that is finished meanwhile is not missed by both.
        let busy = folders.clone().next_back().is_some_and(submitting);
        Self {
            open: folders.by_ref().filter_map(open).collect(),
            next: numbers.last().map_or(1, |last| last + 1),
            busy,
        }
    }
}

impl Batch {
    /// Submits `tasks` as the batch in `folder`, unless another process has taken that folder.
    pub fn submit(
        folder: PathBuf,
        tasks: &[Task],
        program: &Path,
        options: &[String],
    ) -> Result<Option<Self>> {
        match fs::create_dir(&folder) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => return Ok(None),
            made => made.map_err(cannot_write(&folder))?,
        }
        let unique = format!("{folder:?} {:?} {}", SystemTime::now(), process::id());
        let mut batch = Self {
            name: format!(
                "proxlab-{}",
                &blake3::hash(unique.as_bytes()).to_hex()[..12]
            ),
            tasks: tasks.iter().map(Task::keys).collect(),
            clusters: commands::chosen_clusters(),
            folder,
        };
        let job = batch.queue(tasks, program, options);
        // The record stays even so: sbatch can time out on a job that the controller has taken.
        let mut output = output_within(&batch.folder);
        stage_json(&mut output, "batch.json", &batch)?;
        output.text("job", job.as_deref().unwrap_or_default())?;
        output.commit()?;
        job.map(|_| Some(batch))
    }

    fn queue(&mut self, tasks: &[Task], program: &Path, options: &[String]) -> Result<String> {
        let mut output = output_within(&self.folder);
        for (index, task) in tasks.iter().enumerate() {
            stage_json(&mut output, &Task::file(index), task)?;
        }
        output.text("task.sh", &script())?;
        stage_json(&mut output, "batch.json", self)?;
        output.commit()?;

        let mut sbatch = commands::command("sbatch", &self.clusters);
        sbatch.current_dir(&self.folder).args(options);
        sbatch.args(["--parsable", "--job-name", &self.name]);
        sbatch.args(["--open-mode=append", "--output", &self.log_pattern()]);
        sbatch.arg("--chdir").arg(&self.folder).arg("task.sh");
        sbatch.arg(program).arg("task").arg(&self.folder);
        let printed = commands::output(&mut sbatch)?;
        let last = printed.lines().last().unwrap_or_default();
        let (job, cluster) = last.split_once(';').unwrap_or((last, ""));
        // Of several clusters, sbatch names the one that it chose.
        if !cluster.is_empty() && !self.clusters.is_empty() {
            cluster.clone_into(&mut self.clusters);
        }
        Ok(job.to_owned())
    }

    /// Where Slurm adds its own words to a task's log. It expands `%` in the whole path, and a
    /// backslash cannot be escaped.
    fn log_pattern(&self) -> String {
        match self.folder.to_str().filter(|path| !path.contains('\\')) {
            Some(folder) => format!("{}/%a.log", folder.replace('%', "%%")),
            None => "/dev/null".to_owned(),
        }
    }

    /// Slurm's number for the job, if sbatch gave one.
    pub fn job(&self) -> Option<String> {
        let job = fs::read_to_string(self.folder.join("job")).ok();
        job.filter(|job| !job.is_empty())
    }

    /// The cause, by key, for each run that a task saw aborted.
    pub fn aborted(&self, task: usize) -> HashMap<String, String> {
        let bytes = fs::read(self.folder.join(Task::aborted_file(task))).unwrap_or_default();
        serde_json::from_slice(&bytes).unwrap_or_default()
    }

    /// What became of a task that left runs undone. Its log tells when the controller no longer can.
    pub fn fate(&self, task: usize, seen: Option<&TaskStatus>) -> String {
        let job = self.job().unwrap_or_else(|| self.name.clone());
        let end = seen.map_or("left the queue".into(), |s| format!("ended as {}", s.state));
        let path = self.folder.join(format!("{task}.log"));
        let log = fs::read(&path).unwrap_or_default();
        let log = String::from_utf8_lossy(&log);
        let words = log.trim_end().lines().last();
        let words = words.map(|line| format!("; {} ends with {line:?}", path.display()));
        format!("Slurm task {job}_{task} {end}{}", words.unwrap_or_default())
    }

    /// How long ago the end of `task` was first seen, by this process or an earlier one.
    pub fn since_end(&self, task: usize) -> Result<Duration> {
        let name = format!("{task}.ended");
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        // The file holds the time, since its date would be by the file server's clock.
        let noted = fs::read_to_string(self.folder.join(&name)).unwrap_or_default();
        let noted = noted.trim().parse().map(Duration::from_secs);
        if let Ok(then) = noted {
            return Ok(now.abs_diff(then));
        }
        let mut output = output_within(&self.folder);
        output.text(name, &now.as_secs().to_string())?;
        output.commit().map(|()| Duration::ZERO)
    }

    /// Forgets a batch that has ended. Its logs stay.
    pub fn close(&self) {
        let files = (0..self.tasks.len()).map(Task::file);
        for name in files.chain(["batch.json".to_owned()]) {
            let _ = fs::remove_file(self.folder.join(name));
        }
    }
}

/// The batch script. It sets the user's limits on files, which `--export=NONE` would leave behind.
fn script() -> String {
    let export = |(name, value): (OsString, OsString)| {
        let limit = name.to_str()?.strip_prefix("PROXLAB_MAX_")?;
        let value: f64 = value.to_str()?.trim().parse().ok()?;
        let is_plain = limit.bytes().all(|c| c.is_ascii_uppercase() || c == b'_');
        is_plain.then(|| format!("export PROXLAB_MAX_{limit}={value}\n"))
    };
    let limits: String = env::vars_os().filter_map(export).collect();
    format!("#!/bin/sh\n{limits}{START}")
}
