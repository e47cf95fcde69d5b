//! Sweep files. Every refusal names its line.

use std::collections::BTreeMap;
use std::path::Path;

use proxlab_formats::Reader;
use serde_json::Value;
use toml::Spanned;

use super::Sweep;
use super::slurm::SlurmOptions;
use crate::spec::text;
use crate::{Error, Result, RunSpec};

const SECTIONS: [&str; 4] = ["problem", "solver", "grid", "slurm"];

/// One `key = value` of the file.
struct Assignment {
    key: String,
    value: toml::Value,
    /// The file and the line.
    place: String,
}

impl Sweep {
    /// Reads a sweep file. Its paths are relative to its folder.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::parse(&Reader::from_env()?.text(path)?, path)
    }

    /// Reads `text` as if it were the content of the file at `path`.
    pub fn parse(text: &str, path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let [problem, solver, grid, slurm] = sections(text, path)?;
        let (kind, problem): (Vec<_>, Vec<_>) = problem.into_iter().partition(|e| e.key == "kind");
        let mut base = match kind.first() {
            Some(entry) => of_kind(&entry.value).map_err(|error| error.at(&entry.place))?,
            None => {
                let reason = "is missing; under [problem], write kind = \"logistic\", \
                              \"poisson\" or \"tomography\"";
                return Err(Error::setting("kind", reason).at(path.display()));
            }
        };
        base.folder = path.parent().unwrap_or(path).to_owned();

        let mut seen = Vec::new();
        for Assignment { key, value, place } in problem.into_iter().chain(solver) {
            let changed = if seen.contains(&key) {
                Err(Error::setting(&key, "is set twice; keep one of the two"))
            } else {
                fix(base, &key, value)
            };
            base = changed.map_err(|error| error.at(place))?;
            seen.push(key);
        }
        let mut sweep = Self::new(base);
        for Assignment { key, value, place } in slurm {
            ask(&mut sweep.slurm, &key, value).map_err(|error| error.at(place))?;
        }
        grid.into_iter().try_fold(sweep, |sweep, entry| {
            vary(sweep, &entry.key, entry.value).map_err(|error| error.at(entry.place))
        })
    }
}

/// The entries of each of [`SECTIONS`], in the file's order.
fn sections(text: &str, path: &Path) -> Result<[Vec<Assignment>; 4]> {
    type Table<T> = BTreeMap<Spanned<String>, T>;
    let breaks: Vec<_> = text.match_indices('\n').map(|(at, _)| at).collect();
    let line = |offset: usize| breaks.partition_point(|&at| at < offset);
    let place = |offset| format!("{}, line {}", path.display(), line(offset) + 1);
    let malformed = |error: toml::de::Error| {
        let offset = error.span().map_or(0, |span| span.start);
        // The debug form shows what an editor hides, such as a no-break space.
        let found = text.lines().nth(line(offset)).unwrap_or_default();
        let found: String = found.trim().chars().take(80).collect();
        Error::Invalid(format!("{found:?} is not TOML: {}", error.message())).at(place(offset))
    };

    let outline: Table<toml::Value> = toml::from_str(text).map_err(malformed)?;
    for (name, content) in &outline {
        let error = match content {
            toml::Value::Table(_) if SECTIONS.contains(&name.get_ref().as_str()) => continue,
            toml::Value::Table(_) => Error::unknown("section", name.get_ref(), SECTIONS),
            _ => Error::setting(
                name.get_ref(),
                "belongs under [problem], [solver] or [grid]",
            ),
        };
        return Err(error.at(place(name.span().start)));
    }
    let mut file: Table<Table<toml::Value>> = toml::from_str(text).map_err(malformed)?;
    Ok(SECTIONS.map(|name| {
        let mut pairs = Vec::from_iter(file.remove(name).unwrap_or_default());
        pairs.sort_by_key(|(key, _)| key.span().start);
        let entry = |(key, value): (Spanned<String>, _)| Assignment {
            place: place(key.span().start),
            key: key.into_inner(),
            value,
        };
        pairs.into_iter().map(entry).collect()
    }))
}

fn of_kind(kind: &toml::Value) -> Result<RunSpec> {
    let name = kind
        .as_str()
        .map_or_else(|| kind.to_string(), str::to_owned);
    match name.to_lowercase().as_str() {
        "logistic" => Ok(RunSpec::logistic()),
        "poisson" => Ok(RunSpec::poisson()),
        "tomography" => Ok(RunSpec::tomography()),
        _ => {
            let kinds = ["logistic", "poisson", "tomography"];
            Err(Error::unknown("kind", &name, kinds))
        }
    }
}

/// Sets what all runs share.
fn fix(base: RunSpec, key: &str, value: toml::Value) -> Result<RunSpec> {
    let listed = value.is_array();
    base.set(key, json(key, value)?)
        .map_err(|error| match error {
            Error::Setting { .. } if listed => {
                Error::setting(key, "takes one value here; a list belongs under [grid]")
            }
            other => other,
        })
}

fn ask(slurm: &mut SlurmOptions, key: &str, value: toml::Value) -> Result<()> {
    match json(key, value)? {
        Value::Bool(false) => Ok(()),
        Value::Bool(true) => slurm.set(key, None),
        Value::Array(_) | Value::Object(_) => Err(Error::setting(key, "takes one value")),
        value => slurm.set(key, Some(&text(&value))),
    }
}

fn vary(sweep: Sweep, key: &str, value: toml::Value) -> Result<Sweep> {
    let values = match json(key, value)? {
        Value::Array(values) => values,
        single => vec![single],
    };
    let variants: Option<Vec<_>> = values.iter().map(|v| v.as_object().cloned()).collect();
    match variants {
        Some(variants) if key == "variant" => sweep.variants(variants),
        Some(variants) if !variants.is_empty() => {
            let reason = "holds tables; settings that change together go under the key `variant`";
            Err(Error::setting(key, reason))
        }
        None if key == "variant" => {
            let reason = "expected tables, such as [{ method = \"bsppa\", schedule = \"sqrt\" }]";
            Err(Error::setting(key, reason))
        }
        _ => sweep.vary(key, values),
    }
}

/// JSON has no NaN, and would take one for a setting without a value.
fn json(key: &str, value: toml::Value) -> Result<Value> {
    Ok(match value {
        toml::Value::String(text) => text.into(),
        toml::Value::Integer(number) => number.into(),
        toml::Value::Boolean(truth) => truth.into(),
        toml::Value::Datetime(date) => date.to_string().into(),
        toml::Value::Float(number) if number.is_finite() => number.into(),
        toml::Value::Float(number) => {
            let reason = format!("expected a finite number, found {number}");
            return Err(Error::setting(key, reason));
        }
        toml::Value::Array(items) => {
            let items = items.into_iter().map(|item| json(key, item));
            Value::Array(items.collect::<Result<_>>()?)
        }
        toml::Value::Table(table) => {
            let pairs = table.into_iter();
            let pairs = pairs.map(|(key, item)| Ok((key.clone(), json(&key, item)?)));
            Value::Object(pairs.collect::<Result<_>>()?)
        }
    })
}
