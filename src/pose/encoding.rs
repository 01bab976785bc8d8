//! The bytes of a pose file, as text.

use std::borrow::Cow;

use super::PoseError;
use crate::messages::line_and_column;

/// RON ends a comment only at a line feed, so lines that end in a bare CR get one in its place.
pub(super) fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, PoseError> {
    let text = decode_unicode(bytes)?;
    Ok(if ends_lines_in_cr(&text) { text.replace('\r', "\n").into() } else { text })
}

/// With the encoding, the byte-order mark and the line endings of `original`.
pub(super) fn encode_like(original: &[u8], text: &str) -> Vec<u8> {
    let has_cr = decode_unicode(original).is_ok_and(|original| ends_lines_in_cr(&original));
    let text = if has_cr { text.replace('\n', "\r") } else { text.to_owned() };
    let units = || [0xFEFF].into_iter().chain(text.encode_utf16());
    match original {
        [0xFF, 0xFE, ..] => units().flat_map(u16::to_le_bytes).collect(),
        [0xFE, 0xFF, ..] => units().flat_map(u16::to_be_bytes).collect(),
        [0xEF, 0xBB, 0xBF, ..] => format!("\u{feff}{text}").into_bytes(),
        _ => text.into_bytes(),
    }
}

fn ends_lines_in_cr(text: &str) -> bool {
    text.contains('\r') && !text.contains('\n')
}

fn decode_unicode(bytes: &[u8]) -> Result<Cow<'_, str>, PoseError> {
    match bytes {
        [0xFF, 0xFE, units @ ..] => decode_utf16(units, u16::from_le_bytes).map(Cow::Owned),
        [0xFE, 0xFF, units @ ..] => decode_utf16(units, u16::from_be_bytes).map(Cow::Owned),
        [0xEF, 0xBB, 0xBF, text @ ..] | text => str::from_utf8(text)
            .map(Cow::Borrowed)
            .map_err(|error| undecodable(&String::from_utf8_lossy(&text[..error.valid_up_to()]))),
    }
}

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, PoseError> {
    let (pairs, odd) = bytes.as_chunks();
    let mut text = String::with_capacity(pairs.len());
    for character in char::decode_utf16(pairs.iter().copied().map(unit)) {
        text.push(character.map_err(|_| undecodable(&text))?);
    }
    if odd.is_empty() { Ok(text) } else { Err(undecodable(&text)) }
}

fn undecodable(before: &str) -> PoseError {
    let (line, column) = line_and_column(before);
    PoseError::Invalid {
        line,
        column,
        message: "this is not Unicode text: save the file as UTF-8".into(),
    }
}
