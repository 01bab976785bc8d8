//! The component and its arithmetic.

use core::fmt;
use core::ops::{Mul, MulAssign};

use bevy::math::{DAffine2, DMat2, Vec4};
use bevy::prelude::*;

/// Axes at a smaller angle than this, in radians, are parallel as far as `f32` can tell.
const PARALLEL: f64 = 4.0 * f32::EPSILON as f64;

/// Any 2D affine matrix, applied to an entity and its children before its [`Transform`].
///
/// ```text
/// world = parent's world · Transform · AffineTransform2d
/// ```
///
/// It acts on local x and y and never on z, so draw order survives any mirror or scale.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_affine2d::prelude::*;
/// fn plant(mut commands: Commands, assets: Res<AssetServer>) {
///     let reed = Sprite::from_image(assets.load("reed.png"));
///     let lean = AffineTransform2d::from_shear_x(0.3);
///     commands.spawn((reed, Transform::from_xyz(40.0, 0.0, 0.0), lean));
/// }
/// # App::new().add_systems(Startup, plant);
/// ```
///
/// # Conventions
///
/// Vectors are columns, y is up, and angles are radians, counter-clockwise positive. `a * b`
/// applies `b` first. Six numbers are always `[a, b, c, d, e, f]`, as in glam, SVG and CSS:
///
/// ```text
/// | a c e |      x' = a·x + c·y + e
/// | b d f |      y' = b·x + d·y + f
/// | 0 0 1 |
/// ```
///
/// Numbers from a tool whose y points down go through [`flip_y_convention`](Self::flip_y_convention).
///
/// # Degenerate values
///
/// A [collapsed](Self::is_collapsed) matrix is legal: a sprite under it is not drawn or picked. On
/// an entity, a matrix with NaN or infinity counts as the identity and is reported once.
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[require(Transform)]
#[reflect(Component, Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", reflect(Serialize, Deserialize))]
// Scene files store this path, so it must not follow the module.
#[type_path = "bevy_affine2d"]
pub struct AffineTransform2d {
    /// Where the vector (1, 0) goes: `[a, b]`.
    pub x_axis: Vec2,
    /// Where the vector (0, 1) goes: `[c, d]`.
    pub y_axis: Vec2,
    /// Where the origin goes: `[e, f]`.
    pub translation: Vec2,
}

impl Default for AffineTransform2d {
    fn default() -> Self {
        Self::IDENTITY
    }
}

impl AffineTransform2d {
    /// Leaves every point where it is.
    pub const IDENTITY: Self = Self::from_cols(Vec2::X, Vec2::Y, Vec2::ZERO);

    /// `next * self`: applies `self`, then `next`.
    #[must_use]
    pub fn then(self, next: Self) -> Self {
        next * self
    }

    /// The same change with `pivot` in the role of the origin:
    /// `from_translation(pivot) * self * from_translation(-pivot)`.
    ///
    /// ```
    /// # use bevy::prelude::*;
    /// # use bevy_affine2d::prelude::*;
    /// let feet = Vec2::new(0.0, -50.0);
    /// let lean = AffineTransform2d::from_shear_x(0.5).about(feet);
    /// assert_eq!(lean.transform_point(feet), feet);
    /// ```
    #[must_use]
    pub fn about(self, pivot: Vec2) -> Self {
        self.with_translation(self.translation + (pivot - self.transform_vector(pivot)))
    }

    /// The same axes with another translation.
    #[must_use]
    pub const fn with_translation(self, translation: Vec2) -> Self {
        Self::from_cols(self.x_axis, self.y_axis, translation)
    }

    /// Converts between y-down (SVG, CSS, most drawing tools) and y-up (Bevy), either way:
    /// `S(1, −1) · self · S(1, −1)`.
    #[must_use]
    pub const fn flip_y_convention(self) -> Self {
        let [a, b, c, d, e, f] = self.to_cols_array();
        Self::from_cols_array([a, 0.0 - b, 0.0 - c, d, e, 0.0 - f])
    }

    /// Where `point` goes, translation included.
    #[inline]
    #[must_use]
    pub fn transform_point(self, point: Vec2) -> Vec2 {
        self.transform_vector(point) + self.translation
    }

    /// Where a direction or an offset goes. Translation does not apply.
    #[inline]
    #[must_use]
    pub fn transform_vector(self, vector: Vec2) -> Vec2 {
        self.x_axis * vector.x + self.y_axis * vector.y
    }

