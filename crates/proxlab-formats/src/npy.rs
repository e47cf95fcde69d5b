//! NumPy's .npy arrays.

use std::io::{self, Write};

use ndarray::{ArrayRef, Dimension};
use ndarray_npy::WriteNpyExt;
use ndarray_npy::npy::header::Header;

use crate::array::Array;
use crate::error::{Cause, Result};

/// NumPy refuses longer headers too.
const HEADER_BYTES: usize = 10_000;
/// So much of a file holds its header.
pub(crate) const HEAD_BYTES: usize = HEADER_BYTES + 12;

/// Writes `array` as a float64 .npy file in row-major order.
pub fn write_npy<D: Dimension>(writer: impl Write, array: &ArrayRef<f64, D>) -> io::Result<()> {
    let array = array.as_standard_layout();
    array.write_npy(writer).map_err(|error| match error {
        ndarray_npy::WriteNpyError::Io(error) => error,
        other => io::Error::other(other),
    })
}

/// The array whose header starts `bytes`. Its body is checked when it is read.
pub(crate) fn parse(bytes: &[u8]) -> Result<Array<'_>> {
    let damaged = |why: &str| Cause::damaged(".npy", why);
    let (start, length) = match *bytes.get(6..).unwrap_or_default() {
        [1, _, a, b, ..] => (10, u16::from_le_bytes([a, b]).into()),
        [_, _, a, b, c, d, ..] => (12, u32::from_le_bytes([a, b, c, d]) as usize),
        _ => return Err(damaged("it has no header").into()),
    };
    let split = bytes.split_at_checked(start + length);
    let (header, body) = split.ok_or_else(|| damaged("it ends within its header"))?;
    let mut header = header.to_vec();
    let dictionary = &mut header[start..];
    if dictionary.contains(&b'[') {
        let message = "holds a structured array; save its fields as a plain array of numbers";
        return Err(Cause::Unsupported(message.into()).into());
    }
    // The parser's time grows exponentially with nesting, and a plain array has none.
    let brackets = dictionary.iter().filter(|byte| b"({".contains(byte));
    if length > HEADER_BYTES || brackets.count() > 2 {
        return Err(damaged("its header is not that of a plain array").into());
    }
    // Python 2 on Windows wrote shapes as (2L, 3L).
    for at in 1..dictionary.len() {
        if dictionary[at] == b'L' && dictionary[at - 1].is_ascii_digit() {
            dictionary[at] = b' ';
        }
    }
    let header = Header::from_reader(&mut &header[..]);
    let header = header.map_err(|_| damaged("its header cannot be parsed"))?;
    let dtype = header.type_descriptor.as_string();
    Ok(Array {
        dtype: dtype.ok_or_else(|| damaged("it names no type"))?.clone(),
        fortran: header.layout.is_fortran(),
        shape: header.shape,
        body,
    })
}
