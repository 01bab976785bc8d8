//! A drag of the whole selection.

use bevy::ecs::entity::EntityHashMap;
use bevy::prelude::*;

use super::cage::Handle;
use super::drag::{Drag, Keys, revived};
use super::stage::Stage;
use crate::inspector::model::{Edit, Model, Snapshot};

pub struct Grab {
    pub drag: Drag,
    /// The stage's subject, as the drag has left it.
    pub subject: Snapshot,
    pub readout: String,
    grabbed_at: Vec2,
    before: EntityHashMap<Snapshot>,
}

impl Grab {
    pub fn new(model: &Model, world: &World, stage: &Stage, handle: Handle, pointer: Vec2) -> Self {
        let snapshot = |entity| Some((entity, model.history.snapshot(world, entity)?));
        Self {
            drag: Drag::new(handle, stage.subject, stage.bounds, &stage.frames, pointer),
            subject: stage.subject,
            readout: String::new(),
            grabbed_at: pointer,
            before: stage.members.iter().filter_map(|member| snapshot(member.entity)).collect(),
        }
    }

    /// Whether the stage still holds what was grabbed, or a part of it.
    pub fn fits(&self, stage: &Stage, was_group: bool) -> bool {
        stage.is_group() == was_group
            && stage.members.iter().all(|member| self.before.contains_key(&member.entity))
    }

    pub fn follow(&mut self, stage: &Stage, pointer: Vec2, keys: Keys) -> Option<Vec<Edit>> {
        let mirror = stage.cage.mirror.filter(|_| self.drag.handle == Handle::Mirror);
        let pointer = mirror.map_or(pointer, |mirror| {
            self.grabbed_at + mirror.image_travel(pointer - self.grabbed_at)
        });
        (self.subject, self.readout) = self.drag.result(&stage.frames, pointer, keys)?;
        let world_from_screen = stage.frames.base_from_screen;
        let screen_from_world = world_from_screen.try_inverse()?;
        let edits = stage.members.iter().filter_map(|member| {
            let before = *self.before.get(&member.entity)?;
            let after = if !stage.is_group() {
                self.subject
            } else if self.drag.handle == Handle::Body {
                let parent_from_world = member.frames.parent_from_screen * screen_from_world;
                before.moved(
                    parent_from_world.transform_vector(self.subject.transform.translation.xy()),
                )
            } else {
                let base_from_world = member.frames.base_from_screen * screen_from_world;
                let change = base_from_world
                    * self.subject.typed().matrix
                    * base_from_world.try_inverse()?;
                let start = revived(before);
                start.with_matrix(change * start.typed().matrix)
            };
            Some(before.edit_to(after, member.entity))
        });
        Some(edits.collect())
    }
}
