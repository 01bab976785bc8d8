//! Makes the game's numbers safe to draw with, and warns once of each that is not.

use bevy::platform::collections::HashSet;
use bevy::prelude::*;

use crate::adapters::replica::{Caster2d, Lamp2d, Shadow2d, ShadowStyle2d, Sun2d, Water2d};
use crate::engine::entity_label::entity_label;

const LARGEST: f32 = 1e6;
const SMALLEST: f32 = 1e-4;
/// A prefab with a bad value must not fill the log.
const MOST_WARNINGS: usize = 64;

#[derive(Default)]
pub(super) struct Limits {
    reported: HashSet<(Option<Entity>, &'static str)>,
    has_advised_on_feet: bool,
}

/// Checks the fields of one component or resource.
pub(super) struct Check<'a> {
    limits: &'a mut Limits,
    world: &'a World,
    owner: Option<Entity>,
}

impl Limits {
    #[inline(always)]
    pub fn check<'a>(&'a mut self, world: &'a World, owner: Option<Entity>) -> Check<'a> {
        Check { limits: self, world, owner }
    }
}

impl Check<'_> {
    #[inline(always)]
    pub fn caster(&mut self, caster: Caster2d) -> Caster2d {
        let name = "Caster2d";
        Caster2d {
            feet: caster.feet.and_then(|feet| self.point(name, "feet", feet)),
            height: self.number(name, "height", caster.height, -LARGEST).unwrap_or(0.0),
            shadow: self.number(name, "shadow", caster.shadow, 0.0).unwrap_or(1.0),
            thickness: self
                .number(name, "thickness", caster.thickness, 0.0)
                .unwrap_or(0.0)
                .min(4.0),
            ..caster
        }
    }

    pub fn shadow(&mut self, shadow: Shadow2d) -> Option<Vec2> {
        if shadow.feet == Vec2::ZERO && !self.limits.has_advised_on_feet {
            self.advise_on_feet();
        }
        self.point("Shadow2d", "feet", shadow.feet)
    }

    pub fn lamp(&mut self, lamp: Lamp2d) -> Option<Lamp2d> {
        let name = "Lamp2d";
        Some(Lamp2d {
            reach: self.number(name, "reach", lamp.reach, 0.0)?,
            height: self.number(name, "height", lamp.height, 0.0)?.max(SMALLEST),
            strength: self.number(name, "strength", lamp.strength, 0.0)?.min(1.0),
        })
    }

    /// A bad sun casts nothing.
    pub fn sun(&mut self, sun: Sun2d) -> Sun2d {
        let name = "Sun2d";
        let cast = self.point(name, "cast", sun.cast);
        let (color, z) =
            (self.color(name, "color", sun.color), self.number(name, "z", sun.z, -LARGEST));
        match (cast, color, z.filter(|_| sun.z.is_finite())) {
            (Some(cast), Some(color), Some(z)) => Sun2d { cast, color, z },
            _ => Sun2d { cast: Vec2::ZERO, ..default() },
        }
    }

    pub fn style(&mut self, style: ShadowStyle2d) -> ShadowStyle2d {
        let name = "ShadowStyle2d";
        ShadowStyle2d {
            softness: self.number(name, "softness", style.softness, 0.0).unwrap_or(0.0),
            fade: self.fade(name, style.fade),
            pixel_size: self.pixel_size(name, style.pixel_size),
        }
    }

    pub fn water(&mut self, water: Water2d) -> Water2d {
        let name = "Water2d";
        Water2d {
            tint: self.color(name, "tint", water.tint).unwrap_or(Water2d::default().tint),
            ripple: self.number(name, "ripple", water.ripple, 0.0).unwrap_or(0.0),
            fade: self.fade(name, water.fade),
            pixel_size: self.pixel_size(name, water.pixel_size),
            ..water
        }
    }

    fn fade(&mut self, name: &'static str, fade: Option<f32>) -> Option<f32> {
        Some(self.number(name, "fade", fade?, 0.0)?.max(SMALLEST))
    }

    fn pixel_size(&mut self, name: &'static str, size: Option<f32>) -> Option<f32> {
        self.number(name, "pixel_size", size?, SMALLEST).filter(|&size| size > SMALLEST)
    }

    /// The nearest number in range. `None` for NaN.
    #[inline(always)]
    fn number(&mut self, name: &'static str, field: &str, value: f32, least: f32) -> Option<f32> {
        if !(least..=LARGEST).contains(&value) {
            self.report(
                name,
                field,
                format_args!("{value}, and must be from {least} to {LARGEST}"),
            );
        }
        (!value.is_nan()).then(|| value.clamp(least, LARGEST))
    }

    #[inline(always)]
    fn point(&mut self, name: &'static str, field: &str, point: Vec2) -> Option<Vec2> {
        let is_good = point.abs().cmple(Vec2::splat(LARGEST)).all();
        if !is_good {
            self.report(name, field, format_args!("{point}, and must be within {LARGEST} of zero"));
        }
        is_good.then_some(point)
    }

    fn color(&mut self, name: &'static str, field: &str, color: Color) -> Option<Color> {
        let is_good = color.to_linear().to_vec4().abs().cmple(Vec4::splat(LARGEST)).all();
        if !is_good {
            self.report(name, field, format_args!("{color:?}, and must be finite"));
        }
        is_good.then_some(color)
    }

    #[cold]
    fn report(&mut self, name: &'static str, field: &str, problem: core::fmt::Arguments) {
        let reported = &mut self.limits.reported;
        if reported.len() < MOST_WARNINGS && reported.insert((self.owner, name)) {
            let owner = self
                .owner
                .map(|owner| format!(" of entity {}", entity_label(owner, self.world.get(owner))));
            warn!(
                "`{name}::{field}`{} is out of range: it is {problem}.",
                owner.unwrap_or_default()
            );
        }
    }

    fn advise_on_feet(&mut self) {
        if let Some(entity) = self.owner.and_then(|owner| self.world.get_entity(owner).ok())
            && entity.contains::<Sprite>()
            && entity.get() == Some(&bevy::sprite::Anchor::CENTER)
        {
            self.limits.has_advised_on_feet = true;
            warn!(
                "The Shadow2d of entity {} starts at the middle of its sprite. Set its `feet`, or use \
                 Caster2d, which finds them.",
                entity_label(entity.id(), entity.get()),
            );
        }
    }
}
