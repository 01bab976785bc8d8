//! The handles of a caster's feet and wall, the tip of its shadow, and a lamp's reach.

use bevy::prelude::*;

use super::drag::{per_point, rounded};
use super::handle::GizmoHandle;
use super::placement::Placement;
use crate::inspector::model::Edit;
use crate::inspector::views::editor::format_number;
use crate::math::AffineTransform2d;
use crate::pose::access::Owner;
use crate::pose::field::{Field, Value};
use crate::saved::property;

/// The feet mostly lie on a handle of the cage, so their knob hangs beside them.
const FEET_KNOB_OFFSET: Vec2 = Vec2::new(-30.0, 26.0);
const WALL_KNOB_OFFSET: Vec2 = Vec2::new(36.0, 0.0);

/// A knob on the screen that sets one field.
#[derive(Clone, Copy)]
pub struct LightHandle {
    pub handle: GizmoHandle,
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
        let round = |value| rounded(value, per_point(self.value_from_screen));
        let value = if self.circle.is_some() {
            Value::Number(round(new.length()))
        } else if self.handle == GizmoHandle::Wall {
            Value::Number(round(new.y.max(0.0)))
        } else {
            Value::Vec2(new.map(round))
        };
        let numbers = Vec::from_iter(
            value.numbers().into_iter().map(|number| format_number(number.into(), 2)),
        );
        Some((
            Edit::of(self.owner, self.field, value),
            format!("{} {}", self.field, numbers.join(", ")),
        ))
    }
}

/// `bounds` takes the square from −1 to 1 to the entity's bounds on the screen. A knob can be grabbed
/// within `reachable`.
#[cfg(feature = "shadows")]
pub fn of(
    world: &World,
    placement: &Placement,
    bounds: AffineTransform2d,
    reachable: Rect,
) -> Vec<LightHandle> {
    use crate::inspector::model::caster_feet::CasterFeet;
    use crate::{Caster2d, Lamp2d, Sun2d};

    let (entity, screen) = (placement.entity, placement.screen_from_world);
    let caster_feet = CasterFeet::of(world, entity);
    let feet = || {
        let CasterFeet { plane, feet, .. } = caster_feet?;
        let anchor = (screen * plane).transform_point(feet);
        let (knob, value_from_screen) =
            (anchor + FEET_KNOB_OFFSET, (screen * plane).try_inverse()?);
        Some(LightHandle {
            handle: GizmoHandle::Feet,
            knob,
            anchor,
            circle: None,
            owner: Some(entity),
            field: Field::Property(property!(caster.feet)),
            start: feet,
            value_from_screen,
        })
    };
    let tip = || {
        let (CasterFeet { plane, feet, height }, cast) =
            (caster_feet?, world.get_resource::<Sun2d>()?.cast);
        let ground = plane.transform_point(feet) - Vec2::Y * height;
        let top =
            (screen.try_inverse()? * bounds).transform_rect(Rect::new(-1.0, -1.0, 1.0, 1.0)).max.y;
        let screen_from_cast = screen
            * AffineTransform2d::from_scale(Vec2::splat(top - ground.y)).with_translation(ground);
        let value_from_screen = screen_from_cast.try_inverse().filter(|_| cast != Vec2::ZERO)?;
        let (knob, anchor) = (screen_from_cast.transform_point(cast), screen_from_cast.translation);
        Some(LightHandle {
            handle: GizmoHandle::ShadowTip,
            knob,
            anchor,
            circle: None,
            owner: None,
            field: Field::Property(property!(sun.cast)),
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
            .find(|&direction| reachable.contains(circle.transform_point(direction)))
            .unwrap_or(Vec2::X);
        let (knob, value_from_screen) = (circle.transform_point(direction), screen.try_inverse()?);
        Some(LightHandle {
            handle: GizmoHandle::Reach,
            knob,
            anchor,
            circle: Some(circle),
            owner: Some(entity),
            field: Field::Property(property!(lamp.reach)),
            start: direction * reach,
            value_from_screen,
        })
    };
    let wall = || {
        let (CasterFeet { plane, feet, .. }, wall) =
            (caster_feet?, world.get::<Caster2d>(entity)?.wall?);
        // A wall rises along the world's y, whatever the shear.
        let zoom = AffineTransform2d::from_scale(Vec2::splat(plane.y_axis.length()));
        let screen_from_wall = screen * zoom.with_translation(plane.transform_point(feet));
        let anchor = screen_from_wall.transform_point(Vec2::Y * wall);
        Some(LightHandle {
            handle: GizmoHandle::Wall,
            knob: anchor + WALL_KNOB_OFFSET,
            anchor,
            circle: None,
            owner: Some(entity),
            field: Field::Property(property!(caster.wall)),
            start: Vec2::Y * wall,
            value_from_screen: screen_from_wall.try_inverse()?,
        })
    };
    [feet(), tip(), reach(), wall()]
        .into_iter()
        .flatten()
        .filter(|handle| handle.knob.is_finite())
        .collect()
}
