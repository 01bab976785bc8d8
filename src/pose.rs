//! Pose files (`*.affine.ron`): edits that outlive a run of the game.
//!
//! The inspector saves a pose file, and [`ApplyPoseFile`] applies it in the game. [`AffinePose`] is
//! the contents of one.

// A pose is a `table` with one value for each `address` and `field`. `format` reads a table from
// text, and `rewrite` edits a text to hold one. `matches` finds the entities that each address
// names, a `follower` poses them as they appear, and `apply` keeps a follower for each file.

pub(crate) mod access;
pub(crate) mod address;
mod affine_pose;
pub(crate) mod apply;
mod apply_file;
pub(crate) mod arrivals;
pub(crate) mod disk;
mod encoding;
mod error;
pub(crate) mod field;
pub(crate) mod follower;
pub(crate) mod format;
#[cfg(any(test, fuzzing))]
pub(crate) mod fuzzing;
pub(crate) mod game_values;
mod loader;
pub(crate) mod matches;
pub(crate) mod plugin;
pub(crate) mod report;
pub(crate) mod rewrite;
mod ron_text;
pub(crate) mod spawns;
mod spelling;
pub(crate) mod table;
#[cfg(test)]
mod tests;

pub(crate) use access::{HasPose, has_pose, is_node};
pub use address::NamePath;
pub use affine_pose::AffinePose;
pub(crate) use affine_pose::AppliedByCode;
pub use apply::ApplyAffinePose;
pub use apply_file::ApplyPoseFile;
pub use error::PoseError;
pub use report::PoseReport;
