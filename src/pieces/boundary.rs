//! Where the hierarchy of a caster, a water, a ground or a replica ends.

use bevy::ecs::entity_disabling::DefaultQueryFilters;
use bevy::prelude::*;

use super::geometry::is_tile_layer;
use super::{Caster2d, CopyOf, NoCast2d, Water2d};

/// What the root of a hierarchy is.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Root {
    Replica,
    Caster,
    Water,
    Ground,
}

/// The components by which a descendant leaves its root's hierarchy.
pub(crate) type Boundary = (Has<NoCast2d>, Has<Caster2d>, Has<Water2d>, Has<CopyOf>, Has<Camera>);

impl Root {
    /// A rig that is no caster itself includes the casters below it, as a replica does.
    pub fn of_rig(root: EntityRef) -> Self {
        if root.contains::<Caster2d>() { Self::Caster } else { Self::Replica }
    }

    pub fn ends_at(
        self,
        (no_cast, caster, water, copy, camera): (bool, bool, bool, bool, bool),
    ) -> bool {
        // What hangs on a camera, such as a backdrop, is no part of the hero whom the camera follows.
        copy || camera
            || match self {
                Self::Replica => no_cast,
                Self::Caster => no_cast || caster || water,
                Self::Water => caster || water,
                Self::Ground => caster,
            }
    }

    /// Whether this descendant, with everything below it, is no part of the hierarchy.
    pub fn leaves_out(self, entity: EntityRef) -> bool {
        entity.get_components::<Boundary>().is_ok_and(|boundary| self.ends_at(boundary))
    }
}

/// A tile layer has none: its children are its tiles, and may be millions.
pub(crate) fn children_of(entity: EntityRef<'_>) -> Option<&Children> {
    if is_tile_layer(entity) { None } else { entity.get() }
}

/// Bevy does not draw a disabled entity, but does draw its children.
pub(crate) fn is_disabled(world: &World, entity: EntityRef) -> bool {
    world.resource::<DefaultQueryFilters>().disabling_ids().any(|id| entity.contains_id(id))
}
