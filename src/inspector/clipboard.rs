//! An affine as text for other places, and back.

use crate::math::AffineTransform2d;
use crate::text::{MAX_TEXT_BYTES, ParseAffineErrorKind};
use crate::text_position::line_and_column;

const RUST_CALL: &str = "AffineTransform2d::from_cols_array(";

#[derive(Clone, Copy, Debug)]
pub(super) enum Syntax {
    Rust,
    Ron,
    Css,
    Svg,
}

impl Syntax {
    pub const ALL: [(Self, &str); 4] =
        [(Self::Rust, "Rust"), (Self::Ron, "RON"), (Self::Css, "CSS"), (Self::Svg, "SVG")];
}

/// `None` if the affine is not finite. `y_down` applies to CSS and SVG.
pub(super) fn print(affine: AffineTransform2d, syntax: Syntax, y_down: bool) -> Option<String> {
    affine.finite_or_error().ok()?;
    Some(match syntax {
        Syntax::Rust => format!("{RUST_CALL}{:?})", affine.to_cols_array()),
        Syntax::Ron => {
            ron::ser::to_string_pretty(&affine, ron::ser::PrettyConfig::new().depth_limit(0))
                .ok()?
        }
        Syntax::Css => flip_if(y_down, affine).to_css(),
        Syntax::Svg => flip_if(y_down, affine).to_svg(),
    })
}

/// Reads whatever [`print`] writes, any CSS or SVG transform, or six numbers.
pub(super) fn parse(text: &str, y_down: bool) -> Result<AffineTransform2d, String> {
    if text.len() > MAX_TEXT_BYTES {
        return Err("the text is over 64 KB".into());
    }
    let text = unwrap_value(text);
    let body = text.trim();
    if body.is_empty() {
        Err("there is no text".into())
    } else if body.starts_with("AffineTransform2d")
        || (body.starts_with(['(', '/']) && body.contains(':'))
    {
        ron::from_str(&text).map_err(|error| {
            format!(
                "line {}, column {}: {}",
                error.span.start.line, error.span.start.col, error.code
            )
        })
    } else if body.starts_with(|first: char| first.is_alphabetic() || first == '/') {
        css_or_svg(&text).map(|affine| flip_if(y_down, affine))
    } else {
        six_numbers(&text)
    }
}

fn flip_if(y_down: bool, affine: AffineTransform2d) -> AffineTransform2d {
    if y_down { affine.flip_y_convention() } else { affine }
}

/// Blanks out the code around a value, so that positions stay as they were pasted.
fn unwrap_value(text: &str) -> String {
    let text = text.trim_start_matches('\u{feff}').trim_end();
    let body = text.trim_start();
    let wrappers =
        [(RUST_CALL, ')'), ("transform:", ';'), ("transform=\"", '"'), ("transform='", '\'')];
    for (open, close) in wrappers {
        if let Some(value) = body.strip_prefix(open) {
            let indent = &text[..text.len() - body.len()];
            return format!(
                "{indent}{}{}",
                " ".repeat(open.len()),
                value.strip_suffix(close).unwrap_or(value)
            );
        }
    }
    text.to_owned()
}

/// Text that both accept means the same in both. If neither does, the one that got further
/// probably knows why.
fn css_or_svg(text: &str) -> Result<AffineTransform2d, String> {
    AffineTransform2d::from_css(text).or_else(|css| {
        AffineTransform2d::from_svg(text).map_err(|svg| {
            if svg.offset > css.offset && css.kind == ParseAffineErrorKind::Malformed {
                format!("as SVG, {svg}")
            } else {
                format!("as CSS, {css}")
            }
        })
    })
}

fn six_numbers(text: &str) -> Result<AffineTransform2d, String> {
    let is_separator = |character: char| character.is_whitespace() || ",;[]()".contains(character);
    let (mut numbers, mut offset) = (Vec::new(), 0);
    for piece in text.split_inclusive(is_separator) {
        let word = piece.trim_end_matches(is_separator);
        if !word.is_empty() {
            let number =
                word.replace('−', "-").parse().ok().filter(|number: &f32| number.is_finite());
            numbers.push(number.ok_or_else(|| {
                let (line, column) = line_and_column(&text[..offset]);
                format!("line {line}, column {column}: `{word}` is not a finite number")
            })?);
        }
        offset += piece.len();
    }
    let count = numbers.len();
    let six = numbers
        .try_into()
        .map_err(|_| format!("expected the six numbers `a b c d e f`, found {count}"))?;
    Ok(AffineTransform2d::from_cols_array(six))
}
