//! Labels to +1 and -1.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use ndarray::Array1;

use crate::error::{Cause, list, quote};
use crate::number;

/// Which of a file's labels became +1 and which -1. Numbers are in their shortest spelling.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Classes {
    /// The label that became +1.
    pub positive: String,
    /// The labels that became -1, in order.
    pub negative: Vec<String>,
}

/// One example's label. Numbers compare by value, so that 1, +1 and 1.0 are one class.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Label<'a> {
    Number(f64),
    Word(&'a str),
}

impl<'a> Label<'a> {
    pub(crate) fn parse(text: &'a str) -> Self {
        let text = text.trim();
        number::parse(text).map_or(Self::Word(text), Self::Number)
    }

    /// Whether they are equal but for case, or are true and 1, or false and 0.
    pub(crate) fn resembles(self, other: Self) -> bool {
        match (self, other) {
            (Self::Word(a), Self::Word(b)) => a.to_lowercase() == b.to_lowercase(),
            (Self::Word(word), Self::Number(value)) | (Self::Number(value), Self::Word(word)) => {
                number::truth(word).map(f64::from) == Some(value)
            }
            _ => self == other,
        }
    }

    fn shown(&self) -> String {
        match self {
            Self::Number(_) => self.to_string(),
            Self::Word(word) => quote(word),
        }
    }
}

impl fmt::Display for Label<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(value) => (value + 0.0).fmt(out),
            Self::Word(word) => word.fmt(out),
        }
    }
}

impl Ord for Label<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        match (self, other) {
            // Adding zero turns -0 into 0.
            (Self::Number(a), Self::Number(b)) => (a + 0.0).total_cmp(&(b + 0.0)),
            (Self::Word(a), Self::Word(b)) => a.cmp(b),
            (Self::Number(_), Self::Word(_)) => Ordering::Less,
            (Self::Word(_), Self::Number(_)) => Ordering::Greater,
        }
    }
}

impl PartialOrd for Label<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Label<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Label<'_> {}

/// The sign of each label. Without a `positive` class there must be two, and the last is positive.
pub(crate) fn signs<'a>(
    labels: impl Iterator<Item = Label<'a>> + Clone,
    positive: Option<&str>,
    notes: &mut Vec<String>,
) -> Result<(Array1<f64>, Classes), Cause> {
    let mut distinct = BTreeSet::new();
    distinct.extend(labels.clone());
    let mut classes = Vec::from_iter(distinct);
    if classes.iter().any(|class| matches!(class, Label::Word(_))) {
        classes.sort_by_cached_key(Label::to_string);
    }
    let (count, all) = (classes.len(), list(classes.iter().map(Label::shown)));
    let chosen = match positive {
        _ if count == 0 => return Err(Cause::Empty),
        _ if count == 1 => {
            return Err(Cause::Classes(format!(
                "there is only one class, {all}; logistic regression needs examples of two"
            )));
        }
        Some(positive) => find(&classes, Label::parse(positive), &all)?,
        None if count == 2 => 1,
        None => {
            return Err(Cause::Classes(format!(
                "there are {count} classes ({all}) and logistic regression takes two; set one \
                 against the rest with --positive LABEL"
            )));
        }
    };
    let positive = classes.remove(chosen);
    if count > 2 || matches!(positive, Label::Word(_)) {
        let rest = list(classes.iter().map(Label::shown));
        let positive = positive.shown();
        notes.push(format!("the positive class is {positive}, against {rest}"));
    }
    let signs = labels.map(|label| if label == positive { 1.0 } else { -1.0 });
    let classes = Classes {
        positive: positive.to_string(),
        negative: classes.iter().map(Label::to_string).collect(),
    };
    Ok((signs.collect(), classes))
}

/// The sign of each label, by the classes of the training data. One class alone will do.
pub(crate) fn signs_as_in<'a>(
    training: &Classes,
    labels: impl Iterator<Item = Label<'a>> + Clone,
    notes: &mut Vec<String>,
) -> Result<Array1<f64>, Cause> {
    let Classes { positive, negative } = training;
    let known = [positive].into_iter().chain(negative);
    let known = Vec::from_iter(known.map(|class| Label::parse(class)));
    let place = |label: Label| {
        let exact = known.iter().position(|&class| class == label);
        exact.or_else(|| known.iter().position(|class| class.resembles(label)))
    };
    let distinct = BTreeSet::from_iter(labels.clone());
    let places = BTreeMap::from_iter(distinct.into_iter().map(|label| (label, place(label))));
    let unknown = Vec::from_iter(places.keys().filter(|label| places[label].is_none()));
    let (strangers, all) = (
        list(unknown.iter().map(|label| label.shown())),
        list(known.iter().map(Label::shown)),
    );
    // Only where one class stands against several others is a new class plainly one of the rest.
    if !unknown.is_empty() && (negative.len() == 1 || unknown.len() == places.len()) {
        return Err(Cause::Classes(format!(
            "the training data has the classes {all}, and not {strangers}; label both files alike"
        )));
    }
    if !unknown.is_empty() {
        notes.push(format!(
            "these classes are not in the training data, and count as negative: {strangers}"
        ));
    }
    match Vec::from_iter(places.keys())[..] {
        [] => return Err(Cause::Empty),
        [only] => notes.push(format!(
            "all of its examples are of the class {}",
            only.shown()
        )),
        _ => {}
    }
    Ok(labels
        .map(|label| if places[&label] == Some(0) { 1.0 } else { -1.0 })
        .collect())
}

fn find(classes: &[Label], wanted: Label, all: &str) -> Result<usize, Cause> {
    let alike = Vec::from_iter((0..classes.len()).filter(|&at| classes[at].resembles(wanted)));
    let exact = classes.iter().position(|&class| class == wanted);
    match (&alike[..], exact) {
        (&[only], _) => Ok(only),
        (_, Some(exact)) if classes.len() == 2 => Ok(exact),
        ([], _) => Err(Cause::Setting(format!(
            "--positive {} is not one of the classes, which are {all}",
            wanted.shown()
        ))),
        _ => Err(Cause::Ambiguous(format!(
            "the classes {} differ only in case; spell each class one way",
            list(alike.iter().map(|&at| classes[at].shown()))
        ))),
    }
}
