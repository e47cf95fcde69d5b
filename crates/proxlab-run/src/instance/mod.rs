//! A dataset with a penalty: the problem that a run solves.

mod loader;
mod penalty;

use std::path::Path;
use std::sync::Arc;

use ndarray::{Array1, ArrayView1, ArrayView2};
use proxlab_core::Problem;

pub(crate) use loader::Loader;

use crate::dataset::{Details, Files, Observed, Score, mismatch};
use crate::spec::{FileOrNumber, ProblemSpec};
use crate::{Error, Input, Result, RunSpec};

/// A problem that has been read or generated, with all that its report needs.
#[derive(Debug)]
pub struct Instance {
    pub(crate) problem: Problem,
    /// The description with its defaults filled in.
    pub(crate) spec: ProblemSpec,
    details: Arc<Details>,
    /// Those on the data, then those on the penalty.
    notes: Vec<String>,
}

impl Instance {
    /// Reads or generates the problem of `spec`.
    pub fn load(spec: &RunSpec) -> Result<Self> {
        Loader::default().instance(spec)
    }

    /// The problem as the solver sees it.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// The x from which generated data was made; an image is flattened row by row.
    pub fn truth(&self) -> Option<&Array1<f64>> {
        self.details.truth.as_ref()
    }

    /// What was assumed in reading the data.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// What looks wrong with the data.
    pub fn warnings(&self) -> &[String] {
        &self.details.warnings
    }

    pub(crate) fn observed(&self) -> &Observed {
        &self.details.observed
    }

    pub(crate) fn inputs(&self) -> &[Input] {
        &self.details.inputs
    }

    pub(crate) fn folder(&self) -> &Path {
        &self.details.folder
    }

    /// How `x` does on the held-out examples, if there are any.
    pub(crate) fn score(&self, x: &Array1<f64>) -> Result<Option<Score>> {
        match self.observed() {
            Observed::Features {
                held_out: Some(examples),
                ..
            } => examples.score(x.view()).map(Some),
            _ => Ok(None),
        }
    }

    /// The starting point: a constant, or a file in the shape of `x.npy`.
    pub(crate) fn start(&self, setting: &FileOrNumber, files: &mut Files) -> Result<Array1<f64>> {
        let path = match setting {
            FileOrNumber::File(path) => path,
            FileOrNumber::Number(level) => {
                return Ok(Array1::from_elem(self.problem.dimension(), *level));
            }
        };
        let start = match self.image_shape() {
            Some(_) => files.array("x0", path)?,
            None => files.vector("x0", path)?.insert_axis(ndarray::Axis(1)),
        };
        let (rows, columns) = start.dim();
        let unknowns = self.problem.dimension();
        let path = path.display();
        let flat = rows.min(columns) == 1 && start.len() == unknowns;
        match self.image_shape() {
            Some((height, width)) if !flat && start.dim() != (height, width) => Err(mismatch(
                format!("the start {path} is {rows} x {columns}"),
                format!("the image is {height} x {width}"),
                (columns, rows) == (height, width),
            )),
            _ if start.len() != unknowns => Err(mismatch(
                format!("the start {path} has {rows} entries"),
                format!("the problem has {unknowns} unknowns"),
                false,
            )),
            _ => Ok(start.into_iter().collect()),
        }
    }

    /// The rows and columns of the unknowns, if they are an image.
    pub(crate) fn image_shape(&self) -> Option<(usize, usize)> {
        match (self.observed(), &self.spec) {
            (&Observed::Scan { size, .. }, _) => Some((size, size)),
            (_, ProblemSpec::Poisson(spec)) => match *spec.shape?.lengths() {
                [rows, columns] => Some((rows, columns)),
                _ => None,
            },
            _ => None,
        }
    }

    /// The counts of a Poisson problem.
    pub fn counts(&self) -> Result<ArrayView1<'_, f64>> {
        match self.observed() {
            Observed::Counts { counts, .. } => Ok(counts.view()),
            _ => Err(Error::Invalid("only a Poisson problem has counts".into())),
        }
    }

    /// The sinogram of a scan, views by bins.
    pub fn sinogram(&self) -> Result<ArrayView2<'_, f64>> {
        match self.observed() {
            Observed::Scan { sinogram, .. } => Ok(sinogram.view()),
            _ => Err(Error::Invalid("only a scan has a sinogram".into())),
        }
    }
}
