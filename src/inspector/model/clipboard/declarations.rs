//! Finds the transforms in a style, a rule, an element, or a line of a scene.

use core::ops::Range;

use super::place::fault;

const PREFIXES: [&str; 9] =
    ["", "-webkit-", "-moz-", "-ms-", "-o-", "webkit", "gradient", "pattern", "relative"];

/// Where each one's value stands.
pub fn values(text: &str) -> Result<Vec<Range<usize>>, String> {
    let code = without_comments(text).to_ascii_lowercase();
    let is_in_name = |character: char| character.is_alphanumeric() || "-_".contains(character);
    let mut values = Vec::new();
    for (at, word) in code.match_indices("transform") {
        let prefix = &code[code[..at].trim_end_matches(is_in_name).len()..at];
        let rest = code[at + word.len()..].trim_start_matches(is_in_name);
        let suffix = &code[at + word.len()..code.len() - rest.len()];
        let rest = rest.trim_start_matches(['"', '\'']).trim_start();
        let Some(value) = rest.strip_prefix([':', '=']).filter(|_| PREFIXES.contains(&prefix))
        else {
            continue;
        };
        let range = extent(&code, value.trim_start());
        let is_centre =
            || code[range.clone()].split_whitespace().all(|word| ["center", "50%"].contains(&word));
        match suffix {
            "" => values.push(range),
            "-origin" if !is_centre() => {
                return Err(fault(
                    text,
                    at,
                    "`transform-origin` is not read: paste the transform alone, and set the pivot",
                ));
            }
            _ => {}
        }
    }
    Ok(values)
}

/// `value` is the rest of `code` from the value's start.
pub fn extent(code: &str, value: &str) -> Range<usize> {
    let start = code.len() - value.len();
    if let Some(quoted) = value.strip_prefix(['"', '\'']) {
        return start + 1..start + 1 + quoted.find(['"', '\'']).unwrap_or(quoted.len());
    }
    // Godot's scenes have one property to a line, and no semicolons.
    let is_one_line = value.starts_with("transform2d");
    let is_end =
        |character: char| ";}!\"'".contains(character) || (is_one_line && character == '\n');
    start..start + value.find(is_end).unwrap_or(value.len())
}

/// Every byte keeps its place.
pub fn without_comments(text: &str) -> String {
    let mut code = text.to_owned();
    while let Some(start) = code.find("/*") {
        let end = code[start + 2..].find("*/").map_or(code.len(), |length| start + length + 4);
        code.replace_range(start..end, &" ".repeat(end - start));
    }
    code
}
