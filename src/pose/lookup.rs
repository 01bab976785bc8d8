//! What a pose says of one entity, and which entities an entry names.

use bevy::prelude::*;

use super::access::Owner;
use super::field::{Field, Value, Values};
use super::follower::Follower;
use super::game_values;
use super::offsets::entry_to_world;
use super::report::Status;
use super::table::{Key, Target, is_for_all, stacked};

impl Follower {
    /// The entries that name an entity, or that of the resources. The topmost comes last.
    pub fn entries_of(&self, owner: Owner) -> Vec<(Target, &Values)> {
        let targets = owner.map_or(vec![None], |entity| {
            self.matches.of(entity).map(|(address, _)| Some(address.clone())).collect()
        });
        targets.into_iter().map(|target| (target.clone(), self.table.entry(&target))).collect()
    }

    /// What the file, with its unsaved edits, says of an entity or of the resources.
    pub fn stored_for(&self, owner: Owner) -> Values {
        stacked(self.entries_of(owner).into_iter().map(|(_, entry)| entry))
    }

    /// The entry that sets the owner's field.
    pub fn target_of(&self, owner: Owner, field: Field) -> Option<Target> {
        self.entries_of(owner)
            .into_iter()
            .rfind(|(_, entry)| entry.contains_key(&field))
            .map(|(target, _)| target)
    }

    /// The entry that sets the owner's field, if it has `all`. An edit to the field then goes into it.
    pub fn shared_target(&self, owner: Owner, field: Field) -> Option<Target> {
        self.target_of(owner, field).filter(|target| is_for_all(self.table.entry(target)))
    }

    pub fn owners_of(&self, target: &Target) -> Vec<Owner> {
        let Some(address) = target else {
            return vec![None];
        };
        self.matches
            .get(address)
            .into_iter()
            .flat_map(|found| &found.entities)
            .copied()
            .map(Some)
            .collect()
    }

    /// The value that the owner's field would have without this entry: its other entry's, or the game's.
    pub fn without(&self, world: &World, owner: Owner, (target, field): &Key) -> Option<Value> {
        let applies = |other: &Target| {
            let found = other.as_ref().and_then(|address| self.matches.get(address));
            other != target && found.is_some_and(|found| found.status() == Status::Matched)
        };
        let entries = self.entries_of(owner).into_iter().filter(|(other, _)| applies(other));
        let entries =
            Vec::from_iter(entries.map(|(it, entry)| entry_to_world(world, owner, &it, entry)));
        stacked(&entries).remove(field).or_else(|| game_values::get(world, owner, *field))
    }
}
