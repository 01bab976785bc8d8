//! Writes a pose file, by changing as little of its old text as will do.

use std::collections::BTreeMap;

use super::address::{Address, NamePath};
use super::encoding::decode;
use super::error::PoseError;
use super::field::Values;
use super::format::{FLAT_SHADOW, FORMAT, MAX_BYTES, read, read_address, read_literally};
use super::ron_text::{Container, comments, is_trivia, on_lines};
use super::spelling::{Spelled, Style, spell, spell_address};
use super::table::{PoseTable, Target};
use crate::saved::SavedComponent;

/// A new file, or an error if it could not be read again.
pub(crate) fn to_text(table: &PoseTable) -> Result<String, PoseError> {
    write_afresh("", table)
}

/// For some entries of an old file, the addresses under which they go on.
pub(crate) type NewAddresses = BTreeMap<Target, Target>;

/// The file `old`, changed to hold `new`. The result is UTF-8, in the newest format.
pub(crate) fn rewrite(
    old: &[u8],
    new: &PoseTable,
    moved: &NewAddresses,
) -> Result<Vec<u8>, PoseError> {
    let text = decode(old)?;
    let afresh = write_afresh(&text, new)?.into_bytes();
    let meant = read(&afresh)?;
    // Some of RON's extensions change what our spelling means, so read the edited text back to check it.
    let is_right = |bytes: &Vec<u8>| {
        read(bytes).is_ok_and(|written| {
            written
                .0
                .keys()
                .chain(meant.0.keys())
                .all(|target| written.entry(target) == meant.entry(target))
        })
    };
    Ok(edit_file(&text, new, moved).map(String::into_bytes).filter(is_right).unwrap_or(afresh))
}

/// A new file, below the comments of the old one.
fn write_afresh(old: &str, new: &PoseTable) -> Result<String, PoseError> {
    let is_storable = |entry: &Values| entry.values().all(|value| value.is_storable());
    if let Some((target, _)) = new.0.iter().find(|(_, entry)| !is_storable(entry)) {
        let path = target.as_ref().map(|address| address.group.path.clone());
        return Err(PoseError::NotFinite(path.unwrap_or(NamePath(Vec::new()))));
    }
    let line_end = if old.contains("\r\n") { "\r\n" } else { "\n" };
    let mut text =
        if is_trivia(old) { old.to_owned() } else { Vec::from_iter(comments(old)).join(line_end) };
    if !text.is_empty() && !text.ends_with('\n') {
        text += line_end;
    }
    text += &print(new).replace('\n', line_end);
    if text.len() as u64 > MAX_BYTES { Err(PoseError::TooLarge) } else { Ok(text) }
}

/// The text of a new file.
pub(super) fn print(table: &PoseTable) -> String {
    let style = Style { keys: &[], old: &Values::new() };
    let entries = table.0.iter().filter_map(|(target, entry)| new_entry(target, entry, style));
    let mut fields = vec![format!("format: {FORMAT}")];
    fields.extend(spell(&None, table.entry(&None), style).iter().map(Spelled::named));
    fields.push(format!("entities: [{}]", on_lines(&Vec::from_iter(entries))));
    format!("({})\n", on_lines(&fields))
}

fn new_entry(target: &Target, entry: &Values, style: Style) -> Option<String> {
    let address = spell_address(target.as_ref()?).into_iter();
    let mut fields = Vec::from_iter(address.map(|(name, text)| format!("{name}: {text}")));
    fields.extend(spell(target, entry, style).iter().map(Spelled::named));
    Some(format!("({})", on_lines(&fields)))
}

/// `None` if [`Container`] cannot split the text.
pub(super) fn edit_file(text: &str, new: &PoseTable, moved: &NewAddresses) -> Option<String> {
    let (old_format, old) = read_literally(text).ok()?;
    let mut file = Container::parse(text)?;
    if file.position("entities").is_none() {
        file.insert_after(file.len().checked_sub(1), &["entities: []".into()]);
        return edit_file(&file.finish(), new, moved);
    }
    let list = file.inner("entities")?;
    let targets = targets_of(&list)?;
    // A comment that outlived its entry would seem to be about the next one. So the entry stays, empty.
    let mut new = new.clone();
    for (_, target) in targets.iter().enumerate().filter(|&(index, _)| list.has_comment(index)) {
        new.0.entry(moved.get(target).unwrap_or(target).clone()).or_default();
    }
    let entities = edit_entries(list, &targets, [&old, &new], moved)?;
    file.replace(file.position("entities")?, entities);
    if old_format != FORMAT {
        file.replace(file.position("format")?, FORMAT.to_string());
    }
    let style = Style { keys: &[], old: old.entry(&None) };
    let [old, new] = [style.old, new.entry(&None)].map(|entry| spell(&None, entry, style));
    edit_struct(&file.finish(), &old, &new)
}

