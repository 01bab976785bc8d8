//! Changes a RON list or struct in place, and leaves the text between its items as it is.
//!
//! ron keeps no positions or comments, so this splits the text itself. It is given only text that
//! ron has accepted.

use core::ops::Range;

const INDENT: &str = "    ";

#[derive(Clone, Copy, PartialEq)]
enum Token {
    Space,
    Comment,
    /// A name, a number or a string.
    Word,
    /// A bracket, a comma, a colon, or the `#` and `!` of an attribute.
    Mark(char),
}

/// Each token and where it stands, from `start` on.
fn tokens(text: &str, mut start: usize) -> impl Iterator<Item = (Token, Range<usize>)> {
    core::iter::from_fn(move || {
        let (token, length) = first_token(text.get(start..)?)?;
        start += length;
        Some((token, start - length..start))
    })
}

fn first_token(text: &str) -> Option<(Token, usize)> {
    let is_space =
        |character| " \t\n\r\x0B\x0C\u{85}\u{200E}\u{200F}\u{2028}\u{2029}".contains(character);
    let is_mark = |character| "()[],:#!".contains(character);
    let first = text.chars().next()?;
    let word = |length: Option<usize>| (Token::Word, length.unwrap_or(text.len()));
    Some(match first {
        _ if is_space(first) => (Token::Space, first.len_utf8()),
        _ if is_mark(first) => (Token::Mark(first), 1),
        '/' if text.starts_with("//") => (Token::Comment, text.lines().next()?.len()),
        '/' if text.starts_with("/*") => {
            block_comment(text).map_or(word(None), |length| (Token::Comment, length))
        }
        '"' => word(string(text)),
        'r' if text[1..].trim_start_matches('#').starts_with('"') => word(raw_string(text)),
        _ => {
            let mut rest = text.char_indices().skip(1);
            let ends = |character| {
                character != '#' && (is_space(character) || is_mark(character) || character == '/')
            };
            word(rest.find(|&(_, character)| ends(character)).map(|(at, _)| at))
        }
    })
}

/// They nest.
fn block_comment(text: &str) -> Option<usize> {
    let (mut at, mut depth) = (2, 1);
    while depth > 0 {
        match text.as_bytes().get(at..at + 2)? {
            b"/*" => (at, depth) = (at + 2, depth + 1),
            b"*/" => (at, depth) = (at + 2, depth - 1),
            _ => at += 1,
        }
    }
    Some(at)
}

fn string(text: &str) -> Option<usize> {
    let mut at = 1;
    loop {
        match text.as_bytes().get(at)? {
            b'"' => return Some(at + 1),
            b'\\' => at += 2,
            _ => at += 1,
        }
    }
}

fn raw_string(text: &str) -> Option<usize> {
    let quote = text.find('"')?;
    let end = format!("\"{}", &text[1..quote]);
    Some(quote + 1 + text[quote + 1..].find(&end)? + end.len())
}

fn is_code((token, _): &(Token, Range<usize>)) -> bool {
    !matches!(token, Token::Space | Token::Comment)
}

/// Whether it holds only white space and finished comments.
pub(super) fn is_trivia(text: &str) -> bool {
    !tokens(text, 0).any(|token| is_code(&token))
}

pub(super) fn comments(text: &str) -> impl Iterator<Item = &str> {
    tokens(text, 0).filter(|(token, _)| *token == Token::Comment).map(|(_, range)| &text[range])
}

struct Item<'a> {
    /// Empty in a list.
    name: &'a str,
    /// Where its name or else its value begins.
    start: usize,
    value: Range<usize>,
    comma: Option<usize>,
}

/// The text of one list or struct, with the changes that have been asked for.
pub(super) struct Container<'a> {
    text: &'a str,
    /// Just after the opening bracket.
    start: usize,
    items: Vec<Item<'a>>,
    line_end: &'static str,
    changes: Vec<(Range<usize>, String)>,
}

