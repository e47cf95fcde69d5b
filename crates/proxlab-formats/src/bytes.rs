//! A file's bytes: decompressed, and within the limits.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use bzip2::bufread::BzDecoder;
use flate2::bufread::GzDecoder;

use crate::error::{Cause, Result};
use crate::format::Format;
use crate::{Limit, Limits};

const CHUNK: u64 = 1 << 20;
/// Data that grows past this size and this ratio is measured before it is kept.
const TRUSTED_BYTES: usize = 32 << 20;
const TRUSTED_RATIO: usize = 40;
/// Twice the dictionary of `xz -9`, and some.
const XZ_MEMORY_KB: u32 = 256 << 10;
/// A download can gain a second layer of compression; only a trap has many.
const LAYERS: usize = 3;

pub(crate) fn load(path: &Path, limits: &Limits) -> Result<Vec<u8>> {
    let file = File::open(path).map_err(Cause::Io)?;
    let size = file.metadata().map_err(Cause::Io)?.len() as usize;
    limits.check(Limit::Bytes, size, format_args!("its size of {size}"))?;
    let mut bytes = Vec::with_capacity(size);
    drain(file, &mut bytes, usize::MAX, limits, Cause::Io)?;
    for _ in 0..LAYERS {
        let Some(compression) = Compression::of(&bytes) else {
            break;
        };
        bytes = expand(bytes.len(), |plain, keep| {
            let damaged = |error| Cause::damaged(compression.name(), error);
            drain(compression.decoder(&bytes), plain, keep, limits, damaged)
        })?;
    }
    Ok(bytes)
}

/// Decompresses `packed` bytes by a call of [`drain`], or two if they grow suspiciously, so that
/// data past the limit is refused without ever having been held.
pub(crate) fn expand(
    packed: usize,
    mut drain: impl FnMut(&mut Vec<u8>, usize) -> Result<usize>,
) -> Result<Vec<u8>> {
    let mut plain = Vec::new();
    let trusted = TRUSTED_BYTES.max(packed.saturating_mul(TRUSTED_RATIO));
    let size = drain(&mut plain, trusted)?;
    if size > plain.len() {
        plain = Vec::with_capacity(size);
        drain(&mut plain, usize::MAX)?;
    }
    Ok(plain)
}

/// Reads `source` to its end and returns its size. `kept` holds it all if that is at most `keep`.
pub(crate) fn drain(
    mut source: impl Read,
    kept: &mut Vec<u8>,
    keep: usize,
    limits: &Limits,
    blame: impl Fn(io::Error) -> Cause,
) -> Result<usize> {
    let (mut size, mut unbroken, mut is_text) = (0, 0, false);
    loop {
        if size > keep {
            kept.clear();
        }
        let start = kept.len();
        let read = source.by_ref().take(CHUNK).read_to_end(kept);
        if read.map_err(&blame)? == 0 {
            return Ok(size);
        }
        let chunk = &kept[start..];
        if size == 0 {
            is_text = Format::of(chunk) == Format::Text && Compression::of(chunk).is_none();
        }
        size += chunk.len();
        limits.check(Limit::Bytes, size, "its decompressed size")?;
        // An endless line need not be read to its end. Half, since this may yet be UTF-16.
        let ends_line = !is_text || chunk.iter().any(|byte| matches!(byte, b'\n' | b'\r'));
        unbroken = if ends_line { 0 } else { unbroken + chunk.len() };
        if unbroken > CHUNK as usize {
            limits.check(Limit::LineBytes, unbroken / 2, "the length of a line")?;
        }
    }
}

#[derive(Clone, Copy)]
enum Compression {
    Gzip,
    Bzip2,
    Xz,
}

impl Compression {
    fn of(bytes: &[u8]) -> Option<Self> {
        match bytes {
            [0x1f, 0x8b, ..] => Some(Self::Gzip),
            [b'B', b'Z', b'h', b'1'..=b'9', 0x31 | 0x17, ..] => Some(Self::Bzip2),
            [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => Some(Self::Xz),
            _ => None,
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Gzip => "gzip",
            Self::Bzip2 => "bzip2",
            Self::Xz => "xz",
        }
    }

    /// Reads every stream of the file: parallel compressors write several.
    fn decoder(self, bytes: &[u8]) -> Box<dyn Read + '_> {
        match self {
            Self::Gzip => Streams::boxed(bytes, GzDecoder::new, |gzip| gzip.get_ref()),
            Self::Bzip2 => Streams::boxed(bytes, BzDecoder::new, |bzip2| bzip2.get_ref()),
            Self::Xz => Box::new(lzma_rust2::XzReader::new_mem_limit(
                bytes,
                true,
                XZ_MEMORY_KB,
            )),
        }
    }
}

/// Compressed streams one after another. Tapes and some transfers pad them with zeros.
struct Streams<'a, D> {
    decoder: D,
    open: fn(&'a [u8]) -> D,
    /// What a decoder has yet to read.
    rest: fn(&D) -> &'a [u8],
}

impl<'a, D: Read + 'a> Streams<'a, D> {
    fn boxed(
        bytes: &'a [u8],
        open: fn(&'a [u8]) -> D,
        rest: fn(&D) -> &'a [u8],
    ) -> Box<dyn Read + 'a> {
        let decoder = open(bytes);
        Box::new(Self {
            decoder,
            open,
            rest,
        })
    }
}

impl<D: Read> Read for Streams<'_, D> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let read = self.decoder.read(buffer)?;
            if read > 0 || buffer.is_empty() {
                return Ok(read);
            }
            let rest = (self.rest)(&self.decoder);
            match rest.iter().position(|&byte| byte != 0) {
                Some(next) => self.decoder = (self.open)(&rest[next..]),
                None => return Ok(0),
            }
        }
    }
}
