//! Blending, and Bevy's easing curves.

use core::f32::consts::{PI, TAU};

use bevy::prelude::*;

use super::{AffineParts2d, AffineTransform2d};
use crate::compat::curve::{Ease, FunctionCurve, Interval};

impl AffineParts2d {
    /// Blends each part linearly. The rotation is taken as written, so a spin may pass 180°, and
    /// a scale may start from zero.
    #[must_use]
    pub fn interpolate(self, other: Self, t: f32) -> Self {
        Self {
            translation: self.translation.lerp(other.translation, t),
            rotation: self.rotation * (1.0 - t) + other.rotation * t,
            shear: self.shear.lerp(other.shear, t),
            scale: self.scale.lerp(other.scale, t),
            pivot: self.pivot.lerp(other.pivot, t),
        }
    }
}

impl AffineTransform2d {
    /// Blends the six numbers: `self · (1 − t) + other · t`.
    ///
    /// Every point moves in a straight line, and what both ends hold still stays still. That is
    /// right for shadows, leans and pop-ins. A turn would shrink on the way, so
    /// [`interpolate`](Self::interpolate) those.
    ///
    /// ```
    /// # use bevy::prelude::*;
    /// # use bevy_affine2d::prelude::*;
    /// let nothing = AffineTransform2d::from_scale(Vec2::ZERO);
    /// let growing = nothing.lerp(AffineTransform2d::IDENTITY, 0.25);
    /// assert_eq!(growing, AffineTransform2d::from_scale(Vec2::splat(0.25)));
    /// ```
    #[must_use]
    pub fn lerp(self, other: Self, t: f32) -> Self {
        let (from, to) = (self.to_cols_array(), other.to_cols_array());
        Self::from_cols_array(core::array::from_fn(|index| {
            let (from, to) = (from[index], to[index]);
            if from == to { from } else { from * (1.0 - t) + to * t }
        }))
    }

    /// Blends from `self` at `t = 0` to `other` at `t = 1`, and carries on beyond them.
    ///
    /// As in browsers, the [parts](Self::to_parts) blend linearly and the rotation takes the short
    /// way; if an end is collapsed, the result switches from one to the other at 0.5. To spin
    /// further or turn about a pivot, blend [`AffineParts2d`]. Where nothing turns, use
    /// [`lerp`](Self::lerp).
    ///
    /// Blending into a mirror image passes through zero width. That suits a card, but not a
    /// character who turns round: set that mirror at once. Between two mirrored ends nothing
    /// collapses, even where a browser's blend would.
    ///
    /// ```
    /// # use bevy::prelude::*;
    /// # use bevy_affine2d::prelude::*;
    /// let halfway = AffineTransform2d::IDENTITY.interpolate(AffineTransform2d::from_rotation(2.0), 0.5);
    /// assert!(halfway.abs_diff_eq(AffineTransform2d::from_rotation(1.0), 1e-5));
    /// ```
    #[must_use]
    pub fn interpolate(self, other: Self, t: f32) -> Self {
        let has_parts = |end: Self| end.is_finite() && !end.is_collapsed();
        if t == 0.0 || t == 1.0 || self == other || !has_parts(self) || !has_parts(other) {
            return if t < 0.5 { self } else { other };
        }
        let (from, mut to) = (self.to_parts(), other.to_parts());
        if (from.scale.signum() + to.scale.signum()) == Vec2::ZERO {
            to = to.with_opposite_signs();
        }
        let turn = to.rotation - from.rotation;
        if turn.abs() > PI {
            to.rotation -= TAU.copysign(turn);
        }
        from.interpolate(to, t).to_affine()
    }
}

impl Ease for AffineTransform2d {
    fn interpolating_curve_unbounded(start: Self, end: Self) -> impl Curve<Self> {
        FunctionCurve::new(Interval::EVERYWHERE, move |t| start.interpolate(end, t))
    }
}

impl Ease for AffineParts2d {
    fn interpolating_curve_unbounded(start: Self, end: Self) -> impl Curve<Self> {
        FunctionCurve::new(Interval::EVERYWHERE, move |t| start.interpolate(end, t))
    }
}
