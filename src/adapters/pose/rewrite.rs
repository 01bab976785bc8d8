//! Writes a pose file, by changing as little of its old text as will do.

use std::collections::BTreeMap;
use std::io;

use super::encoding::{decode, encode_like};
use super::field::{Field, Part, Value, Values};
use super::format::{FORMAT, MAX_BYTES, is_blank, read_literally};
use super::ron_text::{Container, on_lines};
use super::table::PoseTable;
use super::{AffinePose, NamePath, PoseError};

impl AffinePose {
    /// The contents of a pose file, which [`from_bytes`](Self::from_bytes) reads back exactly.
    pub fn to_ron(&self) -> Result<String, PoseError> {
        rewrite_text("", &self.into())
    }
}

/// The file `old`, changed to hold `new`.
#[cfg_attr(not(feature = "inspector"), expect(dead_code))]
pub(crate) fn rewrite(old: &[u8], new: &PoseTable) -> Result<Vec<u8>, PoseError> {
    let bytes = encode_like(old, &rewrite_text(&decode(old)?, new)?);
    // RON has extensions that the editing does not know, so prove that nothing is lost.
    let written = PoseTable::from(&AffinePose::from_bytes(&bytes).map_err(|_| unusual())?);
    let mut targets = written.0.keys().chain(new.0.keys());
    targets
        .all(|target| written.entry(target) == new.entry(target))
        .then_some(bytes)
        .ok_or_else(unusual)
}

fn unusual() -> PoseError {
    io::Error::other("its text cannot be changed in place: remove its `#![enable(..)]` lines")
        .into()
}

fn rewrite_text(text: &str, new: &PoseTable) -> Result<String, PoseError> {
    let is_storable = |entry: &Values| entry.values().all(|value| value.is_storable());
    if let Some((path, _)) = new.0.iter().find(|(_, entry)| !is_storable(entry)) {
        return Err(PoseError::NotFinite(path.clone().unwrap_or(NamePath(Vec::new()))));
    }
    let mut text = text.to_owned();
    if is_blank(&text) {
        let gap = if text.is_empty() || text.ends_with('\n') { "" } else { "\n" };
        let blank = format!("{gap}(\n    format: {FORMAT},\n    entities: [],\n)\n");
        text += &if text.contains("\r\n") { blank.replace('\n', "\r\n") } else { blank };
    }
    let (format, old) = read_literally(&text)?;
    let text = edit_file(&text, format, &old, new).ok_or_else(unusual)?;
    if text.len() as u64 > MAX_BYTES { Err(PoseError::TooLarge) } else { Ok(text) }
}

fn edit_file(text: &str, format: u32, old: &PoseTable, new: &PoseTable) -> Option<String> {
    let mut file = Container::parse(text)?;
    if format == 1 || !new.0.values().all(fits_format_2) {
        file.replace(file.position("format")?, FORMAT.to_string());
    }
    let list = Container::parse(file.get("entities")?)?.with_line_end_of(&file);
    let entities = remove_entries(&edit_entries(list, old, new)?, old, new)?;
    file.replace(file.position("entities")?, entities);
    edit_struct(&file.finish(), &spell(old.entry(&None)), &spell(new.entry(&None)))
}

fn fits_format_2(entry: &Values) -> bool {
    entry.contains_key(&Field::Position) == entry.contains_key(&Field::Z)
        && !entry
            .keys()
            .any(|field| matches!(field, Field::Ui | Field::Has(_) | Field::Property(..)))
}

fn paths_of(list: &Container) -> Option<Vec<Option<NamePath>>> {
    let path = |entry| ron::from_str(Container::parse(entry)?.get("path")?).ok().map(NamePath);
    list.items.iter().map(|&(_, entry)| path(entry).map(Some)).collect()
}

/// A new entry goes after the one that it follows in the order of paths.
fn edit_entries(mut list: Container, old: &PoseTable, new: &PoseTable) -> Option<String> {
    let places: BTreeMap<_, _> = paths_of(&list)?.into_iter().zip(0..).collect();
    for (path, &index) in places.iter().filter(|(path, _)| old.entry(path) != new.entry(path)) {
        let (old, new) = (spell(old.entry(path)), spell(new.entry(path)));
        list.replace(index, edit_struct(list.items[index].1, &old, &new)?);
    }
    let mut added: BTreeMap<Option<usize>, Vec<String>> = BTreeMap::new();
    for (target, entry) in new.0.iter().filter(|(target, _)| !places.contains_key(target)) {
        if let Some(path) = target {
            let names = path.0.iter().map(|name| ron::to_string(name).ok());
            let mut fields =
                vec![format!("path: [{}]", names.collect::<Option<Vec<_>>>()?.join(", "))];
            fields.extend(spell(entry).iter().map(Spelled::named));
            let after = places.range(..target).next_back().map(|(_, &index)| index);
            added.entry(after).or_default().push(on_lines(&fields));
        }
    }
    added.iter().try_for_each(|(&after, entries)| list.insert_after(after, entries))?;
    Some(list.finish())
}

