//! Plans one camera's layer of shadows.

use bevy::prelude::*;

use super::frame::{
    Instance, LayerBuilder, LayerKind, Overlay, OverlayInstance, Shading, ViewFrame,
};
use super::grid::{Grid, View, overlap, with_margin};
use super::lights::Lights;
use super::scene::Scene;
use crate::adapters::replica::{ShadowStyle2d, Sun2d};
use crate::math::AffineTransform2d;

/// A wider blur gets a coarser layer.
const WIDEST_BLUR_IN_TEXELS: f32 = 10.0;
const MOST_TAPS_TO_A_SIDE: f32 = 24.0;
/// A blurred shadow is firm up to this many times the softness above the ground.
const FIRM_HEIGHT: f32 = 3.0;
/// Far enough behind a piece for the depth buffer of Bevy's default camera to tell.
const DEPTH_GAP: f32 = 5e-4;

pub(super) fn plan(
    view: &View,
    scene: &Scene,
    lights: &Lights,
    instances: &mut Vec<Instance>,
    planned: &mut ViewFrame,
) -> Option<()> {
    let ShadowStyle2d { softness, fade, pixel_size } = lights.style;
    let grid = grid_for(view, softness, pixel_size)?;
    let mut builder = LayerBuilder::new(instances, LayerKind::Shadows, grid, pixel_size.is_none());
    let is_shown = scene.shown_by(view);
    let shading = Shading {
        fade: fade.map_or(0.0, f32::recip),
        firmness: (FIRM_HEIGHT * softness).max(1e-3).recip(),
        spread: f32::from(pixel_size.is_none()),
    };
    let (mut rearmost, mut finds_depth) = (f32::INFINITY, false);
    for caster in scene.casters.iter().filter(|caster| caster.settings.shadow > 0.0) {
        let (ground, shapes) = (caster.ground, &scene.shapes[caster.shapes.clone()]);
        let shading = Shading {
            firmness: if caster.is_flat { -shading.firmness } else { shading.firmness },
            ..shading
        };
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
    let z =
        if is_automatic { (rearmost - DEPTH_GAP).min(rearmost.next_down()) } else { lights.sun.z };
    let instance = OverlayInstance {
        color: lights.sun.color.to_linear().with_alpha(1.0).to_f32_array(),
        ripple: [0.0, 0.0, 0.0, pixel_size.unwrap_or(0.0)],
        ..OverlayInstance::covering(view, view.pixels(), z, [grid.uv_from_world(); 2], 0.0)
    };
    let layer = planned.add(layer);
    planned.overlays.push(Overlay { key: Entity::PLACEHOLDER, z, layer, water: None, instance });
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
fn blur_pass(grid: Grid, radius: Vec2) -> Vec4 {
    let reach = 1.5 * grid.texel_from_world.transform_vector(radius);
    let length = reach.length().max(1e-3);
    let texels_per_step = (length / MOST_TAPS_TO_A_SIDE).max(1.0);
    let steps = length / texels_per_step;
    (reach / steps / grid.size).extend(steps.ceil().min(MOST_TAPS_TO_A_SIDE)).extend(steps / 3.0)
}
