//! The crate beside real other crates.

mod aseprite;
mod colliders;
mod drawn_tiles;
mod engine;
mod games;
mod ldtk;
mod lifecycle;
mod map_edits;
mod maps;
mod motion;
mod no_affine;
mod physics;
mod physics_tools;
mod pixels;
mod pools;
#[cfg(bevy_0_20)]
mod rapier_0_37;
mod schedule_edits;
mod seeded_physics;
#[path = "../../../tests/it/support/mod.rs"]
#[allow(dead_code, reason = "shared with the crate's own tests")]
mod support;
mod tile_layers;
mod tiles;
#[cfg(not(bevy_0_20))]
mod vector_art;
