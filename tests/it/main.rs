//! One binary for all integration tests, because each binary links Bevy anew.

#[cfg(feature = "animation")]
mod animation;
#[cfg(all(bevy_0_20, feature = "shadows", feature = "ui"))]
mod bevy_0_20;
mod blending;
#[cfg(all(feature = "shadows", feature = "motion", feature = "y_sort"))]
mod block_pixels;
#[cfg(all(feature = "shadows", feature = "motion", feature = "y_sort"))]
mod casters;
mod constructors;
mod culling;
mod drawing;
mod examples;
mod extreme_hierarchies;
#[cfg(all(feature = "shadows", feature = "motion", feature = "y_sort"))]
mod feet_pixels;
mod ground_pixels;
mod inheritance;
#[cfg(feature = "inspector")]
mod inspector_cameras;
#[cfg(feature = "inspector")]
mod inspector_in_a_window;
mod laws;
mod manual;
mod mesh_baking;
#[cfg(all(feature = "shadows", feature = "motion", feature = "y_sort"))]
mod motion;
mod picking;
#[cfg(feature = "inspector")]
mod player;
#[cfg(feature = "serde")]
mod pose_files;
#[cfg(all(feature = "serde", feature = "shadows", feature = "ui"))]
mod pose_places;
mod propagation;
#[cfg(all(feature = "shadows", feature = "motion", feature = "y_sort"))]
mod putting_back;
mod random_edits;
mod reference;
mod reparenting;
#[cfg(all(feature = "shadows", feature = "motion", feature = "y_sort"))]
mod replica_pixels;
#[cfg(all(feature = "shadows", feature = "motion", feature = "y_sort"))]
mod replicas;
mod reruns;
#[cfg(feature = "serde")]
mod scenes;
mod scheduling;
#[cfg(all(feature = "shadows", feature = "motion", feature = "y_sort"))]
mod shadow_cameras;
#[cfg(all(feature = "shadows", feature = "motion", feature = "y_sort"))]
mod shadow_pixels;
mod source_tree;
#[cfg(all(feature = "shadows", feature = "motion", feature = "y_sort"))]
mod springs;
mod support;
#[cfg(feature = "css_svg")]
mod text;
#[cfg(feature = "ui")]
mod ui_nodes;
#[cfg(feature = "ui")]
mod ui_pixels;
#[cfg(all(feature = "shadows", feature = "motion", feature = "y_sort"))]
mod water_pixels;
mod world_space;
#[cfg(all(feature = "shadows", feature = "motion", feature = "y_sort"))]
mod y_sort;
