//! The bytes of a pose file, as text.

use std::borrow::Cow;

use super::PoseError;
use crate::text_position::line_and_column;

pub(super) fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, PoseError> {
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
