//! The value of `generate`: `NAME[:key=value,...]`.

use std::fmt;
use std::str::FromStr;

use crate::{Error, Result};

/// A generator's name, and its keys with their defaults.
pub(super) type Generator = (&'static str, &'static [(&'static str, &'static str)]);

/// A generator with a value for each of its keys. It displays with all of them.
pub(super) struct Recipe {
    pub name: &'static str,
    values: Vec<(&'static str, String)>,
}

impl Recipe {
    /// Reads `text` as a call of one of `generators`.
    pub fn parse(text: &str, generators: &[Generator]) -> Result<Self> {
        let refuse = |error: Error| Error::setting("generate", error);
        let (name, pairs) = text.split_once(':').unwrap_or((text, ""));
        let Some(&(name, defaults)) = generators.iter().find(|(n, _)| *n == name.trim()) else {
            let names = generators.iter().map(|(name, _)| *name);
            return Err(refuse(Error::unknown("generator", name, names)));
        };
        let mut given = vec![None; defaults.len()];
        for pair in pairs.split(',').filter(|pair| !pair.trim().is_empty()) {
            let (key, value) = pair.split_once('=').unwrap_or((pair, ""));
            let keys = || defaults.iter().map(|(key, _)| *key);
            let place = keys().position(|known| known == key.trim());
            let place = place.ok_or_else(|| refuse(Error::unknown("key", key, keys())))?;
            if given[place].replace(value.trim()).is_some() {
                return Err(refuse(Error::setting(key, "is given twice")));
            }
        }
        let values = defaults.iter().zip(given);
        let values = values.map(|(&(key, default), given)| (key, given.unwrap_or(default).into()));
        Ok(Self {
            name,
            values: values.collect(),
        })
    }

    pub fn whole<T: FromStr>(&self, key: &str) -> Result<T> {
        self.value(key, "a whole number")
    }

    pub fn number(&self, key: &str) -> Result<f64> {
        self.value(key, "a number")
    }

    /// The rows, the columns, and the non-zeros in a row that `density` comes to.
    pub fn sparse_shape(&self) -> Result<(usize, usize, usize)> {
        let (columns, density) = (self.whole("columns")?, self.number("density")?);
        if !(density > 0.0 && density <= 1.0) {
            let reason = format!("found density={density}; use a share above 0 and up to 1");
            return Err(Error::setting("generate", reason));
        }
        let per_row = (density * columns as f64).round().max(1.0) as usize;
        Ok((self.whole("rows")?, columns, per_row))
    }

    pub fn text(&self, key: &str) -> &str {
        let found = self.values.iter().find(|(known, _)| *known == key);
        found.map_or("", |(_, text)| text)
    }

    fn value<T: FromStr>(&self, key: &str, expected: &str) -> Result<T> {
        let text = self.text(key);
        text.parse().map_err(|_| {
            let reason = format!("expected {expected} after `{key}=`, found `{text}`");
            Error::setting("generate", reason)
        })
    }
}

impl fmt::Display for Recipe {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let pairs = self.values.iter().map(|(k, value)| format!("{k}={value}"));
        write!(f, "{}:{}", self.name, pairs.collect::<Vec<_>>().join(","))
    }
}
