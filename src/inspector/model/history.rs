//! Every edit goes through here, so that it can be undone, outlives a respawn, and can be saved.

use bevy::platform::hash::FixedHasher;
use bevy::prelude::*;
use indexmap::IndexMap;

use super::lost_edits::LostEdits;
use super::snapshot::{Edit, Snapshot};
use super::step::{Edits, FieldState, Step, WorldChange};
use super::storing;
use crate::pose::access::Owner;
use crate::pose::field::{Field, Value};
use crate::pose::{access, is_node};

#[derive(Default)]
pub struct History {
    pub edits: Edits,
    pub lost_edits: LostEdits,
    done: Vec<Step>,
    undone: Vec<Step>,
    /// The step that a drag is still making.
    open: IndexMap<(Owner, Field), WorldChange, FixedHasher>,
}

impl History {
    pub fn snapshot(&self, world: &World, entity: Entity) -> Option<Snapshot> {
        let affine = match access::read(world, Some(entity), Field::Affine)? {
            Value::Affine(matrix) => Some(matrix),
            _ => None,
        };
        let is_node = is_node(world, entity);
        let transform = if is_node { Transform::IDENTITY } else { *world.get(entity)? };
        let with_parts = self.edits.with_parts.get(&entity).copied().unwrap_or_default();
        let inherit = world.get(entity).copied().unwrap_or_default();
        let affine = affine.map(|matrix| with_parts.following(matrix));
        Some(Snapshot { transform, affine, inherit, is_node })
    }

    pub fn can_undo(&self) -> bool {
        !self.done.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.undone.is_empty()
    }

    pub fn steps_mut(&mut self) -> impl Iterator<Item = &mut Step> {
        self.done.iter_mut().chain(&mut self.undone)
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
                let with_parts = if field == Field::Affine { edit.with_parts } else { None };
                self.open_change(world, edit.owner, field, FieldState { value, with_parts });
            }
        }
    }

    fn open_change(&mut self, world: &mut World, owner: Owner, field: Field, after: FieldState) {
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

    /// Closes the open step. Returns `None` if it changed nothing, and otherwise whether all its
    /// values can be saved.
    pub fn commit(&mut self, world: &mut World) -> Option<bool> {
        let open = core::mem::take(&mut self.open);
        let differs = |change: &WorldChange| change.before.value != change.after.value;
        // A drag stores both x and y if either has changed.
        let is_new = |change: &WorldChange| {
            let axes = Field::XY.iter().filter_map(|&axis| open.get(&(change.owner, axis)));
            differs(change) || Field::XY.contains(&change.field) && axes.into_iter().any(differs)
        };
        let parts = |state: FieldState| state.with_parts.unwrap_or_default().parts;
        let has_new_parts = |change: &WorldChange| {
            change.after.with_parts.is_some() && parts(change.before) != parts(change.after)
        };
        let living = open
            .values()
            .filter(|change| self.edits.read(world, change.owner, change.field).is_some());
        let changes = Vec::from_iter(
            living.filter(|change| is_new(change) || has_new_parts(change)).copied(),
        );
        // A moved pivot can be undone, but a file holds only the matrix.
        let is_only_pivot = |change: &WorldChange| {
            has_new_parts(change)
                && change.before.value == Value::Absent
                && change.after.value == Value::Affine(default())
        };
        let stored = changes.iter().filter(|change| is_new(change) && !is_only_pivot(change));
        self.lost_edits.watch(world, stored.clone());
        let values =
            Vec::from_iter(stored.map(|change| (change.owner, change.field, change.after.value)));
        (!changes.is_empty()).then(|| {
            self.record(world, |step, edits, world| {
                step.changes = changes;
                storing::keep(step, edits, world, &values)
            })
        })
    }

    /// Writes the values that the world does not have yet, as one step.
    pub fn set(&mut self, world: &mut World, mut values: Vec<storing::NewValue>) {
        self.record(world, |step, edits, world| {
            values.retain(|&(owner, field, value)| {
                let differs = edits.read(world, owner, field).is_some_and(|now| now.value != value);
                differs.then(|| step.write(edits, world, owner, field, value)).is_some()
            });
            storing::keep(step, edits, world, &values);
        });
    }

    /// Makes one step of whatever `act` does.
    pub fn record<T>(
        &mut self,
        world: &mut World,
        act: impl FnOnce(&mut Step, &mut Edits, &mut World) -> T,
    ) -> T {
        let mut step = Step::default();
        let outcome = act(&mut step, &mut self.edits, world);
        if !step.is_empty() {
            self.done.push(step);
            self.undone.clear();
            self.edits.documents.publish(world);
        }
        outcome
    }

    /// Returns the step that it has undone.
    pub fn undo(&mut self, world: &mut World) -> Option<&Step> {
        replay(&mut self.done, &mut self.undone, &mut self.edits, world, Step::undo)
    }

    pub fn redo(&mut self, world: &mut World) -> Option<&Step> {
        replay(&mut self.undone, &mut self.done, &mut self.edits, world, Step::redo)
    }

    /// Drops all but the first `count` steps from the history and the document. The world keeps their values.
    pub fn forget_after(&mut self, world: &mut World, count: usize) {
        for mut step in self.done.split_off(count.min(self.done.len())).into_iter().rev() {
            step.exchange(&mut self.edits);
        }
        self.lost_edits = default();
        self.edits.documents.current_mut().apply_to_newcomers(world);
        self.edits.documents.is_dirty = true;
    }
}

/// Undoes or redoes one step. A step whose entities are all gone does not count.
fn replay<'a>(
    from: &mut Vec<Step>,
    to: &'a mut Vec<Step>,
    edits: &mut Edits,
    world: &mut World,
    act: fn(&mut Step, &mut Edits, &mut World),
) -> Option<&'a Step> {
    loop {
        let mut step = from.pop()?;
        let has_effect = step.has_effect(world);
        act(&mut step, edits, world);
        to.push(step);
        if has_effect {
            return to.last();
        }
    }
}
