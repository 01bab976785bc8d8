//! What the inspector knows of replicas. Without that feature, there are none.

use bevy::prelude::*;

#[cfg(feature = "shadows")]
use crate::{CopyOf, Replica2d};

/// What a click on a drawn entity selects: the entity itself, or for a copy its replica.
pub fn selectable(world: &World, entity: Entity) -> Option<Entity> {
    #[cfg(feature = "shadows")]
    if let Some(copy) = world.get::<CopyOf>(entity) {
        return Some(copy.owner);
    }
    world.get_entity(entity).ok().map(|entity| entity.id())
}

/// What the entity is a replica of.
#[cfg_attr(not(feature = "shadows"), expect(unused_variables))]
pub fn source(world: &World, entity: Entity) -> Option<Entity> {
    #[cfg(feature = "shadows")]
    return world.get::<Replica2d>(entity).map(|replica| replica.source);
    #[cfg(not(feature = "shadows"))]
    None
}
