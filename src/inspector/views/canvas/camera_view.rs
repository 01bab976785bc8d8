//! How each camera's picture lies on the window: directly, or through an image that is shown there.

use bevy::camera::visibility::RenderLayers;
use bevy::camera::{NormalizedRenderTarget, RenderTarget};
use bevy::prelude::*;
use bevy::window::PrimaryWindow;

use super::displays::RenderTargetDisplays;
use crate::compat::flip_signs;
use crate::inspector::actions::Action;
use crate::inspector::model::FreeViews;
use crate::inspector::model::bounds::own_bounds;
use crate::math::AffineTransform2d;
use crate::world_space::{Chain, GlobalTransformExt};

/// Pictures within pictures are followed this far.
const DEEPEST: usize = 3;
const UNIT: Rect = Rect { min: Vec2::ZERO, max: Vec2::ONE };

#[derive(Clone)]
pub struct CameraView {
    pub camera: Entity,
    /// The entity that shows this camera's image, and the index of the view that shows that.
    pub display: Option<(Entity, usize)>,
    /// The part of the window that it covers, in egui points.
    pub area: Rect,
    /// From the viewport, as a unit square with y down.
    screen_from_unit: AffineTransform2d,
    pixels: Vec2,
    layers: RenderLayers,
    clip_from_world: Mat4,
    /// The same, without what the user has zoomed and panned.
    pub original_clip_from_world: Mat4,
}

impl CameraView {
    /// Those on the window come first, from the back to the front, and so do those of each display.
    pub fn all(world: &World, displays: &mut RenderTargetDisplays, zoom: f32) -> Vec<Self> {
        let window = world
            .try_query_filtered::<Entity, With<PrimaryWindow>>()
            .and_then(|mut query| query.single(world).ok());
        let mut cameras = Vec::new();
        if let Some(mut query) = world.try_query::<(Entity, &Camera, &RenderTarget)>() {
            cameras.extend(query.iter(world).filter(|(_, camera, _)| camera.is_active));
        }
        cameras.sort_by_key(|(_, camera, _)| camera.order);

        let mut views = Vec::new();
        let mut offscreen = Vec::new();
        for (entity, camera, target) in cameras {
            match target.normalize(window) {
                Some(NormalizedRenderTarget::Window(target)) if Some(target.entity()) == window => {
                    let size = camera.logical_target_size().unwrap_or_default() / zoom;
                    views.extend(Self::new(world, entity, AffineTransform2d::from_scale(size)));
                }
                Some(NormalizedRenderTarget::Image(target)) => {
                    offscreen.push((entity, target.handle.id()))
                }
                _ => {}
            }
        }
        let displays = displays.showing(world, &offscreen);
        let mut level = 0..views.len();
        for _ in 0..DEEPEST {
            for outer in level.clone() {
                for &(display, camera) in displays {
                    let inner = views[outer].through(world, display, camera);
                    views
                        .extend(inner.map(|view| Self { display: Some((display, outer)), ..view }));
                }
            }
            level = level.end..views.len();
        }
        views
    }

    /// `screen_from_target` maps the whole window or image, as a unit square.
    fn new(world: &World, entity: Entity, screen_from_target: AffineTransform2d) -> Option<Self> {
        let camera = world.get::<Camera>(entity)?;
        let viewport = camera.physical_viewport_rect()?.as_rect();
        let target = camera.physical_target_size()?.as_vec2();
        let screen_from_unit = screen_from_target
            * AffineTransform2d::from_scale(viewport.size() / target)
                .with_translation(viewport.min / target);
        // As of now, like the selection, whether or not propagation has run in this frame.
        let pose = Chain::in_world(world, entity).ok().map(|chain| chain.world());
        let pose = pose.or(world.get(entity).map(GlobalTransform::affine))?;
        let free = world.get_resource::<FreeViews>();
        let projection = free
            .map_or(camera.clip_from_view(), |free| free.original_clip_from_view(entity, camera));
        let original_clip_from_world = projection * pose.inverse();
        Some(Self {
            camera: entity,
            display: None,
            area: screen_from_unit.transform_rect(UNIT),
            screen_from_unit,
            pixels: viewport.size(),
            layers: world.get(entity).cloned().unwrap_or_default(),
            clip_from_world: free
                .and_then(|free| free.clip_from_world(entity, camera))
                .unwrap_or(original_clip_from_world),
            original_clip_from_world,
        })
    }

