//! Shadows from the sun and from lamps. The [manual](crate::manual::shadows) has examples.

// This module plans one camera's shadows. They are one layer, just behind the rearmost figure. Flat
// casters that lie further back, such as decks, receive that layer's shadows, and so need a second
// layer for their own.

mod casting;
pub(crate) mod lights;
mod settings;
pub(crate) mod stored;

use bevy::prelude::*;

use crate::casters::{Caster, CastersInView};
use crate::layers::frame::{LayerBuilder, LayerKind, Overlay, OverlayKind, ViewFrame};
use crate::layers::gpu_data::{BlurPass, Instance, OverlayUniform, Shading};
use crate::layers::grid::{Grid, with_margin};
use crate::math::AffineTransform2d;
use crate::pieces::depths::Depths;
use crate::pieces::view::{View, overlap};
pub use crate::pieces::{Caster2d, NoCast2d};
use crate::saved::SMALLEST;
use casting::Casting;
use lights::Lights;
pub use settings::{Lamp2d, ShadowStyle2d, Sun2d};

/// A wider blur gets a coarser layer.
const WIDEST_BLUR_IN_TEXELS: f32 = 10.0;
const MOST_TAPS_TO_A_SIDE: f32 = 24.0;
/// A blurred shadow is firm up to this many times the softness above the ground.
const FIRM_HEIGHT: f32 = 3.0;

pub(crate) fn plan(
    view: &View,
    in_view: &CastersInView,
    lights: &Lights,
    depths: &Depths,
    instances: &mut Vec<Instance>,
    planned: &mut ViewFrame,
) -> Option<()> {
    let ShadowStyle2d { softness, fade, pixel_size } = lights.style;
    let grid = grid_for(view, softness, pixel_size)?;
    let is_smooth = view.smooths(pixel_size);
    let shading = Shading {
        fade: fade.map_or(0.0, |fade| fade.max(SMALLEST).recip()),
        firmness: (FIRM_HEIGHT * softness).max(1e-3).recip(),
        spread: f32::from(is_smooth),
        cell: pixel_size.unwrap_or(0.0),
    };
    let is_shown = in_view.shown_by(view);
    let casting = Casting { in_view, lights, shading, is_shown: &is_shown };
    let shown =
        |caster: &Caster| in_view.shapes[caster.shapes.clone()].iter().filter(|it| is_shown(it));
    let back_of = |caster: &Caster| shown(caster).fold(f32::INFINITY, |back, it| back.min(it.z));
    let casters = in_view.casters.iter().filter(|caster| caster.settings.shadow > 0.0);
    let flats = casters.clone().filter(|caster| caster.is_flat());

    // Returns the rearmost z of the casters that are in view, or that cast into it.
    let draw = |builder: &mut LayerBuilder, casters: &mut dyn Iterator<Item = &Caster>| {
        let mut rearmost = f32::INFINITY;
        for caster in casters {
            let casts_into_view = casting.draw(builder, caster);
            for placed in shown(caster) {
                let is_in_view =
                    || overlap(placed.bounds_under(view.pixel_from_world), view.pixels());
                if placed.z < rearmost && (casts_into_view || is_in_view()) {
                    rearmost = placed.z;
                }
            }
        }
        depths.back_of_layer(rearmost)
    };
    let mut builder = LayerBuilder::new(instances, LayerKind::Shadows, grid, is_smooth);
    let figures = draw(&mut builder, &mut casters.filter(|it| !it.is_flat()));
    // With no figure in view, a bird still casts onto a bridge.
    let foremost_flat = flats.clone().map(back_of).filter(|z| z.is_finite()).reduce(f32::max);
    let front = if figures.is_finite() { figures } else { foremost_flat.unwrap_or(figures) };
    let is_deck = |caster: &&Caster| lights.sun.z.is_none() && back_of(caster) < front;
    let flyers = draw(&mut builder, &mut flats.clone().filter(|it| !is_deck(it)));
    let upper = builder.finish();
    let mut builder = LayerBuilder::new(instances, LayerKind::Shadows, grid, is_smooth);
    let decks = draw(&mut builder, &mut flats.filter(is_deck));

    let behind = |z: f32| (z - view.depth_gap).min(z.next_down());
    let upper_z = lights.sun.z.unwrap_or(behind(figures.min(flyers)));
    let mut in_front = None;
    for (layer, z, key) in
        [(upper, upper_z, Entity::PLACEHOLDER), (builder.finish(), behind(decks), view.camera)]
    {
        let Some(mut layer) = layer else {
            continue;
        };
        let blur = || [Vec2::X, Vec2::Y].map(|axis| blur_pass(grid, axis * softness));
        layer.blur = (softness > 0.0).then(blur);
        let uniform = OverlayUniform {
            color: lights.sun.color.to_linear().to_vec4(),
            pixel_size: pixel_size.unwrap_or(0.0),
            channel: Vec4::splat(f32::from(in_front.is_some())),
            ..OverlayUniform::covering(view, view.pixels(), z, [grid.uv_from_world(); 2], 0.0)
        };
        let (layer, kind) = (planned.add(layer), OverlayKind::Shadows);
        let mask = in_front.replace(layer);
        planned.overlays.push(Overlay { key, kind, z, layer, mask, uniform });
    }
    Some(())
}

fn grid_for(view: &View, softness: f32, pixel_size: Option<f32>) -> Option<Grid> {
    let mut texel_from_world = view.texel_from_world(pixel_size);
    let radius = softness * texel_from_world.x_axis.length().max(texel_from_world.y_axis.length());
    if pixel_size.is_none() && radius > WIDEST_BLUR_IN_TEXELS {
        texel_from_world =
            AffineTransform2d::from_scale(Vec2::splat(WIDEST_BLUR_IN_TEXELS / radius))
                * texel_from_world;
    }
    let region = with_margin(
        view.bounds_in(texel_from_world),
        texel_from_world,
        Vec2::splat(1.5 * softness),
    );
    Grid::covering(view, texel_from_world, region)
}

/// The taps reach three standard deviations along one of the world's axes.
fn blur_pass(grid: Grid, radius: Vec2) -> BlurPass {
    let reach = 1.5 * grid.texel_from_world.transform_vector(radius);
    let length = reach.length().max(1e-3);
    let texels_per_step = (length / MOST_TAPS_TO_A_SIDE).max(1.0);
    let steps = length / texels_per_step;
    BlurPass {
        tap_offset: reach / steps / grid.size,
        taps_to_a_side: steps.ceil().min(MOST_TAPS_TO_A_SIDE),
        deviation: steps / 3.0,
    }
}
