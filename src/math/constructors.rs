//! The elementary matrices.

use bevy::math::ops;
use bevy::prelude::*;

use super::AffineTransform2d;

impl AffineTransform2d {
    /// The matrix with these three columns.
    ///
    /// ```
    /// # use bevy::prelude::*;
    /// # use bevy_affine2d::prelude::*;
    /// let raised = AffineTransform2d::from_cols(Vec2::X, Vec2::ONE, vec2(0.0, 5.0));
    /// assert_eq!(raised.transform_point(Vec2::Y), vec2(1.0, 6.0));
    /// ```
    #[inline]
    #[must_use]
    pub const fn from_cols(x_axis: Vec2, y_axis: Vec2, translation: Vec2) -> Self {
        Self { x_axis, y_axis, translation }
    }

    /// The matrix with these two axes and no translation.
    ///
    /// ```
    /// # use bevy::prelude::*;
    /// # use bevy_affine2d::prelude::*;
    /// let floor = AffineTransform2d::from_axes(vec2(2.0, 1.0), vec2(-2.0, 1.0));
    /// assert_eq!(floor.transform_point(Vec2::ONE), vec2(0.0, 2.0));
    /// ```
    #[must_use]
    pub const fn from_axes(x_axis: Vec2, y_axis: Vec2) -> Self {
        Self::from_cols(x_axis, y_axis, Vec2::ZERO)
    }

    /// `[1 0 0 1 x y]`.
    ///
    /// ```
    /// # use bevy::prelude::*;
    /// # use bevy_affine2d::prelude::*;
    /// let step = AffineTransform2d::from_translation(vec2(3.0, 0.0));
    /// assert_eq!(step.transform_point(Vec2::ONE), vec2(4.0, 1.0));
    /// ```
    #[must_use]
    pub const fn from_translation(translation: Vec2) -> Self {
        Self::IDENTITY.with_translation(translation)
    }

    /// `[x 0 0 y]`. A negative factor mirrors, and zero collapses.
    ///
    /// ```
    /// # use bevy::prelude::*;
    /// # use bevy_affine2d::prelude::*;
    /// let wide = AffineTransform2d::from_scale(vec2(2.0, 1.0));
    /// assert_eq!(wide.transform_point(Vec2::ONE), vec2(2.0, 1.0));
    /// ```
    #[must_use]
    pub const fn from_scale(scale: Vec2) -> Self {
        Self::from_axes(Vec2::new(scale.x, 0.0), Vec2::new(0.0, scale.y))
    }

    /// `[cos sin −sin cos]`: a counter-clockwise turn by `angle` radians.
    ///
    /// ```
    /// # use bevy::prelude::*;
    /// # use bevy_affine2d::prelude::*;
    /// let turn = AffineTransform2d::from_rotation(90f32.to_radians());
    /// assert!(turn.transform_point(Vec2::X).abs_diff_eq(Vec2::Y, 1e-4));
    /// ```
    #[must_use]
    pub fn from_rotation(angle: f32) -> Self {
        Self::from_axis_turns(angle, angle)
    }

    /// `[1 0 k 1]`, or `x' = x + k·y`: a positive factor leans the top to the right.
    ///
    /// ```
    /// # use bevy::prelude::*;
    /// # use bevy_affine2d::prelude::*;
    /// let lean = AffineTransform2d::from_shear_x(0.5);
    /// assert_eq!(lean.transform_point(vec2(0.0, 100.0)), vec2(50.0, 100.0));
    /// ```
    #[must_use]
    pub const fn from_shear_x(factor: f32) -> Self {
        Self::from_axes(Vec2::X, Vec2::new(factor, 1.0))
    }

    /// `[1 k 0 1]`, or `y' = y + k·x`: a positive factor lifts the right side.
    ///
    /// ```
    /// # use bevy::prelude::*;
    /// # use bevy_affine2d::prelude::*;
    /// let ramp = AffineTransform2d::from_shear_y(0.5);
    /// assert_eq!(ramp.transform_point(vec2(100.0, 0.0)), vec2(100.0, 50.0));
    /// ```
    #[must_use]
    pub const fn from_shear_y(factor: f32) -> Self {
        Self::from_axes(Vec2::new(1.0, factor), Vec2::Y)
    }

