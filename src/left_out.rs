//! Warnings about pieces that have no shadow, reflection or copy, or not the one that is expected.

use bevy::ecs::archetype::ArchetypeId;
use bevy::ecs::entity::EntityHashSet;
use bevy::platform::collections::HashSet;
use bevy::prelude::*;

use crate::messages::entity_label;

/// Warns once for each archetype and reason.
#[derive(Resource, Default)]
pub(crate) struct LeftOut {
    entities: EntityHashSet,
    kinds: HashSet<(ArchetypeId, &'static str)>,
}

impl LeftOut {
    pub const NOT_2D: &str = "is a Mesh3d, which has no shadow, reflection or replica in 2D";

    pub const TILE_LAYER: &str = "is a layer of bevy_ecs_tilemap, which is no water, ground, caster or part of a replica until you turn on bevy_affine2d's feature `bevy_ecs_tilemap`, with one version of that crate in `cargo tree`";

    pub const SPRITE_MATERIAL: &str = "has a SpriteMaterial, and its shadow, its reflection and its replicas show the sprite without that";

    pub fn report(&mut self, world: &World, entity: Entity, reason: &'static str) {
        if let Ok(found) = world.get_entity(entity)
            && !self.entities.contains(&entity)
            && self.kinds.insert((found.location().archetype_id, reason))
        {
            self.entities.insert(entity);
            warn!(
                "Entity {} {reason}. Others like it are not reported.",
                entity_label(entity, found.get())
            );
        }
    }
}
