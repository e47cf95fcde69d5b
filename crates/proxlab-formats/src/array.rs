//! Arrays of numbers as binary formats store them: a type, an order, a shape and bytes.

use ndarray::{Array2, ShapeBuilder};

use crate::error::{Cause, Result, quote};
use crate::{Limit, Limits};

pub(crate) struct Array<'a> {
    /// NumPy's name for the type, such as `<f8`.
    pub dtype: String,
    pub fortran: bool,
    pub shape: Vec<usize>,
    pub body: &'a [u8],
}

pub(crate) fn shown(shape: &[usize]) -> String {
    Vec::from_iter(shape.iter().map(usize::to_string)).join(" x ")
}

/// The number of entries, or `usize::MAX` if there are more.
pub(crate) fn count(shape: &[usize]) -> usize {
    shape.iter().fold(1, |n, &m| m.saturating_mul(n))
}

pub(crate) fn is_vector(shape: &[usize]) -> bool {
    shape.iter().filter(|&&length| length > 1).count() < 2
}

/// The rows and columns of an array that is within the limits. A vector is a column, and further
/// axes of length 1 are ignored.
pub(crate) fn matrix_shape(shape: &[usize], limits: &Limits) -> Result<(usize, usize)> {
    let mut axes = shape.to_vec();
    if axes.len() > 2 {
        axes.retain(|&length| length != 1);
    }
    let (rows, columns) = match axes[..] {
        [] => (1, 1),
        [rows] => (rows, 1),
        [rows, columns] => (rows, columns),
        _ => {
            return Err(Cause::Shape(format!(
                "holds an array of {} dimensions, {}; save one two-dimensional slice",
                shape.len(),
                shown(shape)
            ))
            .into());
        }
    };
    limits.check_dense(rows, columns)?;
    Ok((rows, columns))
}

impl<'a> Array<'a> {
    /// In row-major order. Each entry has `size` bytes, and `letter` is NumPy's `f`, `i` or `u`.
    pub fn new(
        letter: char,
        size: usize,
        big_endian: bool,
        shape: Vec<usize>,
        body: &'a [u8],
    ) -> Self {
        let order = if big_endian { '>' } else { '<' };
        Self {
            dtype: format!("{order}{letter}{size}"),
            fortran: false,
            shape,
            body,
        }
    }

    pub fn column_major(mut self) -> Self {
        self.fortran = true;
        self
    }

    fn kind(&self) -> &str {
        self.dtype.trim_start_matches(['<', '>', '|', '='])
    }

    pub fn is_text(&self) -> bool {
        self.kind().starts_with(['S', 'U'])
    }

    /// The entries, if it is a vector of text.
    pub fn words(&self, limits: &Limits) -> Result<Option<Vec<String>>> {
        if !self.is_text() || !is_vector(&self.shape) {
            return Ok(None);
        }
        let (rows, columns) = matrix_shape(&self.shape, limits)?;
        let size = self.body.len() / (rows * columns);
        let is_wide = self.kind().starts_with('U');
        let letters = if is_wide { size / 4 } else { size };
        if self.kind()[1..].parse() != Ok(letters)
            || size == 0
            || size * rows * columns != self.body.len()
        {
            return Err(Cause::damaged(".npy", "its text is not of the stated size").into());
        }
        let letter = |&bytes: &[u8; 4]| match self.is_big_endian() {
            true => char::from_u32(u32::from_be_bytes(bytes)),
            false => char::from_u32(u32::from_le_bytes(bytes)),
        };
        let words = self.body.chunks(size).map(|bytes| {
            let word: String = match is_wide {
                true => bytes.as_chunks().0.iter().filter_map(letter).collect(),
                false => String::from_utf8_lossy(bytes).into(),
            };
            word.trim_end_matches('\0').into()
        });
        Ok(Some(words.collect()))
    }

    /// The entries as sizes or indices. Any other number comes out as `usize::MAX`, past all bounds.
    pub fn indices(&self, limits: &Limits) -> Result<Vec<usize>> {
        let index = |value: f64| match value >= 0.0 && value.fract() == 0.0 {
            true => value as usize,
            false => usize::MAX,
        };
        Ok(self.values(limits)?.into_iter().map(index).collect())
    }