fn remove_entries(text: &str, old: &PoseTable, new: &PoseTable) -> Option<String> {
    if old.0.keys().all(|target| new.0.contains_key(target)) {
        return Some(text.to_owned());
    }
    let mut list = Container::parse(text)?;
    for (index, path) in paths_of(&list)?.iter().enumerate() {
        if !new.0.contains_key(path) && !may_hold_comment(list.items[index].1) {
            list.remove(index);
        }
    }
    Some(list.finish())
}

fn may_hold_comment(text: &str) -> bool {
    text.contains("//") || text.contains("/*")
}

/// A field as it is written.
#[derive(PartialEq)]
struct Spelled {
    name: &'static str,
    /// `None` for a struct.
    text: Option<String>,
    fields: Vec<Spelled>,
}

impl Spelled {
    fn group(name: &'static str, fields: Vec<Self>) -> Self {
        Self { name, text: None, fields }
    }

    fn new(name: &'static str, value: Value) -> Self {
        let numbers: Vec<_> = value.numbers().iter().map(|number| format!("{number:?}")).collect();
        let text = match value {
            Value::Affine(affine) => {
                let names = ["x_axis", "y_axis", "translation"].into_iter();
                let columns = names.zip([affine.x_axis, affine.y_axis, affine.translation]);
                return Self::group(
                    name,
                    columns.map(|(name, xy)| Self::new(name, Value::Vec2(xy))).collect(),
                );
            }
            Value::Absent => "None".into(),
            Value::Flag(flag) => flag.to_string(),
            Value::Inherit(inherit) => format!("{inherit:?}"),
            Value::Number(number) => format!("{number:?}"),
            _ => format!("({})", numbers.join(", ")),
        };
        Self { name, text: Some(text), fields: Vec::new() }
    }

    fn value(&self) -> String {
        let fields = || self.fields.iter().map(Self::named).collect::<Vec<_>>().join(", ");
        self.text.clone().unwrap_or_else(|| format!("({})", fields()))
    }

    fn named(&self) -> String {
        format!("{}: {}", self.name, self.value())
    }
}

fn spell(entry: &Values) -> Vec<Spelled> {
    let one = |field: Field| Some(Spelled::new(field.name(), *entry.get(&field)?));
    let translation = match (entry.get(&Field::Position), entry.get(&Field::Z)) {
        (Some(&Value::Vec2(xy)), Some(&Value::Number(z))) => {
            Some(Spelled::new("translation", Value::Vec3(xy.extend(z))))
        }
        (Some(&xy), _) => Some(Spelled::new("xy", xy)),
        (None, _) => one(Field::Z),
    };
    let transform: Vec<_> =
        [translation, one(Field::Rotation), one(Field::Scale)].into_iter().flatten().collect();
    let transform = (!transform.is_empty()).then(|| Spelled::group("transform", transform));
    let part = |part: Part| {
        let properties: Vec<_> = part.fields().filter_map(one).collect();
        match entry.get(&Field::Has(part)) {
            Some(Value::Flag(false)) => Some(Spelled::new(part.key(), Value::Absent)),
            None if properties.is_empty() => None,
            _ => Some(Spelled::group(part.key(), properties)),
        }
    };
    let own = [one(Field::All), one(Field::Ui), transform, one(Field::Affine), one(Field::Inherit)];
    own.into_iter()
        .chain(Part::COMPONENTS.map(part))
        .chain(Part::RESOURCES.map(part))
        .flatten()
        .collect()
}

/// Changes the fields in which `old` and `new` differ.
fn edit_struct(text: &str, old: &[Spelled], new: &[Spelled]) -> Option<String> {
    let mut text = text.to_owned();
    let mut gone: Vec<_> = old.iter().map(|field| field.name).collect();
    for field in new.iter().filter(|field| !old.contains(field)) {
        let mut container = Container::parse(&text)?;
        let before = old.iter().find(|before| before.name == field.name);
        match (container.position(field.name), before) {
            (Some(index), before)
                if before.is_none_or(|before| before.text.is_none())
                    && field.text.is_none()
                    && container.items[index].1 != "None" =>
            {
                let before = before.map_or(&[][..], |before| &before.fields);
                let value = edit_struct(container.items[index].1, before, &field.fields)?;
                container.replace(index, value);
            }
            (Some(index), _) => container.replace(index, field.value()),
            (None, _) => {
                // The sun goes above the long list of entities.
                let last = container.items.len().checked_sub(1);
                let after = container.position("sun").or(container.position("format")).or(last);
                container.insert_after(after, &[field.named()])?;
            }
        }
        text = container.finish();
    }
    // A translation may have been typed in two halves.
    if old.iter().any(|field| field.name == "translation" && !new.contains(field)) {
        gone.extend(["xy", "z"]);
    }
    for name in gone.into_iter().filter(|&name| new.iter().all(|field| field.name != name)) {
        let mut container = Container::parse(&text)?;
        let Some(index) = container.position(name) else {
            continue;
        };
        // An empty `transform` or `sun` means nothing, so it can stay to hold its comments.
        let can_be_empty = name == "transform" || Part::RESOURCES.map(Part::key).contains(&name);
        let value = container.items[index].1;
        match old.iter().find(|field| field.name == name) {
            Some(group) if can_be_empty && may_hold_comment(value) => {
                container.replace(index, edit_struct(value, &group.fields, &[])?);
            }
            _ => container.remove(index),
        }
        text = container.finish();
    }
    Some(text)
}
