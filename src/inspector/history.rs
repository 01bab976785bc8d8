//! Every edit goes through here, so that it can be undone and saved.

use bevy::ecs::entity::{EntityHashMap, EntityHashSet};
use bevy::prelude::*;
use bevy_egui::egui;

use super::editor::Typed;
use crate::math::{AffineParts2d, AffineTransform2d};
use crate::pose::EntityPose;

/// All that the inspector can change about an entity.
#[derive(Clone, Copy, Debug)]
pub(super) struct Snapshot {
    pub transform: Transform,
    pub affine: Option<Typed>,
}

impl Snapshot {
    /// The affine, or the identity that an edit would start from.
    pub fn typed(&self) -> Typed {
        self.affine.unwrap_or_default()
    }

    pub fn with_matrix(self, matrix: AffineTransform2d) -> Self {
        Self { affine: Some(self.typed().following(matrix)), ..self }
    }

    /// By bits, since the game's values may hold NaN.
    fn differences(&self, other: &Self) -> (bool, bool) {
        let transform = |Self { transform, .. }: &Self| {
            let Transform { translation, rotation, scale } = *transform;
            [translation.extend(0.0), rotation.into(), scale.extend(0.0)]
                .map(|v| v.to_array().map(f32::to_bits))
        };
        let affine = |snapshot: &Self| -> Option<([u32; 6], AffineParts2d)> {
            snapshot
                .affine
                .map(|typed| (typed.matrix.to_cols_array().map(f32::to_bits), typed.parts))
        };
        (transform(self) != transform(other), affine(self) != affine(other))
    }
}

#[derive(Clone, Copy)]
pub(super) struct Change {
    pub entity: Entity,
    pub before: Snapshot,
    pub after: Snapshot,
}

impl Change {
    pub fn reversed(self) -> Self {
        Self { before: self.after, after: self.before, ..self }
    }

    fn is_empty(&self) -> bool {
        self.before.differences(&self.after) == (false, false)
    }
}

#[derive(Default)]
pub(super) struct History {
    done: Vec<Vec<Change>>,
    undone: Vec<Vec<Change>>,
    /// The field whose drag made the last step, for as long as that drag lasts.
    pub open_drag: Option<egui::Id>,
    /// The parts as the user left them.
    typed: EntityHashMap<Typed>,
    edited: EntityHashSet,
}

impl History {
    pub fn snapshot(&self, world: &World, entity: Entity) -> Option<Snapshot> {
        let EntityPose { transform, affine } = EntityPose::of(world, entity)?;
        let typed = self.typed.get(&entity).copied().unwrap_or_default();
        Some(Snapshot { transform, affine: affine.map(|matrix| typed.following(matrix)) })
    }

    /// Writes what the change changes, and leaves the other component to the game. Not recorded.
    pub fn write(&mut self, world: &mut World, change: Change) {
        let Some(mut pose) = EntityPose::of(world, change.entity) else {
            return;
        };
        let (transform_differs, affine_differs) = change.before.differences(&change.after);
        if transform_differs {
            pose.transform = change.after.transform;
        }
        if affine_differs {
            pose.affine = change.after.affine.map(|typed| typed.matrix);
            self.typed.insert(change.entity, change.after.typed());
        }
        if transform_differs || affine_differs {
            pose.write(world, change.entity);
        }
    }

    /// Makes one step of changes that have been written.
    pub fn record(&mut self, mut step: Vec<Change>) {
        step.retain(|change| !change.is_empty());
        if !step.is_empty() {
            self.edited.extend(step.iter().map(|change| change.entity));
            self.done.push(step);
            self.undone.clear();
            self.open_drag = None;
        }
    }

    /// Writes and records an edit. All the edits of one `drag` make one step.
    pub fn edit(&mut self, world: &mut World, change: Change, drag: Option<egui::Id>) {
        if change.is_empty() {
            return;
        }
        self.write(world, change);
        if drag.is_some()
            && drag == self.open_drag
            && let Some([last]) = self.done.last_mut().map(Vec::as_mut_slice)
            && last.entity == change.entity
        {
            match change.before.differences(&change.after) {
                (true, _) => last.after.transform = change.after.transform,
                (false, _) => last.after.affine = change.after.affine,
            }
        } else {
            self.record(vec![change]);
            self.open_drag = drag;
        }
    }

    /// Applies `edit` to the entity as it is now, as one step.
    pub fn modify(
        &mut self,
        world: &mut World,
        entity: Entity,
        edit: impl FnOnce(Snapshot) -> Snapshot,
    ) {
        if let Some(before) = self.snapshot(world, entity) {
            self.edit(world, Change { entity, before, after: edit(before) }, None);
        }
    }

    pub fn can_undo(&self) -> bool {
        !self.done.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.undone.is_empty()
    }

    pub fn undo(&mut self, world: &mut World) {
        if let Some(step) = pop_living(&mut self.done, world) {
            step.iter().for_each(|change| self.write(world, change.reversed()));
            self.undone.push(step);
        }
    }

    pub fn redo(&mut self, world: &mut World) {
        if let Some(step) = pop_living(&mut self.undone, world) {
            step.iter().for_each(|&change| self.write(world, change));
            self.done.push(step);
        }
    }

    /// The entities that Save writes, in a stable order.
    pub fn edited(&self) -> Vec<Entity> {
        let mut edited = Vec::from_iter(self.edited.iter().copied());
        edited.sort_unstable_by_key(|entity| entity.index_u32());
        edited
    }
}

/// The last step that has an entity left.
fn pop_living(steps: &mut Vec<Vec<Change>>, world: &World) -> Option<Vec<Change>> {
    let is_living = |change: &Change| world.get::<Transform>(change.entity).is_some();
    core::iter::from_fn(|| steps.pop()).find(|step| step.iter().any(is_living))
}
