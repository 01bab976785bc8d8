//! Bevy 0.19.

#[cfg(feature = "avian2d")]
pub(crate) mod avian;
#[cfg(all(feature = "rapier2d", feature = "physics_tools"))]
pub(crate) mod rapier;
#[cfg(any(feature = "inspector", feature = "shadows", feature = "motion", feature = "y_sort"))]
pub(crate) mod renderer;
#[cfg(any(feature = "inspector", feature = "shadows", feature = "motion", feature = "y_sort"))]
pub(crate) mod sprites;
#[cfg(feature = "ui")]
pub(crate) mod ui;

use bevy::ecs::component::{ComponentId, ComponentInfo};
use bevy::ecs::lifecycle::Discard;
use bevy::ecs::query::FilteredAccess;
pub(crate) use bevy::ecs::query::FilteredAccessSet as SystemAccess;
use bevy::ecs::schedule::SystemWithAccess;
pub(crate) use bevy::math::curve;
pub(crate) use bevy::math::primitives::ViewFrustum;
use bevy::prelude::*;

/// The kind of sprite that is drawn as a mesh.
#[cfg(any(feature = "serde", feature = "shadows", feature = "motion", feature = "y_sort"))]
pub(crate) type MeshSprite = SpriteMesh;

pub(crate) type OnInsert<'w, 't, B> = On<'w, 't, Insert, B>;
pub(crate) type OnRemove<'w, 't, B> = On<'w, 't, Remove, B>;
pub(crate) type OnDiscard<'w, 't, B> = On<'w, 't, Discard, B>;
pub(crate) type OnAdd<'w, 't, B> = On<'w, 't, Add, B>;

/// Adds access without checking it against what the system has already.
pub(crate) fn widen(access: &mut SystemAccess, more: FilteredAccess) {
    access.add(more);
}

/// Initialises a system again. `None` for an exclusive one, which would lose its `Local`s.
pub(crate) fn initialize_again(
    system: &mut SystemWithAccess,
    world: &mut World,
) -> Option<SystemAccess> {
    (!system.is_exclusive()).then(|| system.initialize(world))
}

pub(crate) fn registered_components(
    world: &World,
) -> impl Iterator<Item = (ComponentId, &ComponentInfo)> {
    world.components().iter_registered().map(|info| (info.id(), info))
}
