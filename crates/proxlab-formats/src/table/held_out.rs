//! Matching a table's columns to those of the training data: by name, or else by place.

use std::collections::{HashMap, VecDeque};

use ndarray::Array2;

use super::Table;
use super::cell::fold;
use super::column::Column;
use crate::classes::Label;
use crate::error::{Cause, Result, list};
use crate::examples::Training;
use crate::held_out::unlike;
use crate::roles::Roles;
use crate::{Data, Examples, Limits, classes, number};

impl Table {
    pub(crate) fn into_held_out(mut self, training: Training, limits: &Limits) -> Result<Examples> {
        let Some(roles) = &training.examples.roles else {
            return Err(unlike("a table", "a LIBSVM file"));
        };
        self.check_shape(limits)?;
        limits.check_dense(self.rows(), roles.feature_count())?;
        let features = Vec::from_iter((0..roles.width).filter(|&at| roles.feature(at).is_some()));
        let twins = self.twins(roles)?;
        let shown = |at: usize| roles.shown(at);

        let Some(label) = twins[roles.label].map(|at| self.columns[at].clone()) else {
            let all = list(self.columns.iter().map(Column::shown));
            return Err(Cause::Shape(format!(
                "lacks the column {}, which holds the training data's labels; its columns are {all}",
                shown(roles.label)
            ))
            .into());
        };
        let labels = self.classify(&label, |notes| {
            classes::signs_as_in(&training.examples.classes, label.labels(), notes)
        })?;

        let absent = Vec::from_iter(features.iter().copied().filter(|&at| twins[at].is_none()));
        let all_absent = list(absent.iter().map(|&at| shown(at)));
        if absent.len() == features.len() {
            let message = format!("has none of the training data's features, {all_absent}");
            return Err(Cause::Shape(message).into());
        }
        let mut rest = Vec::from_iter(self.columns.drain(..).map(Some));
        let mut twins = Vec::from_iter(twins.iter().map(|twin| rest[(*twin)?].take()));
        let extra = rest.iter().flatten().filter(|column| !column.is_blank());
        if let Some(&first) = absent.first() {
            refuse_renamed(&shown(first), extra.clone())?;
            self.notes.warn(format!(
                "these features of the training data are missing, and are taken as 0: {all_absent}"
            ));
        }
        let extra = list(extra.map(Column::shown));
        if !extra.is_empty() {
            self.notes.push(format!(
                "these columns are not in the training data, and are left out: {extra}"
            ));
        }
        let present = features.iter().enumerate();
        let present = present.filter_map(|(place, &at)| Some((place, twins[at].take()?)));
        let places: Vec<usize>;
        (places, self.columns) = present.unzip();
        if !self.columns.is_sorted_by_key(|column| column.position) {
            let note = "its columns are in another order than the training data's, and were \
                        matched by name";
            self.notes.push(note.into());
        }

        let values = self.array(false, Column::how_to_drop)?;
        let mut features = Array2::zeros((labels.len(), roles.feature_count()));
        for (place, column) in places.into_iter().zip(values.columns()) {
            features.column_mut(place).assign(&column);
        }
        Ok(Examples {
            features: Data::Dense(features),
            labels,
            names: training.examples.names.clone(),
            classes: training.examples.classes.clone(),
            label: Some(label.key()),
            index_base: None,
            notes: self.notes.all,
            warnings: self.notes.warnings,
            corrected: self.notes.corrected,
            roles: None,
        })
    }

    /// For each column of the training data, the place of its twin here.
    fn twins(&mut self, roles: &Roles) -> Result<Vec<Option<usize>>> {
        if self.has_header() && !roles.header.is_empty() {
            return Ok(self.twins_by_name(&roles.header));
        }
        let width = self.columns.len();
        roles.check_places(width, self.has_header(), &mut self.notes)?;
        Ok((0..roles.width).map(|at| roles.twin(at, width)).collect())
    }

    /// Exact names pair off first, then those that differ in case or spacing; repeats go in order.
    fn twins_by_name(&self, header: &[String]) -> Vec<Option<usize>> {
        let (mut twins, mut taken) = (vec![None; header.len()], vec![false; self.columns.len()]);
        for key in [str::to_owned, fold] {
            let mut free = HashMap::<_, VecDeque<_>>::new();
            for column in self.columns.iter().filter(|column| !taken[column.position]) {
                let places = free.entry(key(&column.name)).or_default();
                places.push_back(column.position);
            }
            for (twin, name) in twins.iter_mut().zip(header) {
                *twin = twin.or_else(|| free.get_mut(&key(name))?.pop_front());
                twin.inspect(|&at| taken[at] = true);
            }
        }
        twins
    }
}

/// Refuses to take the feature `absent` as 0 if one of the `extra` columns could be it, renamed.
fn refuse_renamed<'a>(absent: &str, extra: impl Iterator<Item = &'a Column>) -> Result<()> {
    let could_be = |column: &&Column| {
        let is_value = |label| match label {
            Label::Word(word) => number::truth(word).is_some(),
            Label::Number(_) => true,
        };
        !column.name.is_empty() && !column.is_index() && column.labels().any(is_value)
    };
    let likeness = |name: &String| strsim::jaro_winkler(&fold(name), &fold(absent));
    let names = extra.filter(could_be).map(Column::shown);
    match names.max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
        None => Ok(()),
        Some(nearest) => Err(Cause::Ambiguous(format!(
            "lacks the training data's column {absent}, and the nearest name that it has instead is \
             {nearest}; rename that column if it is the same, or else add {absent}"
        ))
        .into()),
    }
}
