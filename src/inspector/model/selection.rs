//! The selected entities.

use bevy::ecs::entity::EntityIndexSet;
use bevy::prelude::*;

use crate::hierarchy::ancestors_in;
use crate::pose::has_pose;

/// The last is the primary one.
#[derive(Default)]
pub struct Selection(EntityIndexSet);

impl Selection {
    pub fn primary(&self) -> Option<Entity> {
        self.0.last().copied()
    }

    pub fn contains(&self, entity: Entity) -> bool {
        self.0.contains(&entity)
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = Entity> {
        self.0.iter().copied()
    }

    /// The selected entities that have no selected ancestor. Moving them moves the rest.
    pub fn topmost(&self, world: &World) -> impl Iterator<Item = Entity> {
        self.iter().filter(|&entity| {
            !ancestors_in(world, entity).skip(1).any(|above| self.contains(above))
        })
    }

    pub fn set(&mut self, entities: impl IntoIterator<Item = Entity>) {
        self.0 = entities.into_iter().collect();
    }

    pub fn extend(&mut self, entities: impl IntoIterator<Item = Entity>) {
        self.0.extend(entities);
    }

    pub fn toggle(&mut self, entity: Entity) {
        if !self.0.shift_remove(&entity) {
            self.0.insert(entity);
        }
    }

    /// Selects `wanted` if the game has changed `AffineInspector::selection`, and drops despawned entities.
    pub fn follow(&mut self, world: &World, wanted: Option<Entity>) {
        if wanted != self.primary() {
            self.set(wanted);
        }
        self.0.retain(|&entity| has_pose(world, entity));
    }
}
