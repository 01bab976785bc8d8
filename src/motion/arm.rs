//! The line along which a rig bends, and the matrix of a bend.

use bevy::prelude::*;

use super::bends::Bend;
use crate::math::AffineTransform2d;
use crate::pieces::feet::Stance;
use crate::pieces::rest::RestItem;

/// The greatest lean in radians, and the logarithm of the greatest stretch.
const FURTHEST: f32 = 0.8;

/// In the world, at rest.
pub(super) struct Arm {
    pub pivot: Vec2,
    /// From the pivot towards the free end, of length 1.
    pub along: Vec2,
    /// The rig's other axis, of any length.
    other: Vec2,
    /// Zero if it draws nothing.
    pub size: f32,
    /// The pivot in the rig's own coordinates, unless that is the feet.
    pub own_pivot: Option<Vec2>,
}

impl Arm {
    /// `None` if the rig is collapsed.
    #[inline(always)]
    pub fn of(rest: &RestItem, stance: Option<&Stance>, pivot: Option<Vec2>) -> Option<Self> {
        let bounds = stance.map_or(Rect::default(), |stance| stance.bounds);
        // From a point to the middle, as parts of the bounds.
        let inward = |point: Vec2| (bounds.center() - point) / bounds.size();
        // Tiled anchors its objects at their bottom left corner.
        let stands =
            |way: Vec2| way.abs().max_element() <= 0.25 || way.abs_diff_eq(Vec2::splat(0.5), 1e-3);
        let own_pivot = pivot.or((!stands(inward(Vec2::ZERO))).then_some(Vec2::ZERO));
        let (point, plane, way) = match own_pivot {
            Some(point) => (point, rest.plane(), inward(point)),
            None => (rest.feet(stance), rest.upright(rest.feet(stance)), Vec2::Y),
        };
        let (axis, other, length, sign) = match way.x.abs() > way.y.abs() {
            true => (plane.x_axis, plane.y_axis, bounds.width(), way.x),
            false => (plane.y_axis, plane.x_axis, bounds.height(), way.y),
        };
        let zoom = axis.length();
        let along = axis / if sign < 0.0 { -zoom } else { zoom };
        let (pivot, size) = (plane.transform_point(point), zoom * length);
        (along.perp_dot(other).abs() > 0.0).then_some(Self { pivot, along, other, size, own_pivot })
    }

    /// The way that a positive lean moves the free end: right, for one that stands.
    #[inline(always)]
    pub fn across(&self) -> Vec2 {
        -self.along.perp()
    }

    /// Turns and stretches the arm, and shrinks the other axis by as much.
    #[inline(always)]
    pub fn bend(&self, lean: f32, stretch: f32) -> Bend {
        let (sine, cosine) = small_sin_cos(lean.clamp(-FURTHEST, FURTHEST));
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

/// The first terms of their series, which up to [`FURTHEST`] are good to a millionth.
#[inline(always)]
fn small_sin_cos(angle: f32) -> (f32, f32) {
    const TERMS: [Vec2; 4] = [
        vec2(0.0, 1.0 / 40_320.0),
        vec2(-1.0 / 5040.0, -1.0 / 720.0),
        vec2(1.0 / 120.0, 1.0 / 24.0),
        vec2(-1.0 / 6.0, -1.0 / 2.0),
    ];
    let sums = 1.0 + TERMS.iter().fold(Vec2::ZERO, |sum, &term| (sum + term) * (angle * angle));
    (angle * sums.x, sums.y)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_series_give_the_sine_and_cosine_of_every_lean() {
        for angle in (-100..=100).map(|step| FURTHEST * step as f32 / 100.0) {
            assert!(Vec2::from(small_sin_cos(angle)).abs_diff_eq(angle.sin_cos().into(), 1e-6));
        }
    }
}
