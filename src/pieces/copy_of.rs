//! The marker on the entities that this crate spawns for a replica.

use bevy::ecs::lifecycle::HookContext;
use bevy::ecs::world::DeferredWorld;
use bevy::prelude::*;

use crate::culling::PlacedByUs;

/// Marks the entities that draw a `Replica2d`. They have a `Sprite` or a `Mesh2d`, and no
/// `Transform`, parent or component of the game's.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_affine2d::prelude::*;
/// fn fade(mut sprites: Query<&mut Sprite, Without<CopyOf>>) {
///     sprites.iter_mut().for_each(|mut sprite| sprite.color.set_alpha(0.5));
/// }
/// # App::new().add_systems(Update, fade);
/// ```
///
/// One that is loaded from a scene, or cloned, despawns itself.
#[derive(Component, Clone, Copy, Debug, PartialEq, Eq, Reflect)]
#[component(immutable, on_add = despawn_if_stray)]
#[reflect(Component, Clone, Debug, PartialEq)]
#[type_path = "bevy_affine2d"]
pub struct CopyOf {
    /// The entity that it shows.
    pub piece: Entity,
    /// The entity with the `Replica2d` .
    pub owner: Entity,
    /// Unused. Stored scenes have this field, and Bevy refuses a field that the type lacks.
    #[reflect(default)]
    is_shadow: bool,
}

impl CopyOf {
    pub(crate) const fn new(piece: Entity, owner: Entity) -> Self {
        Self { piece, owner, is_shadow: false }
    }
}

/// A loaded or cloned copy lacks `PlacedByUs`, which is neither reflected nor cloned.
fn despawn_if_stray(mut world: DeferredWorld, context: HookContext) {
    if !world.entity(context.entity).contains::<PlacedByUs>() {
        // It is despawned later, since a scene has yet to insert its other components.
        world.commands().entity(context.entity).try_insert(Stray);
    }
}

#[derive(Component)]
pub(crate) struct Stray;
