//! The names of the files in a folder of results.

pub(crate) const POINT: &str = "x.npy";
/// A copy of an `x0` that the result has replaced.
pub(crate) const START: &str = "x-start.npy";
/// The point of a run that has not ended.
pub(crate) const CHECKPOINT: &str = "x-so-far.npy";
pub(crate) const PICTURE: &str = "x.png";
pub(crate) const WEIGHTS: &str = "weights.csv";
pub(crate) const TRACE: &str = "trace.parquet";
pub(crate) const RECORD: &str = "run.json";

pub(crate) const TRACES: &str = "traces.parquet";
pub(crate) const RUNS: &str = "runs.parquet";
pub(crate) const MANIFEST: &str = "sweep.json";

pub(crate) const REPORT: &str = "report.html";

/// Those that a run may start from.
pub(crate) const POINTS: [&str; 3] = [POINT, START, CHECKPOINT];
/// All of them. The records are last, so that they outlast the files that they list.
pub(crate) const ALL: [&str; 11] = [
    POINT, START, CHECKPOINT, PICTURE, WEIGHTS, TRACE, TRACES, RUNS, REPORT, RECORD, MANIFEST,
];
