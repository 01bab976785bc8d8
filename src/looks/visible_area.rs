//! How far from the cameras' rectangles something can be, and still show in them.

use bevy::prelude::*;

use crate::casters::Caster;
use crate::math::AffineTransform2d;
use crate::pieces::geometry::EVERYWHERE;
use crate::pieces::visible_area::VisibleArea;
use crate::pieces::{Caster2d, Water2d};
use crate::replica::Replica2d;
use crate::shadows::lights::{LONGEST_CAST, Lights};
use crate::shadows::{Lamp2d, ShadowStyle2d, Sun2d};
use crate::world_space::GlobalTransformExt;

pub(super) fn widen(
    mut area: ResMut<VisibleArea>,
    (sun, style): (Option<Res<Sun2d>>, Option<Res<ShadowStyle2d>>),
    (lamps, waters): (Query<(), With<Lamp2d>>, Query<&Water2d>),
    casters: Query<(), With<Caster2d>>,
    replicas: Query<&GlobalTransform, With<Replica2d>>,
) {
    for region in &mut area.regions {
        let seen = *region;
        let inverses = replicas.iter().filter_map(|global| global.to_affine_2d().try_inverse());
        *region = inverses.fold(seen, |all, inverse| all.union(inverse.transform_rect(seen)));
    }
    if casters.is_empty() {
        return;
    }
    // A reflection is a cast of 1.
    let longest = if lamps.is_empty() { 1.0 } else { LONGEST_CAST };
    let longest = sun.map_or(longest, |sun| sun.cast.length().max(longest));
    area.spread = 1.0 + longest;
    let (mut margin, mut has_side_view) = (style.map_or(0.0, |style| style.margin()), false);
    for water in waters {
        margin = margin.max(water.ripple + water.pixel_size.unwrap_or(0.0));
        has_side_view |= water.is_side_view;
    }
    for region in &mut area.regions {
        *region = region.inflate(margin.max(0.0));
        // Its surface is not known yet, and may be at any height.
        if has_side_view {
            (region.min.y, region.max.y) = (EVERYWHERE.min.y, EVERYWHERE.max.y);
        }
    }
}

/// The part of the world from which a caster's tiles can reach a camera.
pub(super) fn clip_of(world: &World, caster: &Caster, lights: &Lights) -> Rect {
    let area = world.resource::<VisibleArea>();
    let seen = area.regions.iter().fold(Rect::EMPTY, |all, &region| all.union(region));
    let Caster2d { height, wall, thickness, .. } = caster.settings;
    if let Some(wall) = wall {
        return seen.inflate((height.abs() + wall) * area.spread);
    }
    let mut clip = seen;
    let mut add = |matrix: AffineTransform2d| {
        clip = matrix.try_inverse().map_or(clip, |it| clip.union(it.transform_rect(seen)));
    };
    add(caster.reflection());
    lights.for_each_at(caster.ground.origin, |light| {
        caster.ground.shadows(light.cast, thickness).into_iter().flatten().for_each(&mut add)
    });
    clip
}
