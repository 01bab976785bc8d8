//! Plans one camera's reflections.
//!
//! Waters share their layers. Top-down ones show the same picture, in which each caster is mirrored
//! in its feet. Side views share an upright picture of the casters, and each reads it upside down.

use core::f64::consts::TAU;

use bevy::prelude::*;

use super::frame::{
    Instance, Layer, LayerBuilder, LayerKind, Overlay, OverlayInstance, Shading, ViewFrame,
};
use super::grid::{Grid, View, overlap, with_margin};
use super::scene::{Scene, Water};
use crate::math::AffineTransform2d;

/// In radians a second.
const WAVE_SPEEDS: [f64; 2] = [2.1, -3.3];
/// Far enough in front of the water for the depth buffer of Bevy's default camera to tell.
const DEPTH_GAP: f32 = 3e-4;
const CHANNELS: usize = 4;

/// A water that this camera sees.
struct SeenWater<'a> {
    water: &'a Water,
    /// Its part of the view.
    pixels: Rect,
    z: f32,
    /// The y of a side view's top edge.
    mirror: Option<f32>,
    /// An index into the pictures.
    picture: usize,
    /// Counts through the channels of the water layers.
    channel: usize,
}

/// A layer of reflections that is being laid out.
struct Picture {
    is_side_view: bool,
    pixel_size: Option<f32>,
    /// In the texels of its pixel size.
    region: Rect,
    longest_fade: f32,
}

pub(super) fn plan(
    view: &View,
    scene: &Scene,
    seconds: f64,
    instances: &mut Vec<Instance>,
    planned: &mut ViewFrame,
    unreflected: &mut Vec<Entity>,
) -> Option<()> {
    let mut waters =
        Vec::from_iter(scene.waters.iter().filter_map(|water| SeenWater::new(view, scene, water)));
    let mut pictures = Vec::new();
    waters.iter_mut().for_each(|water| water.choose_picture(view, &mut pictures));
    let drawn = Vec::from_iter(pictures.iter().map(|picture| {
        let (grid, layer) = picture.draw(view, scene, instances, unreflected)?;
        Some((grid, planned.add(layer)))
    }));
    waters.retain(|water| drawn[water.picture].is_some());
    assign_channels(&mut waters);

    for group in waters.chunk_by(|a, b| a.channel / CHANNELS == b.channel / CHANNELS) {
        let region =
            group.iter().map(|water| water.pixels).reduce(|all, pixels| all.union(pixels))?;
        let water_grid = Grid::covering(view, view.pixel_from_world, region)?;
        let Some(shapes) = draw_waters(view, scene, group, water_grid, instances) else {
            continue;
        };
        let shapes = planned.add(shapes);
        for water in group {
            let (grid, layer) = drawn[water.picture]?;
            let instance = water.overlay(
                view,
                [grid, water_grid],
                pictures[water.picture].longest_fade,
                seconds,
            );
            planned.overlays.push(Overlay {
                key: water.water.entity,
                z: water.z,
                layer,
                water: Some(shapes),
                instance,
            });
        }
    }
    Some(())
}

impl<'a> SeenWater<'a> {
    fn new(view: &View, scene: &Scene, water: &'a Water) -> Option<Self> {
        let is_shown = scene.shown_by(view);
        let (mut pixels, mut z, mut top) = (Rect::EMPTY, f32::NEG_INFINITY, f32::NEG_INFINITY);
        for placed in scene.shapes[water.shapes.clone()].iter().filter(|placed| is_shown(placed)) {
            let bounds = placed.bounds_under(view.pixel_from_world);
            (z, top) = (z.max(placed.z), top.max(placed.bounds_under(default()).max.y));
            if overlap(bounds, view.pixels()) {
                pixels = pixels.union(bounds.inflate(1.0).intersect(view.pixels()));
            }
        }
        let snapped =
            water.settings.pixel_size.map_or(top, |size| (2.0 * top / size).round() * size / 2.0);
        let mirror = water.settings.is_side_view.then_some(snapped);
        let z = (z + DEPTH_GAP).max(z.next_up());
        let is_seen = !pixels.is_empty() && top.is_finite() && water.settings.tint.alpha() > 0.0;
        is_seen.then_some(Self { water, pixels, z, mirror, picture: 0, channel: 0 })
    }

    /// From a point of the water to the point of the picture that it shows.
    fn source(&self) -> AffineTransform2d {
        self.mirror.map_or(default(), |y| {
            AffineTransform2d::from_cols(Vec2::X, Vec2::NEG_Y, vec2(0.0, 2.0 * y))
        })
    }

    fn choose_picture(&mut self, view: &View, pictures: &mut Vec<Picture>) {
        let settings = self.water.settings;
        let texels = view.texel_from_world(settings.pixel_size);
        let region = (texels * self.source() * view.world_from_pixel).transform_rect(self.pixels);
        let region = with_margin(region, texels, Vec2::X * settings.ripple).inflate(1.0);
        // A lake whose surface is far above the view would make a shared picture huge.
        let largest = 4.0 * view.bounds_in(texels).size().element_product();
        let fits = |picture: &Picture| {
            (picture.is_side_view, picture.pixel_size)
                == (settings.is_side_view, settings.pixel_size)
                && picture.region.union(region).size().element_product() <= largest
        };
        self.picture = pictures.iter().position(fits).unwrap_or_else(|| {
            pictures.push(Picture {
                is_side_view: settings.is_side_view,
                pixel_size: settings.pixel_size,
                region,
                longest_fade: 0.0,
            });
            pictures.len() - 1
        });
        let picture = &mut pictures[self.picture];
        picture.region = picture.region.union(region);
        picture.longest_fade = picture.longest_fade.max(settings.fade.unwrap_or(0.0));
    }

