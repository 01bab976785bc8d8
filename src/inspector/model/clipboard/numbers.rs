//! A matrix as bare numbers, whose brackets tell rows from columns.

use super::place::fault;
use crate::math::AffineTransform2d;

/// The matrix, and whether it was in Figma's form, `[[a, c, e], [b, d, f]]`.
pub fn read(text: &str) -> Result<(AffineTransform2d, bool), String> {
    let groups = groups(text)?;
    let sizes: Vec<_> = groups.iter().map(Vec::len).collect();
    let numbers = groups.concat();
    let pick =
        |order: [usize; 6]| AffineTransform2d::from_cols_array(order.map(|index| numbers[index]));
    let packed: String = text.split_whitespace().collect();
    let is_wrapped =
        || !packed.trim_matches(['[', ']', '(', ')', ';', ',']).contains(['[', ']', '(', ')']);
    let in_two_ways = || {
        Err("these could be rows or columns: write `a b c d e f` on one line, or rows as `[[a, c, e], [b, d, f]]`".into())
    };
    match sizes[..] {
        [3, 3] if packed.starts_with("[[") => Ok((pick([0, 3, 1, 4, 2, 5]), true)),
        [3, 3] => in_two_ways(),
        [3, 3, 3] => {
            let ends_in =
                |places: [usize; 3]| places.map(|index| numbers[index]) == [0.0, 0.0, 1.0];
            let rows = ends_in([6, 7, 8]).then(|| pick([0, 3, 1, 4, 2, 5]));
            let columns = ends_in([2, 5, 8]).then(|| pick([0, 1, 3, 4, 6, 7]));
            match (rows, columns) {
                (Some(rows), Some(columns)) if rows != columns => in_two_ways(),
                _ => Ok((
                    rows.or(columns).ok_or("a 3×3 affine ends in 0 0 1, and this does not")?,
                    false,
                )),
            }
        }
        _ if numbers.len() != 6 => {
            Err(format!("expected the six numbers `a b c d e f`, found {}", numbers.len()))
        }
        _ if sizes == [2, 2, 2] || is_wrapped() => Ok((pick([0, 1, 2, 3, 4, 5]), false)),
        _ => Err("expected six numbers in one list, in three columns or in two rows".into()),
    }
}

/// Brackets, semicolons and lines end a group. Lines within inner brackets do not.
fn groups(text: &str) -> Result<Vec<Vec<f32>>, String> {
    let is_separator = |character: char| character.is_whitespace() || ",;[]()".contains(character);
    let has_inner_brackets = text.matches('[').count() > 1;
    let (mut groups, mut group, mut offset) = (Vec::new(), Vec::new(), 0);
    for piece in text.split_inclusive(is_separator) {
        let word = piece.trim_end_matches(is_separator);
        if !word.is_empty() {
            let number =
                word.replace('−', "-").parse().ok().filter(|number: &f32| number.is_finite());
            group.push(
                number.ok_or_else(|| {
                    fault(text, offset, &format!("`{word}` is not a finite number"))
                })?,
            );
        }
        if piece.ends_with([';', '[', ']', '(', ')'])
            || (!has_inner_brackets && piece.ends_with(['\n', '\r']))
        {
            groups.push(core::mem::take(&mut group));
        }
        offset += piece.len();
    }
    groups.push(group);
    groups.retain(|group| !group.is_empty());
    Ok(groups)
}
