//! To and from arrays and glam's matrices.

use bevy::math::{Affine2, Affine3A};
use bevy::prelude::*;

use super::{AffineTransform2d, GeometryError};

impl AffineTransform2d {
    /// The matrix `[a, b, c, d, e, f]`, in the order of glam, SVG and CSS.
    ///
    /// ```
    /// # use bevy::prelude::*;
    /// # use bevy_affine2d::prelude::*;
    /// let lean = AffineTransform2d::from_cols_array([1.0, 0.0, 0.5, 1.0, 0.0, 0.0]);
    /// assert_eq!(lean, AffineTransform2d::from_shear_x(0.5));
    /// ```
    #[must_use]
    pub const fn from_cols_array([a, b, c, d, e, f]: [f32; 6]) -> Self {
        Self::from_cols(Vec2::new(a, b), Vec2::new(c, d), Vec2::new(e, f))
    }

    /// `[a, b, c, d, e, f]`, in the order of glam, SVG and CSS.
    #[must_use]
    pub const fn to_cols_array(self) -> [f32; 6] {
        let (x, y, t) = (self.x_axis, self.y_axis, self.translation);
        [x.x, x.y, y.x, y.y, t.x, t.y]
    }

    /// The 3×3 matrix, whose bottom row is `0 0 1`.
    #[must_use]
    pub fn to_mat3(self) -> Mat3 {
        Mat3::from_cols(
            self.x_axis.extend(0.0),
            self.y_axis.extend(0.0),
            self.translation.extend(1.0),
        )
    }

    /// What a 3D matrix does to the xy plane, seen along z.
    #[inline]
    pub(crate) fn from_xy_of(matrix: Affine3A) -> Self {
        Self::from_cols(matrix.x_axis.xy(), matrix.y_axis.xy(), matrix.translation.xy())
    }
}

impl From<Affine2> for AffineTransform2d {
    fn from(affine: Affine2) -> Self {
        Self::from_cols_array(affine.to_cols_array())
    }
}

impl From<AffineTransform2d> for Affine2 {
    fn from(affine: AffineTransform2d) -> Self {
        Self::from_cols_array(&affine.to_cols_array())
    }
}

/// The same change in 3D, with z left alone.
impl From<AffineTransform2d> for Affine3A {
    fn from(affine: AffineTransform2d) -> Self {
        let lift = |column: Vec2| Vec3A::from((column, 0.0));
        Self::from_cols(
            lift(affine.x_axis),
            lift(affine.y_axis),
            Vec3A::Z,
            lift(affine.translation),
        )
    }
}

impl From<AffineTransform2d> for Mat3 {
    fn from(affine: AffineTransform2d) -> Self {
        affine.to_mat3()
    }
}

/// Refuses perspective, and numbers that are not finite.
impl TryFrom<Mat3> for AffineTransform2d {
    type Error = GeometryError;

    fn try_from(matrix: Mat3) -> Result<Self, GeometryError> {
        if !matrix.is_finite() {
            return Err(GeometryError::NotFinite);
        }
        // Products and inverses keep the zeros exact, but may round the 1.
        let bottom = matrix.row(2);
        if bottom.xy() != Vec2::ZERO || (bottom.z - 1.0).abs() > 8.0 * f32::EPSILON {
            return Err(GeometryError::Perspective);
        }
        Ok(Self::from_cols(matrix.x_axis.xy(), matrix.y_axis.xy(), matrix.z_axis.xy()))
    }
}
