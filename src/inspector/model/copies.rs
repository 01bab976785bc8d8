//! What the inspector knows of replicas. Without that feature, there are none.

use bevy::prelude::*;

#[cfg(feature = "replica")]
use crate::{CopyOf, Replica2d};

/// What a click on a drawn entity selects: for a copy its replica, and for a shadow nothing.
pub fn selectable(world: &World, entity: Entity) -> Option<Entity> {
    #[cfg(feature = "replica")]
    if let Some(copy) = world.get::<CopyOf>(entity) {
        return (!copy.is_shadow).then_some(copy.owner);
    }
    world.get_entity(entity).ok().map(|entity| entity.id())
}

/// What the entity is a replica of.
#[cfg_attr(not(feature = "replica"), expect(unused_variables))]
pub fn source(world: &World, entity: Entity) -> Option<Entity> {
    #[cfg(feature = "replica")]
    return world.get::<Replica2d>(entity).map(|replica| replica.source);
    #[cfg(not(feature = "replica"))]
    None
}
