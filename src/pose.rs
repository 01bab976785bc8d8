//! Pose files (`*.affine.ron`): edits that outlive a run of the game.
//!
//! The inspector saves a pose file, and the plugin applies it at the next start. [`AffinePose`] is
//! the contents of one, and [`ApplyPoseFile`] applies another file than the default.

// A pose is a `table` with one value for each `address` and `field`. `format` reads a table from
// text, and `rewrite` edits a text to hold one. `matches` finds the entities that each address
// names, and a `follower` poses them as they appear. A `document` holds one pose with its follower
// and its `unsaved` edits, and `poses` holds every document.

pub(crate) mod access;
pub(crate) mod address;
mod affine_pose;
mod apply;
pub(crate) mod arrivals;
pub(crate) mod disk;
pub(crate) mod document;
mod encoding;
mod error;
pub(crate) mod field;
pub(crate) mod follower;
pub(crate) mod format;
#[cfg(any(test, fuzzing))]
pub(crate) mod fuzzing;
pub(crate) mod game_values;
pub(crate) mod ids;
mod loader;
pub(crate) mod loading;
#[cfg(feature = "inspector")]
mod lookup;
pub(crate) mod matches;
pub(crate) mod offsets;
pub(crate) mod plugin;
pub(crate) mod poses;
pub(crate) mod report;
pub(crate) mod rewrite;
mod ron_text;
pub(crate) mod spawns;
mod spelling;
pub(crate) mod table;
#[cfg(test)]
mod tests;
#[cfg(feature = "inspector")]
mod unsaved;

pub(crate) use access::{HasPose, has_pose, is_node};
pub use address::NamePath;
pub use affine_pose::AffinePose;
pub use apply::{ApplyAffinePose, ApplyPoseFile};
pub use error::PoseError;
pub use ids::PoseId;
pub use report::PoseReport;
