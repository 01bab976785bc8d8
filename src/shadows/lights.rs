//! The sun and the lamps, and which of them reach a point.

use bevy::prelude::*;

use super::settings::{Lamp2d, ShadowStyle2d, Sun2d};
use crate::pieces::circle_grid::CircleGrid;
use crate::pieces::view::overlap;
use crate::saved::{Limits, SMALLEST};

/// The longest shadow of a lamp, over its caster's height.
pub(crate) const LONGEST_CAST: f32 = 3.0;

pub(crate) type LampData = (
    Entity,
    Option<&'static Name>,
    &'static Lamp2d,
    &'static GlobalTransform,
    &'static InheritedVisibility,
);

#[derive(Default)]
pub(crate) struct Lights {
    pub sun: Sun2d,
    pub style: ShadowStyle2d,
    lamps: CircleGrid<Lamp2d>,
}

/// The sun or a lamp, at one point.
#[derive(Clone, Copy)]
pub(crate) struct Light {
    pub cast: Vec2,
    /// Of its shadow.
    pub alpha: f32,
    /// How much the cast changes with each unit of the way to a point nearby.
    pub divergence: f32,
}

impl Lights {
    /// Lamps that cannot reach into `casters` are left out.
    pub fn update(
        &mut self,
        world: &World,
        lamps: &mut QueryState<LampData>,
        casters: Rect,
        limits: &mut Limits,
    ) {
        let off = Sun2d { cast: Vec2::ZERO, ..default() };
        let sun = world.get_resource().copied().unwrap_or(off);
        // A sun with any bad value casts nothing.
        self.sun = if limits.of_resource().clamp(sun) == sun { sun } else { off };
        self.style = limits.of_resource().clamp(world.get_resource().copied().unwrap_or_default());
        self.lamps.clear();
        for (entity, name, &lamp, global, shown) in lamps.iter(world) {
            let (lamp, place) = (limits.of(entity, name).clamp(lamp), global.translation().xy());
            let lit = Rect { min: place - lamp.reach, max: place + lamp.reach };
            if shown.get() && overlap(lit, casters) {
                self.lamps.add(place, lamp.reach, lamp);
            }
        }
    }

    /// Each light that is on, and reaches this point of the ground.
    #[inline(always)]
    pub fn for_each_at(&self, feet: Vec2, mut visit: impl FnMut(Light)) {
        if self.sun.cast != Vec2::ZERO {
            visit(Light { cast: self.sun.cast, alpha: self.sun.color.alpha(), divergence: 0.0 });
        }
        self.lamps.for_each_at(feet, |lamp, away, nearness| {
            let divergence = lamp.height.max(SMALLEST).recip().min(LONGEST_CAST / away.length());
            visit(Light {
                cast: away * divergence,
                alpha: lamp.strength.min(1.0) * nearness,
                divergence,
            });
        });
    }
}

impl ShadowStyle2d {
    /// How far the blur and the grid can carry a shadow.
    pub(crate) fn margin(&self) -> f32 {
        1.5 * self.softness + self.pixel_size.unwrap_or(0.0)
    }
}
