//! Examples from a matrix that stays as it is stored: a sparse one, or one with its labels apart.

use std::collections::BTreeMap;

use super::Table;
use super::column::Column;
use crate::error::{Cause, Result, list, quote};
use crate::examples::Training;
use crate::held_out::unlike;
use crate::roles::Roles;
use crate::{Csr, Data, ExampleOptions, Examples, Limits, classes};

/// Labels that a file keeps beside the features.
pub(crate) struct LabelArray {
    /// One column.
    pub labels: Table,
    pub name: String,
    pub features_name: String,
    /// Whether the two surely belong together.
    pub paired: bool,
}

impl LabelArray {
    fn column(&mut self, rows: usize) -> Result<Column> {
        let found = self.labels.rows();
        let is_one_column = self.labels.columns.len() == 1;
        let column = self.labels.columns.pop();
        column
            .filter(|_| is_one_column && found == rows)
            .ok_or_else(|| {
                Cause::Shape(format!(
                    "{} has {rows} rows, so {} must be a vector of as many labels, and it has \
                     {found}; the features need a row for each example",
                    quote(&self.features_name),
                    quote(&self.name)
                ))
                .into()
            })
    }
}

fn column_of(data: &Data, at: usize) -> Column {
    let mut column = Column::new("", at);
    for row in 0..data.shape().0 {
        column.push_number(Some(data.get(row, at)));
    }
    column
}

pub(crate) fn examples(
    data: Data,
    mut apart: Option<LabelArray>,
    options: &ExampleOptions,
    limits: &Limits,
) -> Result<Examples> {
    options.refuse_index_base()?;
    let (rows, columns) = data.shape();
    let find = |flag: &str, wanted: &str| match wanted.trim().parse::<usize>() {
        Ok(number) if (1..=columns).contains(&number) => Ok(number - 1),
        _ => Err(Cause::Setting(format!(
            "{flag} {} names no column; there is no header, so give a number from 1 to {columns}",
            quote(wanted)
        ))),
    };
    let mut table = Table::default();
    let mut unused = Vec::new();
    for name in &options.dropped {
        unused.push(find("--drop", name)?);
    }
    let (label, place) = match (&mut apart, &options.label, &data) {
        (Some(apart), Some(label), _) if apart.paired && !same_name(label, &apart.name) => {
            let message = "--label and FILE:NAME,NAME name different labels; leave out --label";
            return Err(Cause::Setting(message.into()).into());
        }
        (Some(apart), ..) => (apart.column(rows)?, columns),
        (None, label, data) => {
            let place = match (label, data) {
                (Some(label), _) => find("--label", label)?,
                (None, Data::Sparse(matrix)) => guess_label(matrix, &unused, &mut table)?,
                (None, Data::Dense(_)) => return Err(no_label(&[]).into()),
            };
            (column_of(data, place), place)
        }
    };
    if unused.contains(&place) {
        return Err(Cause::Setting("--label and --drop name the same column".into()).into());
    }
    unused.push(place);
    unused.sort_unstable();
    unused.dedup();
    let roles = Roles {
        width: columns + usize::from(apart.is_some()),
        header: Vec::new(),
        label: place,
        unused,
        array: apart.as_ref().map(|apart| apart.features_name.clone()),
    };
    let (labels, classes) = table.classify(&label, |notes| {
        classes::signs(label.labels(), options.positive.as_deref(), notes)
    })?;
    if roles.feature_count() == 0 {
        return Err(Cause::Shape("has labels but no column of features".into()).into());
    }
    Ok(Examples {
        features: data.renumbered(roles.feature_count(), |at| roles.feature(at), limits)?,
        labels,
        names: None,
        classes,
        label: Some(apart.map_or_else(|| label.key(), |apart| apart.name)),
        index_base: None,
        notes: table.notes.all,
        warnings: table.notes.warnings,
        corrected: table.notes.corrected,
        roles: Some(roles),
    })
}

/// Whether `given` could have picked the array `name`, in which case and a first `/` do not count.
fn same_name(given: &str, name: &str) -> bool {
    let plain = |name: &str| name.trim_start_matches('/').to_lowercase();
    plain(given) == plain(name)
}

fn no_label(candidates: &[usize]) -> Cause {
    let advice = match list(candidates.iter().map(|at| (at + 1).to_string())) {
        none if none.is_empty() => "no column has exactly two classes".into(),
        all => format!("the candidates are {all}"),
    };
    Cause::Setting(format!(
        "say which column is the label with --label COLUMN; {advice}"
    ))
}

/// The only column with two values, of which one may be the zero that is not stored.
fn guess_label(matrix: &Csr, dropped: &[usize], table: &mut Table) -> Result<usize> {
    let mut columns = BTreeMap::<_, (usize, Vec<f64>)>::new();
    for ((_, column), value) in matrix.entries().filter(|entry| entry.1 != 0.0) {
        let (count, values) = columns.entry(column).or_default();
        *count += 1;
        if values.len() < 3 && !values.contains(&value) {
            values.push(value);
        }
    }
    columns.retain(|at, (count, values)| {
        values.len() + usize::from(*count < matrix.rows) == 2 && !dropped.contains(at)
    });
    match Vec::from_iter(columns.into_keys())[..] {
        [only] => {
            table.note_label(&(only + 1).to_string(), "it alone has two values");
            Ok(only)
        }
        ref candidates => Err(no_label(candidates).into()),
    }
}

pub(crate) fn held_out(
    data: Data,
    mut apart: Option<LabelArray>,
    training: Training,
    limits: &Limits,
) -> Result<Examples> {
    let Some(roles) = &training.examples.roles else {
        return Err(unlike("a matrix", "a LIBSVM file"));
    };
    let (rows, columns) = data.shape();
    let width = columns + usize::from(apart.is_some());
    let mut table = Table::default();
    roles.check_places(width, false, &mut table.notes)?;
    let place = roles.twin(roles.label, width);
    let label = match (&mut apart, place) {
        (Some(apart), _) if !apart.paired && roles.array.as_ref() != Some(&apart.features_name) => {
            return Err(Cause::Ambiguous(format!(
                "{} holds the training data's labels; name this array's own, as in FILE:X,y",
                quote(&apart.name)
            ))
            .into());
        }
        (Some(apart), Some(last)) if last == columns => apart.column(rows)?,
        (None, Some(place)) => column_of(&data, place),
        _ => {
            return Err(Cause::Shape(format!(
                "lacks the column {}, which holds the training data's labels",
                roles.shown(roles.label)
            ))
            .into());
        }
    };
    let labels = table.classify(&label, |notes| {
        classes::signs_as_in(&training.examples.classes, label.labels(), notes)
    })?;
    if width != roles.width {
        table.notes.warn(format!(
            "it has {width} columns and the training data {}; missing features are taken as 0, and \
             extra ones are left out",
            roles.width
        ));
    }
    let feature = |at| roles.feature(at).filter(|_| Some(at) != place);
    Ok(Examples {
        features: data.renumbered(roles.feature_count(), feature, limits)?,
        labels,
        names: training.examples.names.clone(),
        classes: training.examples.classes.clone(),
        label: Some(apart.map_or_else(|| label.key(), |apart| apart.name)),
        index_base: None,
        notes: table.notes.all,
        warnings: table.notes.warnings,
        corrected: table.notes.corrected,
        roles: None,
    })
}
