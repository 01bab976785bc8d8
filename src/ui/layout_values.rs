//! Values of ours that override Bevy's, from one layout to the next.
//!
//! Bevy rewrites and flags whatever differs from its own result. So it is given that back first,
//! and a value is flagged only if what the game sees of it has changed.

use bevy::ecs::entity::EntityHashMap;
use bevy::prelude::*;

struct Replacement<T> {
    bevys: T,
    ours: T,
    is_put: bool,
}

#[derive(Default)]
pub struct LayoutValues<T>(EntityHashMap<Replacement<T>>);

impl<T: Copy + PartialEq> LayoutValues<T> {
    pub fn entities(&self) -> impl Iterator<Item = Entity> {
        self.0.keys().copied()
    }

    pub fn restore(&self, entity: Entity, mut value: Mut<T>) {
        if let Some(entry) = self.0.get(&entity).filter(|entry| entry.ours == *value) {
            *value.bypass_change_detection() = entry.bevys;
        }
    }

    pub fn put(&mut self, entity: Entity, mut value: Mut<T>, ours: T) {
        let bevys = core::mem::replace(value.bypass_change_detection(), ours);
        let last = self.0.insert(entity, Replacement { bevys, ours, is_put: true });
        if last.map_or(bevys, |last| last.ours) != ours {
            value.set_changed();
        }
    }

    /// Forgets those that were not put since the last call, and passes them on to be flagged.
    pub fn retire(&mut self, mut flag: impl FnMut(Entity)) {
        self.0.retain(|&entity, entry| {
            if !entry.is_put && entry.ours != entry.bevys {
                flag(entity);
            }
            core::mem::take(&mut entry.is_put)
        });
    }
}
