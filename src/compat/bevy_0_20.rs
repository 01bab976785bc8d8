//! Bevy 0.20.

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

pub(crate) use bevy::curve;
use bevy::ecs::component::{ComponentId, ComponentInfo};
use bevy::ecs::lifecycle::Discard;
use bevy::ecs::query::{FilteredAccess, FilteredAccessSet};
use bevy::ecs::schedule::SystemWithAccess;
pub(crate) use bevy::ecs::system::SystemAccess;
use bevy::prelude::*;
pub(crate) use bevy::shape::ViewFrustum;

// Propagation writes these components' ticks in their tables, and would miss a summary of them.
const _: () = assert!(
    !GlobalTransform::HAS_SUMMARY_TICK
        && !bevy::transform::components::TransformTreeChanged::HAS_SUMMARY_TICK
);

/// The kind of sprite that is drawn as a mesh.
#[cfg(any(feature = "serde", feature = "shadows", feature = "motion", feature = "y_sort"))]
pub(crate) type MeshSprite = Sprite;

pub(crate) type OnInsert<'w, 't, B> = On<'w, 't, Insert<B>>;
pub(crate) type OnRemove<'w, 't, B> = On<'w, 't, Remove<B>>;
pub(crate) type OnDiscard<'w, 't, B> = On<'w, 't, Discard<B>>;
pub(crate) type OnAdd<'w, 't, B> = On<'w, 't, Add<B>>;

/// Adds access without checking it against what the system has already.
pub(crate) fn widen(access: &mut SystemAccess, more: FilteredAccess) {
    access.ensure_filtered_access(more);
}

/// Initialises a system again. `None` for an exclusive one.
pub(crate) fn initialize_again(
    system: &mut SystemWithAccess,
    world: &mut World,
) -> Option<FilteredAccessSet> {
    match system.initialize(world) {
        SystemAccess::Shared(access) => Some(access),
        SystemAccess::None | SystemAccess::Exclusive => None,
    }
}

pub(crate) fn registered_components(
    world: &World,
) -> impl Iterator<Item = (ComponentId, &ComponentInfo)> {
    world.components().iter_registered()
}
