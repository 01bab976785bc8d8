//! Which `GlobalTransform`s differ from Bevy's because of us.

use core::sync::atomic::{AtomicU32, Ordering::Relaxed};

use bevy::prelude::*;

use super::storage::prefetch;

/// The entities that were at or below one of our components when the pass last wrote them.
/// Everything else must be left as Bevy would leave it.
#[derive(Resource, Default)]
pub(crate) struct UnderAffine {
    /// By entity index: zero, or the [`stamp`] of the entity. Empty until there is an affine.
    stamps: Vec<AtomicU32>,
}

impl UnderAffine {
    #[inline(always)]
    pub fn contains(&self, entity: Entity) -> bool {
        let stored = self.stamps.get(entity.index_u32() as usize);
        stored.is_some_and(|stored| stored.load(Relaxed) == stamp(entity))
    }

    #[inline(always)]
    pub fn prefetch(&self, entity: Entity) {
        prefetch(&self.stamps, entity.index_u32() as usize);
    }

    /// Whether the pass has yet to meet an affine.
    #[inline(always)]
    pub fn is_unused(&self) -> bool {
        self.stamps.is_empty()
    }

    /// Makes room for the entities whose index is below `limit`.
    pub fn reserve(&mut self, limit: usize) {
        if self.stamps.len() < limit {
            self.stamps.resize_with(limit, default);
        }
    }

    #[inline(always)]
    pub fn set(&self, entity: Entity, is_under_affine: bool) {
        let new = if is_under_affine { stamp(entity) } else { 0 };
        // Writing the same value would take the cache line from other threads.
        if let Some(stored) = self.stamps.get(entity.index_u32() as usize)
            && stored.load(Relaxed) != new
        {
            stored.store(new, Relaxed);
        }
    }
}

/// Tells an entity from earlier ones with its index.
#[inline(always)]
fn stamp(entity: Entity) -> u32 {
    entity.generation().to_bits() | 1 << 31
}
