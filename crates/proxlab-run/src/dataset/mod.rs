//! Reading or generating the data of a problem. No penalty is known here.

pub(crate) mod beam;
mod files;
mod held_out;
mod logistic;
#[cfg(feature = "polars")]
mod parquet;
mod poisson;
mod recipe;
mod tomography;

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ndarray::{Array1, Array2};
use proxlab_core::{Matrix, Problem};
use proxlab_formats::Data;
use proxlab_problems::Background;

pub(crate) use beam::Beam;
pub(crate) use files::Files;
pub use files::Input;
pub(crate) use held_out::{HeldOut, Score};
pub(crate) use tomography::{angles, check_entries};

use crate::spec::ProblemSpec;
use crate::{Error, Result};

/// What was read from files or generated. Runs that differ only in a penalty share it.
pub(crate) struct Dataset {
    /// The description with its defaults filled in.
    pub spec: ProblemSpec,
    /// It has no penalty, and its clones share its data.
    pub problem: Problem,
    /// Held apart, so that an instance with an intercept does not keep the matrix without one.
    pub details: Arc<Details>,
    with_intercept: Option<Problem>,
}

/// All of a dataset that the solver does not see.
#[derive(Debug)]
pub(crate) struct Details {
    pub folder: PathBuf,
    pub inputs: Vec<Input>,
    pub observed: Observed,
    pub truth: Option<Array1<f64>>,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

/// The part of the data that a reader holds the solution against.
#[derive(Debug)]
pub(crate) enum Observed {
    /// Features have names from a header, or else are numbered from `first`.
    Features {
        names: Vec<String>,
        first: usize,
        held_out: Option<HeldOut>,
    },
    Counts {
        counts: Array1<f64>,
        background: Background,
        /// Of the unknowns, if the matrix had a header.
        names: Vec<String>,
    },
    /// The sinogram is net of any dark field.
    Scan {
        sinogram: Array2<f64>,
        beam: Beam,
        size: usize,
    },
}

/// What each kind of problem's loader returns.
struct Loaded {
    problem: Problem,
    observed: Observed,
    truth: Option<Array1<f64>>,
}

impl Dataset {
    /// Reads or generates the data of `spec`, whose relative paths start at `folder`.
    pub fn load(mut spec: ProblemSpec, folder: &Path) -> Result<Self> {
        let (header, row_labels) = match &spec {
            ProblemSpec::Logistic(spec) => (&spec.header, &spec.row_labels),
            ProblemSpec::Poisson(spec) => (&spec.header, &spec.row_labels),
            ProblemSpec::Tomography(spec) => (&spec.header, &spec.row_labels),
            ProblemSpec::Custom(_) => (&None, &None),
        };
        let mut files = Files::new(folder)?.with_layout(header, row_labels);
        let loaded = match &mut spec {
            ProblemSpec::Logistic(spec) => logistic::load(spec, &mut files),
            ProblemSpec::Poisson(spec) => poisson::load(spec, &mut files),
            ProblemSpec::Tomography(spec) => tomography::load(spec, &mut files),
            ProblemSpec::Custom(spec) => Ok(Loaded {
                problem: spec.problem.clone(),
                observed: Observed::Features {
                    names: Vec::new(),
                    first: 0,
                    held_out: None,
                },
                truth: None,
            }),
        }?;
        files.check_layout()?;
        files.warnings.extend_from_slice(loaded.problem.warnings());
        Ok(Self {
            spec,
            problem: loaded.problem,
            details: Arc::new(Details {
                folder: folder.to_owned(),
                inputs: files.inputs,
                observed: loaded.observed,
                truth: loaded.truth,
                notes: files.notes,
                warnings: files.warnings,
            }),
            with_intercept: None,
        })
    }

    /// The problem with an intercept. That takes a copy of the matrix, which is made only once.
    pub fn with_intercept(&mut self) -> Result<Problem> {
        let problem = match self.with_intercept.take() {
            Some(problem) => problem,
            None => self.problem.clone().with_intercept()?,
        };
        Ok(self.with_intercept.insert(problem).clone())
    }
}

/// Two inputs whose shapes disagree; `transposable` if the first would fit once transposed.
pub(crate) fn mismatch(first: impl Display, second: impl Display, transposable: bool) -> Error {
    let hint = if transposable {
        "; its transpose would fit"
    } else {
        ""
    };
    Error::Invalid(format!("{first}, but {second}{hint}"))
}

/// A hint for a vector that is too long by a leading 0.
fn stray_zero(key: &str, values: &Array1<f64>, wanted: usize) -> String {
    match values.len() == wanted + 1 && values[0] == 0.0 {
        true => {
            format!("; if its first 0 is the header that pandas writes, add --header {key}=yes")
        }
        false => String::new(),
    }
}

fn required<'a, T>(key: &str, value: &'a Option<T>) -> Result<&'a T> {
    let missing = || Error::setting(key, "is missing; give it, or make data up with `generate`");
    value.as_ref().ok_or_else(missing)
}

/// Refuses the settings that only files can use, given with whether each is set.
fn refuse_beside_generate<const N: usize>(settings: [(&str, bool); N]) -> Result<()> {
    match settings.iter().find(|(_, set)| *set) {
        Some((key, _)) => Err(Error::setting(key, "cannot go with `generate`; remove one")),
        None => Ok(()),
    }
}

fn matrix(data: Data) -> Result<Matrix> {
    Ok(match data {
        Data::Dense(entries) => Matrix::dense(entries)?,
        Data::Sparse(csr) => Matrix::sparse(csr.columns, csr.offsets, csr.indices, csr.values)?,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::RunSpec;

    fn generated(recipe: &str) -> Result<Dataset> {
        let spec = RunSpec::logistic().set("generate", recipe)?;
        Dataset::load(spec.problem, &spec.folder)
    }

    #[test]
    fn the_matrix_is_copied_for_an_intercept_only_once() -> Result<()> {
        let mut dataset = generated("classification:rows=10,columns=3")?;
        assert_eq!(dataset.with_intercept()?.dimension(), 4);
        // A second copy would be of this matrix.
        dataset.problem = generated("classification:rows=10,columns=7")?.problem;
        assert_eq!(dataset.with_intercept()?.dimension(), 4);
        Ok(())
    }
}
