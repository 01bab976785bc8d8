//! Shadows from the sun and from lamps. The [manual](crate::manual::shadows) has examples.

// This module plans one camera's shadows. They are one layer, just behind the rearmost caster. Each
// level that `grounds` finds gets a further layer, with the shadows of all casters in front of it.

mod casting;
pub(crate) mod grounds;
pub(crate) mod lights;
mod settings;
pub(crate) mod stored;

use bevy::prelude::*;

use crate::casters::CastersInView;
use crate::layers::frame::{
    CHANNELS, LayerBuilder, LayerKind, LayerPlan, Overlay, OverlayKind, ViewFrame,
};
use crate::layers::gpu_data::{BlurPass, Instance, OverlayUniform, Shading};
use crate::layers::grid::{Grid, with_margin};
use crate::math::AffineTransform2d;
use crate::pieces::depths::Depths;
use crate::pieces::view::{View, overlap};
pub use crate::pieces::{Caster2d, NoCast2d};
use crate::saved::SMALLEST;
use casting::Casting;
use grounds::{Level, Levels};
use lights::Lights;
pub use settings::{Ground2d, Lamp2d, ShadowStyle2d, Sun2d};

/// A wider blur gets a coarser layer.
const WIDEST_BLUR_IN_TEXELS: f32 = 10.0;
const MOST_TAPS_TO_A_SIDE: f32 = 24.0;
/// A blurred shadow is firm up to this many times the softness above the ground.
const FIRM_HEIGHT: f32 = 3.0;

pub(crate) fn plan(
    view: &View,
    in_view: &CastersInView,
    lights: &Lights,
    (depths, Levels { levels, behind }): (&Depths, &Levels),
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

    // One part for the casters behind all levels, and one for those between each level and the next.
    let mut rearmost = levels.first().map_or(f32::INFINITY, |level| level.back);
    let parts = Vec::from_iter((0..=levels.len()).map(|part| {
        let mut builder = LayerBuilder::new(instances, LayerKind::Shadows, grid, is_smooth);
        for (index, caster) in in_view.casters.iter().enumerate() {
            if caster.settings.shadow <= 0.0 || behind.get(index).is_some_and(|&it| it != part) {
                continue;
            }
            let casts_into_view = casting.draw(&mut builder, caster);
            for placed in in_view.shapes[caster.shapes.clone()].iter().filter(|it| is_shown(it)) {
                let is_in_view =
                    || overlap(placed.bounds_under(view.pixel_from_world), view.pixels());
                if placed.z < rearmost && (casts_into_view || is_in_view()) {
                    rearmost = placed.z;
                }
            }
        }
        builder.finish()
    }));

    let add = |planned: &mut ViewFrame, parts: &[Option<LayerPlan>], z: f32, mask: Option<Mask>| {
        let mut parts = parts.iter().flatten();
        let mut layer = parts.next()?.clone();
        layer.batches.extend(parts.flat_map(|part| part.batches.iter().cloned()));
        let blur = || [Vec2::X, Vec2::Y].map(|axis| blur_pass(grid, axis * softness));
        layer.blur = (softness > 0.0).then(blur);
        let uvs = [grid, mask.map_or(grid, |mask| mask.grid)].map(Grid::uv_from_world);
        let uniform = OverlayUniform {
            color: lights.sun.color.to_linear().to_vec4(),
            pixel_size: pixel_size.unwrap_or(0.0),
            channel: mask.map_or(Vec4::ZERO, |mask| Vec4::AXES[mask.channel]),
            ..OverlayUniform::covering(view, view.pixels(), z, uvs, 0.0)
        };
        let (layer, mask) = (planned.add(layer), mask.map(|mask| mask.layer));
        planned.overlays.push(Overlay { kind: OverlayKind::Shadows, z, layer, mask, uniform });
        Some(())
    };
    let unmarked = levels.iter().take_while(|level| !level.is_marked).count();
    let z = lights.sun.z.unwrap_or(view.behind(depths.back_of_layer(rearmost)));
    add(planned, &parts[..=unmarked], z, None);
    let is_shaded = |&(index, _): &(usize, &Level)| parts[index + 1..].iter().any(Option::is_some);
    let shaded = Vec::from_iter(levels.iter().enumerate().filter(is_shaded));
    for group in shaded.chunks(CHANNELS) {
        let grid = Grid::covering(view, view.pixel_from_world, view.pixels())?;
        let mut builder = LayerBuilder::new(instances, LayerKind::Mask, grid, view.is_multisampled);
        let seen = Vec::from_iter(group.iter().enumerate().filter(|&(channel, (_, level))| {
            let before = builder.count();
            for (shapes, coverage) in &level.mask {
                for placed in in_view.shapes[shapes.clone()].iter().filter(|it| is_shown(it)) {
                    builder.push_mask(&placed.shape, channel, *coverage);
                }
            }
            builder.count() > before
        }));
        let Some(layer) = builder.finish().map(|mask| planned.add(mask)) else {
            continue;
        };
        for (channel, &(index, level)) in seen {
            add(planned, &parts[index + 1..], level.z, Some(Mask { layer, grid, channel }));
        }
    }
    Some(())
}

/// Where a level's shape is.
#[derive(Clone, Copy)]
struct Mask {
    layer: usize,
    grid: Grid,
    channel: usize,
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
