//! A table to labelled examples: which column is the label, and which are features.

use std::collections::BTreeSet;

use super::cell::{self, fold};
use super::column::Column;
use super::{Purpose, Table};
use crate::classes::{self, Label};
use crate::error::{Cause, Place, Result, list, quote};
use crate::roles::Roles;
use crate::{Data, ExampleOptions, Examples, Limits};

/// Names that say "this is the label". So does `y`, unless it is a coordinate.
const LABEL_NAMES: [&str; 5] = ["label", "labels", "class", "target", "outcome"];

impl Table {
    pub(crate) fn into_examples(
        mut self,
        options: &ExampleOptions,
        limits: &Limits,
    ) -> Result<Examples> {
        self.check_shape(limits)?;
        options.refuse_index_base()?;
        let width = self.columns.len();
        let first = self.first_position();
        let names = self.columns.iter().map(|column| column.name.clone());
        let header = if self.has_header() {
            names.collect()
        } else {
            Vec::new()
        };
        let label = self.take_label(first, options)?;
        if let Some(word) = label.lone_first_word()
            && label.name.is_empty()
            && !self.lines.is_empty()
            && !self.header_given
        {
            let cause = Cause::Ambiguous(format!(
                "no other row has the label {}, so this row may be a header; say which with --header yes or no",
                quote(word)
            ));
            return Err(self.fault(0, &label, cause));
        }
        let (labels, classes) = self.classify(&label, |notes| {
            classes::signs(label.labels(), options.positive.as_deref(), notes)
        })?;
        if self.columns.is_empty() {
            return Err(Cause::Shape("has labels but no column of features".into()).into());
        }
        let features = self.array(false, Column::how_to_drop)?;
        self.doubt_row_labels(first, Purpose::Examples(options));
        let is_unused = |at: &usize| {
            self.columns
                .binary_search_by_key(at, |column| column.position)
                .is_err()
        };
        let unused = (0..width).filter(is_unused).collect();
        let names = self.columns.iter().map(Column::key);
        Ok(Examples {
            features: Data::Dense(features),
            labels,
            names: self.has_header().then(|| names.collect()),
            classes,
            label: Some(label.key()),
            index_base: None,
            notes: self.notes.all,
            warnings: self.notes.warnings,
            corrected: self.notes.corrected,
            roles: Some(Roles {
                width,
                header,
                label: label.position,
                unused,
                array: None,
            }),
        })
    }

    /// Checks that every row has a label, and then calls `signs` with the notes to add to.
    pub(super) fn classify<T>(
        &mut self,
        label: &Column,
        signs: impl FnOnce(&mut Vec<String>) -> std::result::Result<T, Cause>,
    ) -> Result<T> {
        if let Some(row) = label.first_unlabelled() {
            return Err(self.fault(row, label, label.fault(row, "choose another --label")));
        }
        signs(&mut self.notes.all).map_err(|cause| {
            cause.at(Place {
                column: Some(label.shown()),
                ..Place::default()
            })
        })
    }

    /// Removes the label and returns it, and removes every other column that is not a feature.
    fn take_label(&mut self, first: usize, options: &ExampleOptions) -> Result<Column> {
        let dropped = options.dropped.iter().map(|name| self.find("--drop", name));
        let dropped = dropped.collect::<Result<Vec<_>>>()?;
        let given = options
            .label
            .as_ref()
            .map(|name| self.find("--label", name));
        let given = given.transpose()?;
        if given.is_some_and(|label| dropped.contains(&label)) {
            let message = "--label and --drop name the same column";
            return Err(Cause::Setting(message.into()).into());
        }
        let given = given.map(|at| self.columns.remove(at));
        self.columns
            .retain(|column| !dropped.contains(&column.position));
        self.drop_row_labels(first, Purpose::Examples(options))?;
        if let Some(label) = given {
            return Ok(label);
        }
        let (at, why) = self.guess_label(options.positive.as_deref())?;
        let label = self.columns.remove(at);
        self.note_label(&label.shown(), why);
        Ok(label)
    }

