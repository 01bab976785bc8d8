//! CSS transform lists, on cssparser's tokens.

mod functions;
mod quantities;

use bevy::math::DVec2;
use cssparser::{ParseError, ParseErrorKind, Parser, Token};

use super::error::Fault;
use super::error::ParseAffineErrorKind::Malformed;
use super::product::Product;
use crate::math::AffineTransform2d;
use functions::{Function, has_perspective};
use quantities::next;

fn read_arguments(
    function: &Function,
    input: &mut Parser,
    size: Option<DVec2>,
) -> Result<Vec<f64>, Fault> {
    let mut arguments = Vec::new();
    loop {
        arguments.push(function.parameters[arguments.len()].read(input, size)?);
        let (offset, token) = next(input);
        let message = match token {
            None if arguments.len() >= function.required => return Ok(arguments),
            None => format!("this function takes {} numbers", function.required),
            Some(_) if arguments.len() == function.parameters.len() => {
                "expected `)`: this function takes no more".into()
            }
            Some(Token::Comma) => continue,
            Some(_) => "expected `,` or `)`".into(),
        };
        return Err(Malformed.at(offset, message));
    }
}

/// `size` is that of the box that percentages are taken of.
pub(super) fn parse(text: &str, size: Option<DVec2>) -> Result<AffineTransform2d, Fault> {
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
        let (arguments, end) = input
            .parse_nested_block(|block| {
                let arguments =
                    read_arguments(&function, block, size).map_err(ParseError::<Fault>::custom)?;
                Ok((arguments, block.position().byte_index()))
            })
            .map_err(|error: ParseError<Fault>| match error.kind {
                ParseErrorKind::Custom(fault) => fault,
                ParseErrorKind::Basic(_) => Malformed.at(offset, "this function is malformed"),
            })?;
        // CSS closes an open function by itself, but text that was cut short is a wrong matrix.
        if end == text.len() {
            return Err(Malformed.at(end, "the text ends before the function's `)`"));
        }
        let matrix = (function.build)(&arguments).ok_or_else(|| has_perspective(&name, offset))?;
        product.append(matrix, offset)?;
        (offset, token) = next(&mut input);
        if token.is_none() {
            return Ok(product.result());
        }
    }
}
