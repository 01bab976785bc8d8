//! Reports each entity with a non-finite affine once.

use bevy::ecs::entity::{Entities, EntityHashSet};
use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use crate::messages::entity_label;

/// A resource, because the pass runs in several schedules.
#[derive(Resource, Default)]
pub(crate) struct Reported(EntityHashSet);

#[derive(SystemParam)]
pub(crate) struct NonFiniteWarnings<'w, 's> {
    reported: ResMut<'w, Reported>,
    entities: &'w Entities,
    names: Query<'w, 's, &'static Name>,
}

impl NonFiniteWarnings<'_, '_> {
    pub(super) fn report(&mut self, found: Vec<Entity>) {
        for entity in found {
            let reported = &mut self.reported.0;
            if reported.contains(&entity) {
                continue;
            }
            if reported.len() == reported.capacity() {
                reported.retain(|&old| self.entities.contains_spawned(old));
                let living = reported.len();
                reported.reserve(living);
            }
            reported.insert(entity);
            warn!(
                "The AffineTransform2d of entity {} holds NaN or infinity, and counts as the \
                 identity until it is finite. Look for a division by zero where it is set.",
                entity_label(entity, self.names.get(entity).ok()),
            );
        }
    }
}
