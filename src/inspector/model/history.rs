//! Every edit goes through here, so that it can be undone, outlives a respawn, and can be saved.

use bevy::platform::hash::FixedHasher;
use bevy::prelude::*;
use indexmap::IndexMap;

use super::snapshot::{Edit, Snapshot};
use super::step::{Edits, Shown, Step, WorldChange};
use super::storing;
use crate::adapters::pose::access::Owner;
use crate::adapters::pose::field::{Field, Value};
use crate::adapters::pose::{EntityPose, is_node};

#[derive(Default)]
pub struct History {
    pub edits: Edits,
    done: Vec<Step>,
    undone: Vec<Step>,
    /// The step that a drag is still making.
    open: IndexMap<(Owner, Field), WorldChange, FixedHasher>,
}

impl History {
    pub fn snapshot(&self, world: &World, entity: Entity) -> Option<Snapshot> {
        let EntityPose { transform, affine, .. } = EntityPose::of(world, entity)?;
        let typed = self.edits.typed.get(&entity).copied().unwrap_or_default();
        let inherit = world.get(entity).copied().unwrap_or_default();
        let affine = affine.map(|matrix| typed.following(matrix));
        Some(Snapshot { transform, affine, inherit, is_node: is_node(world, entity) })
    }

    pub fn can_undo(&self) -> bool {
        !self.done.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.undone.is_empty()
    }

    pub fn steps(&self) -> usize {
        self.done.len()
    }

    #[cfg(test)]
    pub fn clear_redo(&mut self) {
        self.undone.clear();
    }

    #[cfg(test)]
    pub fn clear(&mut self) {
        self.done.clear();
    }

    /// Writes an edit, as part of the open step.
    pub fn preview(&mut self, world: &mut World, edit: &Edit) {
        for (&field, &value) in &edit.values {
            // A drag may come back to where it began.
            if edit.touched.contains(&field) || self.open.contains_key(&(edit.owner, field)) {
                let typed = edit.typed.filter(|_| field == Field::Affine);
                self.open_change(world, edit.owner, field, Shown { value, typed });
            }
        }
    }

    fn open_change(&mut self, world: &mut World, owner: Owner, field: Field, after: Shown) {
        let Some(before) = self.edits.read(world, owner, field) else {
            return;
        };
        self.open
            .entry((owner, field))
            .or_insert(WorldChange { owner, field, before, after })
            .after = after;
        self.edits.write(world, owner, field, after);
    }

    /// Puts back what the open step has changed.
    pub fn cancel(&mut self, world: &mut World) {
        for (_, change) in core::mem::take(&mut self.open) {
            self.edits.write(world, change.owner, change.field, change.before);
        }
    }

    /// Closes the open step, and gives what it wrote.
    pub fn commit(&mut self, world: &mut World) -> Vec<WorldChange> {
        let mut changes: Vec<_> = self.open.drain(..).map(|(_, change)| change).collect();
        changes.retain(|change| {
            let parts = |shown: Shown| shown.typed.unwrap_or_default().parts;
            let has_new_parts =
                change.after.typed.is_some() && parts(change.before) != parts(change.after);
            self.edits.read(world, change.owner, change.field).is_some()
                && (change.before.value != change.after.value || has_new_parts)
        });
        self.record(world, |step, edits, world| {
            step.changes.clone_from(&changes);
            // A moved pivot can be undone, but a file holds only the matrix.
            let new = changes.iter().filter(|change| change.before.value != change.after.value);
            let values = new.map(|change| (change.owner, change.field, change.after.value));
            storing::keep(step, edits, world, values.collect());
        });
        changes
    }

    /// Makes one step of whatever `act` does.
    pub fn record(
        &mut self,
        world: &mut World,
        act: impl FnOnce(&mut Step, &mut Edits, &mut World),
    ) {
        let mut step = Step::default();
        act(&mut step, &mut self.edits, world);
        if !step.is_empty() {
            step.spread(&self.edits, world, &[]);
            self.done.push(step);
            self.undone.clear();
            self.edits.documents.publish(world);
        }
    }

    pub fn undo(&mut self, world: &mut World) {
        replay(&mut self.done, &mut self.undone, &mut self.edits, world, Step::undo);
    }

    pub fn redo(&mut self, world: &mut World) {
        replay(&mut self.undone, &mut self.done, &mut self.edits, world, Step::redo);
    }

    /// Drops all but the first `count` steps, as if they had been the game's doing.
    pub fn forget_after(&mut self, world: &mut World, count: usize) {
        for step in self.done.split_off(count.min(self.done.len())).into_iter().rev() {
            step.forget(&mut self.edits, world);
        }
        self.edits.documents.publish(world);
    }

    /// Keeps the unsaveable edits that a new name has made saveable.
    pub fn retry_unsaveable(&mut self, world: &mut World) {
        let ready = self.edits.unsaveable.iter().filter(|&(&(entity, _), edit)| {
            edit.document == self.edits.documents.current_id
                && edit.is_worth_retrying(world, entity)
        });
        let ready: Vec<(Owner, Field, Value)> =
            ready.map(|(&(entity, field), edit)| (Some(entity), field, edit.value)).collect();
        // As a step of its own, it would be redone as soon as it was undone.
        if let Some(step) = self.done.last_mut().filter(|_| !ready.is_empty()) {
            storing::keep(step, &mut self.edits, world, ready);
            self.edits.documents.publish(world);
        }
    }
}

/// Goes on past the steps that have nothing left to show.
fn replay(
    from: &mut Vec<Step>,
    to: &mut Vec<Step>,
    edits: &mut Edits,
    world: &mut World,
    act: fn(&mut Step, &mut Edits, &mut World),
) {
    while let Some(mut step) = from.pop() {
        let is_living = step.is_living(world);
        act(&mut step, edits, world);
        to.push(step);
        if is_living {
            break;
        }
    }
    edits.documents.publish(world);
}
