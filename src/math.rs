//! The matrix as a value: constructors, products, parts and blending.

mod affine;
mod constructors;
mod conversions;
mod error;
mod interpolation;
mod looks;
mod parts;

pub use affine::AffineTransform2d;
pub use error::GeometryError;
pub use looks::CubeFace;
pub use parts::AffineParts2d;