    /// The entries in the file's order.
    fn stored(&self, limits: &Limits) -> Result<Vec<f64>> {
        macro_rules! decode {
            ($type:ty) => {
                self.decode(limits, |bytes| <$type>::from_le_bytes(bytes) as f64)
            };
        }
        match self.kind() {
            "f8" => self.decode(limits, f64::from_le_bytes),
            "f4" => decode!(f32),
            "f2" => self.decode(limits, |bytes| half::f16::from_le_bytes(bytes).to_f64()),
            "f16" => self.decode(limits, long_double(self.body, self.is_big_endian())),
            "i1" => decode!(i8),
            "i2" => decode!(i16),
            "i4" => decode!(i32),
            "i8" => decode!(i64),
            "u1" => decode!(u8),
            "u2" => decode!(u16),
            "u4" => decode!(u32),
            "u8" => decode!(u64),
            "b1" => self.decode(limits, |[byte]| f64::from(byte != 0)),
            other => {
                let kind = match other.chars().next() {
                    Some('c') => "a complex array",
                    Some('O') => "pickled Python objects",
                    Some('V') => "a structured array",
                    Some('S' | 'U') => "an array of text",
                    _ => "an array that is neither real nor integer",
                };
                let dtype = quote(&self.dtype);
                let message = format!("holds {kind} (dtype {dtype}); save it as float64");
                Err(Cause::Unsupported(message).into())
            }
        }
    }

    fn is_big_endian(&self) -> bool {
        self.dtype.starts_with('>')
    }

    fn decode<const N: usize>(
        &self,
        limits: &Limits,
        little_endian: impl Fn([u8; N]) -> f64,
    ) -> Result<Vec<f64>> {
        let stated = count(&self.shape);
        let (shape, size) = (shown(&self.shape), self.body.len());
        if stated.checked_mul(N) != Some(size) {
            let than = if size / N < stated { "fewer" } else { "more" };
            return Err(Cause::Count(format!(
                "the header states the shape {shape}, {stated} entries of {N} bytes, but the file \
                 holds {than}, {size} bytes; save or copy it again"
            ))
            .into());
        }
        limits.check(Limit::Entries, stated, format_args!("the shape {shape}"))?;
        let big_endian = self.is_big_endian();
        let values = self.body.as_chunks().0.iter().map(|&(mut bytes)| {
            if big_endian {
                bytes.reverse();
            }
            little_endian(bytes)
        });
        Ok(values.collect())
    }

    /// The entries in row-major order.
    pub fn values(&self, limits: &Limits) -> Result<Vec<f64>> {
        let stored = self.stored(limits)?;
        if !self.fortran || stored.is_empty() {
            return Ok(stored);
        }
        let array = ndarray::ArrayD::from_shape_vec(self.shape.clone().f(), stored);
        let array = array.map_err(|error| Cause::damaged("array", error))?;
        Ok(array.iter().copied().collect())
    }

    pub fn matrix(&self, limits: &Limits) -> Result<Array2<f64>> {
        let values = self.values(limits)?;
        let array = Array2::from_shape_vec(matrix_shape(&self.shape, limits)?, values);
        Ok(array.map_err(|error| Cause::damaged("array", error))?)
    }
}

/// The decoder for `longdouble`, which is x86's 80 bits and padding or IEEE's 128 bits. The header
/// does not say which. It is x86's if each number has the leading 1 that x86 stores, unless the
/// other reading puts more of them within the range of a double.
fn long_double(body: &[u8], big_endian: bool) -> impl Fn([u8; 16]) -> f64 + use<> {
    const BIAS: i32 = 16383;
    let numbers = body.as_chunks().0.iter().map(|&bytes| match big_endian {
        true => u128::from_be_bytes(bytes),
        false => u128::from_le_bytes(bytes),
    });
    let in_range = |head: u128| ((head as i32 & 0x7fff) - BIAS).abs() < 1100;
    let has_leading_one = |bits: u128| (bits >> 63 & 1 == 1) == (bits >> 64 & 0x7fff != 0);
    let as_x86 = numbers
        .clone()
        .filter(|bits| bits << 49 == 0 || in_range(bits >> 64));
    let as_ieee = numbers
        .clone()
        .filter(|bits| bits << 1 == 0 || in_range(bits >> 112));
    let is_x86 = numbers.clone().all(has_leading_one)
        && numbers.clone().any(|bits| bits as u64 != 0)
        && as_x86.count() >= as_ieee.count();
    move |bytes| {
        let bits = u128::from_le_bytes(bytes);
        let (head, significand) = match is_x86 {
            true => ((bits >> 64) as u16, bits as u64 as f64 / 2_f64.powi(63)),
            false => {
                let fraction = bits << 16 >> 16;
                (
                    (bits >> 112) as u16,
                    (fraction | 1 << 112) as f64 / 2_f64.powi(112),
                )
            }
        };
        let sign = if head >> 15 == 1 { -1.0 } else { 1.0 };
        sign * significand * 2_f64.powi(i32::from(head & 0x7fff) - BIAS)
    }
}
