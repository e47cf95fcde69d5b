//! Bytes to text: every encoding becomes UTF-8 and every line end `\n`, here and nowhere else.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use unicode_normalization::UnicodeNormalization;

use crate::error::{Cause, Result};
use crate::{Limit, Limits};

pub(crate) fn decode(bytes: Vec<u8>, limits: &Limits) -> Result<String> {
    let mut text = transcode(bytes)?;
    if text.contains('\r') {
        // CR CR LF is what Python's csv module writes on Windows to a file opened as text.
        text = text.replace("\r\n", "\n");
        if text.contains('\r') {
            text = text.replace("\r\n", "\n").replace('\r', "\n");
        }
    }
    // Joining files leaves byte-order marks inside, and DOS ends a file with Ctrl-Z.
    if !text.is_ascii() {
        text = text.replace('\u{feff}', "");
    }
    text.truncate(text.trim_end_matches('\x1a').len());
    if text.contains('\0') {
        return Err(Cause::Unsupported(
            "holds zero bytes, so it is neither text in UTF-8, UTF-16 or Windows-1252 nor a \
             known binary format; save it as CSV or .npy"
                .into(),
        )
        .into());
    }
    if text.len() as u64 > limits.get(Limit::LineBytes) {
        for (number, line) in lines(&text) {
            let what = format_args!("its length of {}", line.len());
            let checked = limits.check(Limit::LineBytes, line.len(), what);
            checked.map_err(|error| error.on_line(number))?;
        }
    }
    if text.trim().is_empty() {
        return Err(Cause::Empty.into());
    }
    Ok(text)
}

/// Text with each accent joined to its letter. macOS keeps them apart, and both forms look alike.
pub(crate) fn composed(text: &str) -> Cow<'_, str> {
    match text.is_ascii() {
        true => text.into(),
        false => text.nfc().collect(),
    }
}

/// The lines of decoded text, numbered from 1.
pub(crate) fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    (1..).zip(text.split('\n'))
}

fn transcode(bytes: Vec<u8>) -> Result<String> {
    let Some((encoding, mark)) = Encoding::for_bom(&bytes).or_else(|| unmarked_utf16(&bytes))
    else {
        return Ok(String::from_utf8(bytes).unwrap_or_else(|invalid| legacy(invalid.as_bytes())));
    };
    let (text, damaged) = encoding.decode_without_bom_handling(&bytes[mark..]);
    if !damaged {
        return Ok(text.into_owned());
    }
    let name = if encoding == UTF_8 { "UTF-8" } else { "UTF-16" };
    let line = text.split('\n').position(|line| line.contains('\u{fffd}'));
    let cause = Cause::damaged(name, "these bytes are no character");
    Err(cause.on_line(line.unwrap_or(0) + 1))
}

/// Windows-1252, but for lines that are UTF-8: files get appended to by more than one program.
fn legacy(bytes: &[u8]) -> String {
    let lines = bytes.split_inclusive(|&byte| byte == b'\n').map(|line| {
        let windows = |_| WINDOWS_1252.decode_without_bom_handling(line).0;
        str::from_utf8(line).map_or_else(windows, Into::into)
    });
    lines.collect()
}

/// UTF-16 with no byte-order mark shows in the zero half of each ASCII character.
fn unmarked_utf16(bytes: &[u8]) -> Option<(&'static Encoding, usize)> {
    let pairs = bytes[..bytes.len().min(512)].as_chunks::<2>().0;
    let mostly = |zero: usize| {
        let ascii = |pair: &&[u8; 2]| pair[zero] == 0 && (b'\t'..=b'~').contains(&pair[1 - zero]);
        2 * pairs.iter().filter(ascii).count() > pairs.len()
    };
    [(UTF_16LE, 1), (UTF_16BE, 0)]
        .into_iter()
        .find_map(|(encoding, zero)| mostly(zero).then_some((encoding, 0)))
}
