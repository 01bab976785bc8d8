//! One pose file, and the edits that it has yet to get.
//!
//! A save merges three things: the file as it was when a field was first edited, the file as it is
//! now, and the edit. Nothing else is written.

use std::collections::BTreeMap;
use std::path::PathBuf;

use bevy::prelude::*;

use crate::adapters::pose::field::{Field, Part, Value, Values};
use crate::adapters::pose::table::{Key, PoseTable, Target};

/// A field of the file before and after its edits. `None` is a field that the file omits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Unsaved {
    pub from: Option<Value>,
    pub to: Option<Value>,
}

pub type UnsavedFields = BTreeMap<Key, Unsaved>;

#[derive(Default)]
pub struct Document {
    pub path: PathBuf,
    /// The file as we last read or wrote it.
    pub contents: PoseTable,
    pub unsaved: UnsavedFields,
    /// What an earlier run left unsaved, until the user restores or discards it.
    pub offered: UnsavedFields,
    /// What the recovery file holds.
    pub recoverable: UnsavedFields,
    /// The entities that apply the file in the game.
    pub holders: Vec<Entity>,
    /// What was saved or loaded in this run. It outlives a respawn even if there is no holder.
    pub kept: PoseTable,
}

impl Document {
    /// What the file will say after a save.
    pub fn get(&self, key: &Key) -> Option<Value> {
        self.unsaved.get(key).map_or_else(|| self.contents.get(key), |edit| edit.to)
    }

    pub fn entry(&self, target: &Target) -> Values {
        let mut entry = self.contents.entry(target).clone();
        let edits = self.unsaved.range((target.clone(), Field::All)..);
        for (&(_, field), edit) in edits.take_while(|((other, _), _)| other == target) {
            match edit.to {
                Some(value) => entry.insert(field, value),
                None => entry.remove(&field),
            };
        }
        entry
    }

    /// What an entity that spawns now is given.
    pub fn applied(&self, key: &Key) -> Option<Value> {
        let saved = if self.holders.is_empty() { &self.kept } else { &self.contents };
        self.unsaved.get(key).map_or_else(|| saved.get(key), |edit| edit.to)
    }

    pub fn has_unsaved_edits(&self) -> bool {
        self.unsaved.iter().any(|(key, edit)| edit.to != self.contents.get(key))
    }

    pub fn edit(&mut self, key: &Key, to: Option<Value>) {
        if to == self.contents.get(key) {
            self.unsaved.remove(key);
            self.kept.set(key, to);
        } else {
            let from = self.contents.get(key);
            self.unsaved.entry(key.clone()).or_insert(Unsaved { from, to }).to = to;
        }
    }

    /// Undoing a field's first edit leaves it to the file, whatever that has come to say.
    pub fn revert(&mut self, key: &Key, to: Option<Value>) {
        if self.unsaved.get(key).is_some_and(|edit| edit.from == to) {
            self.unsaved.remove(key);
        } else {
            self.edit(key, to);
        }
    }

    /// `theirs` with our edits, and the fields in which those overrule someone else's.
    pub fn merge(&self, theirs: &PoseTable) -> (PoseTable, Vec<Key>) {
        let mut merged = theirs.clone();
        for (key, edit) in &self.unsaved {
            merged.set(key, edit.to);
        }
        // A file cannot name a property without its component.
        for (target, _) in self.unsaved.keys() {
            for part in Part::COMPONENTS {
                let has = (target.clone(), Field::Has(part));
                if self.unsaved.get(&has).is_some_and(|edit| edit.to == Some(Value::Flag(false))) {
                    part.fields().for_each(|field| merged.set(&(target.clone(), field), None));
                } else if part.fields().any(|field| merged.entry(target).contains_key(&field)) {
                    merged.set(&has, Some(Value::Flag(true)));
                }
            }
        }
        let is_overruled = |(key, edit): &(&Key, &Unsaved)| {
            theirs.get(key) != edit.from && theirs.get(key) != edit.to
        };
        (merged, self.unsaved.iter().filter(is_overruled).map(|(key, _)| key.clone()).collect())
    }

    pub fn mark_saved(&mut self, contents: PoseTable) {
        let keys: Vec<_> = self.kept.keys().chain(self.unsaved.keys().cloned()).collect();
        keys.iter().for_each(|key| self.kept.set(key, contents.get(key)));
        self.unsaved.clear();
        self.contents = contents;
    }

    /// All that the inspector itself must give to entities that spawn.
    pub fn live_edits(&self) -> PoseTable {
        let mut edits = if self.holders.is_empty() { self.kept.clone() } else { default() };
        for (key, edit) in &self.unsaved {
            edits.set(key, edit.to);
        }
        for (target, entry) in &mut edits.0 {
            entry.extend(self.entry(target).into_iter().filter(|(field, _)| field.is_selector()));
        }
        edits
    }
}

/// `["Hero"] affine`, or `sun.cast`.
pub fn describe((target, field): &Key) -> String {
    target.as_ref().map_or_else(|| field.to_string(), |path| format!("{path} {field}"))
}