    pub(super) fn note_label(&mut self, column: &str, why: &str) {
        self.notes.push(format!(
            "column {column} was taken as the label, since {why}; --label COLUMN picks another"
        ));
    }

    /// The column that a flag names: exactly, or but for case and spaces, or by number.
    fn find(&self, flag: &str, wanted: &str) -> Result<usize> {
        let folded = fold(wanted);
        let exact = |column: &Column| column.name == wanted.trim();
        let alike = |column: &Column| fold(&column.name) == folded;
        let numbered = |column: &Column| folded.parse() == Ok(column.position + 1);
        for test in [&exact as &dyn Fn(&Column) -> bool, &alike, &numbered] {
            let found: Vec<_> = self.columns.iter().filter(|column| test(column)).collect();
            match found[..] {
                [] => {}
                [only] => return Ok(only.position),
                _ => {
                    return Err(Cause::Ambiguous(format!(
                        "{flag} {} fits the columns {}; give one of these numbers instead",
                        quote(wanted),
                        list(found.iter().map(|column| (column.position + 1).to_string()))
                    ))
                    .into());
                }
            }
        }
        let likeness =
            |column: &Column| strsim::jaro_winkler(&fold(&column.shown()), &quote(&folded));
        let nearest = self.columns.iter().map(|column| (likeness(column), column));
        let nearest = nearest.max_by(|a, b| a.0.total_cmp(&b.0));
        let all = list(self.columns.iter().map(Column::shown));
        let advice = match nearest {
            _ if !self.has_header() => format!(
                "there is no header, so give a number from 1 to {}, or add --header yes",
                self.columns.len()
            ),
            Some((0.88.., near)) => format!("did you mean {}? The columns are {all}", near.shown()),
            _ => format!("the columns are {all}"),
        };
        Err(Cause::Setting(format!(
            "{flag} {} names no column; {advice}",
            quote(wanted)
        ))
        .into())
    }

    /// The label's column and the reason for it, when there can be no doubt.
    fn guess_label(&self, positive: Option<&str>) -> Result<(usize, &'static str)> {
        let those = |test: &dyn Fn(&Column) -> bool| {
            Vec::from_iter((0..self.columns.len()).filter(|&at| test(&self.columns[at])))
        };
        let binary = those(&|column| distinct_labels(column) == 2);
        let named = those(&|column| match fold(&column.name).as_str() {
            "y" => distinct_labels(column) <= 2,
            name => LABEL_NAMES.contains(&name),
        });
        let holding = those(&|column| match positive.map(Label::parse) {
            Some(word @ Label::Word(_)) => column
                .labels()
                .any(|label| matches!(label, Label::Word(_)) && label.resembles(word)),
            _ => false,
        });
        let candidates = match (&holding[..], &named[..], &binary[..]) {
            (&[only], _, _) => return Ok((only, "it alone holds the --positive class")),
            (_, &[only], _) if binary.is_empty() || binary.contains(&only) => {
                return Ok((only, "its name says so"));
            }
            (_, [], &[only]) => return Ok((only, "it alone has two values")),
            _ => BTreeSet::from_iter(named.iter().chain(&binary)),
        };
        let advice = if candidates.is_empty() {
            let all = list(self.columns.iter().map(Column::shown));
            format!("no column has exactly two classes, and the columns are {all}")
        } else {
            let all = list(candidates.iter().map(|&&at| self.columns[at].shown()));
            format!("the candidates are {all}")
        };
        let message = format!("say which column is the label with --label COLUMN; {advice}");
        Err(Cause::Setting(message).into())
    }
}

/// How many labels the column has, counting no further than three and ignoring missing values.
fn distinct_labels(column: &Column) -> usize {
    let mut seen = BTreeSet::new();
    for label in column.labels() {
        let missing = matches!(label, Label::Word(word) if cell::is_missing(word));
        if !missing && seen.insert(label) && seen.len() > 2 {
            break;
        }
    }
    seen.len()
}
