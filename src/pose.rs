//! Pose files (`*.affine.ron`): edits that outlive a run of the game.
//!
//! A pose is a [`table`] with one value for each [`address`] and [`field`]. `format` reads one from
//! text, and [`rewrite`] changes a text to hold one. [`matches`] knows which entities each address
//! means, a [`follower`] poses those as they come, and [`apply`] keeps one for each file in the game.

pub(crate) mod access;
pub(crate) mod address;
pub(crate) mod apply;
pub(crate) mod arrivals;
pub(crate) mod asset;
pub(crate) mod disk;
mod encoding;
mod entity;
mod error;
pub(crate) mod field;
pub(crate) mod follower;
pub(crate) mod format;
#[cfg(any(test, fuzzing))]
pub(crate) mod fuzzing;
pub(crate) mod game_values;
pub(crate) mod matches;
mod report;
pub(crate) mod rewrite;
mod ron_text;
pub(crate) mod spawns;
mod spelling;
pub(crate) mod table;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use bevy::prelude::*;

pub(crate) use access::{HasPose, has_pose, is_node};
pub use address::NamePath;
pub use apply::ApplyAffinePose;
pub(crate) use apply::PosePlugin;
pub use asset::ApplyPoseFile;
pub use entity::{EntityPose, PoseFields};
pub use error::PoseError;
pub use report::PoseReport;
use table::PoseTable;

/// Edits to some entities, each under its path of names.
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
    /// The entries that go by their path alone. Those with an `at`, and those for entities with no
    /// name, are not listed here, but are applied, compared and saved with the rest.
    pub entities: BTreeMap<NamePath, EntityPose>,
    /// The resources, and the entries that a path alone does not name.
    others: PoseTable,
    /// The file that was loaded. A browser cannot read it again, and a save must keep its comments.
    #[cfg(target_family = "wasm")]
    pub(crate) source: Vec<u8>,
}

impl PartialEq for AffinePose {
    fn eq(&self, other: &Self) -> bool {
        self.entities == other.entities && self.others == other.others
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
        let mut follower = follower::Follower::default();
        follower.switch_to(world, self.into());
        follower.matches.report()
    }
}
