//! A yes or a no for each of a problem's tables.

use std::collections::BTreeMap;
use std::fmt::{self, Display};
use std::str::FromStr;

/// `yes` or `no` for all tables, or for each by the flag that names it: `matrix=yes,counts=no`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct PerTable {
    all: Option<bool>,
    /// In the order of the keys, so that one meaning has one spelling.
    each: BTreeMap<String, bool>,
}

impl PerTable {
    /// The answer for the file that the setting `key` names.
    pub(crate) fn get(&self, key: &str) -> Option<bool> {
        self.each.get(key).copied().or(self.all)
    }

    pub(crate) fn keys(&self) -> impl Iterator<Item = &str> {
        self.each.keys().map(String::as_str)
    }
}

impl FromStr for PerTable {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut answers = Self::default();
        for part in text.split(',') {
            let (key, word) = part.split_once('=').unwrap_or(("", part));
            let answer = match word.trim().to_lowercase().as_str() {
                "yes" | "true" => true,
                "no" | "false" => false,
                _ => {
                    return Err(format!(
                        "found {part:?}; write yes, no, or a list such as matrix=yes,counts=no"
                    ));
                }
            };
            let earlier = match key.trim() {
                "" => answers.all.replace(answer),
                key => answers.each.insert(key.to_owned(), answer),
            };
            if earlier.is_some() {
                return Err(format!("{text:?} has two answers for one table; keep one"));
            }
        }
        Ok(answers)
    }
}

impl Display for PerTable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let word = |answer| if answer { "yes" } else { "no" };
        let all = self.all.map(|answer| word(answer).to_owned());
        let each = self
            .each
            .iter()
            .map(|(key, &answer)| format!("{key}={}", word(answer)));
        Vec::from_iter(all.into_iter().chain(each)).join(",").fmt(f)
    }
}
