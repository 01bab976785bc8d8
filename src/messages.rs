//! How messages refer to an entity, or to a place in a text.

use bevy::prelude::*;

/// `"Hero" (12v0)`, or `12v0` for an entity with no name.
pub(crate) fn entity_label(entity: Entity, name: Option<&Name>) -> String {
    match name {
        Some(name) => format!("\"{name}\" ({entity})"),
        None => entity.to_string(),
    }
}

/// The line and column, counted from 1, of whatever follows `before`.
pub(crate) fn line_and_column(before: &str) -> (usize, usize) {
    let last_line = before.rsplit('\n').next().unwrap_or_default();
    (before.matches('\n').count() + 1, last_line.chars().count() + 1)
}
