//! Where a caster stands, and the matrices of its shadows and its reflection.

use core::f32::consts::SQRT_2;

use bevy::prelude::*;

use crate::math::AffineTransform2d;
use crate::pieces::upright::fade;

/// From this slope on, a base line is levelled: heights cannot be measured from it.
const STEEPEST: f32 = 16.0;
/// The sine of the angle over which a shadow's mirrored twin grows in.
const TWIN_SINE: f32 = 0.16;

/// The line on which a caster stands, in the world.
#[derive(Clone, Copy)]
pub(crate) struct Ground {
    /// The point of the line that lies below the feet.
    pub origin: Vec2,
    pub slope: f32,
    /// How far the caster's own y axis goes along the world's x, for each unit of height.
    pub lean: f32,
}

impl Ground {
    /// A slope or a lean that would throw a point much further than the caster is large fades away.
    #[inline(always)]
    pub fn under(
        upright: AffineTransform2d,
        drawn: AffineTransform2d,
        feet: Vec2,
        height: f32,
    ) -> Self {
        let origin = upright.transform_point(feet) - Vec2::Y * height;
        let usable = |ratio: f32, measure: &dyn Fn(Vec2) -> f32| {
            if ratio == 0.0 {
                return 0.0;
            }
            let [x, y] = [drawn.x_axis, drawn.y_axis].map(|it| measure(it).abs() / it.length());
            let kept = fade(x.max(y), SQRT_2, 2.0) * fade(ratio.abs(), STEEPEST, 2.0 * STEEPEST);
            if kept > 0.0 { ratio * kept } else { 0.0 }
        };
        let slope = upright.x_axis.y / upright.x_axis.x;
        // A shadow depends on each point's distance along the line and its height above it. Limit both.
        let along = |axis: Vec2| axis.x.abs() * ops::hypot(1.0, slope);
        let slope = usable(slope, &|axis| along(axis).max((axis.y - slope * axis.x).abs()));
        let rise = |axis: Vec2| axis.y - slope * axis.x;
        let lean = upright.y_axis.x / rise(upright.y_axis);
        let lean = usable(lean, &|axis| lean * rise(axis));
        Self { origin, slope, lean }
    }

    /// The height of a point `(x, y)` above the line is the dot product of this and `(x, y, 1)`,
    /// where `matrix` takes that point into the world.
    #[inline(always)]
    pub fn heights(self, matrix: AffineTransform2d) -> Vec3 {
        let rise = |vector: Vec2| vector.y - self.slope * vector.x;
        vec3(rise(matrix.x_axis), rise(matrix.y_axis), rise(matrix.translation - self.origin))
    }

    /// Sends one unit along the world's x on the line to `width`, and one unit of height to `up`.
    #[inline(always)]
    fn project(self, width: Vec2, up: Vec2) -> AffineTransform2d {
        AffineTransform2d::from_axes(width - up * self.slope, up).about(self.origin)
    }

    pub fn reflection(self) -> AffineTransform2d {
        self.project(vec2(1.0, self.slope), Vec2::NEG_Y)
    }

