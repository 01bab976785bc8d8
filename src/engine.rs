//! What every game gets: the rule that composes matrices, propagation, culling and world space.
//! It knows Bevy's ECS and no renderer.

pub(crate) mod compose;
pub(crate) mod culling;
#[cfg(any(feature = "replica", feature = "serde"))]
pub(crate) mod disabled;
pub(crate) mod entity_label;
pub(crate) mod mesh;
#[cfg(feature = "serde")]
pub(crate) mod overridden;
#[cfg(feature = "ui")]
pub(crate) mod overrides;
pub(crate) mod propagation;
pub(crate) mod sets;
pub(crate) mod setup;
pub(crate) mod world_space;
