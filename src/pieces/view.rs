//! What a camera sees.

use core::ops::RangeInclusive;

use bevy::camera::Hdr;
use bevy::camera::visibility::RenderLayers;
use bevy::prelude::*;
use bevy::render::renderer::RenderDevice;

use crate::math::AffineTransform2d;

/// The depth range of Bevy's `Camera2d`.
const DEFAULT_DEPTH_RANGE: f32 = 2000.0;

pub(crate) type CameraData = (
    Entity,
    &'static Camera,
    &'static GlobalTransform,
    Option<&'static RenderLayers>,
    Option<&'static Msaa>,
    Has<Hdr>,
);

pub(crate) struct View {
    pub camera: Entity,
    pub layers: RenderLayers,
    pub clip_from_world: Mat4,
    /// Into the viewport's physical pixels.
    pub pixel_from_world: AffineTransform2d,
    pub world_from_pixel: AffineTransform2d,
    pub is_multisampled: bool,
    pub is_hdr: bool,
    /// The least and the greatest z that it draws.
    pub depths: [f32; 2],
    /// A difference in z that its depth buffer can tell.
    pub depth_gap: f32,
    pub size: Vec2,
    pub largest_texture: f32,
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
        if !camera.is_active {
            return None;
        }
        let size = camera.physical_viewport_size()?.as_vec2();
        let clip_from_world = camera.clip_from_view() * Mat4::from(global.affine().inverse());
        // A camera with a perspective is measured at the plane z = 0.
        let Mat4 { x_axis, y_axis, z_axis, w_axis } = clip_from_world;
        let flat = AffineTransform2d::from_cols(
            x_axis.xy() / w_axis.w,
            y_axis.xy() / w_axis.w,
            w_axis.xy() / w_axis.w,
        );
        let pixel_from_world = AffineTransform2d::from_scale(size * vec2(0.5, -0.5))
            .with_translation(size / 2.0)
            * flat;
        // Under a tilt or a perspective, depth is no function of z alone.
        let is_level = x_axis.z == 0.0 && y_axis.z == 0.0 && z_axis.w == 0.0 && z_axis.z != 0.0;
        let [far, near] = [0.0, w_axis.w].map(|depth| (depth - w_axis.z) / z_axis.z);
        let (depths, range) = match is_level {
            true => ([far.min(near), far.max(near)], (near - far).abs()),
            false => ([f32::NEG_INFINITY, f32::INFINITY], DEFAULT_DEPTH_RANGE),
        };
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
            depths,
            depth_gap: 2.0 * f32::EPSILON * range,
            size,
            largest_texture: limit.unwrap_or(2048) as f32,
        })
    }

    pub fn drawn_depths(&self) -> RangeInclusive<f32> {
        self.depths[0] - self.depth_gap..=self.depths[1] + self.depth_gap
    }

    /// The nearest z that is drawn behind this one.
    pub fn behind(&self, z: f32) -> f32 {
        (z - self.depth_gap).min(z.next_down())
    }

    pub fn in_front_of(&self, z: f32) -> f32 {
        (z + self.depth_gap).max(z.next_up())
    }

    pub fn pixels(&self) -> Rect {
        Rect::from_corners(Vec2::ZERO, self.size)
    }

    /// Texels that are the cells of a grid through the world's origin, or else the view's pixels.
    /// Without MSAA, which some devices cannot do, four texels to a pixel keep edges smooth.
    pub fn texel_from_world(&self, pixel_size: Option<f32>) -> AffineTransform2d {
        let finer = AffineTransform2d::from_scale(Vec2::splat(if self.is_multisampled {
            1.0
        } else {
            2.0
        }));
        pixel_size.map_or(finer * self.pixel_from_world, |size| {
            AffineTransform2d::from_scale(vec2(1.0, -1.0) / size)
        })
    }

    /// Whether a layer with this pixel size is multisampled. Pixel art never is.
    pub fn smooths(&self, pixel_size: Option<f32>) -> bool {
        self.is_multisampled && pixel_size.is_none()
    }

    /// The view's bounds in a layer's texels.
    pub fn bounds_in(&self, texel_from_world: AffineTransform2d) -> Rect {
        (texel_from_world * self.world_from_pixel).transform_rect(self.pixels())
    }
}

/// False if either has NaN.
#[inline(always)]
pub(crate) fn overlap(a: Rect, b: Rect) -> bool {
    (a.min.cmplt(b.max) & a.max.cmpgt(b.min)).all()
}
