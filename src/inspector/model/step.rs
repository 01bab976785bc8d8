//! One step of undo: what it did to the world, to a document, and to the list of unsaveable edits.

use bevy::ecs::entity::EntityHashMap;
use bevy::platform::collections::HashSet;
use bevy::prelude::*;

use super::documents::{DocumentId, Documents};
use super::matrix_with_parts::MatrixWithParts;
use super::unsaveable::{Unsaveable, Unsaveables};
use crate::adapters::pose::access::{self, Owner};
use crate::adapters::pose::field::{Field, Value};
use crate::adapters::pose::table::{Key, is_for_all, is_meant_for};
use crate::adapters::pose::{entities_by_path, overrides};

/// A field's value, and for an affine the parts that the panel showed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shown {
    pub value: Value,
    pub typed: Option<MatrixWithParts>,
}

#[derive(Clone, Copy, Debug)]
pub struct WorldChange {
    pub owner: Owner,
    pub field: Field,
    pub before: Shown,
    pub after: Shown,
}

/// Each holds the side that is not in force, so undo and redo are the same exchange.
enum Record {
    Stored(DocumentId, Key, Option<Value>),
    Unsaveable((Entity, Field), Option<Unsaveable>),
}

#[derive(Default)]
pub struct Step {
    pub changes: Vec<WorldChange>,
    records: Vec<Record>,
}

/// All that steps act on, but for the world.
#[derive(Default)]
pub struct Edits {
    pub documents: Documents,
    pub unsaveable: Unsaveables,
    /// The parts as the user left them.
    pub typed: EntityHashMap<MatrixWithParts>,
}

impl Edits {
    pub fn read(&self, world: &World, owner: Owner, field: Field) -> Option<Shown> {
        let typed =
            owner.filter(|_| field == Field::Affine).and_then(|entity| self.typed.get(&entity));
        Some(Shown { value: access::read(world, owner, field)?, typed: typed.copied() })
    }

    pub fn write(&mut self, world: &mut World, owner: Owner, field: Field, shown: Shown) {
        if let Some(entity) = owner.filter(|_| field == Field::Affine) {
            self.typed.insert(entity, shown.typed.unwrap_or_default());
        }
        overrides::set(world, owner, field, Some(shown.value));
    }

    fn replace_unsaveable(
        &mut self,
        key: (Entity, Field),
        edit: Option<Unsaveable>,
    ) -> Option<Unsaveable> {
        match edit {
            Some(edit) => self.unsaveable.insert(key, edit),
            None => self.unsaveable.remove(&key),
        }
    }
}

impl Step {
    pub fn is_empty(&self) -> bool {
        self.changes.is_empty() && self.records.is_empty()
    }

    /// Whether it still has an entity or a file to act on.
    pub fn is_living(&self, world: &World) -> bool {
        self.changes.is_empty()
            || self.records.iter().any(|record| matches!(record, Record::Stored(..)))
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
            if let (Field::Has(part), Value::Flag(false)) = (field, value) {
                for property in part.fields() {
                    let unchanged =
                        |before| WorldChange { owner, field: property, before, after: before };
                    self.changes.extend(edits.read(world, owner, property).map(unchanged));
                }
            }
            let after = Shown { value, ..before };
            edits.write(world, owner, field, after);
            self.changes.push(WorldChange { owner, field, before, after });
        }
    }

    pub fn store(&mut self, edits: &mut Edits, key: Key, value: Option<Value>) {
        self.store_in(edits, edits.documents.current_id, key, value);
    }

    pub fn store_in(&mut self, edits: &mut Edits, id: DocumentId, key: Key, value: Option<Value>) {
        let document = &mut edits.documents.all[id];
        let before = document.get(&key);
        document.edit(&key, value);
        if before != value {
            self.records.push(Record::Stored(id, key, before));
        }
    }

    pub fn list(&mut self, edits: &mut Edits, key: (Entity, Field), edit: Option<Unsaveable>) {
        let before = edits.replace_unsaveable(key, edit.clone());
        if before != edit {
            self.records.push(Record::Unsaveable(key, before));
        }
    }

    pub fn undo(&mut self, edits: &mut Edits, world: &mut World) {
        // A component comes back before its properties, and each field ends at its oldest value.
        let mut changes: Vec<_> = self.changes.iter().rev().collect();
        changes.sort_by_key(|change| change.field);
        changes
            .into_iter()
            .for_each(|change| edits.write(world, change.owner, change.field, change.before));
        self.exchange(edits, world);
    }

    pub fn redo(&mut self, edits: &mut Edits, world: &mut World) {
        self.changes
            .iter()
            .for_each(|change| edits.write(world, change.owner, change.field, change.after));
        self.exchange(edits, world);
    }

    /// Takes back what was stored, and leaves the world as it is.
    pub fn forget(mut self, edits: &mut Edits, world: &mut World) {
        self.exchange(edits, world);
    }

    fn exchange(&mut self, edits: &mut Edits, world: &mut World) {
        let mut outdated = Vec::new();
        self.records.reverse();
        for record in &mut self.records {
            match record {
                Record::Stored(id, key, other) => {
                    let document = &mut edits.documents.all[*id];
                    let wanted = core::mem::replace(other, document.get(key));
                    document.revert(key, wanted);
                    outdated.extend((document.get(key) != wanted).then(|| key.clone()));
                }
                Record::Unsaveable(key, other) => {
                    *other = edits.replace_unsaveable(*key, other.take())
                }
            }
        }
        self.spread(edits, world, &outdated);
    }

    /// Brings along the entities that the step did not write itself, such as one that has respawned.
    /// For `outdated` fields, which someone else has changed in the file, that is all of them.
    pub fn spread(&self, edits: &Edits, world: &mut World, outdated: &[Key]) {
        let document = edits.documents.current();
        let mut keys = Vec::new();
        for record in &self.records {
            match record {
                Record::Stored(id, ..) if *id != edits.documents.current_id => {}
                Record::Stored(_, (target, Field::All), _) => {
                    keys.extend(
                        document.entry(target).into_keys().map(|field| (target.clone(), field)),
                    );
                }
                Record::Stored(_, key, _) => keys.push(key.clone()),
                Record::Unsaveable(..) => {}
            }
        }
        keys.sort();
        let found = entities_by_path(world, keys.iter().flat_map(|(target, _)| target));
        let written: HashSet<_> =
            self.changes.iter().map(|change| (change.owner, change.field)).collect();
        for key @ (target, field) in &keys {
            let entry = document.entry(target);
            let owners: Vec<Owner> = match target {
                Some(path) => {
                    let entities = found.get(path).into_iter().flatten().copied();
                    entities
                        .filter(|&entity| is_meant_for(&entry, world, entity))
                        .map(Some)
                        .collect()
                }
                None => vec![None],
            };
            let value = document.applied(key).filter(|_| owners.len() == 1 || is_for_all(&entry));
            for owner in owners {
                let is_own =
                    owner.is_some_and(|entity| edits.unsaveable.contains_key(&(entity, *field)));
                if !is_own && (!written.contains(&(owner, *field)) || outdated.contains(key)) {
                    overrides::set(world, owner, *field, value);
                }
            }
        }
    }
}
