//! A press of the primary button that is under way, and the last click.

use bevy::prelude::*;

use super::grab::Grab;

/// With no grab and no target, a press that moves draws a rubber band.
pub struct Press {
    pub at: Vec2,
    pub pointer: Vec2,
    pub has_moved: bool,
    pub grab: Option<Grab>,
    pub is_on_group: bool,
    /// It is not selected yet, and will be dragged if the press moves.
    pub target: Option<Entity>,
}

#[derive(Clone, Copy)]
pub struct Click {
    pub at: Vec2,
    pub time: f64,
    pub pass: u64,
}
