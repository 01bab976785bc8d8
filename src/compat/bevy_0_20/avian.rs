//! Avian 0.8.

use avian2d::prelude::*;

pub(crate) fn bounds(collider: &Collider, position: Position, rotation: Rotation) -> ColliderAabb {
    collider.aabb(position.0, rotation, 0.0)
}
