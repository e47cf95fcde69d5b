//! Paths in records, which are UTF-8 where a path need not be.

use std::path::{Path, PathBuf};

/// Stands before the two hexadecimal digits of a byte that is not UTF-8.
const MARK: char = char::REPLACEMENT_CHARACTER;

/// The path as text from which [`decode`] gets it back. One that is UTF-8 stays as it is.
pub fn encode(path: &Path) -> String {
    let mut text = String::new();
    for chunk in path.as_os_str().as_encoded_bytes().utf8_chunks() {
        text += chunk.valid();
        for byte in chunk.invalid() {
            text += &format!("{MARK}{byte:02x}");
        }
    }
    text
}

/// The path that `text` stands for. A file that really has such a name comes first.
pub fn decode(text: impl AsRef<Path>) -> PathBuf {
    let mut path = PathBuf::new();
    if !text.as_ref().to_string_lossy().contains(MARK) {
        return text.as_ref().to_owned();
    }
    for part in text.as_ref() {
        let is_literal = path.join(part).exists();
        match part.to_str().filter(|_| !is_literal) {
            Some(name) => path.push(decode_name(name)),
            None => path.push(part),
        }
    }
    path
}

#[cfg(unix)]
fn decode_name(name: &str) -> std::ffi::OsString {
    let mut pieces = name.split(MARK);
    let mut bytes = Vec::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        let byte = piece
            .get(..2)
            .and_then(|digits| u8::from_str_radix(digits, 16).ok());
        match byte.filter(|byte| !byte.is_ascii()) {
            Some(byte) => bytes.extend([byte].into_iter().chain(piece[2..].bytes())),
            None => bytes.extend(format!("{MARK}{piece}").bytes()),
        }
    }
    std::os::unix::ffi::OsStringExt::from_vec(bytes)
}

#[cfg(not(unix))]
fn decode_name(name: &str) -> &str {
    name
}
