//! An affine as text for other places, and back.

mod declarations;
mod individual;
pub mod look;
mod numbers;
mod place;

use bevy::math::Vec2;

use crate::css_svg::{MAX_TEXT_BYTES, ParseAffineError, ParseAffineErrorKind};
use crate::math::AffineTransform2d;
use place::{fault, only};

const RUST_CALL: &str = "AffineTransform2d::from_cols_array(";
const GODOT_CALL: &str = "Transform2D";

#[derive(Clone, Copy, Debug)]
pub enum Syntax {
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
pub fn print(affine: AffineTransform2d, syntax: Syntax, y_down: bool) -> Option<String> {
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

/// Reads whatever [`print`] writes, and other tools' matrices, bare or in the code around them.
/// Percentages are taken of `size`.
pub fn parse(text: &str, y_down: bool, size: Option<Vec2>) -> Result<AffineTransform2d, String> {
    if text.len() > MAX_TEXT_BYTES {
        return Err("the text is over 64 KB".into());
    }
    let text = text.trim_start_matches('\u{feff}').trim_end();
    let mut agreed = None;
    let transforms = declarations::values(text)?;
    let individual = individual::as_functions(text, &transforms)?;
    // They are one list, so that a turn in 3D is flattened only at the end.
    let joined = |(functions, at): &(String, usize), transform: &str| {
        let list = format!(
            "{functions}{}",
            Some(transform.trim())
                .filter(|list| !list.eq_ignore_ascii_case("none"))
                .unwrap_or_default()
        );
        let problem = |_| {
            fault(
                text,
                *at,
                &format!("these properties make `{}`, which cannot be read", list.trim()),
            )
        };
        css(&list, size).map(|affine| flip_if(y_down, affine)).map_err(problem)
    };
    if let Some(individual) = &individual
        && transforms.is_empty()
    {
        return joined(individual, "");
    }
    for range in transforms {
        let alone = value(&only(text, range.clone()), y_down, size)?;
        let affine = individual
            .as_ref()
            .map_or(Ok(alone), |individual| joined(individual, &text[range.clone()]))?;
        if agreed.is_some_and(|first: AffineTransform2d| !first.abs_diff_eq(affine, 1e-4)) {
            return Err(fault(
                text,
                range.start,
                "this transform differs from the one before it: paste one of them",
            ));
        }
        agreed = Some(affine);
    }
    agreed.map_or_else(|| value(text, y_down, size), Ok)
}

fn value(text: &str, y_down: bool, size: Option<Vec2>) -> Result<AffineTransform2d, String> {
    let body = text.trim_start();
    let after = |prefix: &str| only(text, text.len() - body.len() + prefix.len()..text.len());
    if body.is_empty() {
        Err("there is no text".into())
    } else if body.starts_with(RUST_CALL) {
        numbers::read(&after(RUST_CALL)).map(|(affine, _)| affine)
    } else if body.starts_with(GODOT_CALL) || body.starts_with("[X:") {
        let mut text = text.to_owned();
        for word in [GODOT_CALL, "Vector2", "X:", "Y:", "O:"] {
            text = text.replace(word, &" ".repeat(word.len()));
        }
        numbers::read(&text).map(|(affine, _)| flip_if(y_down, affine))
    } else if body.starts_with("AffineTransform2d")
        || (body.starts_with(['(', '/']) && body.contains(':'))
    {
        ron::from_str(text).map_err(|error| {
            format!(
                "line {}, column {}: {}",
                error.span.start.line, error.span.start.col, error.code
            )
        })
    } else if body.starts_with(|first: char| first.is_alphabetic() || first == '/') {
        css_or_svg(text.trim_end_matches(';'), size).map(|affine| flip_if(y_down, affine))
    } else {
        numbers::read(text).map(|(affine, is_figma)| flip_if(y_down && is_figma, affine))
    }
}

fn flip_if(y_down: bool, affine: AffineTransform2d) -> AffineTransform2d {
    if y_down { affine.flip_y_convention() } else { affine }
}

/// Text that both accept means the same in both. If neither does, the one that got further
/// probably knows why.
fn css_or_svg(text: &str, size: Option<Vec2>) -> Result<AffineTransform2d, String> {
    css(text, size).or_else(|css| {
        AffineTransform2d::from_svg(text).map_err(|svg| {
            if svg.offset > css.offset && css.kind == ParseAffineErrorKind::Malformed {
                format!("as SVG, {svg}")
            } else {
                format!("as CSS, {css}")
            }
        })
    })
}

fn css(text: &str, size: Option<Vec2>) -> Result<AffineTransform2d, ParseAffineError> {
    size.map_or_else(
        || AffineTransform2d::from_css(text),
        |size| AffineTransform2d::from_css_in_box(text, size),
    )
}
