//! The handles of a caster's feet, the tip of its shadow, and a lamp's reach.

#![cfg_attr(not(feature = "replica"), expect(unused_imports))]

use bevy::prelude::*;

use super::cage::{Cage, Handle};
use super::placement::Placement;
use crate::adapters::pose::access::Owner;
use crate::adapters::pose::field::{Field, Part, Value};
use crate::inspector::model::Edit;
use crate::inspector::views::editor::format_number;
use crate::math::AffineTransform2d;

/// The feet mostly lie on a handle of the cage, so their knob hangs beside them.
#[cfg(feature = "replica")]
const FEET_KNOB_OFFSET: Vec2 = Vec2::new(-30.0, 26.0);

/// A knob on the screen that sets one field.
#[derive(Clone, Copy)]
pub struct LightHandle {
    pub handle: Handle,
    pub knob: Vec2,
    /// A line runs from here to the knob.
    pub anchor: Vec2,
    /// For a reach: from the unit circle to its outline.
    pub circle: Option<AffineTransform2d>,
    owner: Owner,
    field: Field,
    /// For a reach, from the lamp to the knob.
    start: Vec2,
    value_from_screen: AffineTransform2d,
}

impl LightHandle {
    pub fn dragged_by(&self, travel: Vec2) -> Option<(Edit, String)> {
        let new = Some(self.start + self.value_from_screen.transform_vector(travel))
            .filter(|new| new.is_finite())?;
        let value =
            if self.circle.is_some() { Value::Number(new.length()) } else { Value::Vec2(new) };
        let numbers = Vec::from_iter(
            value.numbers().into_iter().map(|number| format_number(number.into(), 2)),
        );
        Some((
            Edit::of(self.owner, self.field, value),
            format!("{} {}", self.field, numbers.join(", ")),
        ))
    }
}

#[cfg(feature = "replica")]
pub fn of(world: &World, placement: &Placement, cage: &Cage) -> Vec<LightHandle> {
    use crate::adapters::replica::{Caster2d, Footing, Lamp2d, Sun2d};

    let (entity, screen) = (placement.entity, placement.screen_from_world);
    let footing = Footing::of(world, entity);
    let feet = || {
        let Footing { plane, feet, .. } = footing?;
        let part =
            if world.get::<Caster2d>(entity).is_some() { Part::Caster } else { Part::Shadow };
        let anchor = (screen * plane).transform_point(feet);
        let (knob, value_from_screen) =
            (anchor + FEET_KNOB_OFFSET, (screen * plane).try_inverse()?);
        Some(LightHandle {
            handle: Handle::Feet,
            knob,
            anchor,
            circle: None,
            owner: Some(entity),
            field: part.field("feet")?,
            start: feet,
            value_from_screen,
        })
    };
    let tip = || {
        let (Footing { plane, feet, height }, cast) =
            (footing?, world.get_resource::<Sun2d>()?.cast);
        let ground = plane.transform_point(feet) - Vec2::Y * height;
        let top = (screen.try_inverse()? * cage.exact)
            .transform_rect(Rect::new(-1.0, -1.0, 1.0, 1.0))
            .max
            .y;
        let screen_from_cast = screen
            * AffineTransform2d::from_scale(Vec2::splat(top - ground.y)).with_translation(ground);
        let value_from_screen = screen_from_cast.try_inverse().filter(|_| cast != Vec2::ZERO)?;
        let (knob, anchor) = (screen_from_cast.transform_point(cast), screen_from_cast.translation);
        Some(LightHandle {
            handle: Handle::ShadowTip,
            knob,
            anchor,
            circle: None,
            owner: None,
            field: Part::Sun.field("cast")?,
            start: cast,
            value_from_screen,
        })
    };
    let reach = || {
        let (reach, anchor) =
            (world.get::<Lamp2d>(entity)?.reach, placement.screen_from_local.translation);
        let circle =
            (screen * AffineTransform2d::from_scale(Vec2::splat(reach))).with_translation(anchor);
        let mut directions =
            (0..16).map(|step| Vec2::from_angle(step as f32 * core::f32::consts::FRAC_PI_8));
        let direction = directions
            .find(|&direction| cage.reachable.contains(circle.transform_point(direction)))
            .unwrap_or(Vec2::X);
        let (knob, value_from_screen) = (circle.transform_point(direction), screen.try_inverse()?);
        Some(LightHandle {
            handle: Handle::Reach,
            knob,
            anchor,
            circle: Some(circle),
            owner: Some(entity),
            field: Part::Lamp.field("reach")?,
            start: direction * reach,
            value_from_screen,
        })
    };
    [feet(), tip(), reach()]
        .into_iter()
        .flatten()
        .filter(|handle| handle.knob.is_finite())
        .collect()
}
