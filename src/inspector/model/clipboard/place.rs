//! Places in the pasted text.

use core::ops::Range;

use crate::messages::line_and_column;

pub fn fault(text: &str, offset: usize, message: &str) -> String {
    let (line, column) = line_and_column(&text[..offset]);
    format!("line {line}, column {column}: {message}")
}

/// A part of the text, with blanks before it, so that lines and columns stay as they were pasted.
pub fn only(text: &str, range: Range<usize>) -> String {
    let blank = |character: char| if character.is_ascii_whitespace() { character } else { ' ' };
    text[..range.start].chars().map(blank).chain(text[range].trim_end().chars()).collect()
}
