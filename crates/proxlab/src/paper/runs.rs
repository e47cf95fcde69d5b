//! Choosing runs, and the measures that `text/claims.toml` defines on them.

use proxlab_core::{Prox, Schedule, StepSize};
use proxlab_run::internal::{drawing::median, group_by};

use crate::Outcome;
use crate::plot::{self, Against, Curve, Measure};

/// Below this share of the first gap, rounding errors would count as wobble.
const FLOOR: f64 = 1e-12;

/// Some runs on one problem. Each measure is the median over them.
#[derive(Clone)]
pub(super) struct Runs<'a> {
    runs: Vec<&'a Outcome>,
    optimum: f64,
}

impl<'a> Runs<'a> {
    pub fn new(runs: impl IntoIterator<Item = &'a Outcome>, optimum: f64) -> Self {
        let runs = runs.into_iter().collect();
        Self { runs, optimum }
    }

    pub fn bsapa(&self) -> Self {
        self.method("bsapa", true)
    }

    /// BSPPA with a constant step.
    pub fn bsppa(&self) -> Self {
        self.method("bsppa", true)
    }

    /// BSPPA with a vanishing step.
    pub fn vanishing(&self) -> Self {
        self.method("bsppa", false)
    }

    /// Those with the step `factor / L`.
    pub fn at(&self, factor: f64) -> Self {
        self.only(|run| times_smoothness(run) == factor)
    }

    /// The steps in units of 1/L, from the least.
    pub fn steps(&self) -> Vec<f64> {
        let mut steps: Vec<_> = self.runs.iter().map(|run| times_smoothness(run)).collect();
        steps.sort_by(f64::total_cmp);
        steps.dedup();
        steps
    }

    /// The runs at each step at which BSAPA does not blow up.
    pub fn safe_steps(&self) -> impl Iterator<Item = Self> {
        let steps = self.steps().into_iter().map(|step| self.at(step));
        steps.filter(|runs| !runs.bsapa().blows_up())
    }

    /// The runs of each inner solver.
    pub fn by_prox(&self) -> Vec<Self> {
        let groups = group_by(self.runs.clone(), |run| run.spec.solver.prox.to_string());
        let groups = groups.into_iter();
        groups
            .map(|(_, runs)| Self::new(runs, self.optimum))
            .collect()
    }

    /// The inner solver of the first run.
    pub fn prox(&self) -> Prox {
        self.runs[0].spec.solver.prox
    }

    pub fn measure(&self) -> Measure {
        Measure::Gap(self.optimum)
    }

    pub fn curves(&self, against: Against) -> Vec<Curve> {
        plot::curves(self.runs.iter().copied(), self.measure(), against)
    }

    pub fn final_gap(&self) -> f64 {
        self.median(f64::INFINITY, |gaps| gaps[gaps.len() - 1])
    }

    pub fn halfway_gap(&self) -> f64 {
        self.median(f64::INFINITY, |gaps| gaps[gaps.len() / 2])
    }

    /// The mean rise of log10(gap) in an epoch of the second half.
    pub fn wobble(&self) -> f64 {
        self.median(1.0, |gaps| {
            let late = &gaps[gaps.len() / 2..];
            let rises = late.windows(2).map(|g| (g[1] / g[0]).log10().max(0.0));
            rises.sum::<f64>() / (late.len() - 1) as f64
        })
    }

    /// How much more BSPPA wobbles than BSAPA.
    pub fn excess_wobble(&self) -> f64 {
        self.bsppa().wobble() - self.bsapa().wobble()
    }

    /// Whether any run failed, or ended no lower than it began.
    pub fn blows_up(&self) -> bool {
        let lost = |run: &&Outcome| run.summary().objective >= run.trace[0].objective;
        self.runs.iter().any(|run| run.failed() || lost(run))
    }

    /// The least step at which a run blows up, or infinity.
    pub fn limit(&self) -> f64 {
        let mut steps = self.steps().into_iter();
        let limit = steps.find(|step| self.at(*step).blows_up());
        limit.unwrap_or(f64::INFINITY)
    }

    fn method(&self, name: &str, constant: bool) -> Self {
        self.only(|run| {
            let solver = &run.spec.solver;
            solver.method.name() == name && (solver.schedule == Schedule::Constant) == constant
        })
    }

    fn only(&self, keep: impl Fn(&Outcome) -> bool) -> Self {
        let kept = self.runs.iter().copied().filter(|run| keep(run));
        Self::new(kept, self.optimum)
    }

    /// The median of a function of each run's gaps; a run that failed counts as `failed`.
    fn median(&self, failed: f64, of: impl Fn(&[f64]) -> f64) -> f64 {
        let value = |run: &&Outcome| {
            let floor = FLOOR * self.measure().of(&run.trace[0]);
            let gaps = run.trace.iter().map(|at| self.measure().of(at).max(floor));
            if run.failed() {
                failed
            } else {
                of(&gaps.collect::<Vec<_>>())
            }
        };
        median(self.runs.iter().map(value).collect())
    }
}

fn times_smoothness(run: &Outcome) -> f64 {
    match run.spec.solver.step {
        StepSize::OverL(factor) => factor,
        _ => f64::NAN,
    }
}
