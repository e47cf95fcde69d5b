//! Text to a table.

use super::column::Column;
use super::profile::Profile;
use super::records::{self, Record, Records};
use super::{Purpose, Table, delimiter, layout};
use crate::Limits;
use crate::error::{Cause, Result, quote};

/// The `delimiter`, and whether there is a `header`, are found from the text unless they are given.
pub(crate) fn parse(
    text: &str,
    delimiter: Option<u8>,
    purpose: Purpose,
    header: Option<bool>,
    limits: &Limits,
) -> Result<Table> {
    let delimiter = delimiter.unwrap_or_else(|| delimiter::find(text, purpose));
    let sample = records::sample(text, delimiter);
    let layout = layout::find(&Profile::new(&sample, delimiter, purpose), header);
    let width = layout.names.len();
    limits.check_shape(1, width)?;
    let names = layout.names.iter().enumerate();
    let mut table = Table {
        columns: names.map(|(at, name)| Column::new(name, at)).collect(),
        delimiter: Some(delimiter),
        quoted_first: true,
        header_given: header.is_some(),
        notes: layout.notes,
        ..Table::default()
    };

    let (mut records, mut row) = (Records::new(text, delimiter), Record::default());
    while records.read(&mut row)? {
        let fits = row.len() >= width && row.width() <= width;
        if row.line < layout.first_line || row.is_comment(fits) {
            continue;
        }
        if !fits {
            let found = if row.len() < width {
                row.len()
            } else {
                row.width()
            };
            let (than, remedy) = match found < width {
                true => ("fewer", "fill in what is missing, or remove the line"),
                false => (
                    "more",
                    "look for a stray delimiter, or put such cells in quotes",
                ),
            };
            return Err(Cause::Count(format!(
                "this row has {than} cells than line {}: {found}, not {width}; {remedy}",
                layout.model_line
            ))
            .on_line(row.line));
        }
        table.lines.push(row.line);
        table.quoted_first &= row.quoted_first;
        let checked = limits.check_dense(table.lines.len(), width);
        checked.map_err(|error| error.on_line(row.line))?;
        for (column, cell) in table.columns.iter_mut().zip(row.cells()) {
            column.push_text(cell);
        }
    }
    match sample.iter().find(|row| !row.starts_like_comment()) {
        Some(words) if table.lines.is_empty() => Err(Cause::Shape(format!(
            "found {} and no rows of data below it; check that this is the right file, and whole",
            quote(&Vec::from_iter(words.cells()).join(" "))
        ))
        .on_line(words.line)),
        _ => Ok(table),
    }
}
