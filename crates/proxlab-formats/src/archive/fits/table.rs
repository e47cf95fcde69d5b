//! FITS binary tables: rows of fixed length, with a format such as `1J` or `8A` for each column.

use ndarray::Array2;

use super::header::{Header, Scaling, damaged};
use crate::archive::{Item, unread};
use crate::error::Result;
use crate::{Data, Limits, Table, number};

pub(super) struct Field {
    pub name: String,
    /// How many values each row has.
    pub repeat: usize,
    /// Its number in keywords, from 1.
    number: usize,
    code: char,
    start: usize,
    bytes: usize,
}

pub(super) fn fields(header: &Header) -> Result<Vec<Field>> {
    let mut fields = Vec::new();
    let mut start = 0_usize;
    for number in 1..=header.size("TFIELDS", None)? {
        let format = header.text(&format!("TFORM{number}")).unwrap_or_default();
        let digits = format.bytes().take_while(u8::is_ascii_digit).count();
        let repeat = number::whole(&format[..digits]).unwrap_or(1);
        let code = format[digits..].chars().next().unwrap_or_default();
        let bytes = match code {
            'X' => repeat.div_ceil(8),
            'L' | 'B' | 'A' => repeat,
            'I' => repeat.saturating_mul(2),
            'J' | 'E' => repeat.saturating_mul(4),
            'K' | 'D' | 'C' | 'P' => repeat.saturating_mul(8),
            'M' | 'Q' => repeat.saturating_mul(16),
            _ => return Err(damaged(format!("column {number} has no known format"))),
        };
        let name = header.text(&format!("TTYPE{number}"));
        fields.push(Field {
            name: name.map_or_else(|| format!("col{number}"), String::from),
            repeat: if code == 'A' { repeat.min(1) } else { repeat },
            number,
            code,
            start,
            bytes,
        });
        start = start.saturating_add(bytes);
    }
    match start == header.size("NAXIS1", None)? {
        true => Ok(fields),
        false => Err(damaged("a table's columns do not fill its rows")),
    }
}

/// The rows of a table.
pub(super) struct Rows<'a> {
    pub header: &'a Header,
    pub body: &'a [u8],
    pub count: usize,
    pub length: usize,
    pub limits: &'a Limits,
}

impl Rows<'_> {
    fn cells(&self, field: &Field) -> impl Iterator<Item = &[u8]> {
        (0..self.count).map(|row| &self.body[row * self.length + field.start..][..field.bytes])
    }

    /// None for a column that does not hold real numbers.
    fn numbers(&self, field: &Field) -> Result<Option<Vec<f64>>> {
        let stored = Vec::from_iter(self.cells(field).flatten().copied());
        let kind = match field.code {
            'B' => ('u', 1),
            'I' => ('i', 2),
            'J' => ('i', 4),
            'K' => ('i', 8),
            'E' => ('f', 4),
            'D' => ('f', 8),
            'L' => {
                let truth = |byte| match byte {
                    b'T' => 1.0,
                    b'F' => 0.0,
                    _ => f64::NAN,
                };
                return Ok(Some(stored.into_iter().map(truth).collect()));
            }
            _ => return Ok(None),
        };
        let keys = ["TSCAL", "TZERO", "TNULL"].map(|key| format!("{key}{}", field.number));
        let scaling = Scaling::new(self.header, keys.each_ref().map(String::as_str))?;
        scaling.values(kind, &stored, self.limits).map(Some)
    }

    pub fn table(&self, fields: &[Field]) -> Result<Table> {
        // A row of no bytes would let a short file state any number of rows.
        self.limits
            .check_dense(self.count, fields.len().min(self.length))?;
        self.limits.check_dense(self.count, fields.len())?;
        let mut table = Table::default();
        for field in fields.iter().filter(|field| field.bytes > 0) {
            let numbers = match field.repeat {
                1 => self.numbers(field)?,
                _ => None,
            };
            table = match numbers {
                Some(values) => table.numbers(&field.name, values),
                None if field.code == 'A' => {
                    let ended = |cell: &'_ [u8]| {
                        let text = cell.split(|&byte| byte == 0).next();
                        text.map(|text| String::from_utf8_lossy(text).into_owned())
                    };
                    table.text(&field.name, self.cells(field).map(ended))
                }
                // As text it can be dropped, or else is refused by name.
                None => table.text(&field.name, self.cells(field).map(|_| Some("an array"))),
            };
        }
        Ok(table)
    }

    /// One column. With several values in each row, it is a matrix.
    pub fn column(&self, field: &Field) -> Result<Item> {
        self.limits.check_dense(self.count, field.repeat)?;
        if field.code == 'A' {
            return self.table(std::slice::from_ref(field)).map(Item::Table);
        }
        let values = self.numbers(field)?;
        let values = values.ok_or_else(|| unread("a column of bits, complex numbers or lists"))?;
        let matrix = Array2::from_shape_vec((self.count, field.repeat), values);
        Ok(Item::Matrix(Data::Dense(matrix.map_err(damaged)?)))
    }
}