fn targets_of(list: &Container) -> Option<Vec<Target>> {
    (0..list.len()).map(|index| read_address(list.value(index)).ok().map(Some)).collect()
}

fn edit_entries(
    mut list: Container,
    targets: &[Target],
    [old, new]: [&PoseTable; 2],
    moved: &NewAddresses,
) -> Option<String> {
    let mut staying = BTreeMap::new();
    for (index, old_target) in targets.iter().enumerate() {
        let target = moved.get(old_target).unwrap_or(old_target);
        let Some(values) = new.0.get(target) else {
            list.remove(index);
            continue;
        };
        staying.insert(target, index);
        let entry = Container::parse(list.value(index))?;
        let keys = entry.inner("transform").map(|it| it.names_with_values()).unwrap_or_default();
        let style = Style { keys: &keys, old: old.entry(old_target) };
        let (mut old, new) = (spell(old_target, style.old, style), spell(target, values, style));
        // `new` has the caster that stands for a flat shadow, so the old key is removed.
        old.extend(entry.position(FLAT_SHADOW).map(|_| Spelled::group(FLAT_SHADOW, Vec::new())));
        if target != old_target {
            let text = edit_address(list.value(index), old_target.as_ref()?, target.as_ref()?)?;
            list.replace(index, edit_struct(&text, &old, &new)?);
        } else if old != new {
            list.replace(index, edit_struct(list.value(index), &old, &new)?);
        }
    }
    // A new entry goes after the one that it follows in the order of paths.
    let mut added: BTreeMap<Option<usize>, Vec<String>> = BTreeMap::new();
    let style = Style { keys: &[], old: &Values::new() };
    for (target, entry) in new.0.iter().filter(|(target, _)| !staying.contains_key(target)) {
        let after = staying.range::<&Target, _>(..target).next_back().map(|(_, &index)| index);
        added.entry(after).or_default().extend(new_entry(target, entry, style));
    }
    added.iter().for_each(|(&after, entries)| list.insert_after(after, entries));
    Some(list.finish())
}

/// The entry keeps its `path`, and gets the rest of the new address after that.
fn edit_address(entry: &str, old: &Address, new: &Address) -> Option<String> {
    let mut entry = Container::parse(entry)?;
    let [old, new] = [old, new].map(|it| spell_address(it).into_iter().filter(|it| it.0 != "path"));
    for index in Vec::from_iter(old.filter_map(|(name, _)| entry.position(name))) {
        entry.remove(index);
    }
    let added = Vec::from_iter(new.map(|(name, text)| format!("{name}: {text}")));
    entry.insert_after(entry.position("path"), &added);
    Some(entry.finish())
}

/// Changes the fields in which `old` and `new` differ.
fn edit_struct(text: &str, old: &[Spelled], new: &[Spelled]) -> Option<String> {
    let mut container = Container::parse(text)?;
    let mut added = Vec::new();
    for field in new.iter().filter(|field| !old.contains(field)) {
        let before = old.iter().find(|before| before.name == field.name);
        match container.position(field.name) {
            Some(index) if field.value.is_none() && container.value(index) != "None" => {
                let before = before.map_or(&[][..], |before| &before.fields);
                container
                    .replace(index, edit_struct(container.value(index), before, &field.fields)?);
            }
            Some(index) => container.replace(index, field.text()),
            None => added.push(field.named()),
        }
    }
    let mut last = (0..container.len()).collect::<Vec<_>>();
    for gone in old.iter().filter(|gone| new.iter().all(|field| field.name != gone.name)) {
        let Some(index) = container.position(gone.name) else {
            continue;
        };
        // An empty `transform` or `sun` means nothing, so it can stay to hold its comments.
        let can_be_empty = gone.name == "transform"
            || SavedComponent::resources().any(|row| row.describe().key == gone.name);
        if can_be_empty && comments(container.value(index)).next().is_some() {
            container.replace(index, edit_struct(container.value(index), &gone.fields, &[])?);
        } else {
            container.remove(index);
            last.retain(|&other| other != index);
        }
    }
    // A new resource goes after `format`, and so above the long list of entities.
    container.insert_after(container.position("format").or(last.pop()), &added);
    Some(container.finish())
}
