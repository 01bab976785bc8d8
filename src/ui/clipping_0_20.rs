//! Bevy 0.20 clips UI exactly under any matrix, so there is little to do.

use bevy::prelude::*;

use super::walk::hidden;
use crate::math::AffineTransform2d;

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
