//! Every edit goes through here, so that it can be undone, outlives a respawn, and can be saved.

use bevy::ecs::entity::{EntityHashMap, EntityHashSet, EntityIndexMap};
use bevy::platform::collections::HashMap;
use bevy::prelude::*;

use super::snapshot::{Edit, Snapshot};
use super::typed::Typed;
use crate::pose::{
    AffinePose, EntityPose, NamePath, PoseFields, UnsavedEdits, entities_by_path, has_pose, is_node,
};

#[derive(Clone)]
struct Change {
    entity: Entity,
    before: Snapshot,
    after: Snapshot,
    fields: PoseFields,
    /// The path that it belongs to, or why it belongs to this entity alone.
    path: Result<NamePath, Unsaveable>,
    is_for_all: bool,
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Unsaveable {
    #[error("This edit cannot be saved. Give the entity a Name.")]
    Unnamed,
    #[error(
        "This edit cannot be saved, as {0} entities have its path. Choose Apply to all, or rename it."
    )]
    Shared(usize),
}

#[derive(Default)]
pub struct History {
    done: Vec<Vec<Change>>,
    undone: Vec<Vec<Change>>,
    /// The step that a drag is still making.
    open: EntityIndexMap<Change>,
    /// The parts as the user left them.
    typed: EntityHashMap<Typed>,
    /// What `done` adds up to, by path.
    edits: AffinePose,
    /// What `done` adds up to for the entities that cannot be saved.
    unsaveable: EntityIndexMap<(PoseFields, Unsaveable)>,
}

impl History {
    pub fn snapshot(&self, world: &World, entity: Entity) -> Option<Snapshot> {
        let EntityPose { transform, affine, .. } = EntityPose::of(world, entity)?;
        let typed = self.typed.get(&entity).copied().unwrap_or_default();
        let inherit = world.get(entity).copied().unwrap_or_default();
        let affine = affine.map(|matrix| typed.following(matrix));
        Some(Snapshot { transform, affine, inherit, is_node: is_node(world, entity) })
    }

    pub fn edits(&self) -> &AffinePose {
        &self.edits
    }

    pub fn unsaveable(&self) -> impl Iterator<Item = (Entity, &Unsaveable)> {
        self.unsaveable.iter().map(|(&entity, (_, reason))| (entity, reason))
    }

    pub fn why_unsaveable(&self, entity: Entity) -> Option<&Unsaveable> {
        self.unsaveable.get(&entity).map(|(_, reason)| reason)
    }

    /// The edited fields that other entities with its path do not get yet.
    pub fn fields_to_share(&self, entity: Entity, path: &NamePath) -> PoseFields {
        let kept =
            self.edits.entities.get(path).filter(|pose| !pose.is_for_all).map(|pose| pose.fields);
        let own = self.unsaveable.get(&entity).map(|&(fields, _)| fields);
        kept.into_iter().chain(own).collect()
    }

    pub fn can_undo(&self) -> bool {
        !self.done.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.undone.is_empty()
    }

    /// Writes an edit, as part of the open step.
    pub fn preview(&mut self, world: &mut World, edit: Edit) {
        self.open_change(world, edit, false);
    }

    /// As `preview`. The edit is kept even if it changes nothing, and is meant for its whole path.
    pub fn preview_for_all(&mut self, world: &mut World, edit: Edit) {
        self.open_change(world, edit, true);
    }

    fn open_change(
        &mut self,
        world: &mut World,
        Edit { entity, to, fields }: Edit,
        is_for_all: bool,
    ) {
        let Some(before) = self.snapshot(world, entity) else {
            return;
        };
        let path = Err(Unsaveable::Unnamed);
        let change = self.open.entry(entity).or_insert(Change {
            entity,
            before,
            after: to,
            fields,
            path,
            is_for_all,
        });
        change.after = to;
        change.fields |= fields;
        let fields = change.fields;
        self.write(world, entity, &to, fields);
    }

    /// Puts back what the open step has changed.
    pub fn cancel(&mut self, world: &mut World) {
        for (entity, change) in core::mem::take(&mut self.open) {
            self.write(world, entity, &change.before, change.fields);
        }
    }

    /// Closes the open step, and gives what it wrote.
    pub fn commit(&mut self, world: &mut World) -> Vec<Edit> {
        let mut step: Vec<_> = self.open.drain(..).map(|(_, change)| change).collect();
        for change in step.iter_mut().filter(|change| !change.is_for_all) {
            change.fields &= change.before.differences(&change.after);
        }
        step.retain(|change| !change.fields.is_empty() && has_pose(world, change.entity));
        if step.is_empty() {
            return Vec::new();
        }
        self.assign_paths(world, &mut step);
        let written =
            step.iter().map(|c| Edit { entity: c.entity, to: c.after, fields: c.fields }).collect();
        self.done.push(step);
        self.undone.clear();
        self.add_up(world);
        written
    }

