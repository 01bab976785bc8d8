//! The top level of the tree, kept up to date without walking the world.

use std::sync::{Arc, Mutex, PoisonError};

use bevy::ecs::entity::EntityIndex;
use bevy::ecs::entity_disabling::Disabled;
use bevy::ecs::query::Allow;
use bevy::prelude::*;
use roaring::RoaringBitmap;

use super::labels::Labels;
use crate::compat::{OnInsert, OnRemove};
use crate::pose::{HasPose, has_pose};

/// The roots or, with a filter, every entity whose label contains it, in the order of their indices.
pub struct Index {
    /// Entity indices. A bitmap takes a change without moving the rest, and still counts rows.
    listed: RoaringBitmap,
    /// In lower case.
    filter: String,
    touched: Arc<Mutex<RoaringBitmap>>,
    /// They exist only while the panel is shown, so a hidden inspector keeps no index.
    observers: [Entity; 2],
}

impl Index {
    pub fn open(world: &mut World, labels: &Labels, filter: &str) -> Self {
        let touched = Arc::default();
        let observers = watch(world, &touched);
        let mut index =
            Self { listed: default(), filter: filter.to_lowercase(), touched, observers };
        index.rebuild(world, labels);
        index
    }

    pub fn close(self, world: &mut World) {
        for observer in self.observers {
            _ = world.try_despawn(observer);
        }
    }

    pub fn len(&self) -> usize {
        self.listed.len() as usize
    }

    pub fn get(&self, world: &World, position: usize) -> Option<Entity> {
        entity_at(world, self.listed.select(position as u32)?)
    }

    pub fn position(&self, entity: Entity) -> Option<usize> {
        let index = entity.index_u32();
        self.listed.contains(index).then(|| self.listed.rank(index) as usize - 1)
    }

    pub fn refresh(&mut self, world: &mut World, labels: &Labels, filter: &str) {
        if self.observers.iter().any(|&observer| world.get_entity(observer).is_err()) {
            // The game has cleared its entities, ours included.
            let fresh = Self::open(world, labels, filter);
            return core::mem::replace(self, fresh).close(world);
        }
        let touched =
            core::mem::take(&mut *self.touched.lock().unwrap_or_else(PoisonError::into_inner));
        let filter = filter.to_lowercase();
        if filter != self.filter {
            self.filter = filter;
            return self.rebuild(world, labels);
        }
        for index in touched {
            if entity_at(world, index).is_some_and(|entity| self.lists(world, labels, entity)) {
                self.listed.insert(index);
            } else {
                self.listed.remove(index);
            }
        }
    }

    fn rebuild(&mut self, world: &mut World, labels: &Labels) {
        let mut all = world.query_filtered::<Entity, (HasPose, Allow<Disabled>)>();
        let listed = all.iter(world).filter(|&entity| self.lists(world, labels, entity));
        self.listed = listed.map(Entity::index_u32).collect();
    }

    fn lists(&self, world: &World, labels: &Labels, entity: Entity) -> bool {
        has_pose(world, entity)
            && if self.filter.is_empty() {
                tree_parent(world, entity).is_none()
            } else {
                labels.of(world, entity).to_lowercase().contains(&self.filter)
            }
    }
}

fn entity_at(world: &World, index: u32) -> Option<Entity> {
    EntityIndex::from_raw_u32(index).map(|index| world.entities().resolve_from_index(index))
}

/// The parent, if that has a row of its own.
pub fn tree_parent(world: &World, entity: Entity) -> Option<Entity> {
    world.get(entity).map(ChildOf::parent).filter(|&parent| has_pose(world, parent))
}

fn watch(world: &mut World, touched: &Arc<Mutex<RoaringBitmap>>) -> [Entity; 2] {
    type Listed = (Transform, Node, ChildOf, Name);
    let touched = Arc::clone(touched);
    let note = move |entity: Entity, children: Query<&Children>| {
        let mut touched = touched.lock().unwrap_or_else(PoisonError::into_inner);
        // Whether its children are roots depends on whether it has a pose.
        let family = children.get(entity).into_iter().flatten().copied().chain([entity]);
        touched.extend(family.map(Entity::index_u32));
    };
    let note_too = note.clone();
    [
        world
            .add_observer(move |event: OnInsert<Listed>, children: Query<&Children>| {
                note(event.entity, children)
            })
            .id(),
        world
            .add_observer(move |event: OnRemove<Listed>, children: Query<&Children>| {
                note_too(event.entity, children)
            })
            .id(),
    ]
}
