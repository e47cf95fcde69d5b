//! What one node's daemons cannot show, with scripts for Slurm's commands: late files, other
//! clusters and a silent controller.
#![cfg(target_os = "linux")]

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, SystemTime};

use crate::slurm::SLURM;
use crate::store::{GRID, wait_until};
use crate::{Lab, finish};

/// Queues one task on the last of the clusters that it is given. Each cluster is a file.
const SBATCH: &str = r#"
clusters=${SLURM_CLUSTERS:-$SBATCH_CLUSTERS}
cluster=${clusters##*,}
while [ "$1" != --job-name ]; do shift; done
echo "$2|0|PENDING|None" >"$SITE/queue-$cluster"
echo "7${cluster:+;$cluster}""#;
const SQUEUE: &str = r#"
[ -e "$SITE/down" ] && echo 'Unable to contact slurm controller' >&2 && exit 1
cat "$SITE/queue-$SLURM_CLUSTERS" 2>/dev/null || true"#;

struct Site(Lab);

impl Site {
    fn new() -> Self {
        let lab = Lab::new();
        lab.write("grid.toml", GRID);
        for (name, script) in [("sbatch", SBATCH), ("squeue", SQUEUE), ("scontrol", "")] {
            lab.write_program(name, script);
        }
        Self(lab)
    }

    fn sweep(&self, flags: &str) -> Command {
        let mut command = self.0.command(&format!("{SLURM} --json {flags}"));
        command
            .env_remove("SLURM_CLUSTERS")
            .env_remove("SBATCH_CLUSTERS");
        command
            .env("PATH", self.0.search_path())
            .env("SITE", self.0.path(""));
        command
    }

    fn submitted() -> Self {
        let site = Self::new();
        finish(&mut site.sweep("--no-wait")).expect(0);
        site
    }

    /// Starts the sweep, and returns once it has said `words`.
    #[track_caller]
    fn start_until(&self, flags: &str, words: &str) -> Child {
        let mut command = self.sweep(flags);
        command.stdout(Stdio::null()).stderr(Stdio::piped());
        let mut sweep = command.spawn().unwrap();
        let mut lines = BufReader::new(sweep.stderr.as_mut().unwrap()).lines();
        assert!(lines.any(|line| line.unwrap().contains(words)), "{words}");
        sweep
    }

    /// Does what a node would, with none of the submitter's variables.
    fn run_task(&self) {
        let folder = self.0.path("grid/slurm/1");
        let mut task = Command::new("/bin/sh");
        task.args(["task.sh", env!("CARGO_BIN_EXE_proxlab"), "task", "."]);
        task.current_dir(folder).env_clear();
        finish(task.env("SLURM_ARRAY_TASK_ID", "0")).expect(0);
    }

    #[track_caller]
    fn assert_collects(&self, mut sweep: Child) {
        assert!(sweep.wait().unwrap().success());
        assert_eq!(self.0.listing("grid/slurm"), ["1"]);
        assert_eq!(self.0.json("verify grid")["same"], 8);
    }
}

#[test]
fn a_job_is_looked_for_on_the_cluster_that_took_it() {
    for variable in ["SBATCH_CLUSTERS", "SLURM_CLUSTERS"] {
        let site = Site::new();
        finish(site.sweep("--no-wait").env(variable, "east,west")).expect(0);
        assert!(site.0.path("queue-west").exists());
        for clusters in ["", "east"] {
            let again = finish(site.sweep("--no-wait").env(variable, clusters)).expect(0);
            assert!(again.stdout.contains(r#""queued":8,"submitted":0"#));
        }
        site.run_task();
        assert_eq!(site.0.entries("grid").len(), 8);
    }
}

#[test]
fn a_waiting_sweep_gives_a_vanished_task_time_for_its_files() {
    let site = Site::new();
    let sweep = site.start_until("", "pending");
    site.0.write("queue-", "");
    wait_until(|| site.0.path("grid/slurm/1/0.ended").exists());
    site.run_task();
    site.assert_collects(sweep);
}

#[test]
fn a_second_submission_waits_for_late_files() {
    for is_remembered in [true, false] {
        let site = Site::submitted();
        let completed = site.0.text("queue-").replace("PENDING", "COMPLETED");
        site.0
            .write("queue-", if is_remembered { &completed } else { "" });
        let sweep = site.start_until("--no-wait", "for the files");
        site.run_task();
        site.assert_collects(sweep);
    }
}

#[test]
fn files_that_never_come_are_computed_again() {
    let site = Site::submitted();
    site.0.write("queue-", "");
    let long_ago = SystemTime::UNIX_EPOCH.elapsed().unwrap().as_secs() - 91;
    site.0.write("grid/slurm/1/0.ended", long_ago.to_string());
    let again = finish(&mut site.sweep("--no-wait")).expect(0);
    assert!(again.stdout.contains(r#""submitted":8"#));
    assert!(
        again.stderr.contains("7_0 left the queue"),
        "{}",
        again.stderr
    );
}

#[test]
fn collecting_outlasts_a_silent_controller() {
    let site = Site::submitted();
    site.0.write("down", "");
    let sweep = site.start_until("", "Unable to contact");
    site.run_task();
    site.0.write("queue-", "");
    std::fs::remove_file(site.0.path("down")).unwrap();
    site.assert_collects(sweep);
}

#[test]
fn a_submitter_is_not_given_up_while_sbatch_may_be_retrying() {
    let site = Site::new();
    let backdate = |seconds| {
        let folder = File::open(site.0.path("grid/slurm/1")).unwrap();
        folder
            .set_modified(SystemTime::now() - Duration::from_secs(seconds))
            .unwrap();
    };
    site.0.write("grid/slurm/1/task.sh", "");
    backdate(130);
    let mut sweep = site.start_until("--no-wait", "another submission");
    assert_eq!(site.0.listing("grid/slurm"), ["1"]);
    backdate(301);
    assert!(sweep.wait().unwrap().success());
    assert_eq!(site.0.listing("grid/slurm"), ["1", "2"]);
}

#[test]
fn a_task_carries_the_path_of_its_plugin_and_the_limits() {
    let site = Site::new();
    site.0.write_plugin("plugins/mine", "", "");
    site.0
        .write("grid.toml", GRID.replace("bsapa", "mine:step=explicit"));
    let mut sweep = site.sweep("--no-wait");
    sweep
        .env("PROXLAB_PLUGINS", "plugins")
        .env("PROXLAB_MAX_ENTRIES", "2e9");
    finish(&mut sweep).expect(0);
    let script = site.0.text("grid/slurm/1/task.sh");
    assert!(
        script.contains("\nexport PROXLAB_MAX_ENTRIES=2000000000\n"),
        "{script}"
    );
    site.run_task();
    assert_eq!(site.0.entries("grid").len(), 8);
}
