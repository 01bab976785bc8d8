//! A pose as a table of fields, which is how it is merged, compared and applied.

use std::collections::{BTreeMap, BTreeSet};

use super::address::Address;
use super::field::{Field, Value, Values};

/// What an entry is for. `None` for the resources.
pub(crate) type Target = Option<Address>;
pub(crate) type Key = (Target, Field);

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct PoseTable(pub BTreeMap<Target, Values>);

pub(crate) fn is_for_all(entry: &Values) -> bool {
    entry.get(&Field::All) == Some(&Value::Flag(true))
}

/// The fields in which two entries differ, in the order in which to write them.
pub(crate) fn differences(old: &Values, new: &Values) -> BTreeSet<Field> {
    old.keys().chain(new.keys()).filter(|field| old.get(field) != new.get(field)).copied().collect()
}

/// Merges the entries for one entity. Where two set the same field, the later one wins.
pub(crate) fn stacked<'a>(entries: impl IntoIterator<Item = &'a Values>) -> Values {
    let mut values = Values::new();
    for (&field, &value) in entries.into_iter().flatten().filter(|(field, _)| !field.is_selector())
    {
        values.insert(field, value);
        if let (Field::Has(component), Value::Flag(false)) = (field, value) {
            component.fields().for_each(|property| _ = values.remove(&property));
        }
    }
    values
}

impl PoseTable {
    pub fn entry(&self, target: &Target) -> &Values {
        static EMPTY: Values = Values::new();
        self.0.get(target).unwrap_or(&EMPTY)
    }

    /// Without the resources.
    pub fn entries(&self) -> impl Iterator<Item = (&Address, &Values)> {
        self.0.iter().filter_map(|(target, values)| Some((target.as_ref()?, values)))
    }

    pub fn get(&self, (target, field): &Key) -> Option<Value> {
        self.entry(target).get(field).copied()
    }

    /// An entry that loses its last field is dropped.
    pub fn set(&mut self, (target, field): &Key, value: Option<Value>) {
        if let Some(value) = value {
            self.0.entry(target.clone()).or_default().insert(*field, value);
        } else if let Some(entry) = self.0.get_mut(target)
            && entry.remove(field).is_some()
            && entry.is_empty()
        {
            self.0.remove(target);
        }
    }

    pub fn with<'a>(mut self, edits: impl IntoIterator<Item = (&'a Key, Option<Value>)>) -> Self {
        edits.into_iter().for_each(|(key, value)| self.set(key, value));
        self
    }

    /// Whether any entry depends on where, or with which image, an entity was spawned.
    pub fn needs_spawns(&self) -> bool {
        self.entries().any(|(Address { group, at }, entry)| {
            let is_moved = || Field::XY.iter().any(|axis| entry.contains_key(axis));
            at.is_some() || group.unnamed > 0 || group.has_own_id() && is_moved()
        })
    }
}
