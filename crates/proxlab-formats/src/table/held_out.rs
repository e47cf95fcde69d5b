//! Matching a table's columns to those of the training data: by name, or else by place.

use std::collections::{HashMap, VecDeque};

use ndarray::Array2;

use super::Table;
use super::cell::fold;
use super::column::Column;
use crate::error::{Cause, Result, list, quote};
use crate::examples::Training;
use crate::held_out::unlike;
use crate::{Data, Examples, Limits, classes};

/// What each column of a table of examples was used for.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Roles {
    /// The name of every column in the file, empty where it has none.
    pub header: Vec<String>,
    /// Places in `header`.
    pub label: usize,
    pub features: Vec<usize>,
}

impl Table {
    pub(crate) fn into_held_out(mut self, training: Training, limits: &Limits) -> Result<Examples> {
        let Some(roles) = &training.examples.roles else {
            return Err(unlike("a table", "a LIBSVM file"));
        };
        self.check_shape(limits)?;
        limits.check_dense(self.rows(), roles.features.len())?;
        let twins = self.twins(roles)?;
        let shown = |at: usize| match roles.header[at].as_str() {
            "" => (at + 1).to_string(),
            name => quote(name),
        };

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

        let features = roles.features.iter().copied();
        let absent = Vec::from_iter(features.filter(|&at| twins[at].is_none()).map(shown));
        if absent.len() == roles.features.len() {
            let message = format!("has none of the training data's features, {}", list(absent));
            return Err(Cause::Shape(message).into());
        }
        if !absent.is_empty() {
            self.notes.push(format!(
                "these features of the training data are missing, and are taken as 0: {}",
                list(absent)
            ));
        }
        let mut rest = Vec::from_iter(self.columns.drain(..).map(Some));
        let mut twins = Vec::from_iter(twins.iter().map(|twin| rest[(*twin)?].take()));
        let extra = rest.iter().flatten().filter(|column| !column.is_blank());
        let extra = list(extra.map(Column::shown));
        if !extra.is_empty() {
            self.notes.push(format!(
                "these columns are not in the training data, and are left out: {extra}"
            ));
        }
        let present = roles.features.iter().enumerate();
        let present = present.filter_map(|(place, &at)| Some((place, twins[at].take()?)));
        let places: Vec<usize>;
        (places, self.columns) = present.unzip();
        if !self.columns.is_sorted_by_key(|column| column.position) {
            let note = "its columns are in another order than the training data's, and were \
                        matched by name";
            self.notes.push(note.into());
        }

        let values = self.array(false, Column::how_to_drop)?;
        let mut features = Array2::zeros((labels.len(), roles.features.len()));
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
            notes: self.notes,
            roles: None,
        })
    }

    /// For each column of the training data, the place of its twin here.
    fn twins(&mut self, roles: &Roles) -> Result<Vec<Option<usize>>> {
        let (width, own_width) = (roles.header.len(), self.columns.len());
        let named = roles.header.iter().any(|name| !name.is_empty());
        match (named, self.has_header()) {
            (true, true) => return Ok(self.twins_by_name(&roles.header)),
            (false, false) => {}
            _ if width == own_width => self.notes.push(
                "only one of it and the training data has a header, so columns were matched by place"
                    .into(),
            ),
            _ => {
                return Err(Cause::Ambiguous(format!(
                    "has {own_width} columns and the training data {width}, and only one of them \
                     has a header; give both a header, so that columns can be matched by name"
                ))
                .into());
            }
        }
        // Labels that close each row do so however many features come before them.
        let closing = usize::from(roles.label + 1 == width);
        let twin = |at| match at == roles.label && closing == 1 {
            true => own_width.checked_sub(1),
            false => (at + closing < own_width).then_some(at),
        };
        Ok((0..width).map(twin).collect())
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
