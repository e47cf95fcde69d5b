//! What a sweep found.

use serde::Serialize;

use crate::group::group_by;
use crate::notebook::in_notebook;
use crate::{Error, Outcome};

/// The outcomes of a sweep. Solutions are not kept: [`solve`](crate::solve) an outcome's `spec`
/// to get one, bit for bit.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Results {
    /// One for each run; the index is the `run` of the frames.
    pub outcomes: Vec<Outcome>,
    /// What the user should know about the data, damaged entries and aborted runs.
    pub warnings: Vec<String>,
    cached: usize,
}

/// How many runs a sweep had; this is what `--json` prints.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Counts {
    /// All runs.
    pub runs: usize,
    /// Those computed now, to their end.
    pub computed: usize,
    /// Those taken from the store.
    pub cached: usize,
    /// Those that diverged, left the kernel's domain or were aborted.
    pub failed: usize,
    /// Those that did not fail, but ended above their starting objective.
    pub worsened: usize,
}

/// A run's outcome, and how the sweep came by it.
pub(super) struct Finished {
    pub outcome: Outcome,
    pub cached: bool,
    /// What was wrong with its entry in the store.
    pub damage: Option<String>,
}

impl Results {
    pub(super) fn new(all: Vec<Finished>, mut warnings: Vec<String>) -> Self {
        let damages = all.iter().filter_map(|done| done.damage.as_ref());
        warnings.extend(damages.map(|damage| format!("{damage}, so its run was computed again")));
        let cached = all.iter().filter(|done| done.cached).count();
        let outcomes: Vec<_> = all.into_iter().map(|done| done.outcome).collect();
        let numbered = outcomes.iter().enumerate();
        let aborted = numbered.filter_map(|(run, outcome)| Some((run, outcome.aborted.as_ref()?)));
        for (cause, runs) in group_by(aborted, |(_, cause)| *cause) {
            let runs: Vec<_> = runs.iter().map(|(run, _)| *run).collect();
            warnings.push(format!("{} aborted: {cause}", name_runs(&runs)));
        }
        warnings.extend(crate::newton_note::of_sweep(&outcomes));
        Self {
            outcomes,
            warnings,
            cached,
        }
    }

    /// The runs whose setting `key` is `value`, in any spelling: `1.0/L` finds `1/L`.
    ///
    /// If there is none, a notebook's cell prints the nearest key or value.
    pub fn select(&self, key: &str, value: &str) -> Vec<&Outcome> {
        let respelt = |run: &Outcome| run.spec.clone().set(key, value).ok()?.get(key);
        let respelt = self.outcomes.first().and_then(respelt);
        let value = respelt.as_deref().unwrap_or(value);
        let matches = |run: &&Outcome| run.spec.get(key).as_deref() == Some(value);
        let chosen: Vec<_> = self.outcomes.iter().filter(matches).collect();
        if chosen.is_empty() && !self.outcomes.is_empty() && in_notebook() {
            println!("no run was selected: {}", self.why_none(key, value));
        }
        chosen
    }

    fn why_none(&self, key: &str, value: &str) -> Error {
        let values = self.outcomes.iter().filter_map(|run| run.spec.get(key));
        let values = group_by(values, String::clone);
        if values.is_empty() {
            let mut settings = self.outcomes[0].spec.settings();
            settings.retain(|_, value| !value.is_null());
            return Error::unknown("setting", key, settings.keys().map(String::as_str));
        }
        Error::unknown(key, value, values.iter().map(|(value, _)| value.as_str()))
    }

    /// These runs followed by `others`, for one table or one figure of several sweeps.
    // It borrows because evcxr cannot draw a cell's last expression if that moves a variable.
    #[must_use]
    pub fn and(&self, others: &Self) -> Self {
        let news = others
            .warnings
            .iter()
            .filter(|new| !self.warnings.contains(new));
        Self {
            outcomes: [&self.outcomes[..], &others.outcomes].concat(),
            warnings: self.warnings.iter().chain(news).cloned().collect(),
            cached: self.cached + others.cached,
        }
    }

    /// How many runs there were, and how many failed.
    pub fn counts(&self) -> Counts {
        let finished = self.outcomes.iter().filter(|run| run.aborted.is_none());
        Counts {
            runs: self.outcomes.len(),
            computed: finished.count().saturating_sub(self.cached),
            cached: self.cached,
            failed: self.outcomes.iter().filter(|run| run.failed()).count(),
            worsened: self.outcomes.iter().filter(|run| run.worsened()).count(),
        }
    }
}

/// `run 3`, `runs 3, 4`, or the first few of many.
pub(crate) fn name_runs(runs: &[usize]) -> String {
    let shown: Vec<_> = runs.iter().take(8).map(usize::to_string).collect();
    match (runs.len(), shown.join(", ")) {
        (1, list) => format!("run {list}"),
        (..=8, list) => format!("runs {list}"),
        (count, list) => format!("runs {list} and {} more", count - 8),
    }
}
