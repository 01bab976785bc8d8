//! How messages refer to an entity.

use bevy::prelude::*;

/// `"Hero" (12v0)`, or `12v0` for an entity with no name.
pub(crate) fn entity_label(entity: Entity, name: Option<&Name>) -> String {
    match name {
        Some(name) => format!("\"{name}\" ({entity})"),
        None => entity.to_string(),
    }
}
