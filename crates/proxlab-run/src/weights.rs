//! The weights of a fit, under the names of their columns.

use std::io::{self, Write};

use ndarray::{ArrayView1, Axis};
use proxlab_core::Matrix;

use crate::Solution;
use crate::dataset::Observed;
use crate::spec::ProblemSpec;

/// A solution whose entries belong to features.
pub(crate) struct Weights<'a> {
    /// One for each feature.
    pub values: ArrayView1<'a, f64>,
    pub intercept: Option<f64>,
    names: &'a [String],
    first: usize,
    matrix: Option<&'a Matrix>,
}

impl<'a> Weights<'a> {
    pub fn of(solution: &'a Solution) -> Option<Self> {
        let (x, instance) = (&solution.x, &solution.instance);
        let Observed::Features { names, first, .. } = instance.observed() else {
            return None;
        };
        let has_intercept = matches!(&instance.spec, ProblemSpec::Logistic(spec) if spec.intercept);
        let features = x.len() - usize::from(has_intercept);
        Some(Self {
            values: x.view().split_at(Axis(0), features).0,
            intercept: x.get(features).copied(),
            names,
            first: *first,
            matrix: instance.problem.stored_rows(),
        })
    }

    pub fn name(&self, column: usize) -> String {
        match self.names.get(column) {
            Some(name) if !name.is_empty() => name.clone(),
            _ => format!("feature {}", column + self.first),
        }
    }

    /// The standard deviation of each feature over the examples, if they are stored.
    pub fn spreads(&self) -> Option<Vec<f64>> {
        let matrix = self.matrix?;
        let (rows, columns) = matrix.shape();
        // Welford's update over the stored entries, since sums of squares cancel on an offset.
        let mut moments = vec![(0.0, 0.0, 0.0); columns];
        for (_, column, value) in matrix.entries() {
            let (count, mean, squares) = &mut moments[column];
            let deviation = value - *mean;
            *count += 1.0;
            *mean += deviation / *count;
            *squares += deviation * (value - *mean);
        }
        let rows = rows as f64;
        let with_zeros = |(count, mean, squares): (f64, f64, f64)| {
            ((squares + mean * mean * count * (rows - count) / rows) / rows).sqrt()
        };
        Some(moments.into_iter().map(with_zeros).collect())
    }

    /// Each name with its weight, in the order of `x`.
    pub fn rows(&self) -> impl Iterator<Item = (String, f64)> {
        let features = self.values.iter().enumerate();
        let intercept = self
            .intercept
            .map(|value| ("(intercept)".to_owned(), value));
        features
            .map(|(column, &value)| (self.name(column), value))
            .chain(intercept)
    }

    /// Writes CSV in which a spreadsheet finds no formula, with every digit of the weights.
    pub fn write_csv(&self, file: &mut dyn Write) -> io::Result<()> {
        // Excel takes a file for UTF-8 only if it has the mark, and ASCII needs none.
        if !self.names.iter().all(|name| name.is_ascii()) {
            write!(file, "\u{feff}")?;
        }
        writeln!(file, "feature,weight")?;
        for (name, weight) in self.rows() {
            writeln!(
                file,
                "\"{}\",{:?}",
                inert(&name).replace('"', "\"\""),
                weight + 0.0
            )?;
        }
        Ok(())
    }
}

/// Puts an apostrophe before each sign that could start a formula. A spreadsheet set to another
/// delimiter starts a cell after a semicolon, a tab or a line end too.
fn inert(name: &str) -> String {
    let (mut text, mut at_start) = (String::new(), true);
    for character in name.chars() {
        if at_start && "=+-@＝＋－＠".contains(character) {
            text.push('\'');
        }
        text.push(character);
        at_start = ";\t\r\n".contains(character) || at_start && " \"".contains(character);
    }
    text
}
