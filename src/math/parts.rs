//! A matrix as the translation, rotation, shear and scale that people think in.

use bevy::math::{DAffine2, DMat2, DVec2};
use bevy::prelude::*;

use super::AffineTransform2d;

/// An affine as `translate · (rotate · shear x · shear y · scale, about the pivot)`.
///
/// A plain value, not a component. Many sets of parts give the same matrix.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_affine2d::prelude::*;
/// let lean = AffineTransform2d::from(AffineParts2d {
///     shear: Vec2::new(0.5, 0.0),
///     pivot: Vec2::new(0.0, -50.0),
///     ..default()
/// });
/// assert_eq!(lean.to_cols_array(), [1.0, 0.0, 0.5, 1.0, 25.0, 0.0]);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Clone, Debug, Default, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(default, deny_unknown_fields),
    reflect(Serialize, Deserialize)
)]
#[type_path = "bevy_affine2d"]
pub struct AffineParts2d {
    /// Applied last.
    pub translation: Vec2,
    /// In radians, counter-clockwise. Any number of turns.
    pub rotation: f32,
    /// The factors of [`from_shear_x`](AffineTransform2d::from_shear_x) and
    /// [`from_shear_y`](AffineTransform2d::from_shear_y).
    pub shear: Vec2,
    /// Applied first. A negative factor mirrors.
    pub scale: Vec2,
    /// The point that rotation, shear and scale leave in place.
    pub pivot: Vec2,
}

impl AffineParts2d {
    /// The parts of the identity.
    pub const IDENTITY: Self = Self {
        translation: Vec2::ZERO,
        rotation: 0.0,
        shear: Vec2::ZERO,
        scale: Vec2::ONE,
        pivot: Vec2::ZERO,
    };

    /// The matrix that these parts multiply to.
    #[must_use]
    pub fn to_affine(self) -> AffineTransform2d {
        let shear = self.shear.as_dvec2();
        let axes = DMat2::from_angle(self.rotation.into())
            * DMat2::from_cols(DVec2::X, DVec2::new(shear.x, 1.0))
            * DMat2::from_cols(DVec2::new(1.0, shear.y), DVec2::Y)
            * DMat2::from_diagonal(self.scale.as_dvec2());
        let pivot = self.pivot.as_dvec2();
        let translation = self.translation.as_dvec2() + (pivot - axes * pivot);
        AffineTransform2d::from_f64(DAffine2::from_mat2_translation(axes, translation))
    }

    /// The same matrix with both scale factors negated and a half turn to make up for it.
    pub(crate) fn with_opposite_signs(self) -> Self {
        Self {
            rotation: self.rotation - core::f32::consts::PI.copysign(self.rotation),
            scale: -self.scale,
            ..self
        }
    }
}

impl Default for AffineParts2d {
    fn default() -> Self {
        Self::IDENTITY
    }
}

impl From<AffineParts2d> for AffineTransform2d {
    fn from(parts: AffineParts2d) -> Self {
        parts.to_affine()
    }
}

impl AffineTransform2d {
    /// Splits the matrix as browsers do, with pivot and y-shear zero. A mirror goes to the axis
    /// that needs the smaller turn, so a horizontal flip is scale (−1, 1) at 0°.
    ///
    /// The parts are always finite. They rebuild the matrix unless its axes are non-zero and
    /// parallel. A matrix that is not finite gives the identity's parts.
    #[must_use]
    pub fn to_parts(self) -> AffineParts2d {
        if !self.is_finite() {
            return AffineParts2d::IDENTITY;
        }
        let axes = self.to_f64().matrix2;
        let (x, y, determinant) = (axes.x_axis, axes.y_axis, axes.determinant());
        let sign_if = |negative: bool| if negative { -1.0 } else { 1.0 };
        let (heading, scale) = if x == DVec2::ZERO {
            // Only the y axis is left to say which way the matrix turns.
            let sign = sign_if(y.y < 0.0);
            (-y.perp() * sign, DVec2::new(0.0, sign * y.length()))
        } else {
            let sign = sign_if(determinant < 0.0 && x.x < y.y);
            let scale_x = sign * x.length();
            (x * sign, DVec2::new(scale_x, determinant / scale_x))
        };
        let shear = if determinant == 0.0 { 0.0 } else { x.dot(y) / determinant };
        let narrow = |part: f64| (part as f32).clamp(f32::MIN, f32::MAX) + 0.0;
        AffineParts2d {
            translation: self.translation,
            rotation: narrow((heading + DVec2::ZERO).to_angle()),
            shear: Vec2::new(narrow(shear), 0.0),
            scale: Vec2::new(narrow(scale.x), narrow(scale.y)),
            pivot: Vec2::ZERO,
        }
    }
}