impl<'a> Container<'a> {
    /// It may have a name, `Some(..)` round it, and attributes before it. `None` for other text.
    pub fn parse(text: &'a str) -> Option<Self> {
        let mut code = tokens(text, 0).filter(is_code);
        let start = loop {
            match code.next()? {
                (Token::Mark('#'), _) => _ = code.find(|(token, _)| *token == Token::Mark(']')),
                (Token::Word, name) if &text[name.clone()] == "Some" => _ = code.next(),
                (Token::Mark('(' | '['), bracket) => break bracket.end,
                _ => {}
            }
        };
        let (mut items, mut open, mut depth) = (Vec::new(), None::<Item>, 0);
        let mut has_value = false;
        for (token, range) in code {
            match (token, &mut open) {
                (Token::Mark(')' | ']'), _) if depth == 0 => break,
                (Token::Mark(','), _) if depth == 0 => {
                    items.push(Item { comma: Some(range.start), ..open.take()? })
                }
                (Token::Mark(':'), Some(item)) if depth == 0 => {
                    (item.name, has_value) =
                        (text[item.value.clone()].trim_start_matches("r#"), false);
                }
                (_, Some(item)) if has_value => item.value.end = range.end,
                (_, Some(item)) => (item.value, has_value) = (range, true),
                (_, None) => {
                    (open, has_value) = (
                        Some(Item { name: "", start: range.start, value: range, comma: None }),
                        true,
                    )
                }
            }
            depth += i32::from(matches!(token, Token::Mark('(' | '[')))
                - i32::from(matches!(token, Token::Mark(')' | ']')));
        }
        items.extend(open);
        let line_end = if text.contains("\r\n") { "\r\n" } else { "\n" };
        Some(Self { text, start, items, line_end, changes: Vec::new() })
    }

    /// The list or struct that a field holds.
    pub fn inner(&self, name: &str) -> Option<Self> {
        Some(Self { line_end: self.line_end, ..Self::parse(self.value(self.position(name)?))? })
    }

    pub fn len(&self) -> usize {
        self.items.len()
    }

    pub fn position(&self, name: &str) -> Option<usize> {
        self.items.iter().position(|item| item.name == name)
    }