    fn overlay(
        &self,
        view: &View,
        [grid, water_grid]: [Grid; 2],
        longest_fade: f32,
        seconds: f64,
    ) -> OverlayInstance {
        let settings = self.water.settings;
        let uv = grid.uv_from_world() * self.source();
        let mut instance = OverlayInstance::covering(
            view,
            self.pixels,
            self.z,
            [uv, water_grid.uv_from_world()],
            self.mirror.unwrap_or(0.0),
        );
        instance.y[3] = f32::from(settings.is_side_view);
        instance.color = settings.tint.to_linear().to_f32_array();
        instance.channel[self.channel % CHANNELS] = 1.0;
        instance.ripple =
            [uv.x_axis.x, uv.x_axis.y, settings.ripple, settings.pixel_size.unwrap_or(0.0)];
        let [first, second] = WAVE_SPEEDS.map(|speed| (speed * seconds).rem_euclid(TAU) as f32);
        // A side view knows its heights. A top-down layer has them as parts of the longest fade.
        let unit = if settings.is_side_view { 1.0 } else { longest_fade };
        instance.waves = [first, second, settings.fade.map_or(0.0, |fade| unit / fade), 0.0];
        instance
    }
}

impl Picture {
    fn draw(
        &self,
        view: &View,
        scene: &Scene,
        instances: &mut Vec<Instance>,
        unreflected: &mut Vec<Entity>,
    ) -> Option<(Grid, Layer)> {
        let grid = Grid::covering(view, view.texel_from_world(self.pixel_size), self.region)?;
        let is_smooth = self.pixel_size.is_none();
        let mut builder = LayerBuilder::new(
            instances,
            LayerKind::Reflection { is_hdr: view.is_hdr },
            grid,
            is_smooth,
        );
        let is_shown = scene.shown_by(view);
        let on_layer = Rect::new(-1.0, -1.0, 1.0, 1.0);
        let mut sorted = Vec::new();
        for caster in scene.casters.iter().filter(|caster| caster.settings.reflection) {
            let mirror = if self.is_side_view { default() } else { caster.ground.reflection() };
            let matrix = builder.onto_layer(caster.ground.snap(mirror, self.pixel_size));
            for placed in
                scene.shapes[caster.shapes.clone()].iter().filter(|placed| is_shown(placed))
            {
                if !overlap(placed.bounds_under(matrix), on_layer) {
                    continue;
                }
                if placed.shape.has_own_material {
                    unreflected.push(placed.piece);
                } else {
                    sorted.push((placed.z, &placed.shape, matrix, caster.ground));
                }
            }
        }
        sorted.sort_by_cached_key(|&(z, ..)| bevy::math::FloatOrd(z));
        let fade = if self.longest_fade > 0.0 { self.longest_fade.recip() } else { 0.0 };
        let shading = Shading { fade, firmness: 1.0, spread: f32::from(is_smooth) };
        for (_, shape, matrix, ground) in sorted {
            let heights = if self.is_side_view { Vec3::Z } else { ground.heights(shape.place) };
            builder.push(shape, matrix, heights, shading, || shape.color.to_linear().to_vec4());
        }
        Some((grid, builder.finish()?))
    }
}

/// Gives each water the first channel in which it overlaps no other, and sorts them by channel.
fn assign_channels(waters: &mut [SeenWater]) {
    waters.sort_by(|a, b| a.pixels.min.x.total_cmp(&b.pixels.min.x));
    let mut channels: Vec<Vec<Rect>> = Vec::new();
    for water in waters.iter_mut() {
        let is_free = |taken: &mut Vec<Rect>| {
            taken.retain(|rect| rect.max.x > water.pixels.min.x);
            !taken.iter().any(|&rect| overlap(rect, water.pixels))
        };
        water.channel = channels.iter_mut().position(is_free).unwrap_or(channels.len());
        channels.resize_with(channels.len().max(water.channel + 1), Vec::new);
        channels[water.channel].push(water.pixels);
    }
    waters.sort_by_key(|water| water.channel);
}

fn draw_waters(
    view: &View,
    scene: &Scene,
    waters: &[SeenWater],
    grid: Grid,
    instances: &mut Vec<Instance>,
) -> Option<Layer> {
    let mut builder = LayerBuilder::new(instances, LayerKind::Water, grid, view.is_multisampled);
    let (is_shown, matrix) = (scene.shown_by(view), builder.onto_layer(default()));
    let shading = Shading { fade: 0.0, firmness: 1.0, spread: 0.0 };
    for water in waters {
        for placed in
            scene.shapes[water.water.shapes.clone()].iter().filter(|placed| is_shown(placed))
        {
            builder.push(&placed.shape, matrix, Vec3::Z, shading, || {
                Vec4::AXES[water.channel % CHANNELS]
            });
        }
    }
    builder.finish()
}
