//! Constructors named for the look that they give.

use core::f32::consts::FRAC_PI_6;

use bevy::math::{DAffine2, DMat2, DVec2, ops};
use bevy::prelude::*;

use super::{AffineTransform2d, GeometryError};

/// One of the three faces that show when a cube is seen from above one of its corners.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_affine2d::prelude::*;
/// let [roof, left, right] =
///     [CubeFace::Top, CubeFace::Left, CubeFace::Right].map(AffineTransform2d::from_isometric);
/// assert!(roof.x_axis.abs_diff_eq(right.x_axis, 1e-6));
/// assert!(roof.y_axis.abs_diff_eq(-left.x_axis, 1e-6));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CubeFace {
    /// The floor or roof. Its x axis runs up and right, and its y axis up and left.
    Top,
    /// The wall on the left. Its x axis runs down and right, and its y axis straight up.
    Left,
    /// The wall on the right. Its x axis runs up and right, and its y axis straight up.
    Right,
}

impl AffineTransform2d {
    /// A face of a cube whose level edges slope by `slope` radians. Every edge keeps its length.
    ///
    /// | Face | Equals |
    /// |---|---|
    /// | `Top` | `from_axis_turns(slope, π/2 − slope)` |
    /// | `Left` | `from_axis_turns(−slope, 0)` |
    /// | `Right` | `from_axis_turns(slope, 0)` |
    ///
    /// ```
    /// # use bevy::prelude::*;
    /// # use bevy_affine2d::prelude::*;
    /// let wall = AffineTransform2d::from_axonometric(CubeFace::Right, 20f32.to_radians());
    /// assert!(wall.transform_point(Vec2::X).abs_diff_eq(vec2(0.9397, 0.3420), 1e-4));
    /// ```
    #[must_use]
    pub fn from_axonometric(face: CubeFace, slope: f32) -> Self {
        let (rise, run) = ops::sin_cos(slope);
        match face {
            CubeFace::Top => Self::from_axes(Vec2::new(run, rise), Vec2::new(-run, rise)),
            CubeFace::Left => Self::from_axes(Vec2::new(run, -rise), Vec2::Y),
            CubeFace::Right => Self::from_axes(Vec2::new(run, rise), Vec2::Y),
        }
    }

    /// True isometric: [`from_axonometric`](Self::from_axonometric) at 30°.
    ///
    /// ```
    /// # use bevy::prelude::*;
    /// # use bevy_affine2d::prelude::*;
    /// let floor = AffineTransform2d::from_isometric(CubeFace::Top);
    /// assert!(floor.transform_point(Vec2::ONE).abs_diff_eq(Vec2::Y, 1e-4));
    /// ```
    #[must_use]
    pub fn from_isometric(face: CubeFace) -> Self {
        Self::from_axonometric(face, FRAC_PI_6)
    }

    /// The 2:1 "isometric" of pixel art: [`from_axonometric`](Self::from_axonometric) at
    /// `atan(1/2)`, about 26.57°.
    ///
    /// ```
    /// # use bevy::prelude::*;
    /// # use bevy_affine2d::prelude::*;
    /// let edge = AffineTransform2d::from_dimetric(CubeFace::Top).x_axis;
    /// assert!((edge.x / edge.y - 2.0).abs() < 1e-5);
    /// ```
    #[must_use]
    pub fn from_dimetric(face: CubeFace) -> Self {
        Self::from_axonometric(face, ops::atan(0.5))
    }

    /// A shadow cast from the ground line `y = 0`, where the point one unit above the origin
    /// lands on `cast`: `Kx(cast.x / cast.y) · S(1, cast.y)`, or `[1 0 cast.x cast.y]`.
    ///
    /// If `cast.y` is 0, the result is collapsed. Use [`about`](Self::about) if the feet are not at
    /// the origin.
    ///
    /// ```
    /// # use bevy::prelude::*;
    /// # use bevy_affine2d::prelude::*;
    /// let (height, tip) = (100.0, Vec2::new(50.0, -25.0));
    /// let shadow = AffineTransform2d::from_shadow(tip / height);
    /// assert_eq!(shadow.transform_point(Vec2::new(0.0, height)), tip);
    /// ```
    #[must_use]
    pub const fn from_shadow(cast: Vec2) -> Self {
        Self::from_axes(Vec2::X, cast)
    }

