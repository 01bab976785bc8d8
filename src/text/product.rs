//! Multiplies a list of transform functions, in `f64`.

use bevy::math::{DAffine2, DVec2};

use super::error::{Fault, ParseAffineErrorKind::Overflow};
use crate::math::AffineTransform2d;

#[derive(Default)]
pub(super) struct Product(DAffine2);

impl Product {
    /// Multiplies on the right by the function that starts at `offset`.
    pub fn append(&mut self, function: DAffine2, offset: usize) -> Result<(), Fault> {
        self.0 *= function;
        if AffineTransform2d::from_f64(function).is_finite() && self.result().is_finite() {
            Ok(())
        } else {
            Err(Overflow.at(offset, "the matrix overflows to infinity here"))
        }
    }

    pub fn result(&self) -> AffineTransform2d {
        AffineTransform2d::from_f64(self.0)
    }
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
