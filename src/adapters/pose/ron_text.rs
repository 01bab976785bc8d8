//! Changes a RON list or struct in place, and leaves the text between its items as it is.
//!
//! ron's raw values say where each item stands, and ron is asked what is a comment.

use core::fmt;
use core::ops::Range;

use ron::value::RawValue;
use serde::de::{self, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

const INDENT: &str = "    ";

/// Whether it holds only white space and finished comments.
pub(super) fn is_trivia(text: &str) -> bool {
    ron::from_str::<Vec<IgnoredAny>>(&format!("[{text}]")).is_ok_and(|items| items.is_empty())
}

/// The text of one list or struct, with the changes that have been asked for.
pub(super) struct Container<'a> {
    text: &'a str,
    /// Each item's name, which in a list is empty, and its value.
    pub items: Vec<(&'a str, &'a str)>,
    line_end: &'static str,
    changes: Vec<(Range<usize>, String)>,
}

impl<'a> Container<'a> {
    /// `None` if the text is something else.
    pub fn parse(text: &'a str) -> Option<Self> {
        let Items(items) = ron::from_str(text).ok()?;
        let line_end = if text.contains("\r\n") { "\r\n" } else { "\n" };
        Some(Self { text, items, line_end, changes: Vec::new() })
    }

    pub fn position(&self, name: &str) -> Option<usize> {
        self.items.iter().position(|&(other, _)| other == name)
    }

