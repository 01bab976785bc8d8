//! SVG transform lists, on svgtypes.
//!
//! svgtypes is given one function at a time. That yields a position for each, and a place to
//! refuse the few things that it allows and browsers do not.

use bevy::math::{DAffine2, DVec2};
use svgtypes::{Error, TransformListParser, TransformListToken};

use super::error::{Fault, ParseAffineErrorKind::Malformed};
use super::product::{Product, in_plane, rotation, skew};
use crate::math::AffineTransform2d;

pub(super) fn parse(text: &str) -> Result<AffineTransform2d, Fault> {
    // A form feed is a space to browsers, but not to svgtypes.
    let text = text.replace('\x0c', " ");
    let mut product = Product::default();
    let mut end = 0;
    for piece in text.split_inclusive(')') {
        let follows_function = end > 0;
        end += piece.len();
        let mut function = piece.trim_ascii_start();
        if follows_function && let Some(rest) = function.strip_prefix(',') {
            if rest.trim_ascii().is_empty() {
                return Err(Malformed.at(end - function.len(), "no function follows this comma"));
            }
            function = rest.trim_ascii_start();
        }
        let start = end - function.len();
        for token in TransformListParser::from(function) {
            let token = token.map_err(|error| explain(&error, function, start))?;
            product.append(in_plane(matrix_of(token)), start)?;
        }
        refuse_laxness(function, start)?;
    }
    Ok(product.result())
}

fn matrix_of(token: TransformListToken) -> DAffine2 {
    match token {
        TransformListToken::Matrix { a, b, c, d, e, f } => {
            DAffine2::from_cols_array(&[a, b, c, d, e, f])
        }
        TransformListToken::Translate { tx, ty } => DAffine2::from_translation(DVec2::new(tx, ty)),
        TransformListToken::Scale { sx, sy } => DAffine2::from_scale(DVec2::new(sx, sy)),
        TransformListToken::Rotate { angle } => rotation(angle),
        TransformListToken::SkewX { angle } => skew(angle, 0.0),
        TransformListToken::SkewY { angle } => skew(0.0, angle),
    }
}

fn refuse_laxness(function: &str, start: usize) -> Result<(), Fault> {
    let arguments = function.trim_end_matches(')').trim_ascii_end();
    if arguments.ends_with(',') {
        return Err(Malformed.at(start + arguments.len() - 1, "no number follows this comma"));
    }
    let mut points = function.match_indices('.').map(|(index, _)| index);
    match points
        .find(|index| !function[index + 1..].starts_with(|next: char| next.is_ascii_digit()))
    {
        Some(index) => Err(Malformed.at(start + index, "no digit follows this decimal point")),
        None => Ok(()),
    }
}

fn explain(error: &Error, function: &str, start: usize) -> Fault {
    // svgtypes counts characters, from 1.
    let offset = |position: usize| {
        let character = function.char_indices().nth(position.saturating_sub(1));
        start + character.map_or(function.len(), |(index, _)| index)
    };
    match error {
        Error::UnexpectedData(position) => Malformed.at(
            offset(*position),
            "expected `matrix`, `translate`, `scale`, `rotate`, `skewX` or `skewY`",
        ),
        Error::InvalidNumber(position) => {
            Malformed.at(offset(*position), "expected a finite number, without a unit")
        }
        Error::InvalidChar(found_and_expected, position) => {
            let message = match found_and_expected.last() {
                Some(b')') => "expected `)`: this function takes no more numbers, and no units",
                _ => "expected a function's name, and then `(`",
            };
            Malformed.at(offset(*position), message)
        }
        _ => Malformed.at(start + function.len(), "the text ends in the middle of a function"),
    }
}
