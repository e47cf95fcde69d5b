//! What is known of a finished run, apart from its solution.

use proxlab_core::{Reason, Record, Status};
use serde::{Serialize, Serializer};

use crate::dataset::Score;
use crate::{Input, RunSpec};

/// The settings of a run, how it ended, and its trace.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The description, with its defaults filled in. Solving it again gives the same bits.
    pub spec: RunSpec,
    /// Why the run ended.
    pub status: Status,
    /// Why it stopped, unless it failed.
    pub reason: Option<Reason>,
    /// A record for the start and for each epoch; never empty.
    pub trace: Vec<Record>,
    /// What the user should know about the run.
    pub warnings: Vec<String>,
    /// What cut a sweep's run off, if something did: a crash of its plugin, or of its Slurm task.
    /// The status and the trace are then those of the start alone.
    pub aborted: Option<String>,
    /// As [`Run::newton_share`](proxlab_core::Run::newton_share).
    pub newton_share: Option<f64>,
    pub(crate) x_hash: String,
    pub(crate) test: Option<Score>,
    pub(crate) inputs: Vec<Input>,
    /// Its name in a store, if it can have one.
    pub(crate) key: Option<String>,
}

/// Where a run ended; this is what `--json` prints.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// Why the run ended.
    #[serde(serialize_with = "name")]
    pub status: Status,
    /// Why it stopped, unless it failed.
    #[serde(serialize_with = "optional_name")]
    pub reason: Option<Reason>,
    /// F(x).
    pub objective: f64,
    /// A proven upper bound on F(x) - F*, where one is known.
    pub gap_bound: Option<f64>,
    /// Where no bound is known, how far x is from meeting the optimality conditions.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub residual: Option<f64>,
    /// The epochs done.
    pub epochs: usize,
    /// The work done, in passes over the data.
    pub passes: f64,
    /// The solver's time, without reading files or filling the trace.
    pub seconds: f64,
    /// The mean logistic loss on the examples of `test`, with no penalty.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub test_loss: Option<f64>,
    /// The share of those examples whose class is predicted.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub test_accuracy: Option<f64>,
    #[serde(skip)]
    aborted: bool,
}

fn name<S: Serializer>(status: &Status, to: S) -> Result<S::Ok, S::Error> {
    to.collect_str(status)
}

fn optional_name<S: Serializer>(reason: &Option<Reason>, to: S) -> Result<S::Ok, S::Error> {
    reason.map(|reason| reason.to_string()).serialize(to)
}

impl Outcome {
    /// The status, and the figures of the last record.
    pub fn summary(&self) -> Summary {
        let last = self.last();
        Summary {
            status: self.status,
            reason: self.reason.filter(|_| self.aborted.is_none()),
            objective: last.objective,
            gap_bound: last.gap_bound,
            residual: last.residual,
            epochs: last.epoch,
            passes: last.passes,
            seconds: last.seconds,
            test_loss: self.test.map(|test| test.loss),
            test_accuracy: self.test.map(|test| test.accuracy),
            aborted: self.aborted.is_some(),
        }
    }

    /// Whether the run diverged, left the kernel's domain or was aborted.
    pub fn failed(&self) -> bool {
        self.status.is_failure() || self.aborted.is_some()
    }

    /// Whether the run spent its budget and ended above its starting objective. That is no
    /// [failure](Self::failed), but the start was the better point.
    pub fn worsened(&self) -> bool {
        self.status == Status::Budget && ends_above_start(&self.trace)
    }

    pub(crate) fn last(&self) -> &Record {
        &self.trace[self.trace.len() - 1]
    }
}

impl Summary {
    /// The status in a word, which may also be `aborted`.
    pub(crate) fn ending(&self) -> String {
        match self.aborted {
            true => "aborted".to_owned(),
            false => self.status.to_string(),
        }
    }

    /// The names and the values, rounded for reading.
    pub fn rows(&self) -> Vec<(&'static str, String)> {
        let objective = match self.objective.abs() {
            1e-3..1e6 => format!("{:.12}", self.objective),
            _ => format!("{:.12e}", self.objective),
        };
        let bound = self.gap_bound.map(|bound| format!("{bound:.2e}"));
        // The status says as much of a run that converged.
        let reason = self.reason.filter(|&reason| reason != Reason::Tolerance);
        let rows = [
            ("status", Some(self.ending())),
            ("reason", reason.map(|reason| reason.to_string())),
            ("objective", Some(objective)),
            ("gap_bound", bound.or_else(|| Some("none".to_owned()))),
            ("residual", self.residual.map(|size| format!("{size:.2e}"))),
            ("epochs", Some(self.epochs.to_string())),
            ("passes", Some(format!("{:.1}", self.passes))),
            ("seconds", Some(format!("{:.4}", self.seconds))),
            ("test_loss", self.test_loss.map(|loss| format!("{loss:.6}"))),
            (
                "test_accuracy",
                self.test_accuracy.map(|share| format!("{share:.6}")),
            ),
        ];
        let known = |(name, value): (_, Option<_>)| Some((name, value?));
        rows.into_iter().filter_map(known).collect()
    }
}

/// A restart at the optimum moves by rounding errors, which do not count.
pub(crate) fn ends_above_start(trace: &[Record]) -> bool {
    let start = trace[0].objective;
    trace[trace.len() - 1].objective - start > 1e-12 * start.abs().max(1.0)
}

/// The hash of a solution's entries, as little-endian doubles.
pub(crate) fn hash_of<'a>(x: impl IntoIterator<Item = &'a f64>) -> String {
    let bytes: Vec<_> = x.into_iter().flat_map(|x| x.to_le_bytes()).collect();
    blake3::hash(&bytes).to_string()
}