    /// Scales by `factor` along `direction` only: `R(θ) · S(factor, 1) · R(−θ)`.
    ///
    /// ```
    /// # use bevy::prelude::*;
    /// # use bevy_affine2d::prelude::*;
    /// let dash = AffineTransform2d::from_stretch(Dir2::NORTH_EAST, 2.0);
    /// assert!(dash.transform_point(Vec2::ONE).abs_diff_eq(vec2(2.0, 2.0), 1e-4));
    /// ```
    #[must_use]
    pub fn from_stretch(direction: Dir2, factor: f32) -> Self {
        Self::from_f64_axes(scale_along(direction.as_dvec2(), factor.into(), 1.0))
    }

    /// Scales by `factor` along `direction` and keeps the area:
    /// `R(θ) · S(factor, 1 / factor) · R(−θ)`. No such matrix exists for zero, which gives one
    /// that is not finite.
    ///
    /// ```
    /// # use bevy::prelude::*;
    /// # use bevy_affine2d::prelude::*;
    /// let landing = AffineTransform2d::from_squash(Dir2::Y, 0.5);
    /// assert!(landing.transform_point(Vec2::ONE).abs_diff_eq(vec2(2.0, 0.5), 1e-4));
    /// ```
    #[must_use]
    pub fn from_squash(direction: Dir2, factor: f32) -> Self {
        let factor = f64::from(factor);
        Self::from_f64_axes(scale_along(direction.as_dvec2(), factor, factor.recip()))
    }

    /// The mirror in the line through two points: `from_reflection(b − a).about(a)`.
    ///
    /// ```
    /// # use bevy::prelude::*;
    /// # use bevy_affine2d::prelude::*;
    /// let lake = AffineTransform2d::from_reflection_through(vec2(0.0, -5.0), vec2(1.0, -5.0))?;
    /// assert_eq!(lake.transform_point(Vec2::ZERO), vec2(0.0, -10.0));
    /// # Ok::<(), BevyError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the points coincide or are not finite.
    pub fn from_reflection_through(a: Vec2, b: Vec2) -> Result<Self, GeometryError> {
        if a == b {
            return Err(GeometryError::CoincidentPoints);
        }
        let (a, b) = (a.as_dvec2(), b.as_dvec2());
        let axes = scale_along(b - a, 1.0, -1.0);
        Self::from_f64(DAffine2::from_mat2_translation(axes, a - axes * a)).finite_or_error()
    }

    /// The one affine that sends each point of `from` to its counterpart in `to`:
    /// `frame(to) · frame(from)⁻¹`, where a frame's columns are `p1 − p0`, `p2 − p0` and `p0`.
    ///
    /// If the points of `to` lie on a line, the result is collapsed.
    ///
    /// ```
    /// # use bevy::prelude::*;
    /// # use bevy_affine2d::prelude::*;
    /// let wall = [vec2(5.0, 0.0), vec2(7.0, 1.0), vec2(5.0, 3.0)];
    /// let poster = AffineTransform2d::from_point_pairs([Vec2::ZERO, Vec2::X, Vec2::Y], wall)?;
    /// assert_eq!(poster.transform_point(Vec2::ONE), vec2(7.0, 4.0));
    /// # Ok::<(), BevyError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the points of `from` lie on a line, or a number is not finite.
    pub fn from_point_pairs(from: [Vec2; 3], to: [Vec2; 3]) -> Result<Self, GeometryError> {
        let frame = |points: [Vec2; 3]| {
            let [origin, x, y] = points.map(|point| point.as_dvec2());
            DAffine2::from_cols(x - origin, y - origin, origin)
        };
        let source = frame(from);
        Self::from_f64(source).finite_or_error()?;
        // Far from the origin, rounding alone lifts a point off its line by this much.
        let magnitude = from.iter().fold(0.0, |most, point| point.abs().max_element().max(most));
        let blur = f64::from(magnitude * f32::EPSILON);
        let base = source.x_axis.length().max(source.y_axis.length());
        if source.matrix2.determinant().abs() <= 2.0 * blur * base {
            return Err(GeometryError::CollinearPoints);
        }
        Self::from_f64(frame(to) * source.inverse()).finite_or_error()
    }
}

fn scale_along(direction: DVec2, along: f64, across: f64) -> DMat2 {
    let gain = direction * ((along - across) / direction.length_squared());
    DMat2::from_cols(DVec2::X * across + gain * direction.x, DVec2::Y * across + gain * direction.y)
}
