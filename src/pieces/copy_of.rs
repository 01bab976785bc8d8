//! The mark on entities of our own, which are no pieces of the game's.

use bevy::ecs::lifecycle::HookContext;
use bevy::ecs::world::DeferredWorld;
use bevy::prelude::*;

use crate::culling::PlacedByUs;

/// Marks the entities that draw a `Replica2d`, and those that lie where a `Shadow2d`'s shadow
/// does. They have a `Sprite` or a `Mesh2d`, and no `Transform`, parent or component of the game's.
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
#[non_exhaustive]
pub struct CopyOf {
    /// The entity that it shows.
    pub piece: Entity,
    /// The entity with the `Replica2d` or the `Shadow2d`.
    pub owner: Entity,
    /// Whether it is a shadow.
    pub is_shadow: bool,
}

/// `PlacedByUs` is neither reflected nor cloned.
fn despawn_if_stray(mut world: DeferredWorld, context: HookContext) {
    if !world.entity(context.entity).contains::<PlacedByUs>() {
        // Not at once: a scene has yet to insert the rest.
        world.commands().entity(context.entity).try_insert(Stray);
    }
}

#[derive(Component)]
pub(crate) struct Stray;
