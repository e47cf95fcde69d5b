//! Loading a logistic regression.

use std::path::Path;

use proxlab_formats::{ExampleOptions, Examples, IndexBase};
use proxlab_problems::generate;

use super::recipe::{Generator, Recipe};
use super::{Files, HeldOut, Loaded, Observed, matrix, refuse_beside_generate, required};
use crate::spec::Logistic;
use crate::{Error, Result};

const GENERATORS: [Generator; 1] = [(
    "classification",
    &[
        ("rows", "1000"),
        ("columns", "20"),
        ("density", "1"),
        ("seed", "0"),
    ],
)];

pub(super) fn load(spec: &mut Logistic, files: &mut Files) -> Result<Loaded> {
    let (features, labels, observed, truth) = if let Some(text) = &spec.generate {
        refuse_beside_generate([
            ("data", spec.data.is_some()),
            ("label", spec.label.is_some()),
            ("drop", !spec.drop.is_empty()),
            ("positive", spec.positive.is_some()),
            ("index-base", spec.index_base.is_some()),
            ("test", spec.test.is_some()),
        ])?;
        let recipe = Recipe::parse(text, &GENERATORS)?;
        spec.generate = Some(recipe.to_string());
        let (rows, columns, per_row) = recipe.sparse_shape()?;
        let made = generate::classification(rows, columns, per_row, recipe.whole("seed")?)?;
        let observed = Observed::Features {
            names: Vec::new(),
            first: 1,
            held_out: None,
        };
        (made.features, made.labels, observed, Some(made.truth))
    } else {
        let (path, options) = (required("data", &spec.data)?, options(spec)?);
        let read = files.read("data", path, |reader, file| reader.examples(file, &options))?;
        pass_on_notes(&read, path, files);
        let held_out = spec.test.as_deref().map(|path| {
            let test = files.read("test", path, |reader, file| {
                reader.held_out(file, &read, &options)
            })?;
            pass_on_notes(&test, path, files);
            HeldOut::new(matrix(test.features)?, test.labels)
        });
        let held_out = held_out.transpose()?;
        spec.label = read.label;
        spec.positive = Some(read.classes.positive);
        spec.index_base = read.index_base.map(|base| base as u8);
        let observed = Observed::Features {
            names: read.names.unwrap_or_default(),
            first: spec.index_base.map_or(1, usize::from),
            held_out,
        };
        (matrix(read.features)?, read.labels, observed, None)
    };
    Ok(Loaded {
        // An instance adds the penalty, and its default.
        problem: proxlab_problems::logistic(features, labels, Some(0.0))?,
        observed,
        truth,
    })
}

fn pass_on_notes(examples: &Examples, path: &Path, files: &mut Files) {
    for note in &examples.notes {
        let kept = match examples.warnings.contains(note) {
            true => &mut files.warnings,
            false => &mut files.notes,
        };
        kept.push(format!("{}: {note}", path.display()));
    }
}

fn options(spec: &Logistic) -> Result<ExampleOptions> {
    let mut options = ExampleOptions::default();
    options = spec.label.iter().fold(options, ExampleOptions::label);
    options = spec.drop.iter().fold(options, ExampleOptions::drop);
    options = spec.positive.iter().fold(options, ExampleOptions::positive);
    match spec.index_base {
        None => Ok(options),
        Some(0) => Ok(options.index_base(IndexBase::Zero)),
        Some(1) => Ok(options.index_base(IndexBase::One)),
        Some(base) => Err(Error::setting(
            "index-base",
            format!("found {base}; use 0 or 1"),
        )),
    }
}
