//! What a method says of itself, in words.

use proxlab::proxlab_core::{Method, Parameter, Values};
use serde::{Deserialize, Serialize};

/// A method in words: a line on it, and one on each parameter.
#[derive(Serialize, Deserialize)]
pub struct About(pub Vec<String>);

impl About {
    pub fn of(method: &Method) -> Self {
        let description = method.description();
        let notes = [
            (description.biased, " (biased)"),
            (method.is_explicit(), " (explicit step)"),
        ];
        let notes: String = notes.iter().filter(|n| n.0).map(|n| n.1).collect();
        let about = format!("{}{notes}", description.about);
        let parameters = description.parameters.iter().map(parameter);
        Self([about].into_iter().chain(parameters).collect())
    }
}

fn parameter(parameter: &Parameter) -> String {
    let number = |number: f64| {
        let spellings = [number.to_string(), format!("{number:e}")];
        let is_long = spellings[0].len() > 6 && spellings[1].len() < spellings[0].len();
        spellings[usize::from(is_long)].clone()
    };
    let range = |least, most| format!("from {} to {}", number(least), number(most));
    let mut default = parameter.default.map(number);
    let values = match &parameter.values {
        Values::Real(least, most) => format!("a number {}", range(*least, *most)),
        Values::Integer(least, most) => format!("a whole number {}", range(*least, *most)),
        Values::Choice(words) => {
            default = parameter.default.map(|at| words[at as usize].clone());
            format!("one of {}", words.join(", "))
        }
        _ => String::new(),
    };
    let default = default.map_or(String::new(), |value| format!(" (default {value})"));
    format!(
        "  {}: {}{default}; {values}",
        parameter.name, parameter.about
    )
}
