//! The sun and the lamps, and which of them reach a point.

use bevy::prelude::*;

use super::{Lamp2d, ShadowStyle2d, Sun2d};
use crate::pieces::limits::{Check, Limits};
use crate::pieces::reaches::Reaches;
use crate::pieces::view::overlap;
use crate::saved::{SMALLEST, property};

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
    lamps: Reaches<Lamp2d>,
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
        self.sun = limits.of_resource().sun(world.get_resource().copied().unwrap_or(off));
        self.style = limits.of_resource().style(world.get_resource().copied().unwrap_or_default());
        self.lamps.clear();
        for (entity, name, &lamp, global, shown) in lamps.iter(world) {
            let (lamp, place) = (limits.of(entity, name).lamp(lamp), global.translation().xy());
            let reaches = |lamp: &Lamp2d| {
                overlap(Rect { min: place - lamp.reach, max: place + lamp.reach }, casters)
            };
            if let Some(lamp) = lamp.filter(|lamp| shown.get() && reaches(lamp)) {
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
            let divergence = lamp.height.recip().min(LONGEST_CAST / away.length());
            visit(Light { cast: away * divergence, alpha: lamp.strength * nearness, divergence });
        });
    }
}

impl ShadowStyle2d {
    /// How far the blur and the grid can carry a shadow.
    pub(crate) fn margin(&self) -> f32 {
        1.5 * self.softness + self.pixel_size.unwrap_or(0.0)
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
