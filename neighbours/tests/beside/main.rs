//! The crate beside real other crates.

mod colliders;
mod engine;
mod games;
mod no_affine;
mod physics;
mod physics_tools;
mod pixels;
#[path = "../../../tests/it/support/mod.rs"]
#[allow(dead_code, reason = "shared with the crate's own tests")]
mod support;
