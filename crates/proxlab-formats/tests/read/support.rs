//! Scratch files, random data and assertions on messages.

use std::fmt::Debug;
use std::io::Write;
use std::path::{Path, PathBuf};

use ndarray::{Array1, Array2};
use proxlab_formats::{Csr, Data, ExampleOptions, Examples, Reader, Result};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tempfile::NamedTempFile;

/// A file whose name says nothing of its format.
pub fn file(content: impl AsRef<[u8]>) -> NamedTempFile {
    let mut file = NamedTempFile::new().unwrap();
    file.write_all(content.as_ref()).unwrap();
    file
}

/// One of the files that `files/make.py` wrote.
pub fn sample(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/read/files")
        .join(name)
}

/// The matrix that those files hold.
pub fn sample_matrix() -> Array2<f64> {
    Array2::from_shape_fn((6, 4), |(row, column)| ((7 * row + 3 * column) % 11) as f64)
}

pub fn array(content: impl AsRef<[u8]>) -> Result<Array2<f64>> {
    Reader::default().matrix(file(content).path()).map(dense)
}

pub fn vector(content: impl AsRef<[u8]>) -> Result<Array1<f64>> {
    Reader::default().vector(file(content).path())
}

pub fn examples(content: impl AsRef<[u8]>, options: ExampleOptions) -> Result<Examples> {
    Reader::default().examples(file(content).path(), &options)
}

pub fn options() -> ExampleOptions {
    ExampleOptions::default()
}

/// Every entry, after checking what [`Csr`] promises.
pub fn dense(data: Data) -> Array2<f64> {
    let mut array = Array2::zeros(data.shape());
    let Csr {
        rows,
        offsets,
        indices,
        values,
        ..
    } = match data {
        Data::Dense(array) => {
            assert!(array.is_standard_layout());
            return array;
        }
        Data::Sparse(matrix) => matrix,
    };
    assert_eq!((offsets.len(), offsets[0]), (rows + 1, 0));
    assert_eq!(
        (offsets[rows], values.len()),
        (indices.len(), indices.len())
    );
    for (row, span) in offsets.windows(2).enumerate() {
        assert!(indices[span[0]..span[1]].is_sorted_by(|a, b| a < b));
        for at in span[0]..span[1] {
            array[(row, indices[at] as usize)] = values[at];
        }
    }
    array
}

/// Asserts a refusal that names its file and has each of `words`.
#[track_caller]
pub fn refused<T: Debug>(result: Result<T>, words: &[&str]) {
    let error = result.expect_err("it should be refused");
    let message = error.to_string();
    assert!(!error.file().is_empty() && message.starts_with(error.file()));
    for word in words {
        let rest = &message[error.file().len()..];
        assert!(rest.contains(word), "{word:?} is not in: {message}");
    }
}

#[track_caller]
pub fn noted(examples: &Examples, words: &str) {
    let notes = &examples.notes;
    assert!(notes.iter().any(|note| note.contains(words)), "{notes:?}");
}

pub struct Random(ChaCha8Rng);

impl Random {
    /// One generator for each of `count` seeds.
    pub fn cases(count: u64) -> impl Iterator<Item = Self> {
        (0..count).map(|seed| Self(ChaCha8Rng::seed_from_u64(seed)))
    }

    pub fn below(&mut self, end: usize) -> usize {
        self.0.random_range(0..end)
    }

    pub fn coin(&mut self) -> bool {
        self.0.random()
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for end in 1..items.len() {
            items.swap(end, self.below(end + 1));
        }
    }

    /// Zeros, whole numbers, and numbers of any size that need all 17 digits.
    pub fn number(&mut self) -> f64 {
        let fraction = self.0.random_range(-1.0..1.0);
        match self.below(5) {
            0 | 1 => 0.0,
            2 => f64::from(self.0.random_range(-99..5000)),
            3 => fraction,
            _ => fraction * 10_f64.powi(self.0.random_range(-200..200)),
        }
    }

    pub fn matrix(&mut self, least: usize) -> Array2<f64> {
        let shape = (least + self.below(7), least + self.below(7));
        Array2::from_shape_simple_fn(shape, || self.number())
    }

    /// One of the spellings that keep every bit.
    pub fn spell(&mut self, value: f64) -> String {
        match self.below(4) {
            0 => format!("{value:e}"),
            1 => format!("{value:+.16E}"),
            _ => format!("{value:?}"),
        }
    }

    /// `text` in a random encoding, with random line ends and compression.
    pub fn save(&mut self, text: &str) -> Vec<u8> {
        let text = text.trim_end_matches('\n').to_owned() + self.pick(&["", "\n", "\n\n"]);
        let text = text.replace('\n', self.pick(&["\n", "\r\n", "\r", "\r\r\n", "\n\n"]));
        let marked = format!("\u{feff}{text}");
        let bytes = match self.below(6) {
            0 => marked.into_bytes(),
            1 => marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            2 => marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            3 => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            4 => encoding_rs::WINDOWS_1252.encode(&text).0.into_owned(),
            _ => text.into_bytes(),
        };
        self.compress(bytes)
    }

    pub fn compress(&mut self, bytes: Vec<u8>) -> Vec<u8> {
        let compressor = crate::write::COMPRESSORS.get(self.below(8));
        compressor.map_or_else(|| bytes.clone(), |compress| compress(&bytes))
    }
}
