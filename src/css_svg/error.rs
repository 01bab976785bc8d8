//! What is wrong with a text, and where.

use crate::messages::line_and_column;

/// Text that is malformed, or that an affine cannot represent.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_affine2d::prelude::*;
/// let error = AffineTransform2d::from_css("perspective(5px)").unwrap_err();
/// assert_eq!((error.kind, error.line), (ParseAffineErrorKind::Unsupported, 1));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}, column {column}: {message}")]
#[non_exhaustive]
pub struct ParseAffineError {
    /// The kind of fault.
    pub kind: ParseAffineErrorKind,
    /// Where it is, in bytes from the start of the text.
    pub offset: usize,
    /// Its line, counted from 1.
    pub line: usize,
    /// Its column, in characters, counted from 1.
    pub column: usize,
    message: String,
}

/// The cause of a [`ParseAffineError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ParseAffineErrorKind {
    /// The text breaks the grammar.
    Malformed,
    /// The text has what a 2D matrix cannot hold: perspective, `calc()`, relative units.
    Unsupported,
    /// A number, or the product, is too large for `f32`.
    Overflow,
    /// The text is over 64 KB.
    TooLong,
}

/// An error whose line and column are not worked out yet.
#[derive(Debug)]
pub(super) struct Fault {
    kind: ParseAffineErrorKind,
    offset: usize,
    message: String,
}

impl ParseAffineErrorKind {
    pub(super) fn at(self, offset: usize, message: impl Into<String>) -> Fault {
        Fault { kind: self, offset, message: message.into() }
    }
}

impl Fault {
    pub fn locate(self, text: &str) -> ParseAffineError {
        let Self { kind, offset, message } = self;
        let (line, column) = line_and_column(&text[..text.floor_char_boundary(offset)]);
        ParseAffineError { kind, offset, line, column, message }
    }
}
