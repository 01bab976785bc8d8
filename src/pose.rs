//! Pose files (`*.affine.ron`): edits that outlive a run of the game.

mod asset;
mod disk;
mod error;
mod format;
mod paths;

use std::collections::BTreeMap;

use bevy::prelude::*;

pub use asset::ApplyAffinePose;
pub(crate) use asset::PosePlugin;
pub use error::PoseError;
pub use paths::{NamePath, PoseReport};

use crate::math::AffineTransform2d;

/// The `Transform`s and affines of some entities, each under its path of names.
///
/// The inspector saves one, and a game applies it with [`ApplyAffinePose`].
#[derive(Asset, TypePath, Clone, Debug, Default, PartialEq)]
#[type_path = "bevy_affine2d"]
#[non_exhaustive]
pub struct AffinePose {
    /// Sorted by path, so that files diff well.
    pub entities: BTreeMap<NamePath, EntityPose>,
}

/// One entity's local components.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct EntityPose {
    /// Its `Transform`.
    pub transform: Transform,
    /// Its affine. Applying `None` removes the component.
    pub affine: Option<AffineTransform2d>,
}

impl EntityPose {
    /// A pose with these components.
    #[must_use]
    pub const fn new(transform: Transform, affine: Option<AffineTransform2d>) -> Self {
        Self { transform, affine }
    }

    /// The entity's present pose, if it exists and has a `Transform`.
    #[must_use]
    pub fn of(world: &World, entity: Entity) -> Option<Self> {
        Some(Self::new(*world.get(entity)?, world.get(entity).copied()))
    }

    /// Writes the components that differ. Does nothing if the entity is gone.
    pub(crate) fn write(self, world: &mut World, entity: Entity) {
        let Ok(mut entity) = world.get_entity_mut(entity) else {
            return;
        };
        if let Some(mut transform) = entity.get_mut::<Transform>() {
            transform.set_if_neq(self.transform);
        }
        match (entity.get_mut::<AffineTransform2d>(), self.affine) {
            (Some(mut old), Some(new)) => _ = old.set_if_neq(new),
            (None, Some(new)) => _ = entity.insert(new),
            (Some(_), None) => _ = entity.remove::<AffineTransform2d>(),
            (None, None) => {}
        }
    }
}

impl AffinePose {
    /// Poses each entity whose path names it alone, and reports the paths that do not.
    pub fn apply(&self, world: &mut World) -> PoseReport {
        let (matches, report) = self.resolve(world);
        for (entity, pose) in matches {
            pose.write(world, entity);
        }
        report
    }
}
