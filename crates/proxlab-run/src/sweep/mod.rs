//! Grids of runs.

mod file;
mod plan;
pub(crate) mod remote;
pub(crate) mod request;
pub(crate) mod results;
pub(crate) mod slurm;
pub(crate) mod worker;

use serde_json::Value;

pub use plan::Plan;
pub use results::{Counts, Results};
use slurm::SlurmOptions;

use crate::spec::Settings;
use crate::{Error, Result, RunSpec};

/// A run for each combination of some settings' values. The axis added last changes fastest.
#[derive(Clone, Debug)]
pub struct Sweep {
    base: RunSpec,
    /// Each point of an axis changes one setting, or several together.
    axes: Vec<Vec<Settings>>,
    jobs: Option<usize>,
    max_runs: usize,
    slurm: SlurmOptions,
}

impl RunSpec {
    /// Starts a sweep from a copy of this run, which later cells can go on using.
    pub fn sweep(&self) -> Sweep {
        Sweep::new(self.clone())
    }
}

impl Sweep {
    /// The number of runs above which a sweep is taken for a mistake, unless told otherwise.
    pub const MAX_RUNS: usize = 100_000;

    /// A sweep of the one run `base`.
    pub fn new(base: RunSpec) -> Self {
        Self {
            base,
            axes: Vec::new(),
            jobs: None,
            max_runs: Self::MAX_RUNS,
            slurm: SlurmOptions::default(),
        }
    }

    /// Repeats every run for each of the values of `key`, a setting of the problem or the solver.
    pub fn vary<V: Into<Value>>(
        self,
        key: &str,
        values: impl IntoIterator<Item = V>,
    ) -> Result<Self> {
        let points = values.into_iter().map(|value| [(key, value)]);
        self.add_axis(key, points)
    }

    /// Repeats every run for each variant, which is some settings that change together.
    ///
    /// ```
    /// # let sweep = proxlab_run::RunSpec::poisson().sweep();
    /// let sweep = sweep.variants([
    ///     vec![("method", "bsapa")],
    ///     vec![("method", "bsppa"), ("schedule", "sqrt")],
    /// ])?;
    /// assert_eq!(sweep.specs()?.len(), 2);
    /// # Ok::<(), proxlab_run::Error>(())
    /// ```
    pub fn variants<K: Into<String>, V: Into<Value>>(
        self,
        variants: impl IntoIterator<Item = impl IntoIterator<Item = (K, V)>>,
    ) -> Result<Self> {
        self.add_axis("variant", variants)
    }

    /// Computes this many runs at a time; by default, one for each core.
    pub fn jobs(mut self, jobs: usize) -> Self {
        self.jobs = Some(jobs);
        self
    }

    /// Allows this many runs.
    pub fn max_runs(mut self, max_runs: usize) -> Self {
        self.max_runs = max_runs;
        self
    }

    /// The file's `[slurm]` section.
    #[doc(hidden)]
    pub fn slurm(&self) -> &SlurmOptions {
        &self.slurm
    }

    /// The description of each run.
    pub fn specs(&self) -> Result<Vec<RunSpec>> {
        let count: f64 = self.axes.iter().map(|axis| axis.len() as f64).product();
        if count > self.max_runs as f64 {
            return Err(Error::Invalid(format!(
                "the grid has {count} runs, and the limit is {}; \
                 make it smaller, or raise the limit with --max-runs",
                self.max_runs
            )));
        }
        let mut specs = vec![self.base.clone()];
        for axis in &self.axes {
            let along = |spec| axis.iter().map(move |point| apply(spec, point));
            specs = specs.iter().flat_map(along).collect::<Result<_>>()?;
        }
        Ok(specs)
    }

    /// Reads the data and checks every run, but starts none.
    pub fn plan(&self) -> Result<Plan> {
        Plan::new(&self.specs()?, self.jobs)
    }

    fn add_axis<K: Into<String>, V: Into<Value>>(
        self,
        name: &str,
        points: impl IntoIterator<Item = impl IntoIterator<Item = (K, V)>>,
    ) -> Result<Self> {
        let pair = |(key, value): (K, V)| (key.into(), value.into());
        let points = points
            .into_iter()
            .map(|p| p.into_iter().map(pair).collect());
        self.add_points(name, points.collect())
    }

    /// Not generic, or each cell of a notebook would compile it again.
    fn add_points(mut self, name: &str, points: Vec<Vec<(String, Value)>>) -> Result<Self> {
        let mut axis = Vec::new();
        for point in points {
            let point: Settings = point.into_iter().collect();
            apply(&self.base, &point)?;
            axis.push(point);
        }
        if axis.is_empty() {
            return Err(Error::setting(name, "has no values; give at least one"));
        }
        let keys = |axis: &[Settings]| -> std::collections::BTreeSet<String> {
            axis.iter().flat_map(Settings::keys).cloned().collect()
        };
        for earlier in &self.axes {
            if let Some(key) = keys(earlier).intersection(&keys(&axis)).next() {
                return Err(Error::setting(key, "is varied twice; keep one of the two"));
            }
        }
        self.axes.push(axis);
        Ok(self)
    }
}

fn apply(spec: &RunSpec, point: &Settings) -> Result<RunSpec> {
    let set = |spec: RunSpec, (key, value): (&String, &Value)| spec.set(key, value.clone());
    point.iter().try_fold(spec.clone(), set)
}
