//! SVG's `transform` attribute and CSS's `transform` property.

mod css;
mod error;
mod product;
mod svg;

use bevy::math::Vec2;

pub use error::{ParseAffineError, ParseAffineErrorKind};

use crate::math::AffineTransform2d;

/// Longer text is refused unread.
pub(crate) const MAX_TEXT_BYTES: usize = 64 * 1024;

impl AffineTransform2d {
    /// Reads the value of an SVG `transform` attribute. Empty text is the identity.
    ///
    /// The numbers are taken as written. SVG's y points down, so follow with
    /// [`flip_y_convention`](Self::flip_y_convention) to get the same look in Bevy.
    ///
    /// ```
    /// # use bevy_affine2d::prelude::*;
    /// let turn = AffineTransform2d::from_svg("rotate(90 20 5)")?;
    /// assert_eq!(turn.to_cols_array(), [0.0, 1.0, -1.0, 0.0, 25.0, -15.0]);
    /// # Ok::<(), ParseAffineError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a browser would refuse the text, if a number overflows, or if the text is over 64 KB.
    pub fn from_svg(text: &str) -> Result<Self, ParseAffineError> {
        read(text, svg::parse)
    }

    /// Reads the value of a CSS `transform` property. Empty text and `none` are the identity.
    ///
    /// It takes every function, angle unit and absolute length unit. 3D functions are flattened
    /// as a browser draws them. The numbers are taken as written, with y down, as in
    /// [`from_svg`](Self::from_svg).
    ///
    /// ```
    /// # use bevy_affine2d::prelude::*;
    /// let turn = AffineTransform2d::from_css("translate3d(10px, 20px, 0) rotateZ(90deg)")?;
    /// assert_eq!(turn.to_cols_array(), [0.0, 1.0, -1.0, 0.0, 10.0, 20.0]);
    /// # Ok::<(), ParseAffineError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`from_svg`](Self::from_svg), and for perspective, `calc()`, and relative units or
    /// percentages in a translation, unless they are zero.
    pub fn from_css(text: &str) -> Result<Self, ParseAffineError> {
        read(text, |text| css::parse(text, None))
    }

    /// As [`from_css`](Self::from_css), with percentages in translations taken of `size`.
    ///
    /// ```
    /// # use bevy::prelude::*;
    /// # use bevy_affine2d::prelude::*;
    /// let shift = AffineTransform2d::from_css_in_box("translate(-50%, -50%)", vec2(200.0, 100.0))?;
    /// assert_eq!(shift.translation, vec2(-100.0, -50.0));
    /// # Ok::<(), ParseAffineError>(())
    /// ```
    pub fn from_css_in_box(text: &str, size: Vec2) -> Result<Self, ParseAffineError> {
        read(text, |text| css::parse(text, Some(size.as_dvec2())))
    }

    /// `matrix(a b c d e f)`. If the matrix is finite, [`from_svg`](Self::from_svg) reads it back
    /// exactly.
    #[must_use]
    pub fn to_svg(self) -> String {
        self.to_matrix_function(" ")
    }

    /// `matrix(a, b, c, d, e, f)`. If the matrix is finite, [`from_css`](Self::from_css) reads it
    /// back exactly.
    #[must_use]
    pub fn to_css(self) -> String {
        self.to_matrix_function(", ")
    }

    fn to_matrix_function(self, separator: &str) -> String {
        format!("matrix({})", self.to_cols_array().map(print).join(separator))
    }
}

fn read(
    text: &str,
    parse: impl Fn(&str) -> Result<AffineTransform2d, error::Fault>,
) -> Result<AffineTransform2d, ParseAffineError> {
    if text.len() > MAX_TEXT_BYTES {
        let message = format!("the text has {} bytes, and the limit is 64 KB", text.len());
        return Err(ParseAffineErrorKind::TooLong.at(0, message).locate(text));
    }
    parse(text).map_err(|fault| fault.locate(text))
}

fn print(number: f32) -> String {
    let short = format!("{number:?}");
    // Readers go through `f64`, and for a very few numbers rounding twice lands next door.
    if short.parse().is_ok_and(|wide: f64| wide as f32 != number) {
        return format!("{:?}", f64::from(number));
    }
    short.strip_suffix(".0").unwrap_or(&short).to_owned()
}