    /// The smallest upright rectangle around the image of `rect`.
    #[must_use]
    pub fn transform_rect(self, rect: Rect) -> Rect {
        let half = rect.half_size().abs();
        let reach = self.x_axis.abs() * half.x + self.y_axis.abs() * half.y;
        let center = self.transform_point(rect.center());
        Rect { min: center - reach, max: center + reach }
    }

    /// `a·d − b·c`: the factor by which areas grow, negative for a mirror.
    #[must_use]
    pub fn determinant(self) -> f32 {
        self.to_f64().matrix2.determinant() as f32
    }

    /// Whether it mirrors, which is when the determinant is negative. A collapsed matrix is not
    /// mirrored.
    #[must_use]
    pub fn is_mirrored(self) -> bool {
        self.to_f64().matrix2.determinant() < 0.0 && !self.is_collapsed()
    }

    /// Whether the plane is flattened to a line or a point: an axis is zero, or the two are
    /// parallel to within rounding. Size does not matter, so a scale of `1e-4` is not collapsed.
    #[must_use]
    pub fn is_collapsed(self) -> bool {
        let axes = self.to_f64().matrix2;
        axes.determinant().abs() <= PARALLEL * axes.x_axis.length() * axes.y_axis.length()
    }

    /// Whether all six numbers are neither NaN nor infinite.
    #[inline]
    #[must_use]
    pub fn is_finite(self) -> bool {
        // Zero times infinity or NaN is NaN, so one comparison tests all six.
        let axes = Vec4::from((self.x_axis, self.y_axis));
        let translation = Vec4::from((self.translation, self.translation));
        axes * 0.0 == translation * 0.0
    }

    /// The matrix that undoes this one. `None` if this one is [collapsed](Self::is_collapsed),
    /// or if either is not finite.
    #[must_use]
    pub fn try_inverse(self) -> Option<Self> {
        (self.is_finite() && !self.is_collapsed())
            .then(|| Self::from_f64(self.to_f64().inverse()))
            .filter(|inverse| inverse.is_finite())
    }

    /// Whether each of the six numbers is within `max_abs_diff` of its counterpart.
    #[must_use]
    pub fn abs_diff_eq(self, other: Self, max_abs_diff: f32) -> bool {
        self.x_axis.abs_diff_eq(other.x_axis, max_abs_diff)
            && self.y_axis.abs_diff_eq(other.y_axis, max_abs_diff)
            && self.translation.abs_diff_eq(other.translation, max_abs_diff)
    }

    pub(crate) fn to_f64(self) -> DAffine2 {
        DAffine2::from_cols_array(&self.to_cols_array().map(f64::from))
    }

    pub(crate) fn from_f64(wide: DAffine2) -> Self {
        // Adding zero turns −0 into 0, which prints better.
        Self::from_cols_array(wide.to_cols_array().map(|entry| entry as f32 + 0.0))
    }

    pub(crate) fn from_f64_axes(axes: DMat2) -> Self {
        Self::from_f64(DAffine2::from_mat2(axes))
    }
}

impl Mul for AffineTransform2d {
    type Output = Self;

    /// Applies `first`, then `self`.
    #[inline]
    fn mul(self, first: Self) -> Self {
        Self::from_cols(
            self.transform_vector(first.x_axis),
            self.transform_vector(first.y_axis),
            self.transform_point(first.translation),
        )
    }
}

impl MulAssign for AffineTransform2d {
    fn mul_assign(&mut self, first: Self) {
        *self = *self * first;
    }
}

/// Prints the 3×3 matrix, a row to a line, with aligned columns. A precision such as `{:.2}`
/// applies to every entry.
impl fmt::Display for AffineTransform2d {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let print = |entry: f32| match formatter.precision() {
            Some(digits) => {
                let text = format!("{entry:.digits$}");
                let rounds_to_zero = text.parse() == Ok(0.0);
                if rounds_to_zero { text.replace('-', "") } else { text }
            }
            None => (entry + 0.0).to_string(),
        };
        let columns = self.to_mat3().to_cols_array_2d().map(|column| column.map(print));
        let widths =
            columns.each_ref().map(|column| column.iter().map(String::len).max().unwrap_or(0));
        for row in 0..3 {
            formatter.write_str(if row == 0 { "|" } else { "\n|" })?;
            for (column, width) in columns.iter().zip(widths) {
                write!(formatter, " {:>width$}", column[row])?;
            }
            formatter.write_str(" |")?;
        }
        Ok(())
    }
}
