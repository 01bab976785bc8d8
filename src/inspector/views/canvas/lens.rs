//! How each camera's picture lies on the window: directly, or through an image that is shown there.

use bevy::camera::visibility::RenderLayers;
use bevy::camera::{NormalizedRenderTarget, RenderTarget};
use bevy::prelude::*;
use bevy::window::PrimaryWindow;

use super::portals::Portals;
use crate::inspector::model::bounds::own_bounds;
use crate::math::AffineTransform2d;
use crate::sprites::flip_signs;
use crate::world_space::{Chain, GlobalTransformExt};

/// Pictures within pictures are followed this far.
const DEEPEST: usize = 3;
const UNIT: Rect = Rect { min: Vec2::ZERO, max: Vec2::ONE };

#[derive(Clone)]
pub struct Lens {
    pub camera: Entity,
    /// The entity that shows this camera's image, and the index of the lens that shows that.
    pub portal: Option<(Entity, usize)>,
    /// The part of the window that it covers, in egui points.
    pub area: Rect,
    /// From the viewport, as a unit square with y down.
    screen_from_unit: AffineTransform2d,
    pixels: Vec2,
    layers: RenderLayers,
    clip_from_world: Mat4,
}

impl Lens {
    /// Those on the window come first, from the back to the front, and so do those of each portal.
    pub fn all(world: &World, portals: &mut Portals, zoom: f32) -> Vec<Self> {
        let window = world
            .try_query_filtered::<Entity, With<PrimaryWindow>>()
            .and_then(|mut query| query.single(world).ok());
        let mut cameras = Vec::new();
        if let Some(mut query) = world.try_query::<(Entity, &Camera, &RenderTarget)>() {
            cameras.extend(query.iter(world).filter(|(_, camera, _)| camera.is_active));
        }
        cameras.sort_by_key(|(_, camera, _)| camera.order);

        let mut lenses = Vec::new();
        let mut offscreen = Vec::new();
        for (entity, camera, target) in cameras {
            match target.normalize(window) {
                Some(NormalizedRenderTarget::Window(target)) if Some(target.entity()) == window => {
                    let size = camera.logical_target_size().unwrap_or_default() / zoom;
                    lenses.extend(Self::new(world, entity, AffineTransform2d::from_scale(size)));
                }
                Some(NormalizedRenderTarget::Image(target)) => {
                    offscreen.push((entity, target.handle.id()))
                }
                _ => {}
            }
        }
        let portals = portals.showing(world, &offscreen);
        let mut level = 0..lenses.len();
        for _ in 0..DEEPEST {
            for outer in level.clone() {
                for &(portal, camera) in portals {
                    let inner = lenses[outer].through(world, portal, camera);
                    lenses.extend(inner.map(|lens| Self { portal: Some((portal, outer)), ..lens }));
                }
            }
            level = level.end..lenses.len();
        }
        lenses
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
        Some(Self {
            camera: entity,
            portal: None,
            area: screen_from_unit.transform_rect(UNIT),
            screen_from_unit,
            pixels: viewport.size(),
            layers: world.get(entity).cloned().unwrap_or_default(),
            clip_from_world: camera.clip_from_view() * pose.inverse(),
        })
    }

    /// The lens of `camera`, whose image `portal` shows in this one.
    fn through(&self, world: &World, portal: Entity, camera: Entity) -> Option<Self> {
        let is_shown = world.get::<InheritedVisibility>(portal)?.get();
        if camera == self.camera || !is_shown || !self.sees(world, portal) {
            return None;
        }
        let screen_from_box = self.screen_from_box(world, portal)?;
        let size = world.get::<Camera>(camera)?.physical_target_size()?.as_vec2();
        let lens = Self::new(world, camera, screen_from_box * box_from_image(world, portal, size))?;
        Some(Self {
            area: lens.area.intersect(screen_from_box.transform_rect(UNIT)).intersect(self.area),
            ..lens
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

/// Where a whole image of `size` pixels lies, when a portal shows a part of it or flips it.
fn box_from_image(world: &World, portal: Entity, size: Vec2) -> AffineTransform2d {
    let sprite =
        world.get::<Sprite>(portal).map(|sprite| (sprite.rect, sprite.flip_x, sprite.flip_y));
    let node = world.get::<ImageNode>(portal).map(|node| (node.rect, node.flip_x, node.flip_y));
    let (part, flip_x, flip_y) = sprite.or(node).unwrap_or_default();
    let part = part.unwrap_or(Rect::from_corners(Vec2::ZERO, size));
    AffineTransform2d::from_scale(flip_signs(flip_x, flip_y)).about(Vec2::splat(0.5))
        * AffineTransform2d::from_scale(size / part.size())
            .with_translation(-part.min / part.size())
}
