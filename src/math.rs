//! The matrix as a value: constructors, products, parts and blending.

mod affine;
mod constructors;
mod conversions;
mod effects;
mod error;
mod interpolation;
mod parts;
#[cfg(feature = "serde")]
pub(crate) mod stored;

pub use affine::AffineTransform2d;
pub use effects::CubeFace;
pub use error::GeometryError;
pub use parts::AffineParts2d;
