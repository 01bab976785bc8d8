//! The top level of the tree, kept up to date without walking the world.

use std::sync::{Arc, Mutex, PoisonError};

use bevy::ecs::entity_disabling::Disabled;
use bevy::ecs::query::Allow;
use bevy::prelude::*;

/// Beyond this many unread changes, reading the world again is cheaper than keeping them.
const MOST_PENDING: usize = 1 << 18;

/// The roots or, with a filter, every entity whose name contains it.
pub(super) struct Index {
    /// Sorted by [`order`].
    entities: Vec<Entity>,
    /// The buffer that the next changes are merged into.
    spare: Vec<Entity>,
    /// In lower case.
    filter: String,
    touched: Arc<Mutex<Vec<Entity>>>,
    /// They exist only while the panel is shown, so a hidden inspector costs nothing.
    observers: [Entity; 2],
}

fn order(entity: &Entity) -> (u32, u64) {
    (entity.index_u32(), entity.to_bits())
}

impl Index {
    pub fn open(world: &mut World, filter: &str) -> Self {
        let touched = Arc::default();
        let observers = [watch::<Insert>(world, &touched), watch::<Discard>(world, &touched)];
        let mut index = Self {
            entities: Vec::new(),
            spare: Vec::new(),
            filter: filter.to_lowercase(),
            touched,
            observers,
        };
        index.rebuild(world);
        index
    }

    pub fn close(self, world: &mut World) {
        for observer in self.observers {
            _ = world.try_despawn(observer);
        }
    }

    pub fn entities(&self) -> &[Entity] {
        &self.entities
    }

    pub fn position(&self, entity: Entity) -> Option<usize> {
        self.entities.binary_search_by_key(&order(&entity), order).ok()
    }

    pub fn refresh(&mut self, world: &mut World, filter: &str) {
        if self.observers.iter().any(|&observer| world.get_entity(observer).is_err()) {
            // The game has cleared its entities, ours included.
            let fresh = Self::open(world, filter);
            return core::mem::replace(self, fresh).close(world);
        }
        let mut touched =
            core::mem::take(&mut *self.touched.lock().unwrap_or_else(PoisonError::into_inner));
        let filter = filter.to_lowercase();
        if filter != self.filter || touched.len() >= MOST_PENDING {
            self.filter = filter;
            return self.rebuild(world);
        }
        if touched.is_empty() {
            return;
        }
        touched.sort_unstable_by_key(order);
        touched.dedup();
        let mut merged = core::mem::take(&mut self.spare);
        merged.clear();
        let mut rest = &self.entities[..];
        for entity in touched {
            let (earlier, later) =
                rest.split_at(rest.partition_point(|other| order(other) < order(&entity)));
            merged.extend_from_slice(earlier);
            merged.extend(self.lists(world, entity).then_some(entity));
            rest = later.strip_prefix(&[entity]).unwrap_or(later);
        }
        merged.extend_from_slice(rest);
        self.spare = core::mem::replace(&mut self.entities, merged);
    }

    fn rebuild(&mut self, world: &mut World) {
        let mut all = world.query_filtered::<Entity, (With<Transform>, Allow<Disabled>)>();
        self.entities = all.iter(world).filter(|&entity| self.lists(world, entity)).collect();
        self.entities.sort_unstable_by_key(order);
    }

    fn lists(&self, world: &World, entity: Entity) -> bool {
        world.get::<Transform>(entity).is_some()
            && if self.filter.is_empty() {
                tree_parent(world, entity).is_none()
            } else {
                super::title(world, entity).to_lowercase().contains(&self.filter)
            }
    }
}

/// The parent, if that has a row of its own.
pub(super) fn tree_parent(world: &World, entity: Entity) -> Option<Entity> {
    world
        .get(entity)
        .map(ChildOf::parent)
        .filter(|&parent| world.get::<Transform>(parent).is_some())
}

fn watch<E: EntityEvent>(world: &mut World, touched: &Arc<Mutex<Vec<Entity>>>) -> Entity {
    let touched = Arc::clone(touched);
    let note = move |event: On<E, (Transform, ChildOf, Name)>, children: Query<&Children>| {
        let mut touched = touched.lock().unwrap_or_else(PoisonError::into_inner);
        let entity = event.event_target();
        // Whether its children are roots depends on whether it has a `Transform`.
        let family = children.get(entity).into_iter().flatten().copied().chain([entity]);
        let room = MOST_PENDING.saturating_sub(touched.len());
        touched.extend(family.take(room));
    };
    world.add_observer(note).id()
}
