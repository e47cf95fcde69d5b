//! `proxlab sweep --slurm`. The ignored tests need real daemons: `./run test-slurm`.

use std::process::{Command, Stdio};

use serde_json::Value;

use crate::store::{GRID, SWEEP, wait_until};
use crate::{EXAMPLES, Lab, finish, words};

pub const SLURM: &str = "sweep grid.toml --out grid --slurm";

impl Lab {
    fn with_slurm(section: &str) -> Self {
        let lab = Self::new();
        lab.write("grid.toml", format!("{GRID}\n[slurm]\n{section}"));
        lab
    }

    /// Slurm's number for the batch.
    fn job(&self, batch: usize) -> String {
        self.text(&format!("grid/slurm/{batch}/job"))
    }

    fn assert_as_local(&self) {
        self.json("sweep grid.toml --out local");
        assert_eq!(self.tables("grid"), self.tables("local"));
    }
}

fn ask(line: &str) -> String {
    let mut words = line.split(' ');
    let mut command = Command::new(words.next().unwrap());
    finish(command.args(words)).expect(0).stdout
}

fn wait_for_end(job: &str) {
    wait_until(|| {
        std::thread::sleep(std::time::Duration::from_millis(200));
        ask(&format!("squeue --noheader --jobs {job}")).is_empty()
    });
}

#[test]
fn without_sbatch_it_says_so() {
    let lab = Lab::with_slurm("partition = 'main'");
    let ended = finish(lab.command(SLURM).env("PATH", lab.path(""))).expect(2);
    assert!(ended.stderr.contains("needs sbatch"), "{}", ended.stderr);
    assert!(!lab.path("grid").exists());
    assert_eq!(lab.work(SWEEP), (8, 0));
}

#[test]
fn a_mistake_in_the_section_is_refused_with_its_line() {
    for (line, word) in [
        ("array = '0-3'", "itself"),
        ("out = 'log'", "itself"),
        ("cpus_per_task = 2", "cpus-per-task"),
        ("runs-per-task = 0", "1, 2, 3"),
        ("time = [1, 2]", "one value"),
    ] {
        Lab::with_slurm(line).refuses(SWEEP, &["grid.toml, line 6", word]);
    }
}

#[test]
#[ignore = "needs Slurm"]
fn arrays_give_the_bits_of_a_local_sweep() {
    let lab = Lab::with_slurm("runs-per-task = 1\ntime = 9\npartition = 'none'\nmemory = '100M'");
    lab.refuses(SLURM, &["sbatch failed", "partition"]);
    let line = format!("{SLURM} --partition other --account lab --sbatch comment=$(x);'y");
    assert_eq!(lab.work(&line), (8, 0));
    lab.assert_as_local();
    lab.run("verify grid").expect(0);

    // The test cluster allows five tasks to an array.
    for (batch, tasks) in [(2, 5), (3, 3)] {
        let format = "--noheader --array --states=all --format=%P,%a,%l,%m,%k";
        let seen = ask(&format!("squeue {format} --jobs {}", lab.job(batch)));
        assert_eq!(seen, "other,lab,9:00,100M,$(x);'y\n".repeat(tasks));
    }
    assert_eq!(lab.work(SLURM), (0, 8));
    assert_eq!(lab.listing("grid/slurm"), ["1", "2", "3"]);
}

#[test]
#[ignore = "needs Slurm"]
fn each_task_reads_its_own_arrays_of_a_file() {
    let lab = Lab::new();
    lab.copy_sample("several.npz");
    lab.write("grid.toml", crate::inputs::ARRAYS);
    assert_eq!(lab.work(SLURM), (4, 0));
    lab.assert_as_local();
}

#[test]
#[ignore = "needs Slurm"]
fn names_stay_names() {
    let lab = Lab::new();
    for odd in ["a b'c\"$(touch x);%j%% *é", "back\\slash%a"] {
        lab.write(&format!("{odd}/$HOME `x`"), EXAMPLES);
        lab.write(
            &format!("{odd}/grid.toml"),
            GRID.replace("examples", "$HOME `x`"),
        );
        let mut sweep = lab.command("sweep --slurm --out");
        finish(sweep.arg(odd).arg(format!("{odd}/grid.toml"))).expect(0);
        assert_eq!(lab.entries(odd).len(), 8);
        assert!(lab.path(&format!("{odd}/slurm/1/0.log")).exists());
    }
}

