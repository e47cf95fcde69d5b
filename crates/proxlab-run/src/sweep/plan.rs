//! A sweep whose runs have all been checked, and the threads that compute them.

use std::num::NonZero;
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{panic, thread};

use super::request::Request;
use super::results::{Finished, Results};
use super::worker::Worker;
use crate::group::group_by;
use crate::identity::Identity;
use crate::instance::Loader;
use crate::spec::settings::{describe, varied};
use crate::store::Lookup;
use crate::{Error, Instance, Job, Outcome, Result, RunSpec, Store};

/// Runs that are ready to start. Those that differ only in the penalty or the solver share their
/// data.
#[derive(Debug)]
pub struct Plan {
    jobs: Vec<Job>,
    workers: usize,
    store: Option<Store>,
    program: Option<PathBuf>,
}

impl Plan {
    /// Reads each distinct dataset once and checks every run. `workers` runs will be computed at
    /// a time; by default, one for each core.
    ///
    /// The runs need not form a grid, and may have methods and kernels of your own.
    pub fn new(specs: &[RunSpec], workers: Option<usize>) -> Result<Self> {
        Ok(Self::unstored(specs, workers)?.store(Store::from_env()?))
    }

    pub(crate) fn unstored(specs: &[RunSpec], workers: Option<usize>) -> Result<Self> {
        let workers = workers.unwrap_or_else(cores).min(specs.len().max(1));
        if workers == 0 {
            return Err(Error::setting("jobs", "must be at least 1"));
        }
        let threads = (cores() / workers).max(1);
        let mut loader = Loader::default();
        let mut jobs = Vec::with_capacity(specs.len());
        for (run, spec) in specs.iter().enumerate() {
            let mut solver = spec.solver.clone();
            solver.threads.get_or_insert(threads);
            let job = Job::on(loader.load(spec)?, solver);
            jobs.push(job.map_err(|error| error.at(name(specs, run)))?);
        }
        Ok(Self::of(jobs, workers))
    }

    pub(super) fn of(jobs: Vec<Job>, workers: usize) -> Self {
        Self {
            jobs,
            workers,
            store: None,
            program: None,
        }
    }

    /// Takes finished runs from `store` and adds new ones to it, or with `None` computes them
    /// all. The default is [`Store::from_env`].
    #[must_use]
    pub fn store(mut self, store: impl Into<Option<Store>>) -> Self {
        self.store = store.into();
        self
    }

    /// Runs plugins in child processes of `program`, a `proxlab` binary, so that a plugin which
    /// crashes only aborts its own run.
    #[must_use]
    pub fn isolate(mut self, program: impl Into<Option<PathBuf>>) -> Self {
        self.program = program.into();
        self
    }

    /// The runs, in the order of their results.
    pub fn jobs(&self) -> &[Job] {
        &self.jobs
    }

    /// What was assumed in reading the data.
    pub fn notes(&self) -> Vec<String> {
        self.each_once(Instance::notes)
    }

    /// What looks wrong with the data.
    pub fn warnings(&self) -> Vec<String> {
        self.each_once(Instance::warnings)
    }

    fn each_once(&self, remarks: fn(&Instance) -> &[String]) -> Vec<String> {
        let all = self.jobs.iter().flat_map(|job| remarks(job.instance()));
        let groups = group_by(all, |remark| *remark).into_iter();
        groups.map(|(remark, _)| remark.clone()).collect()
    }

    /// Computes every run that the store lacks, and calls `finished` as each run is in hand.
    ///
    /// A run that is [aborted](Outcome::aborted) does not stop the others. A store that cannot
    /// be written to does, since their work would be lost.
    pub fn run(&self, finished: impl Fn(&Outcome) + Sync) -> Result<Results> {
        // Plain threads: a pool that steals work could start one run inside another's clock.
        let next = AtomicUsize::new(0);
        let work = || {
            let (mut all, mut worker) = (Vec::new(), None);
            loop {
                let run = next.fetch_add(1, Ordering::Relaxed);
                let Some(job) = self.jobs.get(run) else {
                    return all;
                };
                let done = self.obtain(job, &mut worker);
                match &done {
                    Ok(done) => finished(&done.outcome),
                    Err(_) => next.store(self.jobs.len(), Ordering::Relaxed),
                }
                all.push((run, done));
            }
        };
        let mut all = thread::scope(|scope| {
            // If the system grants fewer threads, those that there are do the work.
            let spawn = |_| thread::Builder::new().spawn_scoped(scope, work).ok();
            let helpers: Vec<_> = (1..self.workers).map_while(spawn).collect();
            let mut all = work();
            for helper in helpers {
                all.extend(helper.join().unwrap_or_else(|e| panic::resume_unwind(e)));
            }
            all
        });
        all.sort_by_key(|(run, _)| *run);
        let all = all.into_iter().map(|(_, done)| done);
        Ok(Results::new(all.collect::<Result<_>>()?, self.warnings()))
    }

    /// The store is asked at the last moment, since another sweep may be filling it.
    fn obtain(&self, job: &Job, worker: &mut Option<Worker>) -> Result<Finished> {
        let place = self.store.as_ref().zip(job.identity());
        let found = place.map_or(Lookup::Nothing, |(store, id)| store.get(&id.key()));
        let (stored, damage) = found.outcome(job);
        let cached = stored.is_some();
        let outcome = match stored.map_or_else(|| self.compute(job, worker), Ok) {
            Ok(outcome) => outcome,
            Err(cause) => job.aborted(cause)?,
        };
        if let Some((store, identity)) = place.filter(|_| !cached && outcome.aborted.is_none()) {
            store.put(identity, &outcome)?;
        }
        Ok(Finished {
            outcome,
            cached,
            damage,
        })
    }

    fn compute(&self, job: &Job, worker: &mut Option<Worker>) -> Result<Outcome, String> {
        let foreign = |_: &&Identity| job.spec().solver.method.fingerprint().is_some();
        let Some((program, identity)) = self.program.as_ref().zip(job.identity().filter(foreign))
        else {
            return job.attempt();
        };
        let entry = Worker::compute(worker, program, &Request::new(job, identity))?;
        let garbled = || "its process gave an answer that cannot be read".to_owned();
        entry.outcome(job).ok_or_else(garbled)
    }
}

fn cores() -> usize {
    thread::available_parallelism().map_or(1, NonZero::get)
}

/// Names a run by the settings that tell it from the others.
fn name(specs: &[RunSpec], run: usize) -> String {
    let settings: Vec<_> = specs.iter().map(RunSpec::settings).collect();
    match describe(&settings[run], varied(&settings).iter()).as_str() {
        "" => format!("run {run}"),
        details => format!("run {run} ({details})"),
    }
}
