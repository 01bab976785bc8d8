//! Puts plain `GlobalTransform`s in place of the drawn ones, for the length of one system.

use bevy::ecs::entity::EntityHashSet;
use bevy::ecs::entity_disabling::Disabled;
use bevy::ecs::query::{Allow, QueryFilter};
use bevy::ecs::system::{SystemChangeTick, SystemParam};
use bevy::prelude::*;

use super::wrapper::around;
use crate::compose::HasAffine;
use crate::propagation::{PlainGlobals, UnderAffine};
use crate::schedule::SystemNode;
use crate::world_space::{Chain, ChainData};

/// For a system that reads the `GlobalTransform`s of the entities that match `F`.
pub(super) fn with_plain<F: QueryFilter + 'static>(system: SystemNode) -> SystemNode {
    around(swap_in::<F>, system, swap_out::<F>)
}

/// For one that reads those of their parents.
pub(super) fn with_plain_parents<F: QueryFilter + 'static>(system: SystemNode) -> SystemNode {
    around(swap_in_listed::<F, false>, system, swap_out_listed)
}

/// For one that reads both.
#[cfg(feature = "avian2d")]
pub(super) fn with_plain_and_parents<F: QueryFilter + 'static>(system: SystemNode) -> SystemNode {
    around(swap_in_listed::<F, true>, system, swap_out_listed)
}

/// Those that hold a plain value now. A parent is met once for each child, and swapped only once.
#[derive(Resource, Default)]
pub(super) struct Swapped(EntityHashSet);

#[derive(SystemParam)]
struct Swapper<'w, 's> {
    plain: ResMut<'w, PlainGlobals>,
    under_affine: Res<'w, UnderAffine>,
    affines: Query<'w, 's, (), HasAffine>,
    links: Query<'w, 's, ChainData<'static>, Allow<Disabled>>,
    tick: SystemChangeTick,
}

impl Swapper<'_, '_> {
    fn is_idle(&self) -> bool {
        self.plain.is_unused() && self.affines.is_empty()
    }

    #[inline(always)]
    fn swap_in(&mut self, entity: Entity, mut global: Mut<GlobalTransform>) {
        if !self.plain.is_current(entity, global.last_changed(), self.tick.this_run()) {
            let is_copy = global.is_added() && global.added() == global.last_changed();
            if !is_copy && !self.plain.contains(entity) {
                return;
            }
            self.adopt(entity, &global, is_copy);
        }
        self.plain.swap(entity, &mut global);
    }

    /// The game has written it, and no pass has run since.
    #[cold]
    fn adopt(&mut self, entity: Entity, global: &Mut<GlobalTransform>, is_copy: bool) {
        let chain = Chain::read(entity, |link| self.links.get(link).ok()).ok();
        let may_hold_affines = self.under_affine.contains(entity)
            || is_copy && chain.as_ref().is_some_and(Chain::has_affine);
        if may_hold_affines {
            self.plain.adopt(
                entity,
                **global,
                global.last_changed(),
                chain.as_ref(),
                self.tick.this_run(),
            );
        } else {
            self.plain.remove(entity);
        }
    }
}

fn swap_in<F: QueryFilter>(
    mut globals: Query<(Entity, &mut GlobalTransform), F>,
    mut swapper: Swapper,
) {
    if !swapper.is_idle() {
        globals.iter_mut().for_each(|(entity, global)| swapper.swap_in(entity, global));
    }
}

fn swap_out<F: QueryFilter>(
    mut globals: Query<(Entity, &mut GlobalTransform), F>,
    mut plain: ResMut<PlainGlobals>,
) {
    if !plain.is_unused() {
        globals.iter_mut().for_each(|(entity, mut global)| plain.swap(entity, &mut global));
    }
}

fn swap_in_listed<F: QueryFilter, const WITH_CHILDREN: bool>(
    children: Query<(Entity, Option<&ChildOf>), F>,
    mut globals: Query<&mut GlobalTransform>,
    mut swapper: Swapper,
    mut swapped: ResMut<Swapped>,
) {
    if swapper.is_idle() {
        return;
    }
    let mut last = None;
    let listed = children
        .iter()
        .flat_map(|(child, parent)| [WITH_CHILDREN.then_some(child), parent.map(ChildOf::parent)]);
    for entity in listed.flatten() {
        if last.replace(entity) != Some(entity)
            && let Ok(global) = globals.get_mut(entity)
            && swapped.0.insert(entity)
        {
            swapper.swap_in(entity, global);
        }
    }
}

fn swap_out_listed(
    mut globals: Query<&mut GlobalTransform>,
    mut plain: ResMut<PlainGlobals>,
    mut swapped: ResMut<Swapped>,
) {
    for entity in swapped.0.drain() {
        if let Ok(mut global) = globals.get_mut(entity) {
            plain.swap(entity, &mut global);
        }
    }
}