#[test]
#[ignore = "needs Slurm"]
fn queued_runs_are_not_submitted_twice() {
    let lab = Lab::with_slurm("hold = true\nruns-per-task = 3");
    let line = format!("{SLURM} --no-wait --json");
    let submitted = [(); 4].map(|()| lab.start(&line)).map(|sweep| {
        let printed = sweep.wait_with_output().unwrap().stdout;
        let counts: Value = serde_json::from_slice(&printed).unwrap();
        assert_eq!(counts["queued"], 8);
        counts["submitted"].as_u64().unwrap()
    });
    assert_eq!(submitted.iter().sum::<u64>(), 8);

    lab.write("grid.toml", GRID.replace("[1, 2]", "[1, 2, 3]"));
    let mut filtered = lab.command(&line);
    let printed = finish(filtered.env("SQUEUE_PARTITION", "other")).stdout;
    assert!(printed.contains("\"submitted\":4"), "{printed}");
    ask(&format!("scontrol release {}", lab.job(1)));
    lab.json(SLURM);
    assert_eq!(lab.listing("grid/slurm"), ["1", "2"]);
    lab.assert_as_local();
}

#[test]
#[ignore = "needs Slurm"]
fn a_cancelled_task_is_reported_and_its_runs_are_computed_next_time() {
    let lab = Lab::with_slurm("runs-per-task = 4");
    let mut sweep = lab.command(&format!("{SLURM} --sbatch hold"));
    let sweep = sweep
        .stdout(Stdio::null())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    wait_until(|| lab.path("grid/slurm/1/job").exists());
    let job = lab.job(1);
    ask(&format!("scancel {job}_1"));
    ask(&format!("scontrol release {job}_0"));

    let ended = sweep.wait_with_output().unwrap();
    let said = String::from_utf8(ended.stderr).unwrap();
    assert_eq!(ended.status.code(), Some(1), "{said}");
    let report = format!("runs 4, 5, 6, 7 aborted: Slurm task {job}_1");
    assert!(said.contains(&report), "{said}");
    let statuses = words(&lab.frame("grid/runs.parquet"), "status");
    assert_eq!(statuses, [["budget"; 4], ["aborted"; 4]].concat());
    assert_eq!(lab.work(SLURM), (4, 4));
    lab.assert_as_local();
}

#[test]
#[ignore = "needs Slurm"]
fn a_task_that_times_out_keeps_the_runs_it_finished() {
    let lab = Lab::new();
    // The second half runs for days, without filling the memory with its trace.
    let grid = r#"
        problem = { kind = "logistic", generate = "classification:rows=50000" }
        solver = { tol = 0, step = "1/L" }
        grid = { epochs = [1, 1000000000], seed = [1, 2] }"#;
    lab.write("grid.toml", grid);
    lab.json(&format!("{SLURM} --no-wait --time 1"));
    wait_for_end(&lab.job(1));
    assert_eq!(lab.entries("grid").len(), 2);

    let ended = lab.run(&format!("{SLURM} --no-wait --sbatch hold --json"));
    ask(&format!("scancel {}", lab.job(2)));
    assert!(
        ended.stderr.contains("ended as TIMEOUT"),
        "{}",
        ended.stderr
    );
    assert!(ended.stdout.contains("\"submitted\":2"), "{}", ended.stdout);
}

#[test]
#[ignore = "needs Slurm"]
fn an_input_that_changes_in_the_queue_is_noticed() {
    let lab = Lab::with_slurm("");
    lab.json(&format!("{SLURM} --no-wait --sbatch hold"));
    lab.write("examples", EXAMPLES.replace("0.7", "0.8"));
    ask(&format!("scontrol release {}", lab.job(1)));
    wait_for_end(&lab.job(1));
    assert_eq!(lab.entries("grid").len(), 0);

    lab.write("examples", EXAMPLES);
    let said = lab.run(SLURM).expect(0).stderr;
    assert!(said.contains("has changed since the sweep began"), "{said}");
    lab.assert_as_local();
}

#[test]
#[ignore = "needs Slurm"]
fn a_plugin_that_crashes_does_not_stop_its_task() {
    Lab::with_crashes().survives_crashes(SLURM);
}

#[test]
#[ignore = "needs Slurm"]
fn variables_for_sbatch_undo_nothing() {
    let lab = Lab::new();
    lab.write_plugin("plugins/mine", "", "");
    lab.write("grid.toml", GRID.replace("bsapa", "mine"));
    let sweep = |flags: &str| {
        let mut command = lab.command(&format!("{SLURM} {flags}"));
        command.env("PROXLAB_PLUGINS", lab.path("plugins"));
        command.env("SBATCH_ERROR", lab.path("errors"));
        command.envs([("SBATCH_EXPORT", "NONE"), ("SBATCH_WAIT", "1")]);
        finish(&mut command).expect(0)
    };
    // An sbatch that waited for a held job would never return.
    sweep("--no-wait --sbatch hold");
    ask(&format!("scontrol release {}", lab.job(1)));
    sweep("");
    assert_eq!(lab.entries("grid").len(), 8);
    assert!(!lab.path("errors").exists());
}
