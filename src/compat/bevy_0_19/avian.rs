//! Avian 0.7.

use avian2d::prelude::*;
use bevy::prelude::Entity;

pub(crate) fn bounds(collider: &Collider, position: Position, rotation: Rotation) -> ColliderAabb {
    collider.aabb(position.0, rotation)
}

/// This version finds contacts anew in every step.
pub(crate) fn forget_contacts(_: &mut ContactGraph, _: Entity) {}
