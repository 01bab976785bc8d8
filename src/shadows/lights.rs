//! The sun and the lamps, and which of them reach a point.

use bevy::platform::collections::HashMap;
use bevy::prelude::*;

use super::{Lamp2d, ShadowStyle2d, Sun2d};
use crate::pieces::limits::{Check, Limits};
use crate::saved::{SMALLEST, property};

/// The longest shadow of a lamp, over its caster's height.
const LONGEST_CAST: f32 = 3.0;
/// A lamp that is wider than this many cells is checked for every caster.
const WIDEST: i32 = 16;

pub(crate) type LampData =
    (Entity, &'static Lamp2d, &'static GlobalTransform, &'static InheritedVisibility);

pub(crate) struct Lights {
    pub sun: Sun2d,
    pub style: ShadowStyle2d,
    cell_size: f32,
    cells: HashMap<IVec2, Vec<(Vec2, Lamp2d)>>,
    everywhere: Vec<(Vec2, Lamp2d)>,
}

impl Lights {
    pub fn new<'w>(
        world: &World,
        lamps: impl Iterator<Item = (Entity, &'w Lamp2d, &'w GlobalTransform, &'w InheritedVisibility)>,
        limits: &mut Limits,
    ) -> Self {
        let off = Sun2d { cast: Vec2::ZERO, ..default() };
        let sun = limits.check(world, None).sun(world.get_resource().copied().unwrap_or(off));
        let style =
            limits.check(world, None).style(world.get_resource().copied().unwrap_or_default());
        let mut lamps = Vec::from_iter(lamps.filter_map(|(entity, &lamp, global, shown)| {
            let (place, lamp) =
                (global.translation().xy(), limits.check(world, Some(entity)).lamp(lamp)?);
            (shown.get() && place.is_finite() && lamp.reach > 0.0).then_some((place, lamp))
        }));
        lamps.sort_by(|a, b| a.1.reach.total_cmp(&b.1.reach));
        let cell_size = lamps.get(lamps.len() / 2).map_or(1.0, |(_, median)| median.reach);
        let mut lights = Self { sun, style, cell_size, cells: default(), everywhere: Vec::new() };
        for (place, lamp) in lamps {
            let (min, max) = (lights.cell(place - lamp.reach), lights.cell(place + lamp.reach));
            if max.saturating_sub(min).max_element() > WIDEST {
                lights.everywhere.push((place, lamp));
                continue;
            }
            for cell in (min.x..=max.x).flat_map(|x| (min.y..=max.y).map(move |y| ivec2(x, y))) {
                lights.cells.entry(cell).or_default().push((place, lamp));
            }
        }
        lights
    }

    /// With each light's cast, and the alpha of its shadow.
    #[inline(always)]
    pub fn for_each_at(&self, feet: Vec2, mut visit: impl FnMut(Vec2, f32)) {
        visit(self.sun.cast, self.sun.color.alpha());
        let near = (!self.cells.is_empty()).then(|| self.cells.get(&self.cell(feet))).flatten();
        for &(place, lamp) in near.into_iter().flatten().chain(&self.everywhere) {
            let nearness = 1.0 - place.distance_squared(feet) / (lamp.reach * lamp.reach);
            if nearness > 0.0 {
                visit(
                    ((feet - place) / lamp.height).clamp_length_max(LONGEST_CAST),
                    lamp.strength * nearness,
                );
            }
        }
    }

    fn cell(&self, point: Vec2) -> IVec2 {
        (point / self.cell_size).floor().as_ivec2()
    }
}

impl Check<'_> {
    fn lamp(&mut self, lamp: Lamp2d) -> Option<Lamp2d> {
        Some(Lamp2d {
            reach: self.number(property!(lamp.reach), lamp.reach)?,
            height: self.number(property!(lamp.height), lamp.height)?.max(SMALLEST),
            strength: self.number(property!(lamp.strength), lamp.strength)?.min(1.0),
        })
    }

    /// A bad sun casts nothing.
    fn sun(&mut self, sun: Sun2d) -> Sun2d {
        let cast = self.point(property!(sun.cast), sun.cast);
        let (color, z) =
            (self.color(property!(sun.color), sun.color), self.number(property!(sun.z), sun.z));
        match (cast, color, z.filter(|_| sun.z.is_finite())) {
            (Some(cast), Some(color), Some(z)) => Sun2d { cast, color, z },
            _ => Sun2d { cast: Vec2::ZERO, ..default() },
        }
    }

    fn style(&mut self, style: ShadowStyle2d) -> ShadowStyle2d {
        ShadowStyle2d {
            softness: self.number(property!(shadow_style.softness), style.softness).unwrap_or(0.0),
            fade: self.fade(property!(shadow_style.fade), style.fade),
            pixel_size: self.pixel_size(property!(shadow_style.pixel_size), style.pixel_size),
        }
    }
}
