//! One binary for all integration tests, because each binary links Bevy anew.

#[cfg(feature = "animation")]
mod animation;
#[cfg(all(bevy_0_20, feature = "replica", feature = "ui"))]
mod bevy_0_20;
mod blending;
#[cfg(feature = "replica")]
mod casters;
mod constructors;
mod culling;
mod drawing;
mod examples;
mod extreme_hierarchies;
mod inheritance;
#[cfg(feature = "inspector")]
mod inspector_cameras;
#[cfg(feature = "inspector")]
mod inspector_in_a_window;
mod laws;
mod manual;
mod mesh_baking;
mod picking;
#[cfg(feature = "inspector")]
mod player;
#[cfg(feature = "serde")]
mod pose_files;
#[cfg(all(feature = "serde", feature = "replica", feature = "ui"))]
mod pose_places;
mod propagation;
mod random_edits;
mod reference;
mod reparenting;
#[cfg(feature = "replica")]
mod replica_pixels;
#[cfg(feature = "replica")]
mod replicas;
mod reruns;
#[cfg(feature = "serde")]
mod scenes;
mod scheduling;
#[cfg(feature = "replica")]
mod shadow_cameras;
#[cfg(feature = "replica")]
mod shadow_pixels;
mod source_tree;
mod support;
#[cfg(feature = "text")]
mod text;
#[cfg(feature = "ui")]
mod ui_nodes;
#[cfg(feature = "ui")]
mod ui_pixels;
#[cfg(feature = "replica")]
mod water_pixels;
mod world_space;
