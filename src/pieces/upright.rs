//! Takes the turn out of a rig's matrix, so that a ball keeps its feet below it as it rolls.

use core::f32::consts::{FRAC_PI_2, FRAC_PI_4, PI};

use bevy::prelude::*;

use crate::compose::Link;
use crate::math::AffineTransform2d;
use crate::world_space::GlobalTransformExt;

/// The world matrix without the entity's own turn. A turn about its origin and one about its `feet`
/// both leave the feet where they were. Its parents' turn is kept up to 45°, as on a slope, and is
/// gone at 90°.
#[inline(always)]
pub(crate) fn upright(
    transform: &Transform,
    affine: Option<&AffineTransform2d>,
    global: &GlobalTransform,
    feet: Vec2,
) -> AffineTransform2d {
    let is_level = |it: &AffineTransform2d| it.x_axis.y == 0.0 && it.y_axis.y > 0.0;
    let drawn = global.to_affine_2d();
    let is_unturned = transform.rotation.z == 0.0 && transform.scale.y > 0.0;
    if is_level(&drawn) && is_unturned && affine.is_none_or(is_level) {
        return drawn;
    }
    without_turns(Link::new(transform, affine, None), drawn, feet)
}

#[inline(never)]
fn without_turns(mut link: Link, drawn: AffineTransform2d, feet: Vec2) -> AffineTransform2d {
    link.transform.translation = Vec3::ZERO;
    let Some(undo) = AffineTransform2d::from_xy_of(link.local()).try_inverse() else {
        return drawn;
    };
    // A half turn about y, by which some games flip a sprite, is kept.
    let rotation = link.transform.rotation;
    if let Some(turn) = vec2(rotation.z, rotation.w).try_normalize() {
        link.transform.rotation = Quat::from_xyzw(0.0, 0.0, -turn.x, turn.y) * rotation;
    }
    let own = AffineTransform2d::from_xy_of(link.local());
    let mut level = turned_back(own, turn_of(own));
    // If the feet have moved less than the origin, the turn was about them.
    let affine = link.affine.unwrap_or_default();
    let (origin_moved, feet_moved) =
        (affine.translation.length(), affine.transform_point(feet).distance(feet));
    if origin_moved > 0.0 {
        let share = origin_moved / (origin_moved + feet_moved);
        level.translation += (own.transform_point(feet) - level.transform_point(feet)) * share;
    }
    // Take the parents' matrix from the `GlobalTransform`, since another crate may have written it.
    let inherited = drawn * undo * level;
    let turn = turn_of(inherited);
    turned_back(inherited, turn * (1.0 - fade(turn.abs(), FRAC_PI_4, FRAC_PI_2)))
}

fn turned_back(matrix: AffineTransform2d, angle: f32) -> AffineTransform2d {
    (AffineTransform2d::from_rotation(-angle) * matrix).with_translation(matrix.translation)
}

/// The angle by which both axes are turned, after a mirror has been read as a flip in x. A shear
/// turns only one of them, and so gives zero.
fn turn_of(matrix: AffineTransform2d) -> f32 {
    let (x_axis, y_axis) = (matrix.x_axis, matrix.y_axis);
    let x_axis = if matrix.is_mirrored() { -x_axis } else { x_axis };
    let of_x = x_axis.to_angle();
    let of_y = of_x + ops::atan2(-x_axis.dot(y_axis), x_axis.perp_dot(y_axis).abs());
    let shared = 0f32.max(of_x.min(of_y)).min(of_x.max(of_y));
    // Blend towards the x axis's angle, so that the result has no jump at a half turn.
    of_x.lerp(shared, fade(of_x.abs(), FRAC_PI_2, PI))
}

/// 1 up to `start`, and 0 from `end` on or for NaN.
#[inline(always)]
pub(crate) fn fade(value: f32, start: f32, end: f32) -> f32 {
    if value < end { ((end - value) / (end - start)).min(1.0) } else { 0.0 }
}
