//! Bevy 0.20's UI.

use bevy::prelude::*;
/// A node that takes nothing from its parent.
pub(crate) use bevy::ui::FixedNode as OwnRoot;

#[expect(deprecated, reason = "games still use it")]
pub(crate) type Interaction = bevy::prelude::Interaction;

pub(crate) fn clip_contains(clip: &CalculatedClip, point: Vec2) -> bool {
    clip.contains_point(point)
}
