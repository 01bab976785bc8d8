//! Makes the game's numbers safe to draw with, and warns once of each that is not.

use bevy::platform::collections::HashSet;
use bevy::prelude::*;

use super::{Caster2d, Water2d};
use crate::messages::entity_label;
use crate::saved::{Property, PropertyId, SMALLEST, SavedComponent, property};

/// A prefab with a bad value must not fill the log.
const MOST_WARNINGS: usize = 64;

#[derive(Default)]
pub(crate) struct Limits {
    reported: HashSet<(Option<Entity>, SavedComponent)>,
}

/// Checks the fields of one component or resource.
pub(crate) struct Check<'a> {
    limits: &'a mut Limits,
    owner: Option<Entity>,
    name: Option<&'a Name>,
}

impl Limits {
    #[inline(always)]
    pub fn of<'a>(&'a mut self, owner: Entity, name: Option<&'a Name>) -> Check<'a> {
        Check { limits: self, owner: Some(owner), name }
    }

    pub fn of_resource(&mut self) -> Check<'_> {
        Check { limits: self, owner: None, name: None }
    }
}

impl Check<'_> {
    #[inline(always)]
    pub fn caster(&mut self, caster: Caster2d) -> Caster2d {
        Caster2d {
            feet: caster.feet.and_then(|feet| self.point(property!(caster.feet), feet)),
            height: self.number(property!(caster.height), caster.height).unwrap_or(0.0),
            shadow: self.number(property!(caster.shadow), caster.shadow).unwrap_or(1.0),
            thickness: self
                .number(property!(caster.thickness), caster.thickness)
                .unwrap_or(0.0)
                .min(4.0),
            wall: caster.wall.and_then(|wall| self.number(property!(caster.wall), wall)),
            ..caster
        }
    }

    pub fn water(&mut self, water: Water2d) -> Water2d {
        Water2d {
            tint: self.color(property!(water.tint), water.tint).unwrap_or(Water2d::default().tint),
            ripple: self.number(property!(water.ripple), water.ripple).unwrap_or(0.0),
            fade: self.fade(property!(water.fade), water.fade),
            pixel_size: self.pixel_size(property!(water.pixel_size), water.pixel_size),
            color_key: water.color_key.and_then(|key| self.color(property!(water.color_key), key)),
            key_tolerance: self
                .number(property!(water.key_tolerance), water.key_tolerance)
                .unwrap_or(Water2d::default().key_tolerance),
            ..water
        }
    }

    pub fn fade(&mut self, id: PropertyId, fade: Option<f32>) -> Option<f32> {
        Some(self.number(id, fade?)?.max(SMALLEST))
    }

    pub fn pixel_size(&mut self, id: PropertyId, size: Option<f32>) -> Option<f32> {
        self.number(id, size?).filter(|&size| size > SMALLEST)
    }

    /// The nearest number in range. `None` for NaN.
    #[inline(always)]
    pub fn number(&mut self, id: PropertyId, value: f32) -> Option<f32> {
        let &Property { least, most, .. } = id.describe();
        if !(least..=most).contains(&value) {
            self.report(id, format_args!("{value}, and must be from {least} to {most}"));
        }
        (!value.is_nan()).then(|| value.clamp(least, most))
    }

    #[inline(always)]
    pub fn point(&mut self, id: PropertyId, point: Vec2) -> Option<Vec2> {
        let most = id.describe().most;
        let is_good = point.abs().cmple(Vec2::splat(most)).all();
        if !is_good {
            self.report(id, format_args!("{point}, and must be within {most} of zero"));
        }
        is_good.then_some(point)
    }

    pub fn color(&mut self, id: PropertyId, color: Color) -> Option<Color> {
        let is_good =
            color.to_linear().to_vec4().abs().cmple(Vec4::splat(id.describe().most)).all();
        if !is_good {
            self.report(id, format_args!("{color:?}, and must be finite"));
        }
        is_good.then_some(color)
    }

    #[cold]
    fn report(&mut self, id: PropertyId, problem: core::fmt::Arguments) {
        self.report_as(id.component, id.describe().name, problem);
    }

    #[cold]
    pub fn report_as(
        &mut self,
        component: SavedComponent,
        field: &str,
        problem: core::fmt::Arguments,
    ) {
        let reported = &mut self.limits.reported;
        if reported.len() < MOST_WARNINGS && reported.insert((self.owner, component)) {
            let name = component.describe().type_name;
            let owner =
                self.owner.map(|owner| format!(" of entity {}", entity_label(owner, self.name)));
            warn!(
                "`{name}::{field}`{} is out of range: it is {problem}.",
                owner.unwrap_or_default()
            );
        }
    }
}
