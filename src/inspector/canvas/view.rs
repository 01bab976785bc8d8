//! The cameras that draw to the inspector's window.

use bevy::camera::RenderTarget;
use bevy::camera::visibility::RenderLayers;
use bevy::prelude::*;
use bevy::window::PrimaryWindow;

use crate::math::AffineTransform2d;
use crate::world_space::Chain;

pub(super) struct View {
    pub camera: Entity,
    /// In egui points, from the window's top left corner.
    pub viewport: Rect,
    layers: RenderLayers,
    clip_from_world: Mat4,
}

impl View {
    /// The active cameras on `host`'s window, from the back to the front.
    pub fn all(world: &mut World, host: Option<Entity>, zoom: f32) -> Vec<Self> {
        let primary = world.query_filtered::<Entity, With<PrimaryWindow>>().single(world).ok();
        let mut cameras =
            world.query::<(Entity, &Camera, &GlobalTransform, Option<&RenderLayers>)>();
        let target = |camera| world.get::<RenderTarget>(camera)?.normalize(primary);
        let window = host.and_then(target);
        let mut cameras: Vec<_> = cameras
            .iter(world)
            .filter(|&(entity, camera, ..)| camera.is_active && target(entity) == window)
            .collect();
        cameras.sort_by_key(|(_, camera, ..)| camera.order);
        let view = |(entity, camera, global, layers): (
            Entity,
            &Camera,
            &GlobalTransform,
            Option<&RenderLayers>,
        )| {
            let Rect { min, max } = camera.logical_viewport_rect()?;
            // As of now, like the selection, whether or not propagation has run in this frame.
            let pose =
                Chain::in_world(world, entity).map_or(global.affine(), |chain| chain.world());
            Some(Self {
                camera: entity,
                viewport: Rect { min: min / zoom, max: max / zoom },
                layers: layers.cloned().unwrap_or_default(),
                clip_from_world: camera.clip_from_view() * pose.inverse(),
            })
        };
        cameras.into_iter().filter_map(view).collect()
    }

    pub fn sees(&self, layers: Option<&RenderLayers>) -> bool {
        self.layers.intersects(layers.unwrap_or_default())
    }

    /// From the world's plane at height `z` to the screen. `None` if that is not affine, as for
    /// a perspective camera that looks at the plane aslant.
    pub fn screen_from_world(&self, z: f32) -> Option<AffineTransform2d> {
        let Mat4 { x_axis, y_axis, z_axis, w_axis } = self.clip_from_world;
        let origin = z_axis * z + w_axis;
        let is_affine = origin.w > 0.0 && x_axis.w.abs() + y_axis.w.abs() <= 1e-6 * origin.w;
        let scale = self.viewport.half_size() * Vec2::new(1.0, -1.0) / origin.w;
        let center = self.viewport.center();
        Some(AffineTransform2d::from_cols(
            x_axis.xy() * scale,
            y_axis.xy() * scale,
            origin.xy() * scale + center,
        ))
        .filter(|screen| is_affine && screen.try_inverse().is_some())
    }
}
