//! Where a problem's data comes from. The doc comment of a field is the help of its flag.

use std::path::PathBuf;

use proxlab_core::{Grid, Prior, Problem};
use serde::{Deserialize, Serialize};

use super::PerTable;
use super::values::{Angles, FileOrNumber, optional, path, texts};

/// One of the three problems; in a sweep file, `kind` chooses.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ProblemSpec {
    /// Logistic regression on labelled examples.
    Logistic(Logistic),
    /// Counts whose means are linear in the unknowns.
    Poisson(Poisson),
    /// Parallel-beam tomography, by emission or by transmission.
    Tomography(Tomography),
    /// A problem built in Rust; see [`RunSpec::custom`](crate::RunSpec::custom).
    #[serde(skip_deserializing)]
    Custom(Custom),
}

/// The data of a logistic regression.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::Args))]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct Logistic {
    /// Labelled examples: LIBSVM, a table, or arrays of features and labels as FILE:X,y
    #[cfg_attr(
        feature = "clap",
        arg(long, value_name = "FILE", required_unless_present = "generate")
    )]
    #[serde(serialize_with = "path")]
    pub data: Option<PathBuf>,
    /// The table's column of labels, or the file's array of them
    #[cfg_attr(feature = "clap", arg(long, value_name = "COLUMN"))]
    #[serde(with = "optional")]
    pub label: Option<String>,
    /// Leave a column of the table out; may be repeated
    #[cfg_attr(feature = "clap", arg(long, value_name = "COLUMN"))]
    #[serde(deserialize_with = "texts")]
    pub drop: Vec<String>,
    /// The positive class, against all others [default: of two, the one that sorts last]
    #[cfg_attr(
        feature = "clap",
        arg(long, value_name = "LABEL", allow_hyphen_values = true)
    )]
    #[serde(with = "optional")]
    pub positive: Option<String>,
    /// The index of a LIBSVM file's first feature [default: 0 if the file uses it or says so, else 1]
    #[cfg_attr(feature = "clap", arg(long, value_name = "0|1"))]
    pub index_base: Option<u8>,
    /// The weight of the penalty |x|^2 / 2 [default: 1 / examples]
    #[cfg_attr(
        feature = "clap",
        arg(long, value_name = "X", allow_hyphen_values = true)
    )]
    pub l2: Option<f64>,
    /// The weight of the penalty |x|_1, which makes weights exactly zero [default: 0]
    #[cfg_attr(
        feature = "clap",
        arg(long, value_name = "X", allow_hyphen_values = true)
    )]
    pub l1: Option<f64>,
    /// Fit an intercept too; it is not penalised, and comes last in x.npy
    #[cfg_attr(feature = "clap", arg(long))]
    pub intercept: bool,
    /// Held-out examples, on which to measure the fit's loss and accuracy
    #[cfg_attr(feature = "clap", arg(long, value_name = "FILE"))]
    #[serde(serialize_with = "path")]
    pub test: Option<PathBuf>,
    /// Whether a table's first row names its columns; FLAG=yes,FLAG=no answers for each file [default: a guess]
    #[cfg_attr(feature = "clap", arg(long, value_name = "yes|no"))]
    #[serde(with = "optional")]
    pub header: Option<PerTable>,
    /// Whether a table's first column only labels its rows, in the same forms [default: a guess]
    #[cfg_attr(feature = "clap", arg(long, value_name = "yes|no"))]
    #[serde(with = "optional")]
    pub row_labels: Option<PerTable>,
    /// Make the data up: classification[:key=value,...]
    #[cfg_attr(feature = "clap", arg(long, value_name = "RECIPE"))]
    pub generate: Option<String>,
}

