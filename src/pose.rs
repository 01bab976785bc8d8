//! Pose files (`*.affine.ron`): edits that outlive a run of the game.

mod asset;
mod disk;
mod encoding;
mod entity;
mod error;
mod follower;
mod format;
mod paths;

use std::collections::BTreeMap;

use bevy::prelude::*;

pub use asset::ApplyAffinePose;
pub(crate) use asset::PosePlugin;
#[cfg(feature = "inspector")]
pub(crate) use asset::UnsavedEdits;
pub use entity::{EntityPose, PoseFields};
#[cfg(feature = "inspector")]
pub(crate) use entity::{HasPose, has_pose, is_node};
pub use error::PoseError;
#[cfg(all(feature = "inspector", target_family = "wasm"))]
pub(crate) use format::MAX_BYTES;
#[cfg(feature = "inspector")]
pub(crate) use paths::entities_by_path;
pub use paths::{NamePath, PoseReport};

/// Edits to some entities, each under its path of names.
///
/// The inspector saves one, and a game applies it with [`ApplyAffinePose`].
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_affine2d::prelude::*;
/// let lean = AffineTransform2d::from_shear_x(0.3);
/// let entry = EntityPose::new(default(), Some(lean)).only(PoseFields::AFFINE).for_all();
/// let mut pose = AffinePose::default();
/// pose.entities.insert(NamePath::from_iter(["Slime"]), entry);
///
/// let mut world = World::new();
/// let slime = world.spawn((Name::new("Slime"), Transform::from_xyz(5.0, 0.0, 0.0))).id();
/// assert!(pose.apply(&mut world).is_complete());
/// assert_eq!(world.get(slime), Some(&lean));
/// ```
#[derive(Asset, TypePath, Clone, Debug, Default, PartialEq)]
#[type_path = "bevy_affine2d"]
#[non_exhaustive]
pub struct AffinePose {
    /// Sorted by path, so that files diff well.
    pub entities: BTreeMap<NamePath, EntityPose>,
}

impl AffinePose {
    /// Poses the entities that the paths name, and reports the paths that name none, or several
    /// without being [meant for all](EntityPose::for_all).
    pub fn apply(&self, world: &mut World) -> PoseReport {
        let (matches, report) = self.resolve(world);
        for (entity, _, pose) in matches {
            pose.write(world, entity);
        }
        report
    }
}
