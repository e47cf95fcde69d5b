//! The syntax `NAME:key=value,...`, checked against declared parameters.

use std::fmt;

use proxlab_reducer::{Arguments, Parameter, Values};

/// Splits off the name; what follows is a list for [`parse`].
pub(crate) fn split(text: &str) -> (&str, &str) {
    let (name, list) = text.split_once(':').unwrap_or((text, ""));
    (name.trim(), list)
}

/// Reads `key=value,...` and fills in the defaults. An error is the cause alone.
pub(crate) fn parse(
    owner: &str,
    list: &str,
    parameters: &[Parameter],
) -> Result<Arguments, String> {
    let mut given = vec![None; parameters.len()];
    for pair in list
        .split(',')
        .map(str::trim)
        .filter(|pair| !pair.is_empty())
    {
        let Some((key, text)) = pair.split_once('=') else {
            return Err(format!("found `{pair}` after `{owner}:`; write key=value"));
        };
        let key = key.trim();
        let Some(index) = parameters
            .iter()
            .position(|parameter| parameter.name == key)
        else {
            let names: Vec<_> = parameters
                .iter()
                .map(|parameter| &*parameter.name)
                .collect();
            let known = if names.is_empty() {
                "none".into()
            } else {
                names.join(", ")
            };
            return Err(format!(
                "{owner} has no parameter `{key}`; it takes {known}"
            ));
        };
        let value = value(&parameters[index].values, text.trim())
            .map_err(|rule| format!("{owner} has `{pair}`, but {key} must be {rule}"))?;
        if given[index].replace(value).is_some() {
            return Err(format!("{owner} is given `{key}` twice"));
        }
    }
    let values = parameters.iter().zip(given);
    Ok(values
        .filter_map(|(p, given)| Some((p.name.clone(), given.or(p.default)?)))
        .collect())
}

/// The value of `text`, or else the rule that it breaks.
fn value(values: &Values, text: &str) -> Result<f64, String> {
    let number = |kind: &str, least: f64, most: f64, whole: bool| {
        let fits =
            |x: &f64| x.is_finite() && (least..=most).contains(x) && (!whole || x.fract() == 0.0);
        let found = text.parse().ok().filter(fits);
        found.ok_or_else(|| format!("{kind} from {} to {}", shortest(least), shortest(most)))
    };
    match *values {
        Values::Real(least, most) => number("a number", least, most, false),
        Values::Integer(least, most) => number("a whole number", least, most, true),
        Values::Choice(ref words) => {
            let position = words.iter().position(|word| word == text);
            position
                .map(|index| index as f64)
                .ok_or_else(|| format!("one of {}", words.join(", ")))
        }
        _ => Err("of a kind that this version of proxlab knows".into()),
    }
}

/// Writes `:key=value,...` for the arguments that differ from their defaults.
pub(crate) fn write(
    f: &mut fmt::Formatter<'_>,
    parameters: &[Parameter],
    arguments: &Arguments,
) -> fmt::Result {
    let mut separator = ':';
    for Parameter {
        name,
        values,
        default,
        ..
    } in parameters
    {
        let Some(value) = arguments.get(name).filter(|&value| Some(value) != *default) else {
            continue;
        };
        match values {
            Values::Choice(words) => write!(f, "{separator}{name}={}", words[value as usize])?,
            _ => write!(f, "{separator}{name}={}", shortest(value))?,
        }
        separator = ',';
    }
    Ok(())
}

/// The shortest text that reads back as `number`, with an exponent where that is shorter.
pub(crate) fn shortest(number: f64) -> String {
    let plain = (1e-5..1e16).contains(&number.abs()) || number == 0.0;
    if plain {
        number.to_string()
    } else {
        format!("{number:e}")
    }
}
