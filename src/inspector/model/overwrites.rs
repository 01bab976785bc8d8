//! Notices when the game writes over the last edit.

use bevy::prelude::*;

use super::snapshot::Edit;
use crate::pose::{EntityPose, PoseFields};

#[derive(Default)]
pub struct Overwrites {
    watched: Option<Edit>,
    lost: Option<PoseFields>,
}

impl Overwrites {
    pub fn watch(&mut self, edit: Option<Edit>) {
        *self = Self { watched: edit, lost: None };
    }

    pub fn check(&mut self, world: &World) {
        if let Some(Edit { entity, to, fields }) = self.watched
            && let Some(now) = EntityPose::of(world, entity)
        {
            let now = EntityPose { inherit: world.get(entity).copied().unwrap_or_default(), ..now };
            let lost = now.differences(&to.pose(fields)) & fields;
            self.lost = Some(lost).filter(|lost| !lost.is_empty()).or(self.lost);
        }
    }

    /// The edited fields of this entity that the game has changed since.
    pub fn of(&self, entity: Entity) -> Option<PoseFields> {
        self.lost.filter(|_| self.watched.is_some_and(|edit| edit.entity == entity))
    }
}