    pub fn value(&self, index: usize) -> &'a str {
        &self.text[self.items[index].value.clone()]
    }

    pub fn names_with_values(&self) -> Vec<&'a str> {
        let given = (0..self.len()).filter(|&index| self.value(index) != "None");
        given.map(|index| self.items[index].name).collect()
    }

    /// Whether a comment stands above the item, in it, or after it on its last line.
    pub fn has_comment(&self, index: usize) -> bool {
        let before = index.checked_sub(1).map_or(self.start, |index| self.end_of(index));
        let (from, to) = (self.next_line(before), self.next_line(self.end_of(index)));
        comments(&self.text[from.unwrap_or(before)..to.unwrap_or(self.end_of(index))])
            .next()
            .is_some()
    }

    /// The comments of the old value that the new one lacks go before it.
    pub fn replace(&mut self, index: usize, value: String) {
        let kept = if comments(&value).next().is_none() {
            self.comments_in(self.items[index].value.clone())
        } else {
            String::new()
        };
        self.changes.push((self.items[index].value.clone(), kept + &value));
    }

    /// Takes the item's comma too, and its line if nothing else is on it. Its comments stay.
    pub fn remove(&mut self, index: usize) {
        let (mut start, end) = (self.items[index].start, self.end_of(index));
        let kept = self.comments_in(start..end);
        let mut end = self.text.len() - self.text[end..].trim_start_matches([' ', '\t']).len();
        let before = self.text[..start].trim_end_matches([' ', '\t']);
        let line_end =
            ["\r\n", "\n"].into_iter().find(|line_end| self.text[end..].starts_with(line_end));
        match (line_end, index.checked_sub(1).and_then(|index| self.items[index].comma)) {
            _ if !kept.is_empty() => {}
            (Some(line_end), _) if before.ends_with('\n') => {
                (start, end) = (before.len(), end + line_end.len())
            }
            (_, Some(comma)) if comma + 1 == before.len() && self.items[index].comma.is_none() => {
                start = comma
            }
            _ => {}
        }
        self.changes.push((start..end, kept));
    }

    /// Puts items after the one at `index`, or first: on lines of their own if a line ends there.
    pub fn insert_after(&mut self, index: Option<usize>, new: &[String]) {
        if new.is_empty() {
            return;
        }
        let after = index.map_or(self.start, |index| self.end_of(index));
        let is_list = self.text[..self.start].ends_with('[');
        let deeper = INDENT.repeat(if is_list { 2 } else { 4 });
        let neighbour = self.items.get(index.unwrap_or(0));
        let indent = neighbour.map_or(&*deeper, |item| self.indent_at(item.start));
        let lines = on_lines(new).replace(&format!("\n{INDENT}"), &format!("\n{indent}"));
        let lines = lines.replace('\n', self.line_end);
        let in_a_row = Vec::from_iter(new.iter().map(|item| one_line(item))).join(", ");
        let (at, text) = match (self.next_line(after), index.map(|index| &self.items[index])) {
            (Some(line), item) => {
                let comma =
                    item.filter(|item| item.comma.is_none()).map(|_| (after..after, ",".into()));
                self.changes.extend(comma);
                (line, lines.trim_start_matches(['\r', '\n']).to_owned())
            }
            (None, Some(item)) => (item.value.end, format!(", {in_a_row}")),
            (None, None) if !self.items.is_empty() => (after, format!("{in_a_row}, ")),
            (None, None) if is_list => (after, format!("{lines}{INDENT}")),
            (None, None) => (after, in_a_row),
        };
        self.changes.push((at..at, text));
    }

    pub fn finish(mut self) -> String {
        self.changes.sort_by_key(|(range, _)| (range.start, range.end));
        let (mut result, mut done) = (String::new(), 0);
        for (range, new) in self.changes {
            // Neighbours that are both removed may both claim the comma between them.
            result += &self.text[done..range.start.max(done)];
            result += &new;
            done = done.max(range.end);
        }
        result + &self.text[done..]
    }

    /// After the item's comma, if it has one.
    fn end_of(&self, index: usize) -> usize {
        self.items[index].comma.map_or(self.items[index].value.end, |comma| comma + 1)
    }

    /// Where the next line begins, if only white space and comments come before it.
    fn next_line(&self, from: usize) -> Option<usize> {
        let mut gap = tokens(self.text, from).take_while(|token| !is_code(token));
        gap.find(|(_, range)| &self.text[range.clone()] == "\n").map(|(_, range)| range.end)
    }

    /// Each is followed by what lets code come next.
    fn comments_in(&self, range: Range<usize>) -> String {
        let gap = |comment: &str| if comment.starts_with("//") { self.line_end } else { " " };
        comments(&self.text[range]).flat_map(|comment| [comment, gap(comment)]).collect()
    }

    /// The white space that begins the line, if that is all that comes before.
    fn indent_at(&self, at: usize) -> &'a str {
        &self.text[self.text[..at].trim_end_matches([' ', '\t']).len()..at]
    }
}

/// The inside of a list or a struct as we write it, with each item on lines of its own.
pub(super) fn on_lines(items: &[String]) -> String {
    let break_line = format!("\n{INDENT}");
    let lines =
        items.iter().map(|item| format!("{break_line}{},", item.replace('\n', &break_line)));
    lines.chain((!items.is_empty()).then(|| "\n".into())).collect()
}

fn one_line(item: &str) -> String {
    item.replace(&format!("(\n{INDENT}"), "(")
        .replace(",\n)", ")")
        .replace(&format!("\n{INDENT}"), " ")
}
