//! The arguments of CSS's transform functions, and their units.

use bevy::math::DVec2;
use cssparser::{Parser, Token};

use crate::css_svg::error::Fault;
use crate::css_svg::error::ParseAffineErrorKind::{Malformed, Overflow, Unsupported};

/// Lengths are read as pixels, and angles as degrees.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Quantity {
    Number,
    /// A number or a percentage.
    Factor,
    /// A length, or a percentage of the box's width.
    Width,
    /// A length, or a percentage of the box's height.
    Height,
    /// A length.
    Depth,
    /// A length, or `none` for infinity.
    Distance,
    Angle,
}

impl Quantity {
    pub fn read(self, input: &mut Parser, size: Option<DVec2>) -> Result<f64, Fault> {
        input.skip_whitespace();
        let start = input.position();
        let (offset, token) = next(input);
        // The token holds an `f32` that may be off by a bit, so read the digits again.
        let exact = |unit: &str, rough: f32| {
            let digits = input.slice_from(start).strip_suffix(unit);
            digits.and_then(|digits| digits.parse().ok()).unwrap_or(f64::from(rough))
        };
        let value = match (self, token) {
            (Self::Number | Self::Factor, Some(Token::Number { value, .. })) => exact("", value),
            (_, Some(Token::Number { value: 0.0, .. })) => 0.0,
            (Self::Factor, Some(Token::Percentage { unit_value, .. })) => {
                exact("%", unit_value * 100.0) / 100.0
            }
            (Self::Width | Self::Height, Some(Token::Percentage { unit_value, .. })) => {
                let size = size.or((unit_value == 0.0).then_some(DVec2::ZERO));
                let size =
                    size.ok_or_else(|| Unsupported.at(offset, "a `%` needs the size of a box"))?;
                exact("%", unit_value * 100.0) / 100.0
                    * if self == Self::Width { size.x } else { size.y }
            }
            (Self::Distance, Some(Token::Ident(word))) if word.eq_ignore_ascii_case("none") => {
                return Ok(f64::INFINITY);
            }
            (_, Some(Token::Dimension { value: 0.0, unit, .. }))
                if self.is_length() && is_relative(&unit.to_ascii_lowercase()) =>
            {
                0.0
            }
            (_, Some(Token::Dimension { value, unit, .. })) => {
                exact(&unit, value) * self.size_of(&unit, offset)?
            }
            (_, Some(Token::Function(name))) => {
                let message = format!("`{}()` is not evaluated: write the number itself", &*name);
                return Err(Unsupported.at(offset, message));
            }
            _ => return Err(self.expected(offset)),
        };
        if (value as f32).is_finite() {
            Ok(value)
        } else {
            Err(Overflow.at(offset, "this number overflows to infinity"))
        }
    }

    fn is_length(self) -> bool {
        matches!(self, Self::Width | Self::Height | Self::Depth | Self::Distance)
    }

    fn size_of(self, unit: &str, offset: usize) -> Result<f64, Fault> {
        const INCH: f64 = 96.0;
        // All lengths have the same units.
        let kind = if self.is_length() { Self::Depth } else { self };
        Ok(match (kind, unit.to_ascii_lowercase().as_str()) {
            (Self::Depth, "px") | (Self::Angle, "deg") => 1.0,
            (Self::Depth, "in") => INCH,
            (Self::Depth, "cm") => INCH / 2.54,
            (Self::Depth, "mm") => INCH / 25.4,
            (Self::Depth, "q") => INCH / 101.6,
            (Self::Depth, "pt") => INCH / 72.0,
            (Self::Depth, "pc") => INCH / 6.0,
            (Self::Depth, relative) if is_relative(relative) => {
                return Err(needs_page(unit, offset));
            }
            (Self::Angle, "grad") => 0.9,
            (Self::Angle, "rad") => 1f64.to_degrees(),
            (Self::Angle, "turn") => 360.0,
            _ => return Err(self.expected(offset)),
        })
    }

    fn expected(self, offset: usize) -> Fault {
        let message = match self {
            Self::Number => "expected a number, without a unit",
            Self::Factor => "expected a number or a percentage",
            Self::Width | Self::Height | Self::Depth | Self::Distance => {
                "expected a length in px, in, cm, mm, Q, pt or pc"
            }
            Self::Angle => "expected an angle in deg, grad, rad or turn",
        };
        Malformed.at(offset, message)
    }
}

/// Whether a unit is relative to a font, the viewport or a container.
fn is_relative(unit: &str) -> bool {
    let font = unit.strip_prefix('r').unwrap_or(unit);
    let viewport = unit.strip_prefix(['s', 'l', 'd']).unwrap_or(unit).strip_prefix('v');
    matches!(font, "em" | "ex" | "ch" | "cap" | "ic" | "lh")
        || matches!(
            viewport.or(unit.strip_prefix("cq")),
            Some("w" | "h" | "i" | "b" | "min" | "max")
        )
}

pub(super) fn needs_page(what: &str, offset: usize) -> Fault {
    Unsupported
        .at(offset, format!("`{what}` depends on a page's layout or styles: use absolute values"))
}

/// The next token, if the text or the block has one, and where it starts.
pub(super) fn next<'i>(input: &mut Parser<'i>) -> (usize, Option<Token<'i>>) {
    input.skip_whitespace();
    (input.position().byte_index(), input.next().ok().cloned())
}
