//! A file's format, from its first bytes.

use std::fs::File;
use std::io::Read;
use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Npy,
    Zip,
    Png,
    Tiff,
    Parquet,
    Hdf5,
    Mat,
    Fits,
    Xls,
    /// Not read, but worth naming in the refusal.
    Foreign(&'static str),
    Text,
}

const HDF5: &[u8] = b"\x89HDF\r\n\x1a\n";

/// An offset, the bytes found there, and what they mark.
const SIGNATURES: &[(usize, &[u8], Format)] = &[
    (0, b"\x93NUMPY", Format::Npy),
    (0, b"PK\x03\x04", Format::Zip),
    (0, b"PK\x05\x06", Format::Zip),
    (0, b"\x89PNG", Format::Png),
    (0, b"II*\0", Format::Tiff),
    (0, b"MM\0*", Format::Tiff),
    (0, b"II+\0", Format::Tiff),
    (0, b"MM\0+", Format::Tiff),
    // The byte after the magic opens a page header, and tells it from a column named PAR1.
    (0, b"PAR1\x15", Format::Parquet),
    (0, b"\x89HDF", Format::Hdf5),
    (0, b"MATLAB 5.0 MAT", Format::Mat),
    (0, b"MATLAB 7.3 MAT", Format::Hdf5),
    (0, b"\xd0\xcf\x11\xe0", Format::Xls),
    (0, b"\xff\xd8\xff", Format::Foreign("a JPEG image")),
    (0, b"\x28\xb5\x2f\xfd", Format::Foreign("a zstd archive")),
    (0, b"SIMPLE  =", Format::Fits),
    (0, b"ARROW1\0", Format::Foreign("an Arrow file")),
    (0, b"\x80\x02", Format::Foreign("a Python pickle")),
    (0, b"\x80\x03", Format::Foreign("a Python pickle")),
    (0, b"\x80\x04", Format::Foreign("a Python pickle")),
    (0, b"\x80\x05", Format::Foreign("a Python pickle")),
    (128, b"DICM\x02", Format::Foreign("a DICOM file")),
    (257, b"ustar\0", Format::Foreign("a tar archive")),
    (257, b"ustar  \0", Format::Foreign("a tar archive")),
    // HDF5 may follow a block of the user's own.
    (512, HDF5, Format::Hdf5),
    (1024, HDF5, Format::Hdf5),
    (2048, HDF5, Format::Hdf5),
    (4096, HDF5, Format::Hdf5),
];

impl Format {
    pub(crate) fn of(bytes: &[u8]) -> Self {
        SIGNATURES
            .iter()
            .find(|(at, mark, _)| bytes.get(*at..).is_some_and(|rest| rest.starts_with(mark)))
            .map_or(Self::Text, |signature| signature.2)
    }
}

/// The name of a text format that would pass for a table, and be misread as one.
pub(crate) fn foreign_text(text: &str) -> Option<&'static str> {
    let mut lines = text.lines().map(str::trim);
    let first = lines.find(|line| !line.is_empty() && !line.starts_with('%'))?;
    if first
        .get(..9)
        .is_some_and(|start| start.eq_ignore_ascii_case("@relation"))
    {
        return Some("an ARFF file");
    }
    // One full matrix is a table with comments.
    let is_octave = first.starts_with("# Created by Octave")
        && (text.matches("\n# name: ").count() > 1
            || text.contains("\n# ndims: ")
            || !text.contains("\n# type: matrix") && !text.contains("\n# type: scalar"));
    is_octave.then_some("Octave's text format, with more than a plain matrix")
}

/// Whether `path` holds Parquet, whatever its name.
///
/// It is false for a pipe, which a look would use up, and for a file that cannot be read, which a
/// [`Reader`](crate::Reader) will explain.
pub fn is_parquet(path: impl AsRef<Path>) -> bool {
    let mut head = [0; 8];
    path.as_ref().is_file()
        && File::open(path).is_ok_and(|mut file| file.read_exact(&mut head).is_ok())
        && Format::of(&head) == Format::Parquet
}
