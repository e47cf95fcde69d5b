//! The one way in which a description becomes a run.

use std::ops::ControlFlow;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, OnceLock};

use proxlab_core::{Record, Solver, Status};

use crate::dataset::{Files, Score};
use crate::identity::Identity;
use crate::outcome::hash_of;
use crate::spec::SolverSpec;
use crate::{Input, Instance, Outcome, Result, RunSpec, Solution, advice};

/// A run that has its data and has passed every check.
#[derive(Clone, Debug)]
pub struct Job {
    instance: Arc<Instance>,
    spec: RunSpec,
    solver: Solver,
    inputs: Vec<Input>,
    identity: OnceLock<Option<Identity>>,
}

impl Job {
    /// Reads the data of `spec` and checks its settings.
    pub fn new(spec: &RunSpec) -> Result<Self> {
        Self::on(Arc::new(Instance::load(spec)?), spec.solver.clone())
    }

    /// Checks a run on a problem that is loaded already.
    pub fn on(instance: Arc<Instance>, mut settings: SolverSpec) -> Result<Self> {
        settings
            .kernel
            .get_or_insert_with(|| instance.problem.kernel());
        let mut solver = settings.solver();
        let mut inputs = instance.inputs().to_vec();
        if let Some(start) = &settings.x0 {
            let mut files = Files::new(instance.folder())?;
            solver = solver.start(instance.start(start, &mut files)?);
            inputs.extend(files.inputs);
        }
        solver.check(&instance.problem)?;
        let mut spec = RunSpec::new(instance.spec.clone(), settings);
        spec.folder = instance.folder().to_owned();
        Ok(Self {
            instance,
            spec,
            solver,
            inputs,
            identity: OnceLock::new(),
        })
    }

    /// The description, with its defaults filled in.
    pub fn spec(&self) -> &RunSpec {
        &self.spec
    }

    /// The problem and its data.
    pub fn instance(&self) -> &Instance {
        &self.instance
    }

    /// The files that the run depends on.
    pub fn inputs(&self) -> &[Input] {
        &self.inputs
    }

    /// Runs it.
    pub fn run(&self) -> Result<Solution> {
        self.run_with(|_| ControlFlow::Continue(()))
    }

    /// Runs it, and shows each record to `observer`, which may stop the run.
    pub fn run_with(
        &self,
        mut observer: impl FnMut(&Record) -> ControlFlow<()> + Send,
    ) -> Result<Solution> {
        self.run_with_points(|record, _| observer(record))
    }

    /// As [`run_with`](Self::run_with), and `observer` also sees the point of each record.
    pub fn run_with_points(
        &self,
        observer: impl FnMut(&Record, &[f64]) -> ControlFlow<()> + Send,
    ) -> Result<Solution> {
        let mut run = self
            .solver
            .solve_with_points(&self.instance.problem, observer)?;
        run.warnings
            .extend(advice::warning(&run, &self.spec.solver));
        let test = self.instance.score(&run.x)?;
        let mut outcome = self.outcome(run.status, run.trace, run.warnings, hash_of(&run.x), test);
        outcome.reason = run.reason;
        outcome.newton_share = run.newton_share;
        if !outcome.has_default_method() {
            outcome.warn_of_newton();
        }
        Ok(Solution {
            outcome,
            x: run.x,
            instance: Arc::clone(&self.instance),
            inputs: self.inputs.clone(),
        })
    }

    /// What a store knows the run by, if it can be stored.
    pub(crate) fn identity(&self) -> Option<&Identity> {
        self.identity
            .get_or_init(|| Identity::of(&self.spec, &self.inputs))
            .as_ref()
    }

    /// Runs it as one of many, so that an error or a panic is only the cause of its own end.
    pub(crate) fn attempt(&self) -> Result<Outcome, String> {
        match panic::catch_unwind(AssertUnwindSafe(|| self.run())) {
            Ok(Ok(solution)) => Ok(solution.outcome),
            Ok(Err(error)) => Err(error.to_string()),
            Err(panic) => {
                let text = panic.downcast_ref::<String>().map(String::as_str);
                let text = text.or_else(|| panic.downcast_ref::<&str>().copied());
                Err(format!("it panicked: {}", text.unwrap_or("no message")))
            }
        }
    }

    /// Stands in for a run that `cause` cut off. No reducer is started for it.
    pub(crate) fn aborted(&self, cause: String) -> Result<Outcome> {
        let mut start = self.run_with(|_| ControlFlow::Break(()))?.outcome;
        start.aborted = Some(cause);
        Ok(start)
    }

    pub(crate) fn outcome(
        &self,
        status: Status,
        trace: Vec<Record>,
        warnings: Vec<String>,
        x_hash: String,
        test: Option<Score>,
    ) -> Outcome {
        Outcome {
            spec: self.spec.clone(),
            status,
            trace,
            warnings,
            reason: None,
            aborted: None,
            newton_share: None,
            x_hash,
            test,
            inputs: self.inputs.clone(),
            key: self.identity().map(Identity::key),
        }
    }
}
