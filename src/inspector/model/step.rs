//! One step of undo.
//!
//! An edit changes two things: a component in the world, and what the pose file is to say. A
//! [`Step`] keeps both, since they can part ways. The entity may have respawned, the game may have
//! moved it, or a teammate may have changed the file.
//!
//! - Each [`WorldChange`] has one field of one entity, before and after.
//! - Each `Record` has one field of a document. It holds the value that is not in force, so undo
//!   and redo both exchange it with the present one.
//!
//! After an exchange the document is published. That updates the entities that the step never wrote
//! itself, such as a hero who has respawned since the edit. Then the step writes its own entities,
//! unless someone else has changed that field of the file meanwhile.

use std::collections::HashMap;

use bevy::ecs::entity::EntityHashMap;
use bevy::prelude::*;

use super::documents::Documents;
use super::matrix_with_parts::MatrixWithParts;
use crate::pose::access::{self, Owner};
use crate::pose::document::Source;
use crate::pose::field::{Field, Value, Values};
use crate::pose::game_values;
use crate::pose::table::{Key, Target};
use crate::saved::SavedComponent;

/// A field's value, and for an affine the parts that the panel showed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FieldState {
    pub value: Value,
    pub with_parts: Option<MatrixWithParts>,
}

#[derive(Clone, Copy, Debug)]
pub struct WorldChange {
    pub owner: Owner,
    pub field: Field,
    pub before: FieldState,
    pub after: FieldState,
}

struct Record {
    document: Source,
    key: Key,
    other: Option<Value>,
}

#[derive(Default)]
pub struct Step {
    pub changes: Vec<WorldChange>,
    records: Vec<Record>,
}

/// The state outside the `World` that a step changes.
#[derive(Default)]
pub struct Edits {
    pub documents: Documents,
    /// What an entry said of a component before that was switched off.
    pub switched_off: HashMap<(Target, SavedComponent), Values>,
    /// Each edited affine's parts, as the panel last showed them.
    pub with_parts: EntityHashMap<MatrixWithParts>,
}

impl Edits {
    pub fn read(&self, world: &World, owner: Owner, field: Field) -> Option<FieldState> {
        let with_parts = match (owner, field) {
            (Some(entity), Field::Affine) => self.with_parts.get(&entity),
            _ => None,
        };
        Some(FieldState {
            value: access::read(world, owner, field)?,
            with_parts: with_parts.copied(),
        })
    }

    pub fn write(&mut self, world: &mut World, owner: Owner, field: Field, shown: FieldState) {
        if let (Some(entity), Field::Affine) = (owner, field) {
            self.with_parts.insert(entity, shown.with_parts.unwrap_or_default());
        }
        game_values::set(world, owner, field, Some(shown.value));
    }
}

impl Step {
    pub fn is_empty(&self) -> bool {
        self.changes.is_empty() && self.records.is_empty()
    }

    /// Whether it still has an entity or a file to act on.
    pub fn has_effect(&self, world: &World) -> bool {
        self.changes.is_empty()
            || !self.records.is_empty()
            || self
                .changes
                .iter()
                .any(|change| access::read(world, change.owner, change.field).is_some())
    }

    pub fn write(
        &mut self,
        edits: &mut Edits,
        world: &mut World,
        owner: Owner,
        field: Field,
        value: Value,
    ) {
        if let Some(before) = edits.read(world, owner, field) {
            // Undoing a removal must bring back the component's properties too.
            if let (Field::Has(component), Value::Flag(false)) = (field, value) {
                for property in component.fields() {
                    let unchanged =
                        |before| WorldChange { owner, field: property, before, after: before };
                    self.changes.extend(edits.read(world, owner, property).map(unchanged));
                }
            }
            let after = FieldState { value, ..before };
            edits.write(world, owner, field, after);
            self.changes.push(WorldChange { owner, field, before, after });
        }
    }

    pub fn store(&mut self, edits: &mut Edits, key: Key, value: Option<Value>) {
        self.store_in(edits, edits.documents.source(), key, value);
    }

    pub fn store_in(&mut self, edits: &mut Edits, source: Source, key: Key, value: Option<Value>) {
        let document = edits.documents.get_mut(source.clone());
        let before = document.get(&key);
        document.edit(&key, value);
        if before != value {
            self.records.push(Record { document: source, key, other: before });
        }
    }

    /// The fields of files that it has changed.
    pub fn keys(&self) -> impl Iterator<Item = &Key> {
        self.records.iter().map(|record| &record.key)
    }

    /// The fields of one file that it has changed, each with the value that is not in force.
    pub fn records_in(
        &mut self,
        source: &Source,
    ) -> impl Iterator<Item = (&mut Key, &mut Option<Value>)> {
        let own = self.records.iter_mut().filter(move |record| record.document == *source);
        own.map(|record| (&mut record.key, &mut record.other))
    }

    pub fn undo(&mut self, edits: &mut Edits, world: &mut World) {
        // A component comes back before its properties, and each field ends at its oldest value.
        let mut changes =
            Vec::from_iter(self.changes.iter().rev().map(|change| (*change, change.before)));
        changes.sort_by_key(|(change, _)| change.field);
        self.replay(edits, world, changes);
    }

    pub fn redo(&mut self, edits: &mut Edits, world: &mut World) {
        let changes = self.changes.iter().map(|change| (*change, change.after)).collect();
        self.replay(edits, world, changes);
    }

    fn replay(
        &mut self,
        edits: &mut Edits,
        world: &mut World,
        changes: Vec<(WorldChange, FieldState)>,
    ) {
        let outdated = self.exchange(edits);
        edits.documents.publish(world);
        for (change, state) in
            changes.into_iter().filter(|(change, _)| !outdated.contains(&change.field))
        {
            edits.write(world, change.owner, change.field, state);
        }
    }

    /// Swaps each record with the document's value. Returns the fields that someone else has changed
    /// in the file, which keep the file's value.
    pub fn exchange(&mut self, edits: &mut Edits) -> Vec<Field> {
        let mut outdated = Vec::new();
        self.records.reverse();
        for Record { document, key, other } in &mut self.records {
            let document = edits.documents.get_mut(document.clone());
            let wanted = core::mem::replace(other, document.get(key));
            document.revert(key, wanted);
            outdated.extend((document.get(key) != wanted).then_some(key.1));
        }
        outdated
    }
}
