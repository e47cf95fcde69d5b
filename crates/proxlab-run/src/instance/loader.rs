//! Makes the instances of many runs, and reads each dataset once.

use std::collections::hash_map::{Entry, HashMap};
use std::path::PathBuf;
use std::sync::Arc;

use super::Instance;
use super::penalty::Penalty;
use crate::dataset::Dataset;
use crate::spec::{ProblemSpec, Settings, fields};
use crate::{Result, RunSpec};

/// Where paths start, and the settings of a problem.
type Key = (PathBuf, Settings);

/// What has been loaded so far. Dropping it frees the data that no instance uses.
#[derive(Default)]
pub(crate) struct Loader {
    /// Their keys have no penalty.
    datasets: HashMap<Key, Dataset>,
    instances: HashMap<Key, Arc<Instance>>,
}

impl Loader {
    /// The instance of `spec`, which all runs on the same problem share.
    pub fn load(&mut self, spec: &RunSpec) -> Result<Arc<Instance>> {
        // Two problems of the caller's own may have one name.
        if matches!(spec.problem, ProblemSpec::Custom(_)) {
            return Self::default().instance(spec).map(Arc::new);
        }
        let key = (spec.folder.clone(), fields(&spec.problem));
        if let Some(instance) = self.instances.get(&key) {
            return Ok(Arc::clone(instance));
        }
        let instance = Arc::new(self.instance(spec)?);
        self.instances.insert(key, Arc::clone(&instance));
        Ok(instance)
    }

    /// A new instance, on a dataset that is read only if it has not been.
    pub(super) fn instance(&mut self, spec: &RunSpec) -> Result<Instance> {
        let mut data = spec.problem.clone();
        let mut penalty = Penalty::take(&mut data)?;
        let dataset = match self.datasets.entry((spec.folder.clone(), fields(&data))) {
            Entry::Occupied(loaded) => loaded.into_mut(),
            Entry::Vacant(new) => new.insert(Dataset::load(data, &spec.folder)?),
        };
        let mut notes = dataset.details.notes.clone();
        let problem = penalty.apply(dataset, &mut notes)?;
        let mut filled = dataset.spec.clone();
        penalty.exchange(&mut filled);
        Ok(Instance {
            problem,
            spec: filled,
            details: Arc::clone(&dataset.details),
            notes,
        })
    }
}
