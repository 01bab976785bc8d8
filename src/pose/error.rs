//! Why a pose file could not be read or written.

/// Why a pose file could not be read or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum PoseError {
    /// The text is broken, or is in a newer format than this release reads.
    #[error("line {line}, column {column}: {message}")]
    Invalid {
        /// Counted from 1.
        line: usize,
        /// In characters, counted from 1.
        column: usize,
        /// The cause.
        message: String,
    },
    /// The file is over 64 MB.
    #[error("a pose file may not be larger than 64 MB")]
    TooLarge,
    /// An entity's pose holds NaN, infinity or a rotation of all zeros, and would not open again.
    #[error("the pose of {0} holds NaN, infinity or a rotation of all zeros")]
    NotFinite(super::address::NamePath),
    /// The file system refused.
    #[error(transparent)]
    Io(#[from] std::io::Error),
}

impl From<ron::error::SpannedError> for PoseError {
    fn from(error: ron::error::SpannedError) -> Self {
        let start = error.span.start;
        Self::Invalid { line: start.line, column: start.col, message: error.code.to_string() }
    }
}
