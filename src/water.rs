//! Water that reflects casters. The [manual](crate::manual::shadows#water) has examples.

// This module plans one camera's reflections. All top-down waters show one picture, in which each
// caster is mirrored in its feet. All side views share an upright picture, and read it upside down.

#[cfg_attr(not(feature = "inspector"), expect(dead_code))]
pub(crate) mod colors;

use core::f64::consts::TAU;

use bevy::prelude::*;

use crate::casters::{CastersInView, Water};
use crate::layers::frame::{
    Brush, CHANNELS, Coverage, LayerBuilder, LayerKind, LayerPlan, Overlay, OverlayKind, Paint,
    ViewFrame,
};
use crate::layers::gpu_data::{Instance, OverlayUniform, Shading};
use crate::layers::grid::{Grid, with_margin};
use crate::math::AffineTransform2d;
pub use crate::pieces::Water2d;
use crate::pieces::view::{View, overlap};
use crate::saved::SMALLEST;

/// In radians a second.
const WAVE_SPEEDS: [f64; 2] = [2.1, -3.3];

/// A water that this camera sees.
struct SeenWater<'a> {
    water: &'a Water,
    /// Its part of the view.
    pixels: Rect,
    z: f32,
    /// The y of a side view's surface.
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

pub(crate) fn plan(
    view: &View,
    in_view: &CastersInView,
    seconds: f64,
    instances: &mut Vec<Instance>,
    planned: &mut ViewFrame,
    unreflected: &mut Vec<Entity>,
) -> Option<()> {
    let mut waters = Vec::from_iter(
        in_view.waters.iter().filter_map(|water| SeenWater::new(view, in_view, water)),
    );
    let mut pictures = Vec::new();
    waters.iter_mut().for_each(|water| water.choose_picture(view, &mut pictures));
    let drawn = Vec::from_iter(pictures.iter().map(|picture| {
        let (grid, layer) = picture.draw(view, in_view, instances, unreflected)?;
        Some((grid, planned.add(layer)))
    }));
    waters.retain(|water| drawn[water.picture].is_some());
    assign_channels(&mut waters);

    for group in waters.chunk_by(|a, b| a.channel / CHANNELS == b.channel / CHANNELS) {
        let region =
            group.iter().map(|water| water.pixels).reduce(|all, pixels| all.union(pixels))?;
        let water_grid = Grid::covering(view, view.pixel_from_world, region)?;
        let Some(shapes) = draw_waters(view, in_view, group, water_grid, instances) else {
            continue;
        };
        let shapes = planned.add(shapes);
        for water in group {
            let (grid, layer) = drawn[water.picture]?;
            let uniform = water.overlay(
                view,
                [grid, water_grid],
                pictures[water.picture].longest_fade,
                seconds,
            );
            planned.overlays.push(Overlay {
                z: water.z,
                layer,
                kind: OverlayKind::Reflection,
                mask: Some(shapes),
                uniform,
            });
        }
    }
    Some(())
}

impl<'a> SeenWater<'a> {
    fn new(view: &View, in_view: &CastersInView, water: &'a Water) -> Option<Self> {
        let is_shown = in_view.shown_by(view);
        let (mut pixels, mut z) = (Rect::EMPTY, f32::NEG_INFINITY);
        for placed in in_view.shapes[water.shapes.clone()].iter().filter(|placed| is_shown(placed))
        {
            let bounds = placed.bounds_under(view.pixel_from_world);
            z = z.max(placed.z);
            if overlap(bounds, view.pixels()) {
                pixels = pixels.union(bounds.inflate(1.0).intersect(view.pixels()));
            }
        }
        let snap = |y: f32| {
            water.settings.pixel_size.map_or(y, |size| (2.0 * y / size).round() * size / 2.0)
        };
        let mirror = water.surface.map(snap);
        let z = view.in_front_of(z);
        let is_seen = !pixels.is_empty()
            && mirror.is_none_or(f32::is_finite)
            && water.settings.tint.alpha() > 0.0;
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
        picture.longest_fade =
            picture.longest_fade.max(settings.fade.map_or(0.0, |fade| fade.max(SMALLEST)));
    }

