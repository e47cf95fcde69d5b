//! Descriptions as keys with values, to compare them and to put them in words.

use serde::Serialize;
use serde_json::{Map, Value};

/// Settings by the names of their flags.
pub type Settings = Map<String, Value>;

/// The fields of a description.
pub fn fields(part: &impl Serialize) -> Settings {
    match serde_json::to_value(part) {
        Ok(Value::Object(fields)) => fields,
        _ => unreachable!("descriptions are structs whose fields always serialise"),
    }
}

/// A setting as a person would type it.
pub(crate) fn text(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        Value::Array(items) => items.iter().map(text).collect::<Vec<_>>().join(", "),
        other => other.to_string(),
    }
}

/// The keys whose values are not the same in all of `runs`, in order of appearance.
pub fn varied(runs: &[Settings]) -> Vec<String> {
    let mut keys = Settings::new();
    for (key, value) in runs.iter().flatten() {
        if !keys.contains_key(key) {
            keys.insert(key.clone(), value.clone());
        }
    }
    keys.retain(|key, first| runs.iter().any(|run| run.get(key) != Some(first)));
    keys.into_iter().map(|(key, _)| key).collect()
}

/// `key = value, ...` for those of `keys` that have a value in `settings`.
pub fn describe<'a>(settings: &Settings, keys: impl Iterator<Item = &'a String>) -> String {
    let pairs = keys.filter_map(|key| {
        let value = text(settings.get(key)?);
        (!value.is_empty()).then(|| format!("{key} = {value}"))
    });
    pairs.collect::<Vec<_>>().join(", ")
}