    pub fn get(&self, name: &str) -> Option<&'a str> {
        self.position(name).map(|index| self.items[index].1)
    }

    pub fn replace(&mut self, index: usize, value: String) {
        self.changes.push((self.range_of(self.items[index].1), value));
    }

    /// Takes the item's comma too, and its line if nothing else is on it.
    pub fn remove(&mut self, index: usize) {
        let Range { mut start, mut end } = self.span(index);
        match self.find_in_gap(end, ',') {
            Some(comma) if self.text[end..comma].trim().is_empty() => end = comma + 1,
            Some(comma) => self.changes.push((comma..comma + 1, String::new())),
            None if index > 0 && &self.text[self.span(index - 1).end..start] == ", " => start -= 2,
            None => {}
        }
        end = self.text.len() - self.text[end..].trim_start_matches([' ', '\t']).len();
        let indent = self.indent_at(start);
        if self.text[..start - indent.len()].ends_with('\n')
            && self.text[end..].starts_with(self.line_end)
        {
            (start, end) = (start - indent.len(), end + self.line_end.len());
        }
        self.changes.push((start..end, String::new()));
    }

    /// Puts items after the one at `index`, or first: on lines of their own if that one ends its line.
    pub fn insert_after(&mut self, index: Option<usize>, new: &[String]) -> Option<()> {
        let Some(index) = index else {
            return self.insert_first(new);
        };
        let Range { start, end } = self.span(index);
        let comma = self.find_in_gap(end, ',');
        match self.find_in_gap(comma.map_or(end, |comma| comma + 1), '\n') {
            Some(line_end) => {
                self.changes.extend(comma.is_none().then(|| (end..end, ",".into())));
                self.add(line_end + 1, self.lines(new, self.indent_at(start)));
            }
            None => self.add(end, new.iter().map(|item| format!(", {}", one_line(item))).collect()),
        }
        Some(())
    }

    fn insert_first(&mut self, new: &[String]) -> Option<()> {
        // The bracket is the last one that only trivia parts from the first item, or from its mate.
        let first = (!self.items.is_empty()).then(|| self.span(0).start);
        let opens = |&(at, _): &(usize, &str)| match first {
            Some(first) => at < first && is_trivia(&self.text[at + 1..first]),
            None => [']', ')'].into_iter().any(|mate| self.find_in_gap(at + 1, mate).is_some()),
        };
        let (at, bracket) = self.text.match_indices(['[', '(']).find(opens)?;
        let deeper = INDENT.repeat(if bracket == "[" { 2 } else { 4 });
        let indent = first.map_or(&*deeper, |first| self.indent_at(first));
        match self.find_in_gap(at + 1, '\n') {
            Some(line_end) => self.add(line_end + 1, self.lines(new, indent)),
            None if first.is_none() && bracket == "[" => {
                self.add(at + 1, format!("{}{}{INDENT}", self.line_end, self.lines(new, indent)));
            }
            None => {
                let items: Vec<_> = new.iter().map(|item| one_line(item)).collect();
                self.add(at + 1, items.join(", ") + if first.is_some() { ", " } else { "" });
            }
        }
        Some(())
    }

    /// For a part of a text whose lines end so.
    pub fn with_line_end_of(self, whole: &Self) -> Self {
        Self { line_end: whole.line_end, ..self }
    }

    pub fn finish(mut self) -> String {
        self.changes.sort_by_key(|(range, _)| range.start);
        let (mut result, mut done) = (String::new(), 0);
        for (range, new) in self.changes {
            // Neighbours that are both removed may both claim the comma between them.
            result += &self.text[done..range.start.max(done)];
            result += &new;
            done = done.max(range.end);
        }
        result + &self.text[done..]
    }

    fn add(&mut self, at: usize, text: String) {
        self.changes.push((at..at, text));
    }

    fn lines(&self, items: &[String], indent: &str) -> String {
        let break_line = format!("{}{indent}", self.line_end);
        let line = |item: &String| {
            format!("{indent}{},{}", item.replace('\n', &break_line), self.line_end)
        };
        items.iter().map(line).collect()
    }

    fn range_of(&self, part: &str) -> Range<usize> {
        let start = part.as_ptr().addr() - self.text.as_ptr().addr();
        start..start + part.len()
    }

    /// From an item's name to the end of its value.
    fn span(&self, index: usize) -> Range<usize> {
        let (name, value) = self.items[index];
        self.range_of(if name.is_empty() { value } else { name }).start..self.range_of(value).end
    }

    /// The next `wanted` outside a comment, if only trivia comes before it.
    fn find_in_gap(&self, from: usize, wanted: char) -> Option<usize> {
        let next = self.items.partition_point(|&(_, value)| self.range_of(value).start < from);
        let end = self.items.get(next).map_or(self.text.len(), |item| self.range_of(item.1).start);
        let gap = &self.text[from..end];
        // A line feed may be what finishes a comment.
        let is_clear = |at: usize| is_trivia(&gap[..at + usize::from(wanted == '\n')]);
        gap.match_indices(wanted).find(|&(at, _)| is_clear(at)).map(|(at, _)| from + at)
    }

    /// The white space that begins the line.
    fn indent_at(&self, at: usize) -> &'a str {
        let line = &self.text[self.text[..at].rfind('\n').map_or(0, |end| end + 1)..at];
        &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
    }
}

/// A struct as we write it, with a line for each field.
pub(super) fn on_lines(fields: &[String]) -> String {
    format!("({}\n)", fields.iter().map(|field| format!("\n{INDENT}{field},")).collect::<String>())
}

fn one_line(item: &str) -> String {
    item.replace(&format!("(\n{INDENT}"), "(")
        .replace(",\n)", ")")
        .replace(&format!("\n{INDENT}"), " ")
}

struct Items<'a>(Vec<(&'a str, &'a str)>);

impl<'de> Deserialize<'de> for Items<'de> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        from.deserialize_any(Self(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Items<'de> {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a list or a struct")
    }

    fn visit_unit<E: de::Error>(self) -> Result<Self, E> {
        Ok(self)
    }

    fn visit_some<D: Deserializer<'de>>(self, from: D) -> Result<Self, D::Error> {
        from.deserialize_any(self)
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut list: A) -> Result<Self, A::Error> {
        while let Some(value) = list.next_element::<&RawValue>()? {
            self.0.push(("", value.trim().get_ron()));
        }
        Ok(self)
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut fields: A) -> Result<Self, A::Error> {
        while let Some((name, value)) = fields.next_entry::<&str, &RawValue>()? {
            self.0.push((name, value.trim().get_ron()));
        }
        Ok(self)
    }
}
