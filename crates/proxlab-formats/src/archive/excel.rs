//! Excel workbooks. A sheet becomes text, so that one set of rules finds its header and its labels.

use std::fmt::{Display, Write};
use std::io::Cursor;

use calamine::{Data as Value, Reader, SheetType, SheetVisible, Xls, XlsOptions, Xlsx};

use super::{Archive, Item, Kind, Member};
use crate::error::{Cause, Result};
use crate::notes::Notes;
use crate::{Limit, Limits};

/// The library holds every cell of an .xls file at once, the empty ones too, and copies a sheet.
const XLS_BYTES_A_CELL: u64 = 2 * size_of::<Value>() as u64;
/// A full sheet. A damaged file can claim far more.
const XLS_CELLS: u64 = 65_536 * 256;

enum Book<'a> {
    Xlsx(Box<Xlsx<Cursor<&'a [u8]>>>),
    Xls(Box<Xls<Cursor<&'a [u8]>>>),
}

pub(crate) struct Workbook<'a> {
    book: Book<'a>,
    members: Vec<Member>,
    limits: &'a Limits,
}

/// A row and a column, from 0.
type Position = (usize, usize);

fn damaged(complaint: impl Display) -> Cause {
    Cause::damaged("Excel", complaint)
}

impl<'a> Workbook<'a> {
    pub fn xlsx(bytes: &'a [u8], limits: &'a Limits) -> Result<Self> {
        let book = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
        Self::new(Book::Xlsx(book.into()), limits)
    }

    pub fn xls(bytes: &'a [u8], limits: &'a Limits) -> Result<Self> {
        let by_bytes = (limits.get(Limit::Bytes) / XLS_BYTES_A_CELL, Limit::Bytes);
        let by_entries = (limits.get(Limit::Entries), Limit::Entries);
        let (allowed, limit) = std::cmp::min_by_key(by_bytes, by_entries, |bound| bound.0);
        let mut options = XlsOptions::default();
        options.max_cells = allowed.min(XLS_CELLS) as usize;
        let book = Xls::new_with_options(Cursor::new(bytes), options);
        let book = book.map_err(|error| match error {
            calamine::XlsError::CellLimitExceeded { .. } if allowed <= XLS_CELLS => {
                limits.passed(limit, "the size of its sheets")
            }
            other => Cause::Malformed(format!(
                "{}, as an Excel workbook with no password",
                damaged(other)
            )),
        })?;
        Self::new(Book::Xls(book.into()), limits)
    }

    fn new(mut book: Book<'a>, limits: &'a Limits) -> Result<Self> {
        let mut sheets = match &book {
            Book::Xlsx(book) => book.sheets_metadata().to_vec(),
            Book::Xls(book) => book.sheets_metadata().to_vec(),
        };
        sheets.retain(|sheet| sheet.typ == SheetType::WorkSheet);
        let mut members = Vec::new();
        for sheet in sheets {
            let mut is_empty = true;
            book.visit(&sheet.name, &mut |_, _| {
                is_empty = false;
                Ok(false)
            })?;
            let kind = match !is_empty && sheet.visible == SheetVisible::Visible {
                true => Kind::Table,
                false => Kind::Minor,
            };
            members.extend((!is_empty).then(|| Member::new(sheet.name, Vec::new(), kind)));
        }
        Ok(Self {
            book,
            members,
            limits,
        })
    }
}

impl Book<'_> {
    /// Calls `visitor` with each cell that is not empty, for as long as it returns true.
    fn visit(
        &mut self,
        sheet: &str,
        visitor: &mut dyn FnMut(Position, String) -> Result<bool>,
    ) -> Result<()> {
        let mut goes_on = |position, value: &Value| match text(value) {
            text if text.is_empty() => Ok(true),
            text => visitor(position, text),
        };
        match self {
            Self::Xlsx(book) => {
                let mut cells = book.worksheet_cells_reader(sheet).map_err(damaged)?;
                while let Some(cell) = cells.next_cell().map_err(damaged)? {
                    let (row, column) = cell.get_position();
                    let value = cell.get_value().clone().into();
                    if !goes_on((row as usize, column as usize), &value)? {
                        break;
                    }
                }
            }
            Self::Xls(book) => {
                let range = book.worksheet_range(sheet).map_err(damaged)?;
                let (top, left) = range.start().unwrap_or_default();
                for (row, column, value) in range.used_cells() {
                    if !goes_on((top as usize + row, left as usize + column), value)? {
                        break;
                    }
                }
            }
        }
        Ok(())
    }
}

/// A cell as it is stored, not as its format rounds it, and on one line.
fn text(value: &Value) -> String {
    match value {
        // Excel stores a date as a count of days, which nobody means as a number.
        Value::DateTime(date) if date.is_datetime() && (0.0..3e6).contains(&date.as_f64()) => {
            let (year, month, day, hour, minute, second, _) = date.to_ymd_hms_milli();
            format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
        }
        Value::DateTime(span) => format!("{} days", span.as_f64()),
        Value::Float(number) if number.fract() != 0.0 => format!("{number:?}"),
        other => {
            let text = other.to_string().replace(char::is_control, " ");
            match text.trim() {
                text if text.contains('"') => format!("\"{}\"", text.replace('"', "\"\"")),
                text => text.into(),
            }
        }
    }
}

impl Archive for Workbook<'_> {
    fn members(&self) -> &[Member] {
        &self.members
    }

    /// Line n of the text is row n of the sheet.
    fn read(&mut self, at: usize, _: &mut Notes) -> Result<Item> {
        let limits = self.limits;
        let mut cells = Vec::new();
        let mut bytes = 0;
        let mut keep = |position, text: String| {
            // One long text can be shared by any number of cells.
            bytes += text.len();
            limits.check(Limit::Bytes, bytes, "the size of its cells")?;
            limits.check(Limit::Entries, cells.len() + 1, "the number of its cells")?;
            cells.push((position, text));
            Ok(true)
        };
        self.book.visit(&self.members[at].name, &mut keep)?;
        cells.sort_by_key(|cell: &(Position, String)| cell.0);

        let columns = cells.iter().map(|((_, column), _)| *column);
        let left = columns.clone().min().unwrap_or(0);
        let width = columns.max().unwrap_or(0) + 1 - left;
        let rows = Vec::from_iter(cells.chunk_by(|a, b| a.0.0 == b.0.0));
        limits.check_dense(rows.len(), width)?;
        limits.check_shape(cells.last().map_or(0, |((row, _), _)| row + 1), width)?;
        let mut sheet = String::new();
        let mut line = 0;
        for row in rows {
            let mut tabs = 0;
            sheet += &"\n".repeat(row[0].0.0 - line);
            line = row[0].0.0;
            for (at, ((_, column), text)) in row.iter().enumerate() {
                if at > 0 && column - left == tabs {
                    return Err(damaged("a cell is given twice").into());
                }
                let _ = write!(sheet, "{}{text}", "\t".repeat(column - left - tabs));
                tabs = column - left;
            }
            sheet += &"\t".repeat(width - 1 - tabs);
        }
        Ok(Item::Sheet(sheet))
    }
}
