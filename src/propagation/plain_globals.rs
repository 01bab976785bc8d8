//! The `GlobalTransform`s that there would be without affines, for a physics engine to read.
//!
//! The pass keeps one for every entity that it writes under an affine, whatever that entity is.
//! So it does not matter when or how an entity becomes a body. Each value changes when it would in
//! the game without affines, and has its own change tick.

use bevy::ecs::change_detection::Tick;
use bevy::math::Affine3A;
use bevy::prelude::*;

use crate::entity_table::EntityTable;
use crate::world_space::Chain;

/// Exists only in a game with an engine.
#[derive(Resource, Default)]
pub(crate) struct PlainGlobals(EntityTable<Entry>);

#[derive(Clone, Copy)]
struct Entry {
    global: GlobalTransform,
    changed: Tick,
    /// A `GlobalTransform` that is newer than this was written by someone else.
    synced: Tick,
}

impl PlainGlobals {
    pub fn is_unused(&self) -> bool {
        self.0.is_empty()
    }

    /// `None` if the entity's own `GlobalTransform` is plain.
    pub fn get(&self, entity: Entity) -> Option<GlobalTransform> {
        self.0.get(entity).map(|entry| entry.global)
    }

    pub(super) fn get_with_tick(&self, entity: Entity) -> Option<(GlobalTransform, Tick)> {
        self.0.get(entity).map(|entry| (entry.global, entry.changed))
    }

    pub fn contains(&self, entity: Entity) -> bool {
        self.0.get(entity).is_some()
    }

    /// Whether there is a value, and nobody has written the `GlobalTransform` since it was made.
    #[inline(always)]
    pub fn is_current(&self, entity: Entity, changed: Tick, now: Tick) -> bool {
        self.0.get(entity).is_some_and(|entry| !changed.is_newer_than(entry.synced, now))
    }

    /// Takes in a `GlobalTransform` that we did not write: one from a spawn, a clone, a scene or a
    /// rollback. With the entity's chain, it may hold affines, and they are taken out.
    pub fn adopt(
        &mut self,
        entity: Entity,
        global: GlobalTransform,
        changed: Tick,
        chain: Option<&Chain>,
        now: Tick,
    ) {
        let global = chain.map_or(global, |chain| without_affines(global.affine(), chain).into());
        self.0.insert(entity, Entry { global, changed, synced: now });
    }

    /// The pass is about to write the `GlobalTransform`. Bevy's would write `world`, if anything.
    #[inline(always)]
    pub(super) fn update(
        &mut self,
        entity: Entity,
        world: Option<Affine3A>,
        flags_equal: bool,
        now: Tick,
    ) {
        if let Some(entry) = self.0.get_mut(entity) {
            entry.synced = now;
            if let Some(world) =
                world.filter(|&world| flags_equal || world != entry.global.affine())
            {
                (entry.global, entry.changed) = (world.into(), now);
            }
        }
    }

    pub fn remove(&mut self, entity: Entity) {
        self.0.remove(entity);
    }

    /// Exchanges the two values, and their ticks.
    #[inline(always)]
    pub fn swap(&mut self, entity: Entity, global: &mut Mut<GlobalTransform>) {
        if let Some(entry) = self.0.get_mut(entity) {
            core::mem::swap(global.bypass_change_detection(), &mut entry.global);
            let changed = core::mem::replace(&mut entry.changed, global.last_changed());
            global.set_last_changed(changed);
        }
    }
}

/// What the game would have written in place of `written`, had there been no affines. The affines
/// that it was drawn with may be gone, so it is made anew from the `Transform`s.
fn without_affines(written: Affine3A, chain: &Chain) -> Affine3A {
    let locals = chain.links().map(|(_, link)| link.transform.compute_affine());
    let product = locals.reduce(|above, local| above * local).unwrap_or_default();
    // Until its first propagation, a new entity has the identity.
    if written == Affine3A::IDENTITY && written != chain.world() { written } else { product }
}
