//! The bytes of a pose file, as text.

use std::borrow::Cow;

use super::error::PoseError;
use crate::messages::line_and_column;

/// UTF-8, unless a byte-order mark says otherwise.
pub(super) fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, PoseError> {
    let (text, _, is_malformed) = encoding_rs::UTF_8.decode(bytes);
    if is_malformed {
        let (line, column) = line_and_column(text.split('\u{fffd}').next().unwrap_or_default());
        let message = "this is not Unicode text: save the file as UTF-8".into();
        return Err(PoseError::Invalid { line, column, message });
    }
    // RON ends a comment only at a line feed, so lines that end in a bare CR need one.
    Ok(if text.contains('\n') { text } else { text.replace('\r', "\n").into() })
}