    fn overlay(
        &self,
        view: &View,
        [grid, water_grid]: [Grid; 2],
        longest_fade: f32,
        seconds: f64,
    ) -> OverlayUniform {
        let settings = self.water.settings;
        let uv = grid.uv_from_world() * self.source();
        // A side view knows its heights. A top-down layer has them as parts of the longest fade.
        let unit = if settings.is_side_view { 1.0 } else { longest_fade };
        let uvs = [uv, water_grid.uv_from_world()];
        OverlayUniform {
            color: settings.tint.to_linear().to_vec4(),
            channel: Vec4::AXES[self.channel % CHANNELS],
            is_side_view: settings.is_side_view.into(),
            uv_per_x: uv.x_axis,
            wave_phases: WAVE_SPEEDS.map(|speed| (speed * seconds).rem_euclid(TAU) as f32).into(),
            ripple: settings.ripple,
            pixel_size: settings.pixel_size.unwrap_or(0.0),
            fade: settings.fade.map_or(0.0, |fade| unit / fade.max(SMALLEST)),
            ..OverlayUniform::covering(view, self.pixels, self.z, uvs, self.mirror.unwrap_or(0.0))
        }
    }
}

impl Picture {
    fn draw(
        &self,
        view: &View,
        in_view: &CastersInView,
        instances: &mut Vec<Instance>,
        unreflected: &mut Vec<Entity>,
    ) -> Option<(Grid, LayerPlan)> {
        let grid = Grid::covering(view, view.texel_from_world(self.pixel_size), self.region)?;
        let is_smooth = view.smooths(self.pixel_size);
        let mut builder = LayerBuilder::new(
            instances,
            LayerKind::Reflection { is_hdr: view.is_hdr },
            grid,
            is_smooth,
        );
        let is_shown = in_view.shown_by(view);
        let on_layer = Rect::new(-1.0, -1.0, 1.0, 1.0);
        let mut sorted = Vec::new();
        for caster in in_view.casters.iter().filter(|caster| caster.settings.reflection) {
            let mirror = if self.is_side_view { default() } else { caster.reflection() };
            let matrix = builder.onto_layer(in_view.snap(caster, mirror, self.pixel_size));
            for placed in
                in_view.shapes[caster.shapes.clone()].iter().filter(|placed| is_shown(placed))
            {
                if !overlap(placed.bounds_under(matrix), on_layer) {
                    continue;
                }
                if placed.shape.has_own_material {
                    unreflected.push(placed.piece);
                } else {
                    sorted.push((placed.z, &placed.shape, matrix, caster));
                }
            }
        }
        sorted.sort_by_cached_key(|&(z, ..)| bevy::math::FloatOrd(z));
        let fade = if self.longest_fade > 0.0 { self.longest_fade.recip() } else { 0.0 };
        let shading = Shading { fade, spread: f32::from(is_smooth), ..default() };
        for (_, shape, matrix, caster) in sorted {
            builder.push(shape, matrix, shading, || Paint {
                color: shape.color.to_linear().to_vec4(),
                heights: if self.is_side_view { Vec3::Z } else { caster.heights(shape) },
                detail: Vec4::ZERO,
                brush: Brush::Plain,
            });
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
    in_view: &CastersInView,
    waters: &[SeenWater],
    grid: Grid,
    instances: &mut Vec<Instance>,
) -> Option<LayerPlan> {
    let mut builder = LayerBuilder::new(instances, LayerKind::Mask, grid, view.is_multisampled);
    let is_shown = in_view.shown_by(view);
    for SeenWater { water, channel, .. } in waters {
        let coverage = Coverage::Solid(water.settings.key());
        for placed in in_view.shapes[water.shapes.clone()].iter().filter(|it| is_shown(it)) {
            builder.push_mask(&placed.shape, *channel, coverage);
        }
    }
    builder.finish()
}
