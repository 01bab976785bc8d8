//! The line along which a rig bends, and the matrix of a bend.

use bevy::prelude::*;

use super::bends::Bend;
use crate::math::AffineTransform2d;
use crate::pieces::rest_pose::RestPoseItem;
use crate::pieces::rest_shape::RestShape;

/// The greatest lean in radians, and the logarithm of the greatest stretch.
const FURTHEST: f32 = 0.8;

/// In the world, at rest.
#[derive(Clone, Copy)]
pub(super) struct Arm {
    pub pivot: Vec2,
    /// From the pivot towards the free end, of length 1.
    pub along: Vec2,
    /// The rig's other axis, of any length.
    other: Vec2,
    /// The rig's length along the arm. Zero if it draws nothing.
    pub size: f32,
    /// The pivot in the rig's own coordinates, unless that is the feet.
    pub own_pivot: Option<Vec2>,
}

impl Arm {
    /// `None` if the rig is collapsed.
    #[inline(always)]
    pub fn of(
        rest: &RestPoseItem,
        rest_shape: Option<&RestShape>,
        pivot: Option<Vec2>,
    ) -> Option<Self> {
        let bounds = rest_shape.map_or(Rect::default(), |rest_shape| rest_shape.bounds);
        // The vector from a point to the middle of the bounds, over their size.
        let inward = |point: Vec2| (bounds.center() - point) / bounds.size();
        // Tiled anchors its objects at their bottom left corner, or near it if the tileset has an offset.
        let stands =
            |way: Vec2| way.abs_diff_eq(Vec2::ZERO, 0.25) || way.abs_diff_eq(Vec2::splat(0.5), 0.3);
        let own_pivot = pivot.or((!stands(inward(Vec2::ZERO))).then_some(Vec2::ZERO));
        let (point, plane, way) = match own_pivot {
            Some(point) => (point, rest.plane(), inward(point)),
            None => (rest.feet(rest_shape), rest.upright(rest.feet(rest_shape)), Vec2::Y),
        };
        Some(Self { own_pivot, ..Self::new(plane, point, way, bounds.size())? })
    }

    /// From `point`, along whichever axis of the plane is nearer to `way`.
    #[inline(always)]
    pub fn new(plane: AffineTransform2d, point: Vec2, way: Vec2, size: Vec2) -> Option<Self> {
        let (axis, other, length, sign) = match way.x.abs() > way.y.abs() {
            true => (plane.x_axis, plane.y_axis, size.x, way.x),
            false => (plane.y_axis, plane.x_axis, size.y, way.y),
        };
        let zoom = axis.length();
        let along = axis / if sign < 0.0 { -zoom } else { zoom };
        let (pivot, size) = (plane.transform_point(point), zoom * length);
        let arm = Self { pivot, along, other, size, own_pivot: None };
        (along.perp_dot(other).abs() > 0.0).then_some(arm)
    }

    /// The direction in which a positive lean moves the free end: right, for a rig that stands.
    #[inline(always)]
    pub fn across(&self) -> Vec2 {
        -self.along.perp()
    }

    /// Turns and stretches the arm, and shrinks the other axis by as much.
    #[inline(always)]
    pub fn bend(&self, lean: f32, stretch: f32) -> Bend {
        let (sine, cosine) = ops::sin_cos(lean.clamp(-FURTHEST, FURTHEST));
        let grown = if stretch == 0.0 { 1.0 } else { ops::exp(stretch.clamp(-FURTHEST, FURTHEST)) };
        let (arm, other) =
            ((self.along * cosine + self.across() * sine) * grown, self.other / grown);
        let per_area = self.other.perp_dot(self.along).recip();
        let send =
            |it: Vec2| (other * it.perp_dot(self.along) + arm * self.other.perp_dot(it)) * per_area;
        Bend {
            axes: AffineTransform2d::from_axes(send(Vec2::X), send(Vec2::Y)),
            from: self.pivot,
            to: self.pivot,
        }
    }
}
