//! CSS's `translate`, `rotate` and `scale` properties, which act before `transform` in that order.

use core::ops::Range;

use super::declarations::{extent, without_comments};
use super::place::fault;

/// The properties as a list of transform functions, and where the first stands. `transforms` are
/// the values of the `transform`s in the same text.
pub fn as_functions(
    text: &str,
    transforms: &[Range<usize>],
) -> Result<Option<(String, usize)>, String> {
    let code = without_comments(text).to_ascii_lowercase();
    let (mut functions, mut places) = (String::new(), Vec::new());
    for name in ["translate", "rotate", "scale"] {
        let mut agreed: Option<String> = None;
        for (at, _) in code.match_indices(name) {
            let starts_declaration = code[..at]
                .trim_end()
                .chars()
                .next_back()
                .is_none_or(|last| "{;\"',".contains(last));
            let rest = code[at + name.len()..].trim_start_matches(['"', '\'']).trim_start();
            let is_inside = transforms.iter().any(|range| range.contains(&at));
            let Some(value) = rest.strip_prefix(':').filter(|_| starts_declaration && !is_inside)
            else {
                continue;
            };
            let words = Vec::from_iter(code[extent(&code, value.trim_start())].split_whitespace());
            let function = function(name, &words)
                .ok_or_else(|| fault(text, at, &format!("this `{name}` cannot be read")))?;
            if agreed.replace(function.clone()).is_some_and(|first| first != function) {
                return Err(fault(
                    text,
                    at,
                    &format!("this `{name}` differs from the one before it: paste one of them"),
                ));
            }
            places.push(at);
        }
        functions += &agreed.unwrap_or_default();
    }
    let Some(&first) = places.iter().min() else {
        return Ok(None);
    };
    places.extend(transforms.iter().map(|range| range.start));
    places.sort();
    match code[places[0]..places[places.len() - 1]].find(['}', '>']) {
        Some(end) => {
            Err(fault(text, places[0] + end, "these are several rules: paste one of them"))
        }
        None => Ok(Some((functions, first))),
    }
}

fn function(name: &str, words: &[&str]) -> Option<String> {
    let is_axis = |word: &str| ["x", "y", "z"].contains(&word);
    let is_angle = |word: &str| word.ends_with(char::is_alphabetic);
    Some(match (name, words) {
        (_, ["none"]) => String::new(),
        ("rotate", [angle]) => format!("rotate({angle}) "),
        ("rotate", [axis, angle] | [angle, axis]) if is_axis(axis) => {
            format!("rotate{axis}({angle}) ")
        }
        ("rotate", [x, y, z, angle] | [angle, x, y, z]) if is_angle(angle) => {
            format!("rotate3d({x}, {y}, {z}, {angle}) ")
        }
        ("translate" | "scale", [_] | [_, _]) => format!("{name}({}) ", words.join(", ")),
        ("translate" | "scale", [_, _, _]) => format!("{name}3d({}) ", words.join(", ")),
        _ => return None,
    })
}
