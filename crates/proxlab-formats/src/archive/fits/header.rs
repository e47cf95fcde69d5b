//! The header of one unit of a FITS file: cards of 80 characters, in blocks of 2880.

use std::collections::HashMap;

use crate::array::Array;
use crate::error::{Cause, Error, Result};
use crate::{Limits, number};

pub(super) const BLOCK: usize = 2880;
const CARD: usize = 80;

pub(super) fn damaged(why: impl std::fmt::Display) -> Error {
    Cause::damaged("FITS", why).into()
}

pub(super) struct Header(HashMap<String, String>);

impl Header {
    /// The header at the start of `bytes`, and what follows its last block.
    pub fn parse(bytes: &[u8]) -> Result<(Self, &[u8])> {
        let mut values = HashMap::new();
        for (at, card) in bytes.as_chunks::<CARD>().0.iter().enumerate() {
            let key = String::from_utf8_lossy(card[..8].trim_ascii());
            if key == "END" {
                let end = ((at + 1) * CARD).next_multiple_of(BLOCK);
                return Ok((Self(values), bytes.get(end..).unwrap_or_default()));
            }
            if card[8] == b'=' {
                let text = String::from_utf8_lossy(&card[9..]);
                values.entry(key.into()).or_insert(value(text.trim()));
            }
        }
        Err(damaged("a header has no end"))
    }

    pub fn text(&self, key: &str) -> Option<&str> {
        self.0.get(key).map(String::as_str)
    }

    pub fn number(&self, key: &str) -> Result<Option<f64>> {
        let parse = |text: &str| number::parse(&text.replace(['D', 'd'], "E"));
        let parsed = self.text(key).map(|text| parse(text).ok_or(key));
        parsed
            .transpose()
            .map_err(|key| damaged(format!("{key} is not a number")))
    }

    /// A count, which must be there unless it has a `default`.
    pub fn size(&self, key: &str, default: Option<usize>) -> Result<usize> {
        let size = self.text(key).map_or(default, number::whole);
        size.ok_or_else(|| damaged(format!("{key} is missing or is not a count")))
    }
}

/// What stands before a card's comment, without the quotes of a string.
fn value(text: &str) -> String {
    let Some(quoted) = text.strip_prefix('\'') else {
        return text.split('/').next().unwrap_or_default().trim().into();
    };
    // Two quotes in a row stand for one.
    let pieces = quoted.split("''");
    let whole = pieces.clone().take_while(|piece| !piece.contains('\''));
    let last = pieces.filter_map(|piece| Some(piece.split_once('\'')?.0));
    let string = Vec::from_iter(whole.chain(last.take(1))).join("'");
    string.trim().into()
}

/// How stored numbers become physical ones.
pub(super) struct Scaling {
    scale: f64,
    zero: f64,
    /// The stored number that stands for no value.
    blank: Option<f64>,
}

impl Scaling {
    /// From the keywords for the scale, the zero and the blank.
    pub fn new(header: &Header, [scale, zero, blank]: [&str; 3]) -> Result<Self> {
        Ok(Self {
            scale: header.number(scale)?.unwrap_or(1.0),
            zero: header.number(zero)?.unwrap_or(0.0),
            blank: header.number(blank).unwrap_or(None),
        })
    }

    /// The values in `body`, whose type is a NumPy `letter` and a `size` in bytes.
    pub fn values(
        &self,
        (letter, size): (char, usize),
        body: &[u8],
        limits: &Limits,
    ) -> Result<Vec<f64>> {
        let shape = vec![body.len() / size];
        let mut values = Array::new(letter, size, true, shape, body).values(limits)?;
        // Unsigned numbers are stored less 2^63, where a float would lose their last digits.
        let is_unsigned = (letter, size, self.scale, self.zero) == ('i', 8, 1.0, 2_f64.powi(63));
        for (value, stored) in values.iter_mut().zip(body.chunks(size)) {
            *value = match stored.first_chunk() {
                _ if letter != 'f' && Some(*value) == self.blank => f64::NAN,
                Some(&bytes) if is_unsigned => (u64::from_be_bytes(bytes) ^ 1 << 63) as f64,
                _ => self.zero + self.scale * *value,
            };
        }
        Ok(values)
    }
}
