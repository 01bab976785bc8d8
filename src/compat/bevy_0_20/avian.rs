//! Avian 0.8.

use avian2d::prelude::*;
use bevy::prelude::Entity;

pub(crate) fn bounds(collider: &Collider, position: Position, rotation: Rotation) -> ColliderAabb {
    collider.aabb(position.0, rotation, 0.0)
}

/// Avian reuses the contacts of bodies that have not moved, even if a shape has changed.
pub(crate) fn forget_contacts(contacts: &mut ContactGraph, collider: Entity) {
    for id in Vec::from_iter(contacts.contact_edges_with(collider).map(|edge| edge.id)) {
        if let Some((_, pair)) = contacts.get_mut_by_id(id) {
            pair.recycling_cache = None;
        }
    }
}
