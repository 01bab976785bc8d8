//! Bevy 0.20 clips UI exactly under any matrix, so there is little to do.

use bevy::prelude::*;
/// A node that takes nothing from its parent.
pub(crate) use bevy::ui::FixedNode as OwnRoot;

use crate::compat::hidden;
use crate::math::AffineTransform2d;

#[cfg(feature = "inspector")]
#[expect(deprecated, reason = "games still use it")]
pub(crate) type Interaction = bevy::prelude::Interaction;

#[cfg(feature = "inspector")]
pub(crate) fn clip_contains(clip: &CalculatedClip, point: Vec2) -> bool {
    clip.contains_point(point)
}

#[derive(Clone, Copy, Default)]
pub(crate) struct InheritedClip;
pub(crate) type ClipData = ();

#[derive(Resource, Default)]
pub(crate) struct Clipping;

impl Clipping {
    pub fn install(world: &mut World) {
        world.init_resource::<Self>();
    }

    /// The matrix to draw a node with, and what its children inherit.
    pub fn visit(
        &mut self,
        _: Entity,
        matrix: AffineTransform2d,
        _: bool,
        _: &ComputedNode,
        (): (),
        clip: InheritedClip,
    ) -> (AffineTransform2d, InheritedClip) {
        (if matrix.try_inverse().is_some() { matrix } else { hidden(matrix) }, clip)
    }
}
