//! One module for each feature, and for each thing outside this crate that we work with.

#[cfg(feature = "serde")]
pub(crate) mod affine_serde;
#[cfg(feature = "animation")]
pub(crate) mod animation;
pub(crate) mod other_crates;
#[cfg(any(feature = "avian2d", feature = "rapier2d"))]
pub(crate) mod physics;
#[cfg(feature = "serde")]
pub(crate) mod pose;
#[cfg(feature = "replica")]
pub(crate) mod replica;
#[cfg(feature = "text")]
pub(crate) mod text;
#[cfg(any(feature = "serde", feature = "text"))]
pub(crate) mod text_position;
#[cfg(feature = "ui")]
pub(crate) mod ui;
