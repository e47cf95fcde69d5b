//! The data elements of a version 5 MAT-file: a type, a size, and bytes padded to a multiple of 8.

use crate::Limits;
use crate::array::Array;
use crate::error::{Cause, Error, Result};

pub(super) const MATRIX: u32 = 14;
pub(super) const COMPRESSED: u32 = 15;

pub(super) fn damaged(why: impl std::fmt::Display) -> Error {
    Cause::damaged("MATLAB", why).into()
}

/// The elements that are yet to be read.
#[derive(Clone, Copy)]
pub(super) struct Elements<'a> {
    pub rest: &'a [u8],
    pub big_endian: bool,
}

pub(super) struct Element<'a> {
    pub kind: u32,
    pub body: &'a [u8],
    big_endian: bool,
}

impl<'a> Elements<'a> {
    fn word(&mut self) -> Result<u32> {
        let split = self.rest.split_first_chunk();
        let (&word, rest) = split.ok_or_else(|| damaged("an element is missing"))?;
        self.rest = rest;
        Ok(match self.big_endian {
            true => u32::from_be_bytes(word),
            false => u32::from_le_bytes(word),
        })
    }

    pub fn next(&mut self) -> Result<Element<'a>> {
        let first = self.word()?;
        // An element of up to four bytes has its size in the upper half of its type.
        let (kind, size, padded) = match first >> 16 {
            0 => match self.word()? as usize {
                size if first == COMPRESSED => (first, size, size),
                size => (first, size, size.next_multiple_of(8)),
            },
            size @ 1..=4 => (first & 0xffff, size as usize, 4),
            _ => return Err(damaged("an element has no known type")),
        };
        let body = self.rest.get(..size);
        self.rest = self.rest.get(padded..).unwrap_or_default();
        Ok(Element {
            kind,
            body: body.ok_or_else(|| damaged("it ends within an element"))?,
            big_endian: self.big_endian,
        })
    }
}

impl<'a> Element<'a> {
    pub fn parts(&self) -> Elements<'a> {
        Elements {
            rest: self.body,
            big_endian: self.big_endian,
        }
    }

    /// Its numbers as a vector. MATLAB stores each array in the smallest type that holds it.
    pub fn array(&self) -> Result<Array<'a>> {
        let (letter, size) = match self.kind {
            1 => ('i', 1),
            2 | 16 => ('u', 1),
            3 => ('i', 2),
            4 | 17 => ('u', 2),
            5 => ('i', 4),
            6 | 18 => ('u', 4),
            7 => ('f', 4),
            9 => ('f', 8),
            12 => ('i', 8),
            13 => ('u', 8),
            _ => return Err(damaged("an element holds no numbers")),
        };
        let shape = vec![self.body.len() / size];
        let array = Array::new(letter, size, self.big_endian, shape, self.body);
        Ok(array.column_major())
    }

    pub fn sizes(&self, limits: &Limits) -> Result<Vec<usize>> {
        self.array()?.indices(limits)
    }

    /// Text in UTF-8, or in units of 16 bits.
    pub fn text(&self, limits: &Limits) -> Result<String> {
        if let 1 | 2 | 16 = self.kind {
            return Ok(String::from_utf8_lossy(self.body).into());
        }
        let units = self.sizes(limits)?.into_iter().map(|unit| unit as u16);
        Ok(String::from_utf16_lossy(&Vec::from_iter(units)))
    }
}
