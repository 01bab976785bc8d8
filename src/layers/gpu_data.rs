//! What the shaders read. Each struct has a twin with the same fields in a file of `render/`.

use bevy::prelude::*;
use bevy::render::render_resource::ShaderType;
use bevy::render::render_resource::VertexFormat::{self, *};
use bytemuck::{Pod, Zeroable};

use crate::math::AffineTransform2d;
use crate::pieces::view::View;

/// One shape in one layer, as in `shapes.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Instance {
    /// From the quad's or the mesh's coordinates to the layer.
    pub clip_axes: [f32; 4],
    pub clip_origin: Vec2,
    /// From its texture coordinates to the image's.
    pub uv_axes: [f32; 4],
    pub uv_origin: Vec2,
    /// What is painted. In a layer of shadows, red is the strength, and green is the height of a
    /// block's walls. In a mask, alpha multiplies that of the texels.
    pub color: [f32; 4],
    /// For a block: the sweep and the wall, in the quad's coordinates. For a mask: the key in Oklab,
    /// and its tolerance, which is negative if there is none.
    pub detail: [f32; 4],
    /// The height above the ground, as the factors of x, y and 1.
    pub heights: Vec3,
    /// The layer of an array texture.
    pub tile: u16,
    pub mip_levels: u16,
    /// Negative for a shape that blends.
    pub alpha_cutoff: f32,
    pub shading: Shading,
}

/// How a shape is painted into a layer.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Shading {
    /// One over the height that has faded out.
    pub fade: f32,
    /// One over the height up to which a shadow is firm.
    pub firmness: f32,
    /// How far apart the four taps are, in texels.
    pub spread: f32,
    /// The size of a shadow's pixels in the world. Zero with no grid.
    pub cell: f32,
}

impl Instance {
    /// WebGL2 has room for sixteen, with a mesh's own, so the numbers of the shading share one.
    pub const ATTRIBUTES: &[VertexFormat] = &[
        Float32x4, Float32x2, Float32x4, Float32x2, Float32x4, Float32x4, Float32x3, Uint16x2,
        Float32, Float32x4,
    ];
}

/// One of the two passes of a blur, as in `blur.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct BlurPass {
    /// From tap to tap, in texture coordinates.
    pub tap_offset: Vec2,
    pub taps_to_a_side: f32,
    /// The standard deviation, in taps.
    pub deviation: f32,
}

impl BlurPass {
    pub const ATTRIBUTES: &[VertexFormat] = &[Float32x2, Float32, Float32];
}

/// A quad that lays a layer on the picture, as in `overlay.wgsl`. Each matrix takes `(x, y, 1)`,
/// with x and y from 0 to 1 across the quad.
#[derive(Clone, Copy, Default, ShaderType)]
pub(crate) struct OverlayUniform {
    pub clip_corner: Vec4,
    pub clip_x: Vec4,
    pub clip_y: Vec4,
    pub uv_from_quad: Mat3,
    pub mask_uv_from_quad: Mat3,
    pub color: Vec4,
    /// Picks the mask's channel. Zero for shadows that have no mask.
    pub channel: Vec4,
    /// The world's y, from the mirror line.
    pub y_from_quad: Vec3,
    pub is_side_view: u32,
    /// One unit of the world's x, in the layer's texture coordinates.
    pub uv_per_x: Vec2,
    pub wave_phases: Vec2,
    pub ripple: f32,
    /// Zero with no grid.
    pub pixel_size: f32,
    /// How much of the reflection each unit of height takes away.
    pub fade: f32,
    /// One of the three constants below.
    pub compositing_space: u32,
}

impl OverlayUniform {
    pub const LINEAR: u32 = 0;
    pub const SRGB: u32 = 1;
    pub const OKLAB: u32 = 2;

    /// Covers a rectangle of the view's pixels at a depth. `uv` and `mask_uv` act on the world.
    pub fn covering(
        view: &View,
        pixels: Rect,
        z: f32,
        [uv, mask_uv]: [AffineTransform2d; 2],
        mirror: f32,
    ) -> Self {
        let quad = view.world_from_pixel
            * AffineTransform2d::from_scale(pixels.size()).with_translation(pixels.min);
        let from_quad =
            |matrix: AffineTransform2d| Mat3::from(bevy::math::Affine2::from(matrix * quad));
        Self {
            clip_corner: view.clip_from_world * quad.translation.extend(z).extend(1.0),
            clip_x: view.clip_from_world * quad.x_axis.extend(0.0).extend(0.0),
            clip_y: view.clip_from_world * quad.y_axis.extend(0.0).extend(0.0),
            uv_from_quad: from_quad(uv),
            mask_uv_from_quad: from_quad(mask_uv),
            y_from_quad: vec3(quad.x_axis.y, quad.y_axis.y, quad.translation.y - mirror),
            ..default()
        }
    }
}

/// The columns of a 2×2 matrix, which a vertex attribute cannot hold as such.
#[inline(always)]
pub(crate) fn axes(matrix: AffineTransform2d) -> Vec4 {
    (matrix.x_axis, matrix.y_axis).into()
}
