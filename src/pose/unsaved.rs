//! Makes and merges the edits that a document's file has yet to get.
//!
//! A save merges three things: the file as it was when a field was first edited, the file as it is
//! now, and the edit. Nothing else is written.

use super::document::{Document, Unsaved};
use super::field::{Field, Value, Values};
use super::table::{Key, PoseTable, Target};
use crate::saved::SavedComponent;

impl Document {
    /// What the file will say after a save.
    pub fn get(&self, key: &Key) -> Option<Value> {
        self.unsaved.get(key).map_or_else(|| self.contents.get(key), |edit| edit.to)
    }

    pub fn entry(&self, target: &Target) -> Values {
        let mut entry = self.contents.entry(target).clone();
        for (field, edit) in self.unsaved_in(target) {
            match edit.to {
                Some(value) => entry.insert(field, value),
                None => entry.remove(&field),
            };
        }
        entry
    }

    /// The edits that a save writes.
    pub fn saveable(&self) -> impl Iterator<Item = (&Key, &Unsaved)> {
        self.unsaved.iter().filter(|(_, edit)| !edit.is_overwritten)
    }

    pub fn has_unsaved_edits(&self) -> bool {
        self.saveable().any(|(key, edit)| edit.to != self.contents.get(key))
    }

    pub fn edit(&mut self, key: &Key, to: Option<Value>) {
        if to == self.contents.get(key) {
            self.unsaved.remove(key);
        } else {
            let from = self.contents.get(key);
            let from = self.unsaved.get(key).map_or(from, |edit| edit.from);
            self.unsaved.insert(key.clone(), Unsaved { from, to, is_overwritten: false });
        }
    }

    /// As [`edit`](Self::edit), but undoing a field's first edit gives it the file's present value,
    /// even if someone else has changed that.
    pub fn revert(&mut self, key: &Key, to: Option<Value>) {
        if self.unsaved.get(key).is_some_and(|edit| edit.from == to) {
            self.unsaved.remove(key);
        } else {
            self.edit(key, to);
        }
    }

    /// `theirs` with our edits, and the fields in which those overrule someone else's.
    pub fn merge(&self, theirs: &PoseTable) -> (PoseTable, Vec<Key>) {
        let mut merged = theirs.clone().with(self.saveable().map(|(key, edit)| (key, edit.to)));
        // A file cannot name a property without its component.
        for ((target, _), _) in self.saveable() {
            for component in SavedComponent::of_entities() {
                let has = (target.clone(), Field::Has(component));
                if self.unsaved.get(&has).is_some_and(|edit| edit.to == Some(Value::Flag(false))) {
                    component.fields().for_each(|field| merged.set(&(target.clone(), field), None));
                } else if component.fields().any(|field| merged.entry(target).contains_key(&field))
                {
                    merged.set(&has, Some(Value::Flag(true)));
                }
            }
        }
        let is_overruled = |(key, edit): &(&Key, &Unsaved)| {
            theirs.get(key) != edit.from && theirs.get(key) != edit.to
        };
        // An entry that is left with nothing to set goes.
        for ((target, _), _) in self.saveable() {
            if merged.entry(target).keys().all(|field| field.is_selector()) {
                merged.0.remove(target);
            }
        }
        (merged, self.saveable().filter(is_overruled).map(|(key, _)| key.clone()).collect())
    }

    /// After the inspector has read or written the file.
    pub fn set_contents(&mut self, contents: PoseTable) {
        (self.contents, self.is_read_directly) = (contents, true);
    }

    /// The unsaved edits of one entry.
    pub fn unsaved_in<'a>(
        &'a self,
        target: &'a Target,
    ) -> impl Iterator<Item = (Field, &'a Unsaved)> {
        let from_first = self.unsaved.range((target.clone(), Field::All)..);
        from_first.take_while(move |((it, _), _)| it == target).map(|(key, edit)| (key.1, edit))
    }
}
