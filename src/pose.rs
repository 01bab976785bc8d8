//! Pose files (`*.affine.ron`): edits that outlive a run of the game.

pub(crate) mod access;
mod apply;
mod asset;
mod disk;
mod encoding;
mod entity;
mod error;
pub(crate) mod field;
mod follower;
mod format;
#[cfg(feature = "inspector")]
pub(crate) mod live;
pub(crate) mod overrides;
mod paths;
mod rewrite;
mod ron_text;
pub(crate) mod table;

use std::collections::BTreeMap;

use bevy::prelude::*;

#[cfg(feature = "inspector")]
pub(crate) use access::{HasPose, has_pose, is_node};
pub use apply::ApplyAffinePose;
pub(crate) use apply::PosePlugin;
#[cfg(feature = "inspector")]
pub(crate) use apply::{ApplyPoses, apply_poses};
pub use asset::ApplyPoseFile;
#[cfg(all(feature = "inspector", not(target_family = "wasm")))]
pub(crate) use disk::{read_file, replace_file};
pub use entity::{EntityPose, PoseFields};
pub use error::PoseError;
#[cfg(all(feature = "inspector", target_family = "wasm"))]
pub(crate) use format::MAX_BYTES;
#[cfg(feature = "inspector")]
pub(crate) use paths::entities_by_path;
pub use paths::{NamePath, PoseReport};
#[cfg(feature = "inspector")]
pub(crate) use rewrite::rewrite;
use table::PoseTable;

/// Edits to some entities, each under its path of names.
///
/// Needs the `serde` feature.
///
/// The inspector saves one, and a game applies it with [`ApplyPoseFile`].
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
#[derive(Asset, TypePath, Clone, Debug, Default)]
#[type_path = "bevy_affine2d"]
#[non_exhaustive]
pub struct AffinePose {
    /// Sorted by path, so that files diff well.
    pub entities: BTreeMap<NamePath, EntityPose>,
    /// The sun and the shadow style.
    resources: field::Values,
    /// The file that was loaded. A browser cannot read it again, and a save must keep its comments.
    #[cfg(all(feature = "inspector", target_family = "wasm"))]
    pub(crate) source: Vec<u8>,
}

impl PartialEq for AffinePose {
    fn eq(&self, other: &Self) -> bool {
        self.entities == other.entities && self.resources == other.resources
    }
}

/// The game has called [`AffinePose::apply`], with a file that we cannot know.
#[derive(Resource, Default)]
pub(crate) struct AppliedByCode;

impl AffinePose {
    /// Poses the entities that the paths name, and reports the paths that name none, or several
    /// without being [meant for all](EntityPose::for_all).
    pub fn apply(&self, world: &mut World) -> PoseReport {
        world.init_resource::<AppliedByCode>();
        follower::Follower::default().switch_to(world, PoseTable::from(self), &default())
    }
}
