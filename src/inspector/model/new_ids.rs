//! Gives an id to each entry that still goes by names, if its entity has one.

use std::collections::BTreeMap;

use bevy::prelude::*;

use super::addressing::Census;
use super::history::History;
use crate::pose::field::{Field, Value};
use crate::pose::follower::Follower;
use crate::pose::ids::nearest_id;
use crate::pose::offsets::to_entry;
use crate::pose::rewrite::NewAddresses;
use crate::pose::table::{Key, PoseTable, Target, is_for_all};

/// For each such entry: its entity, and its new address.
pub struct NewIds(BTreeMap<Target, (Entity, Target)>);

impl NewIds {
    pub fn find(world: &mut World, Follower { table, matches, .. }: &Follower) -> Self {
        let mut entries = Vec::new();
        for (address, found) in matches.iter().filter(|(it, _)| it.group.start.is_none()) {
            // An entry with an id lies on top, so only the topmost entry may get one.
            if let (Some(&entity), 1) = (found.entities.first(), found.entities.len())
                && matches.of(entity).next_back().is_some_and(|(topmost, _)| topmost == address)
                && !is_for_all(table.entry(&Some(address.clone())))
                && nearest_id(world, entity).is_some()
            {
                entries.push((address, entity));
            }
        }
        let census = Census::take(world, entries.iter().map(|&(_, entity)| entity));
        let mut by_new_address = BTreeMap::new();
        for (old, entity) in entries {
            let new =
                census.new_address(world, entity, matches).filter(|it| matches.get(it).is_none());
            // Two entities with one id keep the entries that tell them apart.
            by_new_address.entry(new).and_modify(|it| *it = None).or_insert(Some((old, entity)));
        }
        let moved = by_new_address.into_iter().filter_map(|(new, old)| {
            let (old, entity) = old?;
            Some((Some(old.clone()), (entity, Some(new?))))
        });
        Self(moved.collect())
    }

    pub fn addresses(&self) -> NewAddresses {
        self.0.iter().map(|(old, (_, new))| (old.clone(), new.clone())).collect()
    }

    fn update<const N: usize>(
        &self,
        world: &World,
        key: &mut Key,
        values: [&mut Option<Value>; N],
    ) {
        if let Some((entity, new)) = self.0.get(&key.0) {
            key.0.clone_from(new);
            for value in values {
                *value = value.map(|value| to_entry(world, Some(*entity), key, value));
            }
        }
    }

    pub fn update_table(&self, world: &World, mut table: PoseTable) -> PoseTable {
        for (old, (entity, new)) in &self.0 {
            if let Some(mut entry) = table.0.remove(old) {
                entry.remove(&Field::Ui);
                for (&field, value) in entry.iter_mut() {
                    *value = to_entry(world, Some(*entity), &(new.clone(), field), *value);
                }
                table.0.entry(new.clone()).or_insert(entry);
            }
        }
        table
    }

    /// After a save, so that undo finds each entry under its new address, and poses nothing again.
    pub fn update_history(&self, world: &mut World, history: &mut History) {
        if self.0.is_empty() {
            return;
        }
        let source = history.edits.documents.source();
        for (key, value) in history.steps_mut().flat_map(|step| step.records_in(&source)) {
            self.update(world, key, [value]);
        }
        let document = history.edits.documents.current_mut();
        let unsaved =
            core::mem::take(&mut document.unsaved).into_iter().map(|(mut key, mut edit)| {
                self.update(world, &mut key, [&mut edit.from, &mut edit.to]);
                (key, edit)
            });
        document.unsaved = unsaved.collect();
        let applied = self.update_table(world, document.follower.table.clone());
        document.follower.adopt(world, applied);
    }
}
