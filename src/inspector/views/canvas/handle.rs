//! The kinds of handle on the canvas, and the keys that go with each.

use bevy::prelude::*;

/// A corner or an edge is named by its side of the bounds: −1, 0 or 1 in x and in y.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum GizmoHandle {
    Body,
    Scale(Vec2),
    Shear(Vec2),
    Rotate,
    Pivot,
    /// A replica's mirror line.
    Mirror,
    Feet,
    ShadowTip,
    Reach,
    /// The top of a block's wall.
    Wall,
}

impl GizmoHandle {
    pub fn keys(self) -> &'static [(&'static str, &'static str)] {
        match self {
            Self::Body => &[("Drag", "move"), ("Ctrl", "snap to 10"), ("Shift", "along one axis")],
            Self::Scale(_) => &[
                ("Drag", "scale"),
                ("Ctrl", "snap to 0.1"),
                ("Shift", "keep proportions"),
                ("Alt", "about the pivot"),
            ],
            Self::Shear(_) => {
                &[("Drag", "shear"), ("Ctrl", "snap to 5°"), ("Alt", "about the pivot")]
            }
            Self::Mirror => &[("Drag", "move the mirror line")],
            Self::Feet => &[("Drag", "move the feet")],
            Self::ShadowTip => &[("Drag", "move the sun")],
            Self::Reach => &[("Drag", "set the lamp's reach")],
            Self::Wall => &[("Drag", "set the height of the wall")],
            Self::Rotate => &[("Drag", "rotate about the pivot"), ("Ctrl", "snap to 15°")],
            Self::Pivot => &[("Drag", "move the pivot"), ("Ctrl", "snap to the box")],
        }
    }
}
