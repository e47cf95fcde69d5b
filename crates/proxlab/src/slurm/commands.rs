//! Slurm's own programs. Each gets its arguments as a list.

use std::collections::HashMap;
use std::process::{Command, Stdio};
use std::{env, io};

use crate::{Error, Result};

/// The states that a task never leaves.
const FINAL: [&str; 10] = [
    "BOOT_FAIL",
    "CANCELLED",
    "COMPLETED",
    "DEADLINE",
    "FAILED",
    "NODE_FAIL",
    "OUT_OF_MEMORY",
    "PREEMPTED",
    "REVOKED",
    "TIMEOUT",
];

/// The variables that stand for options of sbatch which proxlab keeps for itself.
const RESERVED: [&str; 6] = [
    "SBATCH_ARRAY_INX",
    "SBATCH_ERROR",
    "SBATCH_JOB_NAME",
    "SBATCH_OPEN_MODE",
    "SBATCH_OUTPUT",
    "SBATCH_WAIT",
];

/// Refuses a machine that cannot submit.
pub fn require() -> Result<()> {
    let folders = env::var_os("PATH").unwrap_or_default();
    let has = |name| env::split_paths(&folders).any(|folder| folder.join(name).is_file());
    let lacking = ["sbatch", "squeue"].into_iter().find(|name| !has(*name));
    lacking.map_or(Ok(()), |name| Err(missing(name)))
}

/// The clusters that the user's variables ask sbatch for; empty for the local one.
pub(super) fn chosen_clusters() -> String {
    let values = ["SLURM_CLUSTERS", "SBATCH_CLUSTERS"].map(env::var);
    let mut values = values.into_iter().flatten();
    values.find(|value| !value.is_empty()).unwrap_or_default()
}

/// `program`, talking to `clusters` whatever the user's profile says.
pub(super) fn command(program: &str, clusters: &str) -> Command {
    let mut command = Command::new(program);
    // Only sbatch reads the first, and all three programs read the second.
    command.env_remove("SBATCH_CLUSTERS");
    match clusters {
        "" => command.env_remove("SLURM_CLUSTERS"),
        _ => command.env("SLURM_CLUSTERS", clusters),
    };
    // A filter would make a queued task look as if it had gone.
    let names = env::vars_os().map(|(name, _)| name);
    let filters = names.filter(|name| name.as_encoded_bytes().starts_with(b"SQUEUE_"));
    for name in filters.chain(RESERVED.map(Into::into)) {
        command.env_remove(name);
    }
    command
}

fn missing(program: &str) -> Error {
    Error::Invalid(format!(
        "--slurm needs {program}, which is not on the PATH; run this on a cluster's login node, \
         or leave out --slurm to compute here"
    ))
}

/// What `command` prints, or its complaint.
pub(super) fn output(command: &mut Command) -> Result<String> {
    let program = command.get_program().display().to_string();
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).trim().to_owned();
    let cause = match command.stdin(Stdio::null()).output() {
        Ok(ended) if ended.status.success() => return Ok(text(&ended.stdout)),
        Ok(ended) => text(&ended.stderr),
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Err(missing(&program)),
        Err(error) => error.to_string(),
    };
    Err(Error::Invalid(format!("{program} failed: {cause}")))
}

/// The most tasks that one array may have.
pub(super) fn array_limit() -> Result<usize> {
    // A site may keep scontrol from its users. Slurm's default is then the best guess.
    let mut scontrol = command("scontrol", &chosen_clusters());
    let config = output(scontrol.args(["show", "config"])).unwrap_or_default();
    let words = config.split(|c: char| c.is_whitespace() || c == '=' || c == ',');
    let words: Vec<_> = words.filter(|word| !word.is_empty()).collect();
    let limits = words.windows(2).filter_map(|pair| match pair[0] {
        "MaxArraySize" | "max_array_tasks" => pair[1].parse().ok(),
        _ => None,
    });
    match limits.min().unwrap_or(1001) {
        0 => Err(Error::Invalid(
            "this cluster has job arrays turned off; run the sweep without --slurm in one job"
                .into(),
        )),
        limit => Ok(limit),
    }
}

/// A task as the controller sees it.
pub(super) struct TaskStatus {
    pub state: String,
    /// Why it is waiting.
    reason: String,
}

impl TaskStatus {
    pub fn has_ended(&self) -> bool {
        FINAL.contains(&self.state.as_str())
    }

    pub fn describe(&self) -> String {
        match (self.state.to_lowercase(), self.reason.as_str()) {
            (state, "None") => state,
            (state, reason) => format!("{state} ({reason})"),
        }
    }
}

/// The tasks that the controller remembers: all that have not ended, and for a while the others.
#[derive(Default)]
pub(super) struct Queue(HashMap<(String, Option<usize>), TaskStatus>);

impl Queue {
    /// Adds the jobs of `clusters` that have these names, by one request.
    pub fn read(&mut self, clusters: &str, names: &[&str]) -> Result<()> {
        let mut squeue = command("squeue", clusters);
        squeue.args(["--me", "--all", "--array", "--states=all", "--noheader"]);
        squeue.args(["--format=%j|%K|%T|%r", "--name", &names.join(",")]);
        let task = |line: &str| {
            let [name, index, state, reason] = line.splitn(4, '|').collect::<Vec<_>>()[..] else {
                return None;
            };
            let (state, reason) = (state.to_owned(), reason.to_owned());
            Some((
                (name.to_owned(), index.parse().ok()),
                TaskStatus { state, reason },
            ))
        };
        self.0.extend(output(&mut squeue)?.lines().filter_map(task));
        Ok(())
    }

    /// Tasks that were cancelled before they started share one line without an index.
    pub fn task(&self, name: &str, index: usize) -> Option<&TaskStatus> {
        let line = |index| self.0.get(&(name.to_owned(), index));
        line(Some(index)).or_else(|| line(None))
    }
}
