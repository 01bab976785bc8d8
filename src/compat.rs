//! What differs between the versions of Bevy, and of the crates that follow it.
//!
//! Each version has a module with the same items. To drop a version, delete its module.

#[cfg(not(bevy_0_20))]
mod bevy_0_19;
#[cfg(bevy_0_20)]
mod bevy_0_20;
#[cfg(any(feature = "inspector", feature = "shadows", feature = "motion", feature = "y_sort"))]
pub(crate) mod quads;

#[cfg(not(bevy_0_20))]
pub(crate) use bevy_0_19::*;
#[cfg(bevy_0_20)]
pub(crate) use bevy_0_20::*;

/// −1 along each flipped axis, and 1 along the others.
pub(crate) fn flip_signs(flip_x: bool, flip_y: bool) -> bevy::math::Vec2 {
    bevy::math::Vec2::from([flip_x, flip_y].map(|is_flipped| if is_flipped { -1.0 } else { 1.0 }))
}

#[cfg(feature = "bevy_ecs_tilemap")]
pub(crate) mod tilemap;
