//! Bevy 0.19's UI.

use bevy::prelude::*;
pub(crate) use bevy::ui::Interaction;

/// A node that takes nothing from its parent. This version has none.
#[derive(Component)]
pub(crate) struct OwnRoot;

pub(crate) fn clip_contains(clip: &CalculatedClip, point: Vec2) -> bool {
    clip.clip.contains(point)
}
