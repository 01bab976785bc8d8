//! Multiplies a list of transform functions, in `f64`.

use bevy::math::{DAffine2, DAffine3, DVec2, DVec3, Vec3Swizzles};

use super::error::{Fault, ParseAffineErrorKind::Overflow};
use crate::math::AffineTransform2d;

/// In three dimensions, since a later tilt can bring depth back into the plane.
#[derive(Default)]
pub(super) struct Product(DAffine3);

impl Product {
    /// Multiplies on the right by the function that starts at `offset`.
    pub fn append(&mut self, function: DAffine3, offset: usize) -> Result<(), Fault> {
        self.0 *= function;
        if flatten(function).is_finite() && self.result().is_finite() {
            Ok(())
        } else {
            Err(Overflow.at(offset, "the matrix overflows to infinity here"))
        }
    }

    pub fn result(&self) -> AffineTransform2d {
        flatten(self.0)
    }
}

fn flatten(matrix: DAffine3) -> AffineTransform2d {
    let [x, y, _, translation] = matrix.to_cols_array_2d().map(|column| DVec3::from(column).xy());
    AffineTransform2d::from_f64(DAffine2::from_cols(x, y, translation))
}

pub(super) fn in_plane(matrix: DAffine2) -> DAffine3 {
    let [x, y, translation] = matrix.to_cols_array_2d().map(|[x, y]| DVec3::new(x, y, 0.0));
    DAffine3::from_cols(x, y, DVec3::Z, translation)
}

/// Rodrigues' formula, exact at right angles about x, y and z. A zero axis turns nothing.
pub(super) fn rotation_about(axis: DVec3, degrees: f64) -> DAffine3 {
    let Some(axis) = axis.try_normalize() else {
        return DAffine3::IDENTITY;
    };
    let DVec2 { x: cos, y: sin } = rotation(degrees).x_axis;
    let [x, y, z] = DVec3::AXES.map(|unit| {
        let along = axis * axis.dot(unit);
        along + (unit - along) * cos + axis.cross(unit) * sin
    });
    DAffine3::from_cols(x, y, z, DVec3::ZERO)
}

pub(super) fn rotation(degrees: f64) -> DAffine2 {
    let mut x_axis = DVec2::from_angle((degrees % 360.0).to_radians());
    if degrees % 90.0 == 0.0 {
        x_axis = x_axis.round();
    }
    DAffine2::from_cols(x_axis, x_axis.perp(), DVec2::ZERO)
}

pub(super) fn skew(x_degrees: f64, y_degrees: f64) -> DAffine2 {
    let [x, y] = [x_degrees, y_degrees].map(|degrees| (degrees % 180.0).to_radians().tan());
    DAffine2::from_cols_array(&[1.0, y, x, 1.0, 0.0, 0.0])
}