    /// `[1, tan y, tan x, 1]`: CSS's `skew(x, y)`, in radians.
    ///
    /// Both shears act at once, so this is not the product of the two, and it collapses when the
    /// angles add up to a right angle.
    ///
    /// ```
    /// # use bevy::prelude::*;
    /// # use bevy_affine2d::prelude::*;
    /// let italic = AffineTransform2d::from_skew(45f32.to_radians(), 0.0);
    /// assert!(italic.transform_point(Vec2::Y).abs_diff_eq(Vec2::ONE, 1e-4));
    /// ```
    #[must_use]
    pub fn from_skew(x_angle: f32, y_angle: f32) -> Self {
        Self::from_axes(Vec2::new(1.0, ops::tan(y_angle)), Vec2::new(ops::tan(x_angle), 1.0))
    }

    /// `[cos x, sin x, −sin y, cos y]`: each axis keeps its length and turns counter-clockwise on
    /// its own. Animation tools call this skew or shear.
    ///
    /// Those tools scale first, so multiply by the scale here and leave it out of the `Transform`.
    /// A [recipe](crate::manual::recipes#skew-from-godot-spine-or-pixijs) gives each tool's signs.
    ///
    /// ```
    /// # use bevy::prelude::*;
    /// # use bevy_affine2d::prelude::*;
    /// let bent = AffineTransform2d::from_axis_turns(0.0, -30f32.to_radians());
    /// assert!(bent.transform_point(Vec2::Y).abs_diff_eq(vec2(0.5, 0.866), 1e-4));
    /// ```
    #[must_use]
    pub fn from_axis_turns(x_axis_turn: f32, y_axis_turn: f32) -> Self {
        let turned = |angle: f32| {
            let (sin, cos) = ops::sin_cos(angle);
            Vec2::new(cos, sin)
        };
        Self::from_axes(turned(x_axis_turn), turned(y_axis_turn).perp())
    }

    /// The mirror in the line through the origin along `line`: `R(θ) · S(1, −1) · R(−θ)`.
    ///
    /// `Dir2::Y` swaps left and right; `Dir2::X` swaps up and down.
    ///
    /// ```
    /// # use bevy::prelude::*;
    /// # use bevy_affine2d::prelude::*;
    /// let face_left = AffineTransform2d::from_reflection(Dir2::Y);
    /// assert_eq!(face_left.transform_point(vec2(3.0, 4.0)), vec2(-3.0, 4.0));
    /// ```
    #[must_use]
    pub fn from_reflection(line: Dir2) -> Self {
        Self::from_stretch(Dir2::new_unchecked(line.perp()), -1.0)
    }

    /// The xy plane turned in 3D and seen head-on: the upper left 2×2 of the rotation matrix.
    ///
    /// `Quat::from_rotation_y(angle)` gives `[cos 0 0 1]`, a card flip. Edge-on, it is collapsed.
    ///
    /// ```
    /// # use bevy::prelude::*;
    /// # use bevy_affine2d::prelude::*;
    /// let card = AffineTransform2d::from_rotation_3d(Quat::from_rotation_y(60f32.to_radians()));
    /// assert!(card.transform_point(Vec2::ONE).abs_diff_eq(vec2(0.5, 1.0), 1e-4));
    /// ```
    #[must_use]
    pub fn from_rotation_3d(rotation: Quat) -> Self {
        // An axis that points at the viewer leaves only rounding noise, which should be zero.
        let seen = |axis: Vec3| {
            let flat = (rotation * axis).xy();
            if flat.length() < 2.0 * f32::EPSILON { Vec2::ZERO } else { flat }
        };
        Self::from_axes(seen(Vec3::X), seen(Vec3::Y))
    }
}