/// The data of a Poisson problem: `counts ~ Poisson(matrix x + background)`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::Args))]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct Poisson {
    /// The non-negative matrix, a row for each count: Matrix Market, .npy, a table, or FILE:NAME
    #[cfg_attr(
        feature = "clap",
        arg(long, value_name = "FILE", required_unless_present = "generate")
    )]
    #[serde(serialize_with = "path")]
    pub matrix: Option<PathBuf>,
    /// The measured counts
    #[cfg_attr(
        feature = "clap",
        arg(long, value_name = "FILE", required_unless_present = "generate")
    )]
    #[serde(serialize_with = "path")]
    pub counts: Option<PathBuf>,
    /// The expected background: one number, or a file with one for each count [default: 0]
    #[cfg_attr(
        feature = "clap",
        arg(long, value_name = "FILE|X", allow_hyphen_values = true)
    )]
    #[serde(with = "optional")]
    pub background: Option<FileOrNumber>,
    /// Penalise differences of neighbouring unknowns: rdp[:gamma=G,epsilon=E], huber[:delta=D] or quadratic; needs --beta
    #[cfg_attr(feature = "clap", arg(long, value_name = "NAME[:key=value,...]"))]
    #[serde(with = "optional")]
    pub prior: Option<Prior>,
    /// The weight of the prior; the larger, the smoother the solution
    #[cfg_attr(
        feature = "clap",
        arg(long, value_name = "X", allow_hyphen_values = true)
    )]
    pub beta: Option<f64>,
    /// The unknowns are an image of R rows and C columns, row by row, or a volume P,R,C [default: a line]
    #[cfg_attr(feature = "clap", arg(long, value_name = "R,C"))]
    #[serde(with = "optional")]
    pub shape: Option<Grid>,
    /// Whether a table's first row names its columns; FLAG=yes,FLAG=no answers for each file [default: a guess]
    #[cfg_attr(feature = "clap", arg(long, value_name = "yes|no"))]
    #[serde(with = "optional")]
    pub header: Option<PerTable>,
    /// Whether a table's first column only labels its rows, in the same forms [default: a guess]
    #[cfg_attr(feature = "clap", arg(long, value_name = "yes|no"))]
    #[serde(with = "optional")]
    pub row_labels: Option<PerTable>,
    /// Make the data up: uniform, sparse or diagonal, with [:key=value,...]
    #[cfg_attr(feature = "clap", arg(long, value_name = "RECIPE"))]
    pub generate: Option<String>,
}

/// The data of a parallel-beam scan: of emission, or with a flat field, of transmission.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::Args))]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct Tomography {
    /// The measured counts, views x bins
    #[cfg_attr(
        feature = "clap",
        arg(long, value_name = "FILE", required_unless_present = "generate")
    )]
    #[serde(serialize_with = "path")]
    pub sinogram: Option<PathBuf>,
    /// The angles in degrees: a file, or one for each view from START up to but without STOP
    #[cfg_attr(
        feature = "clap",
        arg(long, value_name = "FILE|START:STOP", allow_hyphen_values = true)
    )]
    #[cfg_attr(feature = "clap", arg(required_unless_present = "generate"))]
    #[serde(with = "optional")]
    pub angles: Option<Angles>,
    /// The width and height of the image in pixels [default: the number of bins]
    #[cfg_attr(feature = "clap", arg(long, value_name = "N"))]
    pub size: Option<usize>,
    /// The bin on which the axis of rotation falls [default: (bins - 1) / 2]
    #[cfg_attr(
        feature = "clap",
        arg(long, value_name = "X", allow_hyphen_values = true)
    )]
    pub center: Option<f64>,
    /// The expected background: one number, or a file shaped like the sinogram [default: 0]
    #[cfg_attr(
        feature = "clap",
        arg(long, value_name = "FILE|X", allow_hyphen_values = true)
    )]
    #[serde(with = "optional")]
    pub background: Option<FileOrNumber>,
    /// For a transmission scan, the readings with no object: one for each bin, frames to average, or one number
    #[cfg_attr(
        feature = "clap",
        arg(long, value_name = "FILE|X", allow_hyphen_values = true)
    )]
    #[serde(with = "optional")]
    pub flat: Option<FileOrNumber>,
    /// The readings with no beam, in the same forms as --flat [default: 0]
    #[cfg_attr(
        feature = "clap",
        arg(long, value_name = "FILE|X", allow_hyphen_values = true)
    )]
    #[serde(with = "optional")]
    pub dark: Option<FileOrNumber>,
    /// Penalise rough images: rdp[:gamma=G,epsilon=E], huber[:delta=D] or quadratic; needs --beta
    #[cfg_attr(feature = "clap", arg(long, value_name = "NAME[:key=value,...]"))]
    #[serde(with = "optional")]
    pub prior: Option<Prior>,
    /// The weight of the prior; the larger, the smoother the image
    #[cfg_attr(
        feature = "clap",
        arg(long, value_name = "X", allow_hyphen_values = true)
    )]
    pub beta: Option<f64>,
    /// Whether a table's first row names its columns; FLAG=yes,FLAG=no answers for each file [default: a guess]
    #[cfg_attr(feature = "clap", arg(long, value_name = "yes|no"))]
    #[serde(with = "optional")]
    pub header: Option<PerTable>,
    /// Whether a table's first column only labels its rows, in the same forms [default: a guess]
    #[cfg_attr(feature = "clap", arg(long, value_name = "yes|no"))]
    #[serde(with = "optional")]
    pub row_labels: Option<PerTable>,
    /// Make the data up: shepp-logan[:key=value,...]
    #[cfg_attr(feature = "clap", arg(long, value_name = "RECIPE"))]
    pub generate: Option<String>,
}

/// A problem that exists only in memory. Records of its runs hold just its name.
#[derive(Clone, Debug, Serialize)]
pub struct Custom {
    pub(super) name: String,
    #[serde(skip)]
    pub(crate) problem: Problem,
}
