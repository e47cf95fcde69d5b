//! Which of a table's first rows are titles, which is the header, and where the data starts.
//!
//! A row is skipped only if it cannot be a faulty row of data. Otherwise it is left to be refused.

use std::collections::HashSet;

use super::cell;
use super::profile::Profile;
use super::records::Record;
use crate::error::quote;
use crate::notes::Notes;

pub(super) struct Layout {
    /// A name for each column, empty where there is none.
    pub names: Vec<String>,
    /// The line that sets the number of columns: the header, or else a typical row.
    pub model_line: usize,
    /// Rows before this line are not data.
    pub first_line: usize,
    pub notes: Notes,
}

/// `given` is whether the user said that there is a header.
pub(super) fn find(profile: &Profile, given: Option<bool>) -> Layout {
    let (sample, width) = (profile.sample, profile.width());
    let first_data = (0..sample.len()).find(|&at| profile.is_data(at));
    let above = first_data.unwrap_or(sample.len().min(1));

    let headers = (0..above).filter_map(|at| Some((at, profile.header(at)?)));
    // A row of units under the names has gaps or repeats; a title comes before them.
    let header = headers.max_by_key(|(at, names)| {
        let wanted = names.iter().any(|name| profile.is_wanted(name));
        let mut seen = HashSet::new();
        let distinct = names
            .iter()
            .skip(1)
            .all(|name| !name.is_empty() && seen.insert(name));
        let commented = sample[*at].starts_like_comment();
        (wanted, !commented, names.len() == width, distinct, *at)
    });
    let is_skipped = |at| profile.is_title(at) && !(given.is_some() && profile.is_full(at));
    let first_row = (0..above).find(|&at| !is_skipped(at)).unwrap_or(above);
    let header = match given {
        None => header,
        Some(false) => None,
        Some(true) => header.or_else(|| Some((first_row, names(sample.get(first_row)?, width)))),
    };
    let header_at = header.as_ref().map(|(at, _)| *at);
    let start = header_at.map_or(first_row, |header| {
        let mut below = header + 1..sample.len();
        let start = below.find(|&at| profile.is_data(at) || !profile.is_subheading(at));
        start.unwrap_or(sample.len())
    });

    let skipped = (0..start).filter(|&at| Some(at) != header_at);
    let skipped = skipped.map(|at| &sample[at]);
    let corrected = header_at.is_some_and(|at| sample[at].numbers_columns(1));
    let mut notes = Notes {
        corrected,
        ..Notes::default()
    };
    notes.all.extend(note_titles(
        skipped.filter(|row| !row.starts_like_comment()),
    ));
    let is_plain_name = |cell: &str| cell::is_name(cell) && !cell::is_annotated_number(cell);
    match (header_at.map(|at| &sample[at]), sample.get(start)) {
        (Some(header), _) if !header.cells().any(is_plain_name) || header.values().count() > 3 => {
            notes.push(format!("line {} was taken as the header", header.line));
        }
        (None, Some(first)) if given.is_none() => {
            let note = format!(
                "line {} was taken as data, but may only number the columns; say which with --header yes or no",
                first.line
            );
            if profile.may_be_header(start) {
                notes.warn(note);
            } else if first.numbers_columns(0) {
                notes.push(note);
            }
        }
        _ => {}
    }
    Layout {
        names: header.map_or_else(|| vec![String::new(); width], |(_, names)| names),
        model_line: header_at.map_or(profile.typical_line, |at| sample[at].line),
        first_line: start.checked_sub(1).map_or(1, |last| sample[last].line + 1),
        notes,
    }
}

/// The cells of a row that the user calls the header. R gives no name to its row names.
fn names(row: &Record, width: usize) -> Vec<String> {
    let unnamed = (row.len() + 1 == width).then_some("");
    let names = unnamed
        .into_iter()
        .chain(row.cells().take(width.max(row.width())));
    names.map(String::from).collect()
}

fn note_titles<'a>(mut rows: impl Iterator<Item = &'a Record>) -> Option<String> {
    let first = rows.next()?;
    let (line, text) = (first.line, Vec::from_iter(first.cells()).join(" "));
    let text = quote(text.trim());
    Some(match rows.count() {
        0 => format!("line {line} ({text}) was skipped as a title"),
        more => format!("line {line} ({text}) and {more} more were skipped as titles"),
    })
}
