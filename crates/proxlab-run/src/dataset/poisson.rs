//! Loading a Poisson problem.

use std::path::Path;

use ndarray::Array1;
use proxlab_problems::Background;
use proxlab_problems::generate::{self, Counts};

use super::recipe::{Generator, Recipe};
use super::{
    Files, Loaded, Observed, matrix, mismatch, refuse_beside_generate, required, stray_zero,
};
use crate::spec::{FileOrNumber, Poisson};
use crate::{Error, Result};

const ROWS: (&str, &str) = ("rows", "500");
const COLUMNS: (&str, &str) = ("columns", "100");
const EXPOSURE: (&str, &str) = ("exposure", "none");
const SEED: (&str, &str) = ("seed", "0");
const GENERATORS: [Generator; 3] = [
    ("uniform", &[ROWS, COLUMNS, EXPOSURE, SEED]),
    (
        "sparse",
        &[ROWS, COLUMNS, ("density", "0.1"), EXPOSURE, SEED],
    ),
    ("diagonal", &[("size", "100"), EXPOSURE, SEED]),
];

pub(super) fn load(spec: &mut Poisson, files: &mut Files) -> Result<Loaded> {
    let mut names = Vec::new();
    let (matrix, counts, background, truth) = if let Some(text) = &spec.generate {
        refuse_beside_generate([
            ("matrix", spec.matrix.is_some()),
            ("counts", spec.counts.is_some()),
            ("background", spec.background.is_some()),
        ])?;
        let recipe = Recipe::parse(text, &GENERATORS)?;
        spec.generate = Some(recipe.to_string());
        let made = generated(&recipe)?;
        (made.matrix, made.counts, Background::None, Some(made.truth))
    } else {
        let matrix_path = required("matrix", &spec.matrix)?;
        let (data, header) = files.read("matrix", matrix_path, |reader, file| {
            reader.non_negative().named_matrix(file)
        })?;
        names = header;
        let matrix = matrix(data)?;
        let (rows, columns) = matrix.shape();
        let mut per_row = |key, path: &Path| {
            let values =
                files.read(key, path, |reader, file| reader.non_negative().vector(file))?;
            match values.len() {
                length if length == rows => Ok(values),
                length => Err(mismatch(
                    format!("the matrix {} is {rows} x {columns}", matrix_path.display()),
                    format!(
                        "{} has {length} entries, not one for each row{}",
                        path.display(),
                        stray_zero(key, &values, rows)
                    ),
                    key == "counts" && length == columns,
                )),
            }
        };
        let counts = per_row("counts", required("counts", &spec.counts)?)?;
        let background = background(&spec.background, |path| per_row("background", path))?;
        (matrix, counts, background, None)
    };
    Ok(Loaded {
        problem: proxlab_problems::poisson(matrix, counts.clone(), background.clone())?,
        observed: Observed::Counts {
            counts,
            background,
            names,
        },
        truth,
    })
}

/// The background that `setting` stands for; `read` gives the values in a file.
pub(super) fn background(
    setting: &Option<FileOrNumber>,
    read: impl FnOnce(&Path) -> Result<Array1<f64>>,
) -> Result<Background> {
    match setting {
        None => Ok(Background::None),
        Some(FileOrNumber::File(path)) => read(path).map(Background::Values),
        Some(FileOrNumber::Number(level @ 0.0..f64::INFINITY)) => Ok(Background::Constant(*level)),
        Some(other) => {
            let reason = format!("found {other}; use a file, or a number that is 0 or more");
            Err(Error::setting("background", reason))
        }
    }
}

fn generated(recipe: &Recipe) -> Result<Counts> {
    let seed = recipe.whole("seed")?;
    let exact = match recipe.name {
        "uniform" => generate::uniform(recipe.whole("rows")?, recipe.whole("columns")?, seed)?,
        "diagonal" => generate::diagonal(recipe.whole("size")?, seed)?,
        _ => {
            let (rows, columns, per_row) = recipe.sparse_shape()?;
            generate::sparse(rows, columns, per_row, seed)?
        }
    };
    match recipe.text("exposure") {
        "none" => Ok(exact),
        _ => Ok(exact.noisy(recipe.number("exposure")?, seed)?),
    }
}
