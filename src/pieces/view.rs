//! What a camera sees, and the grids of texels that cover it.

use bevy::camera::Hdr;
use bevy::camera::visibility::RenderLayers;
use bevy::prelude::*;
use bevy::render::renderer::RenderDevice;

use crate::math::AffineTransform2d;

/// Sizes go up in these steps, so that a texture can be used again in the next frame.
const SIZE_STEP: f32 = 64.0;

pub(super) type CameraData = (
    Entity,
    &'static Camera,
    &'static GlobalTransform,
    Option<&'static RenderLayers>,
    Option<&'static Msaa>,
    Has<Hdr>,
);

pub(super) struct View {
    pub camera: Entity,
    pub layers: RenderLayers,
    pub clip_from_world: Mat4,
    /// Into the viewport's physical pixels.
    pub pixel_from_world: AffineTransform2d,
    pub world_from_pixel: AffineTransform2d,
    pub is_multisampled: bool,
    pub is_hdr: bool,
    size: Vec2,
    largest_texture: f32,
}

impl View {
    pub fn new(
        world: &World,
        (entity, camera, global, layers, msaa, is_hdr): (
            Entity,
            &Camera,
            &GlobalTransform,
            Option<&RenderLayers>,
            Option<&Msaa>,
            bool,
        ),
    ) -> Option<Self> {
        let size = camera.physical_viewport_size().filter(|_| camera.is_active)?.as_vec2();
        let clip_from_world = camera.clip_from_view() * Mat4::from(global.affine().inverse());
        // A camera with a perspective is measured at the plane z = 0.
        let Mat4 { x_axis, y_axis, w_axis, .. } = clip_from_world;
        let flat = AffineTransform2d::from_cols(
            x_axis.xy() / w_axis.w,
            y_axis.xy() / w_axis.w,
            w_axis.xy() / w_axis.w,
        );
        let pixel_from_world = AffineTransform2d::from_scale(size * vec2(0.5, -0.5))
            .with_translation(size / 2.0)
            * flat;
        let limit = world
            .get_resource::<RenderDevice>()
            .map(|device| device.limits().max_texture_dimension_2d);
        Some(Self {
            camera: entity,
            layers: layers.cloned().unwrap_or_default(),
            clip_from_world,
            pixel_from_world,
            world_from_pixel: pixel_from_world.try_inverse()?,
            is_multisampled: msaa.is_some_and(|msaa| msaa.samples() > 1),
            is_hdr,
            size,
            largest_texture: limit.unwrap_or(2048) as f32,
        })
    }

    pub fn pixels(&self) -> Rect {
        Rect::from_corners(Vec2::ZERO, self.size)
    }

    /// Texels that are the view's pixels, or the cells of a grid through the world's origin.
    pub fn texel_from_world(&self, pixel_size: Option<f32>) -> AffineTransform2d {
        pixel_size.map_or(self.pixel_from_world, |size| {
            AffineTransform2d::from_scale(vec2(1.0, -1.0) / size)
        })
    }

    /// The view's bounds in such texels.
    pub fn bounds_in(&self, texel_from_world: AffineTransform2d) -> Rect {
        (texel_from_world * self.world_from_pixel).transform_rect(self.pixels())
    }
}

/// A layer's texels.
#[derive(Clone, Copy)]
pub(super) struct Grid {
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

/// False if either has NaN.
#[inline(always)]
pub(super) fn overlap(a: Rect, b: Rect) -> bool {
    (a.min.cmplt(b.max) & a.max.cmpgt(b.min)).all()
}

/// A rectangle of texels with room for a shift of up to `margin` in the world.
pub(super) fn with_margin(rect: Rect, texel_from_world: AffineTransform2d, margin: Vec2) -> Rect {
    let room = texel_from_world.x_axis.abs() * margin.x + texel_from_world.y_axis.abs() * margin.y;
    Rect { min: rect.min - room, max: rect.max + room }
}
