//! How messages refer to a place in a text.

/// The line and column, counted from 1, of whatever follows `before`.
pub(crate) fn line_and_column(before: &str) -> (usize, usize) {
    let last_line = before.rsplit('\n').next().unwrap_or_default();
    (before.matches('\n').count() + 1, last_line.chars().count() + 1)
}
