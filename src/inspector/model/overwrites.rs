//! Notices when the game writes over the last edit.

use std::collections::BTreeSet;

use bevy::prelude::*;

use super::step::WorldChange;
use crate::adapters::pose::access;
use crate::adapters::pose::field::Field;

#[derive(Default)]
pub struct Overwrites {
    watched: Vec<WorldChange>,
    lost: BTreeSet<Field>,
}

impl Overwrites {
    /// The changes are those of one entity.
    pub fn watch(&mut self, changes: Vec<WorldChange>) {
        *self = Self { watched: changes, lost: default() };
    }

    pub fn check(&mut self, world: &World) {
        let is_lost = |change: &&WorldChange| {
            access::read(world, change.owner, change.field)
                .is_some_and(|now| now != change.after.value)
        };
        self.lost.extend(self.watched.iter().filter(is_lost).map(|change| change.field));
    }

    /// The edited fields of this entity that the game has changed since.
    pub fn of(&self, entity: Entity) -> Option<&BTreeSet<Field>> {
        let is_watched = self.watched.first().is_some_and(|change| change.owner == Some(entity));
        Some(&self.lost).filter(|lost| is_watched && !lost.is_empty())
    }
}
