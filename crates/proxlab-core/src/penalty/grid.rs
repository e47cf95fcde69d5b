use std::{fmt, str::FromStr};

use crate::error::{Error, Result};

/// The arrangement of the unknowns along one, two or three axes, of which the last changes fastest.
///
/// It reads and prints as the axes' lengths, such as `64,48`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Grid {
    /// Planes, rows and columns. The axes that were not given come first, with length 1.
    lengths: [usize; 3],
    axes: usize,
}

impl Grid {
    /// The grid whose axes have these lengths.
    pub fn new(lengths: &[usize]) -> Result<Self> {
        let size = lengths
            .iter()
            .try_fold(1usize, |size, &n| size.checked_mul(n));
        let axes = lengths.len();
        if !(1..=3).contains(&axes) || size.is_none_or(|size| size == 0) {
            return Err(Self::refuse(&format!("{lengths:?}")));
        }
        let mut padded = [1; 3];
        padded[3 - axes..].copy_from_slice(lengths);
        Ok(Self {
            lengths: padded,
            axes,
        })
    }

    /// The lengths of its axes.
    pub fn lengths(&self) -> &[usize] {
        &self.lengths[3 - self.axes..]
    }

    /// The number of its unknowns.
    pub fn size(&self) -> usize {
        self.lengths.iter().product()
    }

    /// The number of unknowns in a line, which runs along the last axis.
    pub(crate) fn line(&self) -> usize {
        self.lengths[2]
    }

    /// For each axis that has neighbours, from the last: the distance between them in `x`, and
    /// the axis's length.
    pub(crate) fn strides(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let [planes, rows, columns] = self.lengths;
        let all = [(1, columns), (columns, rows), (rows * columns, planes)];
        all.into_iter().filter(|&(_, length)| length > 1)
    }

    /// The lines before and after `line` in its plane, where it has them.
    pub(crate) fn lines_beside(&self, line: usize) -> [Option<usize>; 2] {
        along(line, 1, self.lengths[1])
    }

    /// The same line in the planes before and after its own.
    pub(crate) fn lines_behind(&self, line: usize) -> [Option<usize>; 2] {
        along(line, self.lengths[1], self.lengths[0])
    }

    fn refuse(text: &str) -> Error {
        let cause =
            format!("found `{text}`; use one to three positive whole numbers, such as 64,48");
        Error::setting("shape", cause)
    }
}

/// The neighbours of `index` along an axis with this `stride` and `length`.
fn along(index: usize, stride: usize, length: usize) -> [Option<usize>; 2] {
    let place = index / stride % length;
    [
        (place > 0).then(|| index - stride),
        (place + 1 < length).then(|| index + stride),
    ]
}

impl FromStr for Grid {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let lengths = text
            .split([',', 'x'])
            .map(|length| length.trim().parse().ok());
        let lengths: Option<Vec<usize>> = lengths.collect();
        let grid = lengths.and_then(|lengths| Self::new(&lengths).ok());
        grid.ok_or_else(|| Self::refuse(text))
    }
}

impl fmt::Display for Grid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lengths = Vec::from_iter(self.lengths().iter().map(usize::to_string));
        f.pad(&lengths.join(","))
    }
}
