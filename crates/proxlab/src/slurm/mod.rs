//! A sweep as Slurm job arrays. Tasks put their runs into the store, and the sweep takes them out.

mod batch;
mod commands;
mod survey;
mod task;

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::thread::sleep;
use std::time::{Duration, Instant};

use proxlab_run::internal::{RemoteRuns, SlurmOptions, absolute, encode_path, group_by};

use batch::{Batch, SUBMISSION, Submissions};
pub use commands::require;
use survey::{FILE_LAG, Survey};
use task::Task;
pub use task::work;

use crate::{Output, Plan, Result, Results, Store};

/// The controller serves everyone, so the pause between questions grows to this.
const LONGEST_PAUSE: Duration = Duration::from_secs(60);
/// A controller that is restarting does not answer for a while.
const OUTAGE: Duration = Duration::from_secs(600);

/// Sleeps for longer each time.
struct Pause(Duration);

impl Pause {
    fn new() -> Self {
        Self(Duration::from_secs(1))
    }

    fn sleep(&mut self) {
        sleep(self.0);
        self.0 = self.0.mul_f64(1.2).min(LONGEST_PAUSE);
    }
}

/// A sweep on its way through the queue.
pub struct Dispatch<'a> {
    runs: RemoteRuns<'a>,
    root: PathBuf,
    batches: Vec<Batch>,
}

impl<'a> Dispatch<'a> {
    /// Finds what `store` lacks of `plan`. Jobs are recorded under `out/slurm`.
    pub fn new(plan: &'a Plan, store: &'a Store, out: &Path) -> Result<Self> {
        let root = out.join("slurm");
        Output::create(&root)?;
        Ok(Self {
            runs: RemoteRuns::new(plan, store)?,
            root: absolute(&root),
            batches: Vec::new(),
        })
    }

    /// How many runs have not come in.
    pub fn missing(&self) -> usize {
        self.runs.missing().len()
    }

    /// Submits the missing runs that are not queued already, for `program` to compute, and returns
    /// their number. `tell` gets a level and a message for each new job, failed task and wait.
    pub fn submit(
        &mut self,
        options: &SlurmOptions,
        program: &Path,
        tell: impl Fn(&str, &str),
    ) -> Result<usize> {
        let mut submitted = 0;
        let mut pause = Pause::new();
        let mut said = HashSet::new();
        let mut tell_once = |level: &str, message: String| {
            if said.insert(message.clone()) {
                tell(level, &message);
            }
        };
        'survey: while self.missing() > 0 {
            let submissions = Submissions::read(&self.root);
            if submissions.busy {
                let most = SUBMISSION.as_secs();
                tell_once(
                    "note",
                    format!("waiting up to {most} s for another submission"),
                );
                sleep(Duration::from_millis(500));
                continue;
            }
            self.batches = submissions.open;
            let survey = self.survey(|outage| tell_once("warning", outage.to_owned()))?;
            for (fate, runs) in group_by(&survey.lost, |(_, fate)| fate) {
                let runs = runs.len();
                tell_once("warning", format!("{fate}; {runs} of its runs are left"));
            }
            if !survey.late.is_empty() {
                let most = FILE_LAG.as_secs();
                let note = format!("waiting up to {most} s for the files of tasks that have ended");
                tell_once("note", note);
                pause.sleep();
                continue;
            }
            let requests = self.runs.requests(&survey.queued);
            if requests.is_empty() {
                break;
            }
            let tasks = requests.chunks(options.runs_per_task(requests.len()));
            let tasks = Vec::from_iter(tasks.map(|requests| Task {
                store: encode_path(&self.runs.store()),
                requests: requests.to_vec(),
            }));
            for (array, number) in tasks
                .chunks(commands::array_limit()?)
                .zip(submissions.next..)
            {
                let folder = self.root.join(number.to_string());
                let arguments = options.arguments(array.len());
                let Some(batch) = Batch::submit(folder, array, program, &arguments)? else {
                    // Another sweep came first, perhaps with the same runs.
                    continue 'survey;
                };
                let (job, runs) = (batch.job().unwrap_or_default(), batch.tasks.concat().len());
                let note = format!("submitted job {job} (tasks: {}, runs: {runs})", array.len());
                tell("note", &note);
                submitted += runs;
                self.batches.push(batch);
            }
            break;
        }
        Ok(submitted)
    }

    /// Waits until no missing run is queued, and gathers the results; runs that were lost with
    /// their tasks count as aborted, and stay [`missing`](Self::missing). `progress` is told how
    /// many are missing, and what the tasks are doing.
    pub fn collect(&mut self, progress: impl Fn(usize, &str)) -> Result<Results> {
        let mut pause = Pause::new();
        while self.missing() > 0 {
            pause.sleep();
            let missing = self.missing();
            let survey = self.survey(|outage| progress(missing, outage))?;
            if survey.queued.is_empty() && survey.late.is_empty() {
                return self.runs.results(survey.lost);
            }
            progress(self.missing(), &survey.status());
        }
        self.runs.results(Vec::new())
    }

    /// Looks at the queue. Each time that the controller does not answer, `silent` is told.
    fn survey(&mut self, mut silent: impl FnMut(&str)) -> Result<Survey> {
        let began = Instant::now();
        let mut pause = Pause::new();
        loop {
            match Survey::ask(&self.batches) {
                Ok(queue) => return Survey::take(&mut self.runs, &self.batches, &queue),
                Err(error) if began.elapsed() > OUTAGE => return Err(error),
                Err(error) => silent(&format!("{error}; trying for {} s", OUTAGE.as_secs())),
            }
            pause.sleep();
        }
    }
}