    /// An edit under a path that is meant for all goes to the rest of them too.
    fn assign_paths(&mut self, world: &mut World, step: &mut Vec<Change>) {
        let paths: Vec<_> = step.iter().map(|change| NamePath::of(world, change.entity)).collect();
        let found = entities_by_path(world, paths.iter().flatten());
        let mut leaders = HashMap::new();
        for (change, path) in step.iter_mut().zip(&paths) {
            let Some(path) = path else {
                continue;
            };
            let count = found.get(path).map_or(0, Vec::len);
            change.is_for_all |= self.edits.entities.get(path).is_some_and(|pose| pose.is_for_all);
            change.path = if count > 1 && !change.is_for_all {
                Err(Unsaveable::Shared(count))
            } else {
                Ok(path.clone())
            };
            if change.is_for_all {
                leaders.insert(path, change.clone());
            }
        }
        // Edits that differ, as from one cage round several, cannot all be meant for all.
        let mut split = Vec::new();
        for (change, path) in step.iter().zip(&paths) {
            if let Some((path, leader)) = path.as_ref().and_then(|path| leaders.get_key_value(path))
                && change.after.pose(change.fields) != leader.after.pose(leader.fields)
            {
                split.push(*path);
            }
        }
        for (change, path) in step.iter_mut().zip(&paths) {
            if let Some(path) = path.as_ref().filter(|path| split.contains(path)) {
                change.path = Err(Unsaveable::Shared(found.get(path).map_or(0, Vec::len)));
                leaders.remove(path);
            }
        }

        let edited: EntityHashSet = step.iter().map(|change| change.entity).collect();
        for (path, leader) in leaders {
            for &entity in
                found.get(path).into_iter().flatten().filter(|&twin| !edited.contains(twin))
            {
                if let Some(before) = self.snapshot(world, entity) {
                    self.write(world, entity, &leader.after, leader.fields);
                    step.push(Change { entity, before, ..leader.clone() });
                }
            }
        }
    }

    pub fn undo(&mut self, world: &mut World) {
        if let Some(step) = pop_living(&mut self.done, world) {
            self.replay(world, &step, |change| &change.before);
            self.undone.push(step);
        }
        self.add_up(world);
    }

    pub fn redo(&mut self, world: &mut World) {
        if let Some(step) = pop_living(&mut self.undone, world) {
            self.replay(world, &step, |change| &change.after);
            self.done.push(step);
        }
        self.add_up(world);
    }

    /// Writes one side of a step: to its entities, and to those that have taken their paths since.
    fn replay(&mut self, world: &mut World, step: &[Change], side: fn(&Change) -> &Snapshot) {
        let mut found = entities_by_path(world, step.iter().flat_map(|change| &change.path));
        let edited: EntityHashSet = step.iter().map(|change| change.entity).collect();
        // Backwards, since those that only followed come last, and heirs are like them.
        for change in step.iter().rev() {
            let heirs = change.path.as_ref().ok().and_then(|path| found.remove(path));
            let heirs =
                heirs.filter(|heirs| change.is_for_all || heirs.len() == 1).unwrap_or_default();
            for entity in
                heirs.into_iter().filter(|heir| !edited.contains(heir)).chain([change.entity])
            {
                self.write(world, entity, side(change), change.fields);
            }
        }
    }

    fn write(&mut self, world: &mut World, entity: Entity, to: &Snapshot, fields: PoseFields) {
        if fields.contains(PoseFields::AFFINE) {
            self.typed.insert(entity, to.typed());
        }
        to.pose(fields).write(world, entity);
    }

    fn add_up(&mut self, world: &mut World) {
        self.edits.entities.clear();
        self.unsaveable.clear();
        for change in self.done.iter().flatten() {
            match &change.path {
                Ok(path) => {
                    let pose = EntityPose {
                        is_for_all: change.is_for_all,
                        ..change.after.pose(change.fields)
                    };
                    let sum = self.edits.entities.entry(path.clone()).or_insert(pose);
                    *sum = sum.overlaid(pose);
                    if let Some((fields, _)) = self.unsaveable.get_mut(&change.entity) {
                        *fields -= change.fields;
                    }
                }
                Err(reason) => {
                    let entry = self.unsaveable.entry(change.entity);
                    entry.or_insert((change.fields, reason.clone())).0 |= change.fields;
                }
            }
        }
        self.unsaveable
            .retain(|&entity, (fields, _)| !fields.is_empty() && has_pose(world, entity));
        UnsavedEdits::set(world, self.edits.clone());
    }
}

/// The last step that still has an entity or a path to act on.
fn pop_living(steps: &mut Vec<Vec<Change>>, world: &World) -> Option<Vec<Change>> {
    let is_living = |change: &Change| change.path.is_ok() || has_pose(world, change.entity);
    core::iter::from_fn(|| steps.pop()).find(|step| step.iter().any(is_living))
}
