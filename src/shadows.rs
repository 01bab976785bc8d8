//! Plans one camera's layer of shadows.

pub(crate) mod lights;
pub(crate) mod markers;
mod settings;

use bevy::prelude::*;

use crate::layers::frame::{LayerBuilder, LayerKind, Overlay, ViewFrame};
use crate::layers::gpu_data::{BlurPass, Instance, OverlayUniform, Shading};
use crate::layers::grid::{Grid, with_margin};
use crate::math::AffineTransform2d;
use crate::pieces::in_view::CastersInView;
use crate::pieces::view::{View, overlap};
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
    instances: &mut Vec<Instance>,
    planned: &mut ViewFrame,
) -> Option<()> {
    let ShadowStyle2d { softness, fade, pixel_size } = lights.style;
    let grid = grid_for(view, softness, pixel_size)?;
    let is_multisampled = view.is_multisampled && pixel_size.is_none();
    let mut builder = LayerBuilder::new(instances, LayerKind::Shadows, grid, is_multisampled);
    let is_shown = in_view.shown_by(view);
    let shading = Shading {
        fade: fade.map_or(0.0, f32::recip),
        firmness: (FIRM_HEIGHT * softness).max(1e-3).recip(),
        spread: f32::from(is_multisampled),
        paints_below_ground: 0,
    };
    let (mut rearmost, mut finds_depth) = (f32::INFINITY, false);
    for caster in in_view.casters.iter().filter(|caster| caster.settings.shadow > 0.0) {
        let (ground, shapes) = (caster.ground, &in_view.shapes[caster.shapes.clone()]);
        let shading = Shading { paints_below_ground: caster.is_flat.into(), ..shading };
        let mut is_in_view = false;
        lights.for_each_at(ground.origin, |cast, alpha| {
            let strength = (alpha * caster.settings.shadow).min(1.0);
            for matrix in ground
                .shadows(cast, caster.settings.thickness)
                .into_iter()
                .flatten()
                .filter(|_| strength > 0.0)
            {
                let matrix = builder.onto_layer(ground.snap(matrix, pixel_size));
                for placed in shapes.iter().filter(|placed| is_shown(placed)) {
                    let (shape, paint) =
                        (&placed.shape, || vec4(strength, 0.0, 0.0, placed.shape.color.alpha()));
                    is_in_view |=
                        builder.push(shape, matrix, ground.heights(shape.place), shading, paint);
                }
            }
        });
        for placed in shapes.iter().filter(|placed| is_shown(placed)) {
            let may_matter = placed.z < rearmost || !(finds_depth || caster.is_flat);
            if may_matter
                && (is_in_view
                    || overlap(placed.bounds_under(view.pixel_from_world), view.pixels()))
            {
                (rearmost, finds_depth) = (rearmost.min(placed.z), finds_depth || !caster.is_flat);
            }
        }
    }
    let mut layer = builder.finish()?;
    layer.blur =
        (softness > 0.0).then(|| [Vec2::X, Vec2::Y].map(|axis| blur_pass(grid, axis * softness)));

    let is_automatic = finds_depth && lights.sun.z == Sun2d::default().z;
    let z = if is_automatic {
        (rearmost - view.depth_gap).min(rearmost.next_down())
    } else {
        lights.sun.z
    };
    let uniform = OverlayUniform {
        color: lights.sun.color.to_linear().to_vec4(),
        pixel_size: pixel_size.unwrap_or(0.0),
        ..OverlayUniform::covering(view, view.pixels(), z, [grid.uv_from_world(); 2], 0.0)
    };
    let layer = planned.add(layer);
    planned.overlays.push(Overlay { key: Entity::PLACEHOLDER, z, layer, water: None, uniform });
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
