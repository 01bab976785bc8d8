//! The grids of texels that cover what a camera sees.

use bevy::prelude::*;

use crate::math::AffineTransform2d;
use crate::pieces::view::View;

/// Sizes go up in these steps, so that a texture can be used again in the next frame.
const SIZE_STEP: f32 = 64.0;

/// A layer's texels.
#[derive(Clone, Copy)]
pub(crate) struct Grid {
    pub texel_from_world: AffineTransform2d,
    pub size: Vec2,
}

impl Grid {
    /// Covers a region that is given in texels. They are made coarser until the device and its
    /// memory can hold them.
    pub fn covering(
        view: &View,
        mut texel_from_world: AffineTransform2d,
        mut region: Rect,
    ) -> Option<Self> {
        let most = (8.0 * view.size.element_product()).clamp(1e6, 2e7);
        while region.size().is_finite() {
            let origin = region.min.floor();
            let size = ((region.max - origin) / SIZE_STEP).ceil().max(Vec2::ONE) * SIZE_STEP;
            if size.max_element() <= view.largest_texture.max(SIZE_STEP)
                && size.element_product() <= most
            {
                texel_from_world.translation -= origin;
                return Some(Self { texel_from_world, size });
            }
            let half = AffineTransform2d::from_scale(Vec2::splat(0.5));
            (texel_from_world, region) = (half * texel_from_world, half.transform_rect(region));
        }
        None
    }

    pub fn uv_from_world(self) -> AffineTransform2d {
        AffineTransform2d::from_scale(self.size.recip()) * self.texel_from_world
    }

    pub fn clip_from_world(self) -> AffineTransform2d {
        AffineTransform2d::from_scale(vec2(2.0, -2.0)).with_translation(vec2(-1.0, 1.0))
            * self.uv_from_world()
    }
}

/// A rectangle of texels with room for a shift of up to `margin` in the world.
pub(crate) fn with_margin(rect: Rect, texel_from_world: AffineTransform2d, margin: Vec2) -> Rect {
    let room = texel_from_world.x_axis.abs() * margin.x + texel_from_world.y_axis.abs() * margin.y;
    Rect { min: rect.min - room, max: rect.max + room }
}