    /// The view of `camera`, whose image `display` shows in this one.
    fn through(&self, world: &World, display: Entity, camera: Entity) -> Option<Self> {
        let is_shown = world.get::<InheritedVisibility>(display)?.get();
        if camera == self.camera || !is_shown || !self.sees(world, display) {
            return None;
        }
        let screen_from_box = self.screen_from_box(world, display)?;
        let size = world.get::<Camera>(camera)?.physical_target_size()?.as_vec2();
        let view =
            Self::new(world, camera, screen_from_box * box_from_image(world, display, size))?;
        Some(Self {
            area: view.area.intersect(screen_from_box.transform_rect(UNIT)).intersect(self.area),
            ..view
        })
    }

    /// From a node's or a sprite's rectangle, as a unit square with y down.
    pub fn screen_from_box(&self, world: &World, entity: Entity) -> Option<AffineTransform2d> {
        if let Some(node) = world.get::<ComputedNode>(entity) {
            let pixels_from_node =
                AffineTransform2d::from(world.get::<UiGlobalTransform>(entity)?.affine());
            let node_from_box =
                AffineTransform2d::from_scale(node.size).with_translation(-node.size / 2.0);
            return Some(self.screen_from_pixels() * pixels_from_node * node_from_box);
        }
        let (bounds, global) = (own_bounds(world, entity)?, world.get::<GlobalTransform>(entity)?);
        let local_from_box = AffineTransform2d::from_scale(bounds.size() * vec2(1.0, -1.0))
            .with_translation(vec2(bounds.min.x, bounds.max.y));
        Some(
            self.screen_from_world(global.translation().z)?
                * global.to_affine_2d()
                * local_from_box,
        )
    }

    /// Moves the picture by a change on the screen. With none, holds it still for a drag.
    pub fn moved(&self, change: Option<AffineTransform2d>) -> Action {
        let screen_from_clip = self.screen_from_unit
            * AffineTransform2d::from_scale(vec2(0.5, -0.5)).with_translation(Vec2::splat(0.5));
        let change = change
            .and_then(|change| Some(screen_from_clip.try_inverse()? * change * screen_from_clip));
        Action::MoveView { camera: self.camera, clip_from_world: self.clip_from_world, change }
    }

    pub fn covers(&self, point: Vec2) -> bool {
        let unit = self.screen_from_unit.try_inverse().map(|unit| unit.transform_point(point));
        self.area.contains(point) && unit.is_some_and(|unit| UNIT.contains(unit))
    }

    pub fn sees(&self, world: &World, entity: Entity) -> bool {
        match world.get::<ComputedUiTargetCamera>(entity) {
            Some(target) => target.get() == Some(self.camera),
            None => self.sees_layers(world.get(entity)),
        }
    }

    pub fn sees_layers(&self, layers: Option<&RenderLayers>) -> bool {
        self.layers.intersects(layers.unwrap_or_default())
    }

    /// From the viewport's physical pixels, in which UI is laid out.
    pub fn screen_from_pixels(&self) -> AffineTransform2d {
        self.screen_from_unit * AffineTransform2d::from_scale(self.pixels.recip())
    }

    /// From the world's plane at height `z` to the screen. `None` if that is not affine, as for
    /// a perspective camera that looks at the plane aslant.
    pub fn screen_from_world(&self, z: f32) -> Option<AffineTransform2d> {
        let Mat4 { x_axis, y_axis, z_axis, w_axis } = self.clip_from_world;
        let origin = z_axis * z + w_axis;
        let is_affine = origin.w > 0.0 && x_axis.w.abs() + y_axis.w.abs() <= 1e-6 * origin.w;
        let scale = vec2(0.5, -0.5) / origin.w;
        let unit_from_world = AffineTransform2d::from_cols(
            x_axis.xy() * scale,
            y_axis.xy() * scale,
            origin.xy() * scale + 0.5,
        );
        Some(self.screen_from_unit * unit_from_world)
            .filter(|screen| is_affine && screen.try_inverse().is_some())
    }
}

/// Where a whole image of `size` pixels lies, when a display shows a part of it or flips it.
fn box_from_image(world: &World, display: Entity, size: Vec2) -> AffineTransform2d {
    let sprite =
        world.get::<Sprite>(display).map(|sprite| (sprite.rect, sprite.flip_x, sprite.flip_y));
    let node = world.get::<ImageNode>(display).map(|node| (node.rect, node.flip_x, node.flip_y));
    let (part, flip_x, flip_y) = sprite.or(node).unwrap_or_default();
    let part = part.unwrap_or(Rect::from_corners(Vec2::ZERO, size));
    AffineTransform2d::from_scale(flip_signs(flip_x, flip_y)).about(Vec2::splat(0.5))
        * AffineTransform2d::from_scale(size / part.size())
            .with_translation(-part.min / part.size())
}
