//! What one cell's text is.

use crate::number;
use crate::text::composed;

/// The sign between a number's whole part and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mark {
    Point,
    Comma,
}

impl Mark {
    pub fn of(number: &str) -> Option<Self> {
        number.bytes().find_map(|byte| match byte {
            b'.' => Some(Self::Point),
            b',' => Some(Self::Comma),
            _ => None,
        })
    }
}

/// The cell's value, with a point or a comma as the decimal mark.
pub(super) fn value(cell: &str) -> Option<f64> {
    number::parse(cell).or_else(|| {
        let (whole, fraction) = cell.split_once(',')?;
        let digit = |c: char| c.is_ascii_digit();
        let decimal = whole.ends_with(digit) && fraction.starts_with(digit);
        decimal.then(|| number::parse(&format!("{whole}.{fraction}")))?
    })
}

/// Whether the mark in a number such as 12,345 could separate thousands.
pub(super) fn may_be_grouped(number: &str) -> bool {
    let digits = number.trim_start_matches(['+', '-', '\u{2212}']);
    digits.split_once(['.', ',']).is_some_and(|(head, tail)| {
        (1..=3).contains(&head.len())
            && !head.starts_with('0')
            && tail.len() == 3
            && tail.bytes().all(|byte| byte.is_ascii_digit())
    })
}

/// Whether the cell is how some program writes "no value".
pub(super) fn is_missing(cell: &str) -> bool {
    let spellings = ["", "?", ".", "NA", "N/A", "#N/A", "<NA>", "NaN", "null"];
    spellings.iter().any(|word| cell.eq_ignore_ascii_case(word))
}

/// Whether the cell is a spreadsheet's complaint, such as `#DIV/0!`.
pub(super) fn is_formula_error(cell: &str) -> bool {
    let shouted = !cell.contains(|c: char| c.is_lowercase() || c == ' ');
    cell == "#N/A" || cell.starts_with('#') && cell.ends_with(['!', '?']) && shouted
}

/// Whether the cell has letters, and is neither a number nor the lack of one.
pub(super) fn is_word(cell: &str) -> bool {
    cell.contains(char::is_alphabetic)
        && !is_formula_error(cell)
        && !is_missing(cell)
        && value(cell).is_none()
}

/// Whether the cell is a word that could not be a mistyped number, as 1O or 2.5x could.
pub(super) fn is_name(cell: &str) -> bool {
    let digits = cell.trim_start_matches(['+', '-', '.', '<', '>']);
    let letters = cell.chars().filter(|c| c.is_alphabetic()).count();
    is_word(cell) && (letters > 2 || !digits.starts_with(|c: char| c.is_ascii_digit()))
}

/// Whether the cell is a number with one word beside it, such as `about 3` or `Detector 1`.
pub(super) fn is_annotated_number(cell: &str) -> bool {
    matches!(
        Vec::from_iter(cell.split_whitespace().take(3))[..],
        [first, second] if value(first).is_some() || value(second).is_some()
    )
}

/// Whether the cell is a sign such as `%` or `-`, as stands in a row of units.
pub(super) fn is_sign(cell: &str) -> bool {
    !is_missing(cell) && !cell.contains(char::is_alphanumeric)
}

/// A name without its case and stray spaces.
pub(super) fn fold(name: &str) -> String {
    Vec::from_iter(composed(name).split_whitespace())
        .join(" ")
        .to_lowercase()
}

/// Whether the values are 0, 1, 2, ... or 1, 2, 3, ...
pub(super) fn counts_rows(values: impl IntoIterator<Item = f64>) -> bool {
    let mut values = values.into_iter();
    let Some(first @ (0.0 | 1.0)) = values.next() else {
        return false;
    };
    values
        .zip(1..)
        .all(|(value, step)| value == first + f64::from(step))
}

/// Whether each value is above the one before it, or each is below.
pub(super) fn is_monotone(values: impl Iterator<Item = f64> + Clone) -> bool {
    values.clone().is_sorted_by(|a, b| a < b) || values.is_sorted_by(|a, b| a > b)
}

/// Whether the values go up or down in steps that are equal, except for rounding in a file.
pub(super) fn is_evenly_spaced(values: impl Iterator<Item = f64> + Clone) -> bool {
    let mut steps = values.clone().zip(values.skip(1)).map(|(a, b)| b - a);
    let first = steps.next().unwrap_or(0.0);
    first != 0.0 && steps.all(|step| (step / first - 1.0).abs() < 0.02)
}