    /// The shadow, and sometimes a twin that is drawn with it.
    ///
    /// A flat card's shadow thins to a line as the light comes round to its side. Before that, its
    /// width turns into the width of an elliptical footprint. That flips where the light crosses
    /// the line, so a mirrored twin grows in, and the two trade places unseen.
    #[inline(always)]
    pub fn shadows(self, cast: Vec2, thickness: f32) -> [Option<AffineTransform2d>; 2] {
        let flat = vec2(1.0, self.slope);
        // The shadow of the caster's own y axis stays where it is, whatever the width.
        let spine = cast + flat * self.lean;
        let with_width = |width: Vec2| self.project(width, spine - width * self.lean);
        let (Some(along), true) = (spine.try_normalize(), cast != Vec2::ZERO) else {
            return [None; 2];
        };
        let across = along.perp() * along.perp().dot(flat).signum();
        let (sine, cosine) =
            (across.dot(flat) / flat.length(), across.dot(flat.perp()) / flat.length());
        let onset = thickness.min(1.0);
        if sine >= onset {
            return [(sine > 0.0).then(|| self.project(flat, cast)), None];
        }
        let round = (flat * sine + flat.perp() * cosine * thickness * thickness)
            / ops::hypot(sine, thickness * cosine);
        let width = round.lerp(flat, (sine / onset) * (sine / onset));
        let growth = 1.0 - sine / TWIN_SINE.min(onset);
        [Some(with_width(width)), (growth > 0.0).then(|| with_width(-width * growth))]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn as_the_light_circles_a_shadow_neither_jumps_nor_thins() {
        for (slope, thickness) in [(0.0, 0.4), (0.5, 0.2), (-1.0, 1.0), (0.0, 3.0)] {
            let ground = Ground { origin: Vec2::ZERO, slope, lean: 0.0 };
            // How far a point one unit to the right reaches to each side of the light's direction.
            let sides = |step: i32| {
                let cast = Vec2::from_angle((step as f32 / 10.0).to_radians());
                let matrices = ground.shadows(cast, thickness).into_iter().flatten();
                let reach =
                    matrices.map(|matrix| cast.perp_dot(matrix.transform_point(vec2(1.0, slope))));
                reach.fold(Vec2::ZERO, |sides, reach| sides.max(vec2(-reach, reach)))
            };
            for step in 0..3600 {
                assert!(sides(step).max_element() > 0.9 * thickness.min(1.0), "{slope}, {step}");
                assert!(sides(step).distance(sides(step + 1)) < 0.05, "{slope}, {step}");
            }
        }
    }

    /// The ground below a card of 40 by 100, and the shadows of its corners.
    fn corners(
        parent: AffineTransform2d,
        own: AffineTransform2d,
        degrees: f32,
    ) -> (Vec2, [Vec2; 4]) {
        let transform = Transform::from_rotation(Quat::from_rotation_z(degrees.to_radians()));
        let drawn = parent * AffineTransform2d::from_rotation(degrees.to_radians()) * own;
        let (feet, global) = (vec2(0.0, -50.0), bevy::math::Affine3A::from(drawn).into());
        let plane = crate::pieces::upright::upright(&transform, Some(&own), &global, feet);
        let ground = Ground::under(plane, drawn, feet, 0.0);
        let shadow = ground.project(vec2(1.0, ground.slope), vec2(0.6, -0.8));
        let card = [[-20.0, -50.0], [20.0, -50.0], [-20.0, 50.0], [20.0, 50.0]];
        (ground.origin, card.map(|corner| (shadow * drawn).transform_point(corner.into())))
    }

    #[test]
    fn under_any_matrix_a_shadow_stays_near_its_feet_and_does_not_jump() {
        let mut random = fastrand::Rng::with_seed(3);
        let mut matrix = || {
            let [a, b, c, d] = [(); 4].map(|()| 3.0 * random.f32() - 1.5);
            AffineTransform2d::from_axes(vec2(a, b), vec2(c, d))
        };
        for case in 0..300 {
            let (parent, own) = (if case % 2 == 0 { default() } else { matrix() }, matrix());
            let at = |degrees: f32| {
                let turn = AffineTransform2d::from_rotation(degrees.to_radians());
                match case % 3 {
                    0 => corners(turn * parent, own, 0.0),
                    1 => corners(parent, turn * own, 0.0),
                    _ => corners(parent, own, degrees),
                }
            };
            // As large as it can be drawn at any turn: the zoom is the greater singular value.
            let zoom = |AffineTransform2d { x_axis: x, y_axis: y, .. }| {
                ((x + y.perp()).length() + (x - y.perp()).length()) / 2.0
            };
            let size = 108.0 * zoom(parent) * zoom(own);
            let moves = |from: f32, to: f32| at(from).1[3].distance(at(to).1[3]) / size;
            for degrees in (0..720).map(|step| step as f32 / 2.0) {
                // The cast is 1 long.
                let (feet, shadow) = at(degrees);
                assert!(
                    shadow.iter().all(|it| it.distance(feet) < 2.5 * size),
                    "{case}, {degrees}"
                );
                // What is only steep shrinks with the step, and a jump does not.
                let fine = |step: u32| degrees + step as f32 / 2000.0;
                let is_steep = || (0..1000).all(|step| moves(fine(step), fine(step + 1)) < 0.02);
                assert!(moves(degrees, degrees + 0.5) < 0.05 || is_steep(), "{case}, {degrees}");
            }
        }
    }
}
