//! Why some numbers do not make an affine.

use super::AffineTransform2d;

/// Why some numbers do not define an [`AffineTransform2d`].
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_affine2d::prelude::*;
/// let no_line = AffineTransform2d::from_reflection_through(Vec2::ONE, Vec2::ONE);
/// assert!(matches!(no_line, Err(GeometryError::CoincidentPoints)));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum GeometryError {
    /// A 3×3 matrix has a bottom row other than `0 0 1`.
    #[error("the bottom row is not `0 0 1`: an affine cannot hold perspective")]
    Perspective,
    /// Two points that should define a line are the same.
    #[error("the two points are the same, so they define no line")]
    CoincidentPoints,
    /// Three points that should define a plane lie on one line.
    #[error(
        "the three points lie on one line, so they do not say where the rest of the plane goes"
    )]
    CollinearPoints,
    /// An input or the result is NaN or infinite.
    #[error("a number is NaN or infinite")]
    NotFinite,
}

impl AffineTransform2d {
    pub(crate) fn finite_or_error(self) -> Result<Self, GeometryError> {
        self.is_finite().then_some(self).ok_or(GeometryError::NotFinite)
    }
}
