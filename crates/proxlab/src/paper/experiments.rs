//! The sweep files, and their results by name.

use super::runs::Runs;
use crate::{Error, Outcome, Result, Results};

macro_rules! sweep_files {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("files/", $name, ".toml")))),*]
    };
}

/// The name and the text of each sweep file.
pub(super) const SWEEP_FILES: &[(&str, &str)] = sweep_files![
    "optimum-scan",
    "optimum-logistic",
    "figure-2",
    "figure-3",
    "figure-4",
    "figure-5-dense",
    "figure-5-scan",
    "figure-6",
    "figure-7-dense",
    "figure-7-scan",
    "averaged",
    "limits-dense",
    "limits-scan",
    "limits-diagonal",
];

/// The long runs that stand in for F*. A problem without one has exact counts, and F* = 0.
const OPTIMA: [&str; 2] = ["optimum-scan", "optimum-logistic"];

/// The results of all sweep files.
pub(super) struct Experiments(Vec<Results>);

impl Experiments {
    /// Takes the results in the order of [`SWEEP_FILES`].
    pub fn new(results: Vec<Results>) -> Result<Self> {
        // It would count as a failure of its method.
        for ((name, _), results) in SWEEP_FILES.iter().zip(&results) {
            if let Some(cause) = results.outcomes.iter().find_map(|run| run.aborted.as_ref()) {
                return Err(Error::Invalid(format!(
                    "a run of {name}.toml was aborted: {cause}"
                )));
            }
        }
        let experiments = Self(results);
        match OPTIMA.iter().find(|name| experiments.first(name).failed()) {
            Some(name) => Err(Error::Invalid(format!(
                "the run of {name}.toml failed, so F* is not known; give it a smaller step"
            ))),
            None => Ok(experiments),
        }
    }

    /// The runs of the sweep file `name`, with their problem's F*.
    pub fn runs(&self, name: &str) -> Runs<'_> {
        let problem = |name| self.first(name).spec.get("generate");
        let reference = OPTIMA.iter().find(|other| problem(other) == problem(name));
        let optimum = reference.map_or(0.0, |name| self.first(name).summary().objective);
        Runs::new(self.outcomes(name), optimum)
    }

    /// The first run of the sweep file `name`.
    pub fn first(&self, name: &str) -> &Outcome {
        &self.outcomes(name)[0]
    }

    /// The dense problem under each inexact inner solver, that of Figure 2 first.
    pub fn inner_solvers(&self) -> Vec<Runs<'_>> {
        let mut solvers = vec![self.runs("figure-2")];
        solvers.extend(self.runs("figure-7-dense").by_prox());
        solvers
    }

    /// The ladder of steps on each problem, for each inner solver, that of its figure first.
    pub fn limits(&self) -> [(&'static str, Vec<Runs<'_>>); 3] {
        let ladders = |problem| self.runs(&format!("limits-{problem}")).by_prox();
        ["dense", "scan", "diagonal"].map(|problem| (problem, ladders(problem)))
    }

    pub fn warnings(&self) -> Vec<String> {
        self.0
            .iter()
            .flat_map(|results| results.warnings.clone())
            .collect()
    }

    pub fn count(&self) -> usize {
        self.0.iter().map(|results| results.outcomes.len()).sum()
    }

    fn outcomes(&self, name: &str) -> &[Outcome] {
        let place = SWEEP_FILES.iter().position(|(known, _)| *known == name);
        &self.0[place.expect("only built-in sweeps are asked for")].outcomes
    }
}
