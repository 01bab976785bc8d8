//! CSS transform lists, on cssparser's tokens.

use bevy::math::{DAffine2, DVec2};
use cssparser::{ParseError, ParseErrorKind, Parser, Token};

use super::error::Fault;
use super::error::ParseAffineErrorKind::{Malformed, Overflow, Unsupported};
use super::product::{Product, rotation, skew};
use crate::math::AffineTransform2d;

#[derive(Clone, Copy, PartialEq)]
enum Quantity {
    Number,
    /// A number or a percentage.
    Factor,
    /// Read as pixels.
    Length,
    /// Read as degrees.
    Angle,
}

struct Function {
    quantity: Quantity,
    least: usize,
    most: usize,
    /// Gets between `least` and `most` arguments.
    build: fn(&[f64]) -> DAffine2,
}

impl Function {
    fn named(name: &str, offset: usize) -> Result<Self, Fault> {
        use Quantity::{Angle, Factor, Length, Number};
        fn shift(x: f64, y: f64) -> DAffine2 {
            DAffine2::from_translation(DVec2::new(x, y))
        }
        fn scale(x: f64, y: f64) -> DAffine2 {
            DAffine2::from_scale(DVec2::new(x, y))
        }
        let function = |quantity, least, most, build| Self { quantity, least, most, build };
        Ok(match name.to_ascii_lowercase().as_str() {
            "matrix" => function(Number, 6, 6, DAffine2::from_cols_slice),
            "translate" => function(Length, 1, 2, |v| shift(v[0], *v.get(1).unwrap_or(&0.0))),
            "translatex" => function(Length, 1, 1, |v| shift(v[0], 0.0)),
            "translatey" => function(Length, 1, 1, |v| shift(0.0, v[0])),
            "scale" => function(Factor, 1, 2, |v| scale(v[0], v[v.len() - 1])),
            "scalex" => function(Factor, 1, 1, |v| scale(v[0], 1.0)),
            "scaley" => function(Factor, 1, 1, |v| scale(1.0, v[0])),
            "rotate" => function(Angle, 1, 1, |v| rotation(v[0])),
            "skew" => function(Angle, 1, 2, |v| skew(v[0], *v.get(1).unwrap_or(&0.0))),
            "skewx" => function(Angle, 1, 1, |v| skew(v[0], 0.0)),
            "skewy" => function(Angle, 1, 1, |v| skew(0.0, v[0])),
            "matrix3d" | "perspective" | "rotate3d" | "rotatex" | "rotatey" | "rotatez"
            | "scale3d" | "scalez" | "translate3d" | "translatez" => {
                return Err(Unsupported.at(offset, format!("`{name}()` is a 3D function")));
            }
            "var" | "env" => return Err(needs_page(&format!("{name}()"), offset)),
            _ => {
                return Err(Malformed.at(offset, format!("`{name}()` is not a transform function")));
            }
        })
    }

    fn read(&self, input: &mut Parser) -> Result<DAffine2, Fault> {
        let mut arguments = Vec::with_capacity(self.most);
        loop {
            arguments.push(self.quantity.read(input)?);
            let (offset, token) = next(input);
            let message = match token {
                None if arguments.len() >= self.least => return Ok((self.build)(&arguments)),
                None => format!("this function takes {} numbers", self.least),
                Some(_) if arguments.len() == self.most => {
                    "expected `)`: this function takes no more".into()
                }
                Some(Token::Comma) => continue,
                Some(_) => "expected `,` or `)`".into(),
            };
            return Err(Malformed.at(offset, message));
        }
    }
}

impl Quantity {
    fn read(self, input: &mut Parser) -> Result<f64, Fault> {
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
            (Self::Length, Some(Token::Percentage { .. })) => return Err(needs_page("%", offset)),
            (Self::Length | Self::Angle, Some(Token::Dimension { value, unit, .. })) => {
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

    fn size_of(self, unit: &str, offset: usize) -> Result<f64, Fault> {
        const INCH: f64 = 96.0;
        Ok(match (self, unit.to_ascii_lowercase().as_str()) {
            (Self::Length, "px") | (Self::Angle, "deg") => 1.0,
            (Self::Length, "in") => INCH,
            (Self::Length, "cm") => INCH / 2.54,
            (Self::Length, "mm") => INCH / 25.4,
            (Self::Length, "q") => INCH / 101.6,
            (Self::Length, "pt") => INCH / 72.0,
            (Self::Length, "pc") => INCH / 6.0,
            (Self::Length, relative) if is_relative(relative) => {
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
            Self::Length => "expected a length in px, in, cm, mm, Q, pt or pc",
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

fn needs_page(what: &str, offset: usize) -> Fault {
    Unsupported
        .at(offset, format!("`{what}` depends on a page's layout or styles: use absolute values"))
}

/// The next token, if the text or the block has one, and where it starts.
fn next<'i>(input: &mut Parser<'i>) -> (usize, Option<Token<'i>>) {
    input.skip_whitespace();
    (input.position().byte_index(), input.next().ok().cloned())
}

pub(super) fn parse(text: &str) -> Result<AffineTransform2d, Fault> {
    let mut product = Product::default();
    let mut input = Parser::new(text);
    let (mut offset, mut token) = next(&mut input);
    if text.is_empty()
        || matches!(&token, Some(Token::Ident(word)) if word.eq_ignore_ascii_case("none"))
            && input.is_exhausted()
    {
        return Ok(product.result());
    }
    loop {
        let Some(Token::Function(name)) = token else {
            return Err(
                Malformed.at(offset, "expected a transform function such as `rotate(30deg)`")
            );
        };
        let function = Function::named(&name, offset)?;
        let (matrix, end) = input
            .parse_nested_block(|block| {
                let matrix = function.read(block).map_err(ParseError::<Fault>::custom)?;
                Ok((matrix, block.position().byte_index()))
            })
            .map_err(|error: ParseError<Fault>| match error.kind {
                ParseErrorKind::Custom(fault) => fault,
                ParseErrorKind::Basic(_) => Malformed.at(offset, "this function is malformed"),
            })?;
        // CSS closes an open function by itself, but text that was cut short is a wrong matrix.
        if end == text.len() {
            return Err(Malformed.at(end, "the text ends before the function's `)`"));
        }
        product.append(matrix, offset)?;
        (offset, token) = next(&mut input);
        if token.is_none() {
            return Ok(product.result());
        }
    }
}
