//! Runs that other machines compute. They put them into the store, and the sweep takes them out.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::{Path, PathBuf};

use super::plan::Plan;
use super::request::Request;
use super::results::{Finished, Results};
use crate::identity::Identity;
use crate::instance::Loader;
use crate::output::absolute;
use crate::store::Lookup;
use crate::{Error, Job, Result, Store};

/// Which runs of a plan have reached the store. They are known here by their keys.
pub struct RemoteRuns<'a> {
    plan: &'a Plan,
    store: &'a Store,
    /// For each job of the plan.
    identities: Vec<(String, &'a Identity)>,
    /// Those that the store had at the start.
    cached: HashSet<String>,
    missing: HashSet<String>,
    damages: HashMap<String, String>,
    /// Those that a task tried and saw aborted, with the cause.
    aborted: HashMap<String, String>,
}

impl<'a> RemoteRuns<'a> {
    /// Finds what `store` lacks of `plan`.
    pub fn new(plan: &'a Plan, store: &'a Store) -> Result<Self> {
        let keyed = |job: &'a Job| job.identity().map(|identity| (identity.key(), identity));
        let identities: Option<Vec<_>> = plan.jobs().iter().map(keyed).collect();
        let piped = || Error::Invalid("a node cannot read a pipe; save the input as a file".into());
        let identities = identities.ok_or_else(piped)?;
        let mut cached = HashSet::new();
        let mut missing = HashSet::new();
        let mut damages = HashMap::new();
        for (key, _) in &identities {
            match store.get(key) {
                Lookup::Entry(_) => cached.insert(key.clone()),
                Lookup::Nothing => missing.insert(key.clone()),
                Lookup::Damaged(damage) => {
                    damages.insert(key.clone(), damage);
                    missing.insert(key.clone())
                }
            };
        }
        Ok(Self {
            plan,
            store,
            identities,
            cached,
            missing,
            damages,
            aborted: HashMap::new(),
        })
    }

    /// The store's folder, from the root.
    pub fn store(&self) -> PathBuf {
        absolute(self.store.folder())
    }

    /// The runs that have not come in.
    pub fn missing(&self) -> &HashSet<String> {
        &self.missing
    }

    /// A request for each missing run but the `queued` ones, in the plan's order.
    pub fn requests(&self, queued: &HashSet<String>) -> Vec<Request> {
        let mut wanted: HashSet<_> = self.missing.difference(queued).collect();
        let runs = self.plan.jobs().iter().zip(&self.identities);
        let runs = runs.filter(|(_, (key, _))| wanted.remove(key));
        let mut paths = HashMap::new();
        runs.map(|(job, (_, id))| Request::new(job, id).with_plugin_path(job, &mut paths))
            .collect()
    }

    /// Takes a run off the missing ones if it is in the store now, or was `aborted` for a cause.
    pub fn receive(&mut self, key: &str, aborted: Option<String>) {
        if aborted.is_some() || matches!(self.store.get(key), Lookup::Entry(_)) {
            self.missing.remove(key);
        }
        self.aborted
            .extend(aborted.map(|cause| (key.to_owned(), cause)));
    }

    /// A run that the store lacks is aborted, by its own fault or as one of the `lost`.
    pub fn results(&self, lost: Vec<(String, String)>) -> Result<Results> {
        let lost: HashMap<_, _> = lost.into_iter().collect();
        let done = |(job, (key, _)): (&Job, &(String, _))| {
            let cause = self.aborted.get(key).or(lost.get(key));
            let cause = cause.map_or("it is missing from the store", String::as_str);
            let (stored, _) = self.store.get(key).outcome(job);
            Ok(Finished {
                cached: stored.is_some() && self.cached.contains(key),
                outcome: stored.map_or_else(|| job.aborted(cause.to_owned()), Ok)?,
                damage: self.damages.get(key).cloned(),
            })
        };
        let all = self.plan.jobs().iter().zip(&self.identities).map(done);
        let all = all.collect::<Result<_>>()?;
        Ok(Results::new(all, self.plan.warnings()))
    }
}

/// The other machine's side: computes `requests` into `store`, with plugins in child processes of
/// `program`. It returns the cause, by key, for each run that was aborted.
pub fn compute(
    requests: &[Request],
    store: &Path,
    cores: usize,
    program: Option<PathBuf>,
) -> Result<BTreeMap<String, String>> {
    let workers = cores.min(requests.len()).max(1);
    let threads = (cores / workers).max(1);
    let jobs = {
        let mut loader = Loader::default();
        let job = |request: &Request| request.job(&mut loader, Some(threads));
        requests.iter().map(job).collect::<Result<_>>()?
    };
    let plan = Plan::of(jobs, workers).store(Store::open(store)?);
    let results = plan.isolate(program).run(|_| ())?;

    let runs = requests.iter().zip(results.outcomes);
    let aborted = runs.filter_map(|(request, run)| Some((request.key.clone(), run.aborted?)));
    Ok(aborted.collect())
}
