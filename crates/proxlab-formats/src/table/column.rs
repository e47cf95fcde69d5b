//! One column of a table.

use std::collections::BTreeSet;

use super::cell::{self, Mark};
use crate::classes::Label;
use crate::error::{Cause, quote};
use crate::number;
use crate::text::composed;

#[derive(Clone, Debug)]
pub(super) struct Column {
    /// Empty if the column has none.
    pub name: String,
    /// Its place in the file, from 0.
    pub position: usize,
    /// Whether the file says that it labels the rows.
    pub is_marked: bool,
    /// NaN wherever the cell is not a number.
    pub values: Vec<f64>,
    /// The row and text of each cell that is not a finite number, in order.
    words: Vec<(usize, Box<str>)>,
    /// For each decimal mark, the cell that best shows its use.
    witnesses: [Option<Box<Witness>>; 2],
}

#[derive(Clone, Debug)]
pub(super) struct Witness {
    pub row: usize,
    pub text: String,
    /// Whether its mark cannot be a thousands separator.
    pub certain: bool,
}

impl Column {
    pub fn new(name: &str, position: usize) -> Self {
        Self {
            name: composed(name.trim()).into(),
            is_marked: false,
            position,
            values: Vec::new(),
            words: Vec::new(),
            witnesses: [None, None],
        }
    }

    pub fn push_number(&mut self, value: Option<f64>) {
        match value {
            Some(value) if value.is_finite() => self.values.push(value),
            Some(value) => self.push_word(&value.to_string()),
            None => self.push_word(""),
        }
    }

    pub fn push_text(&mut self, text: &str) {
        let Some(value) = cell::value(text).filter(|value| value.is_finite()) else {
            return self.push_word(text);
        };
        if let Some(mark) = Mark::of(text) {
            let best = &mut self.witnesses[mark as usize];
            let better = |best: &Witness| !best.certain && !cell::may_be_grouped(text);
            if best.as_deref().is_none_or(better) {
                *best = Some(Box::new(Witness {
                    row: self.values.len(),
                    text: text.into(),
                    certain: !cell::may_be_grouped(text),
                }));
            }
        }
        self.values.push(value);
    }

    fn push_word(&mut self, word: &str) {
        self.words.push((self.values.len(), composed(word).into()));
        self.values.push(f64::NAN);
    }

    /// Turns true and false into 1 and 0 if the column holds no other values, and says whether it did.
    pub fn count_truth_values(&mut self) -> bool {
        let cells = || self.words.iter().map(|word| &*word.1);
        let is_logical = self.words.len() == self.values.len()
            && cells().any(|text| number::truth(text).is_some())
            && cells().all(|text| number::truth(text).is_some() || cell::is_missing(text));
        if is_logical {
            self.words.retain(|(row, text)| {
                let value = number::truth(text).map(f64::from);
                value.inspect(|&value| self.values[*row] = value).is_none()
            });
        }
        is_logical
    }

    pub fn witness(&self, mark: Mark) -> Option<&Witness> {
        self.witnesses[mark as usize].as_deref()
    }

    pub fn is_blank(&self) -> bool {
        self.words.len() == self.values.len() && self.words.iter().all(|word| word.1.is_empty())
    }

    pub fn is_filler(&self) -> bool {
        self.name.is_empty() && self.is_blank()
    }

    /// Whether it has fractions in no order, as no index has.
    pub fn looks_measured(&self) -> bool {
        let values = || self.values.iter();
        self.words.is_empty()
            && values().any(|value| value.fract() != 0.0)
            && !(values().is_sorted() || values().rev().is_sorted())
    }

    /// The word in its first row, if no other row has it and the others have few labels.
    pub fn lone_first_word(&self) -> Option<&str> {
        let (0, word) = self.words.first()? else {
            return None;
        };
        let others = BTreeSet::from_iter(self.labels().skip(1));
        let is_lone = !others.contains(&Label::Word(word));
        (is_lone && others.len() > 1 && 2 * others.len() < self.values.len()).then_some(word)
    }

    /// Its name, or else its number.
    pub fn key(&self) -> String {
        match self.name.is_empty() {
            true => (self.position + 1).to_string(),
            false => self.name.clone(),
        }
    }

    /// The same for a message.
    pub fn shown(&self) -> String {
        match self.name.is_empty() {
            true => self.key(),
            false => quote(&self.name),
        }
    }

    pub fn how_to_drop(&self) -> String {
        format!("leave the column out with --drop {}", self.argument())
    }

    /// Its name for a command line. One that a shell would act on gives way to the number.
    pub fn argument(&self) -> String {
        let plain = |c: char| c.is_alphanumeric() || "_.".contains(c);
        match &self.name {
            name if name.len() > 60 => (self.position + 1).to_string(),
            name if name.chars().all(plain) => self.key(),
            name if name.chars().all(|c| plain(c) || c == ' ') => quote(name),
            _ => (self.position + 1).to_string(),
        }
    }

    pub fn labels(&self) -> impl Iterator<Item = Label<'_>> + Clone {
        let mut words = self.words.iter();
        self.values.iter().map(move |&value| {
            let word = value.is_nan().then(|| words.next()).flatten();
            word.map_or(Label::Number(value), |word| Label::Word(&word.1))
        })
    }

    /// The first row that cannot be a label.
    pub fn first_unlabelled(&self) -> Option<usize> {
        let unusable = |word: &str| cell::is_missing(word) || cell::value(word).is_some();
        self.words
            .iter()
            .find(|word| unusable(&word.1))
            .map(|word| word.0)
    }

    /// Why the cell in `row` was refused. `way_out` is the remedy if it cannot be mended.
    pub fn fault(&self, row: usize, way_out: &str) -> Cause {
        let Ok(at) = self.words.binary_search_by_key(&row, |word| word.0) else {
            return Cause::Negative(self.values[row]);
        };
        let word = &*self.words[at].1;
        let found = quote(word);
        let ungrouped = word.replace([',', '.', ' ', '\'', '\u{a0}', '\u{202f}'], "");
        Cause::Value(if word.is_empty() {
            format!("the value is missing; fill it in, remove the row, or {way_out}")
        } else if cell::is_missing(word) {
            format!(
                "the value is missing (found {found}); fill it in, remove the row, or {way_out}"
            )
        } else if cell::value(word).is_some() {
            format!("found {found}; NaN and infinity cannot be used, so replace it or {way_out}")
        } else if number::parse(&ungrouped).is_some() {
            format!(
                "{found} is not a plain number; save it without thousands separators, or {way_out}"
            )
        } else if self.words.len() == self.values.len() {
            format!("the column holds text, such as {found}; code it as numbers, or {way_out}")
        } else {
            format!("{found} is not a number; correct it, or {way_out}")
        })
    }
}
