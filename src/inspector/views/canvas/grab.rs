//! A drag of the whole selection.

use bevy::ecs::entity::EntityHashMap;
use bevy::prelude::*;

use super::drag::{Drag, Keys, revived};
use super::gizmo::SelectionGizmo;
use super::handle::GizmoHandle;
use super::light_handles::LightHandle;
use crate::inspector::model::{Edit, Model, Snapshot};

pub struct Grab {
    pub drag: Drag,
    /// The gizmo's subject, as the drag has left it.
    pub subject: Snapshot,
    pub readout: String,
    grabbed_at: Vec2,
    light: Option<LightHandle>,
    before: EntityHashMap<Snapshot>,
}

impl Grab {
    pub fn new(
        model: &Model,
        world: &World,
        gizmo: &SelectionGizmo,
        handle: GizmoHandle,
        pointer: Vec2,
    ) -> Self {
        let snapshot = |entity| Some((entity, model.history.snapshot(world, entity)?));
        Self {
            drag: Drag::new(handle, gizmo.subject, gizmo.bounds, &gizmo.frames, pointer),
            subject: gizmo.subject,
            readout: String::new(),
            grabbed_at: pointer,
            light: gizmo.cage.light(handle).copied(),
            before: gizmo.members.iter().filter_map(|member| snapshot(member.entity)).collect(),
        }
    }

    /// Whether the gizmo still holds what was grabbed, or a part of it.
    pub fn fits(&self, gizmo: &SelectionGizmo, was_group: bool) -> bool {
        gizmo.is_group() == was_group
            && gizmo.members.iter().all(|member| self.before.contains_key(&member.entity))
    }

    pub fn follow(
        &mut self,
        gizmo: &SelectionGizmo,
        pointer: Vec2,
        keys: Keys,
    ) -> Option<Vec<Edit>> {
        if let Some(light) = self.light {
            let (edit, readout) = light.dragged_by(pointer - self.grabbed_at)?;
            self.readout = readout;
            return Some(vec![edit]);
        }
        let mirror = gizmo.cage.mirror.filter(|_| self.drag.handle == GizmoHandle::Mirror);
        let pointer = mirror.map_or(pointer, |mirror| {
            self.grabbed_at + mirror.image_travel(pointer - self.grabbed_at)
        });
        (self.subject, self.readout) = self.drag.result(&gizmo.frames, pointer, keys)?;
        let world_from_screen = gizmo.frames.base_from_screen;
        let screen_from_world = world_from_screen.try_inverse()?;
        let edits = gizmo.members.iter().filter_map(|member| {
            let before = *self.before.get(&member.entity)?;
            let after = if !gizmo.is_group() {
                self.subject
            } else if self.drag.handle == GizmoHandle::Body {
                let parent_from_world = member.frames.parent_from_screen * screen_from_world;
                before.moved(
                    parent_from_world.transform_vector(self.subject.transform.translation.xy()),
                )
            } else {
                let base_from_world = member.frames.base_from_screen * screen_from_world;
                let change = base_from_world
                    * self.subject.affine_or_identity().matrix
                    * base_from_world.try_inverse()?;
                let start = revived(before);
                start.with_matrix(change * start.affine_or_identity().matrix)
            };
            Some(before.edit_to(after, member.entity).dragged())
        });
        Some(edits.collect())
    }
}
