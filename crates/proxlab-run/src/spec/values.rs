//! Values that are written as text, and how serde reads and writes them.

use std::convert::Infallible;
use std::fmt::{self, Display};
use std::path::PathBuf;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de::Error};
use serde_json::Value;

use super::settings::text;
use crate::path_text::encode;

/// One number for every entry, or a file with a number for each.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum FileOrNumber {
    /// A file of numbers. Write `./1` for a file whose name is a number.
    File(PathBuf),
    /// The same number everywhere.
    Number(f64),
}

impl FromStr for FileOrNumber {
    type Err = Infallible;

    fn from_str(text: &str) -> Result<Self, Infallible> {
        let number = text.trim().parse();
        Ok(number.map_or_else(|_| Self::File(text.into()), Self::Number))
    }
}

impl Display for FileOrNumber {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::File(path) => encode(path).fmt(f),
            Self::Number(number) => number.fmt(f),
        }
    }
}

/// The angles of a scan's views, in degrees.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Angles {
    /// A file with an angle for each view.
    File(PathBuf),
    /// Evenly spaced angles, written `START:STOP` or `START:STOP:COUNT`.
    Range {
        /// The first angle.
        start: f64,
        /// The angle that would follow the last.
        stop: f64,
        /// How many; by default, as many as there are views.
        count: Option<usize>,
    },
}

impl FromStr for Angles {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let parts: Vec<_> = text.splitn(3, ':').map(str::trim).collect();
        let (Ok(start), Some(stop)) = (parts[0].parse::<f64>(), parts.get(1)) else {
            return Ok(Self::File(text.into()));
        };
        let count = parts.get(2).map(|count| count.parse()).transpose();
        match (stop.parse::<f64>(), count) {
            (Ok(stop), Ok(count)) if (stop - start).is_finite() && stop != start => {
                Ok(Self::Range { start, stop, count })
            }
            _ => Err(format!(
                "`{text}` is no range of angles; write START:STOP or START:STOP:COUNT \
                 with two different angles in degrees, such as 0:180"
            )),
        }
    }
}

impl Display for Angles {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::File(path) => encode(path).fmt(f),
            Self::Range { start, stop, count } => {
                write!(f, "{start}:{stop}")?;
                count.map_or(Ok(()), |count| write!(f, ":{count}"))
            }
        }
    }
}

/// Flags that may name a file, whose name need not be UTF-8.
#[cfg(feature = "clap")]
mod flags {
    use clap::builder::{OsStringValueParser, TypedValueParser, ValueParser, ValueParserFactory};

    use super::{Angles, FileOrNumber, encode};

    fn encoded() -> impl TypedValueParser<Value = String> {
        OsStringValueParser::new().map(|word| encode(word.as_ref()))
    }

    impl ValueParserFactory for FileOrNumber {
        type Parser = ValueParser;

        fn value_parser() -> ValueParser {
            encoded().try_map(|text| text.parse::<Self>()).into()
        }
    }

    impl ValueParserFactory for Angles {
        type Parser = ValueParser;

        fn value_parser() -> ValueParser {
            encoded().try_map(|text| text.parse::<Self>()).into()
        }
    }
}

/// Parses a string, or a number as if it were quoted: `step = 0.5` means `step = "0.5"`.
fn parse<T: FromStr<Err: Display>, E: Error>(value: Value) -> Result<T, E> {
    match value {
        Value::String(_) | Value::Number(_) | Value::Bool(_) => {
            text(&value).parse().map_err(E::custom)
        }
        _ => Err(E::custom(format!("expected one value, found {value}"))),
    }
}

/// A value in the command line's syntax.
pub(super) mod required {
    use super::{Deserialize, Deserializer, Display, FromStr, Serializer, Value, parse};

    pub fn serialize<S: Serializer>(value: &impl Display, to: S) -> Result<S::Ok, S::Error> {
        to.collect_str(value)
    }

    pub fn deserialize<'de, T, D>(from: D) -> Result<T, D::Error>
    where
        T: FromStr<Err: Display>,
        D: Deserializer<'de>,
    {
        parse(Value::deserialize(from)?)
    }
}

/// The same, or null.
pub(super) mod optional {
    use super::{Deserialize, Deserializer, Display, FromStr, Serialize, Serializer, parse};

    pub fn serialize<S: Serializer>(
        value: &Option<impl Display>,
        to: S,
    ) -> Result<S::Ok, S::Error> {
        value.as_ref().map(ToString::to_string).serialize(to)
    }

    pub fn deserialize<'de, T, D>(from: D) -> Result<Option<T>, D::Error>
    where
        T: FromStr<Err: Display>,
        D: Deserializer<'de>,
    {
        Option::deserialize(from)?.map(parse).transpose()
    }
}

/// A list of names, or a single one.
pub(super) fn texts<'de, D: Deserializer<'de>>(from: D) -> Result<Vec<String>, D::Error> {
    match Value::deserialize(from)? {
        Value::Array(items) => items.into_iter().map(parse).collect(),
        single => Ok(vec![parse(single)?]),
    }
}

/// A file name that is not UTF-8 must not cost a finished run its record.
pub(super) fn path<S: Serializer>(path: &Option<PathBuf>, to: S) -> Result<S::Ok, S::Error> {
    path.as_deref().map(encode).serialize(to)
}
