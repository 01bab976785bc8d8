//! Puts plain `GlobalTransform`s in place of the drawn ones, for the length of one system.
//!
//! Ordering could not do this: any of the game's systems, commands or observers might run in
//! between. The swaps share the system's node in the schedule, so nothing can.

use bevy::ecs::entity::EntityHashSet;
use bevy::ecs::entity_disabling::Disabled;
use bevy::ecs::query::{Allow, FilteredAccess, QueryData};
use bevy::ecs::system::{ParamBuilder, QueryParamBuilder, SystemChangeTick, SystemParam};
use bevy::prelude::*;

use crate::compose::HasAffine;
use crate::propagation::{PlainGlobals, UnderAffine};
use crate::schedule::{SystemNode, around, node};
use crate::world_space::{Chain, ChainData};

/// Pairs of systems that swap plain values in, and out again.
pub(super) struct Swaps(Vec<[SystemNode; 2]>);

impl Swaps {
    /// Swaps only the entities whose `GlobalTransform`s a system with these queries reads.
    ///
    /// A query that asks for one of the engine's components reads those that it matches. A query
    /// that would match scenery too is there to look up the parents of the engine's entities.
    pub fn for_queries(world: &mut World, queries: &[FilteredAccess]) -> Self {
        let global = world.register_component::<GlobalTransform>();
        let (children, child_of) =
            (world.register_component::<Children>(), world.register_component::<ChildOf>());
        let is_engines =
            |query: &FilteredAccess| query.with_filters().any(|id| id != global && id != children);
        let engines_reading = |id| {
            let found = queries.iter().filter(|it| it.access().has_read(id) && is_engines(it));
            found.fold(FilteredAccess::matches_nothing(), |mut any, query| {
                any.append_or(query);
                any
            })
        };
        let (own, with_parents) = (engines_reading(global), engines_reading(child_of));

        let mut swaps = Vec::new();
        if !own.filter_sets().is_empty() {
            let swap_in = (matching(&own), ParamBuilder).build_state(world).build_system(swap_in);
            let swap_out = (matching(&own), ParamBuilder).build_state(world).build_system(swap_out);
            swaps.push([node(swap_in), node(swap_out)]);
        }
        if queries.iter().any(|it| it.access().has_read(global) && !is_engines(it)) {
            let params = (matching(&with_parents), matching(&own), ParamBuilder);
            let swap_in = params.build_state(world).build_system(swap_in_parents);
            swaps.push([node(swap_in), node(swap_out_parents)]);
        }
        Self(swaps)
    }

    pub fn around(self, system: SystemNode) -> SystemNode {
        self.0.into_iter().fold(system, |inner, [before, after]| around(before, inner, after))
    }
}

/// A query for the entities that pass this filter.
fn matching<D: QueryData + 'static>(
    filter: &FilteredAccess,
) -> QueryParamBuilder<impl FnOnce(&mut QueryBuilder<D, ()>) + use<D>> {
    let filter = filter.clone();
    QueryParamBuilder::new(move |builder: &mut QueryBuilder<D, ()>| builder.extend_access(filter))
}

/// The parents that hold a plain value now. Each is met once for each child, and swapped only once.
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

    /// Takes in a `GlobalTransform` that the game has written since the last propagation.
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

fn swap_in(mut globals: Query<(Entity, &mut GlobalTransform)>, mut swapper: Swapper) {
    if !swapper.is_idle() {
        globals.iter_mut().for_each(|(entity, global)| swapper.swap_in(entity, global));
    }
}

fn swap_out(mut globals: Query<(Entity, &mut GlobalTransform)>, mut plain: ResMut<PlainGlobals>) {
    if !plain.is_unused() {
        globals.iter_mut().for_each(|(entity, mut global)| plain.swap(entity, &mut global));
    }
}

fn swap_in_parents(
    children: Query<&ChildOf>,
    swapped_as_own: Query<()>,
    (mut globals, mut swapper, mut swapped): (
        Query<&mut GlobalTransform>,
        Swapper,
        ResMut<Swapped>,
    ),
) {
    if swapper.is_idle() {
        return;
    }
    let mut last = None;
    for entity in children.iter().map(ChildOf::parent) {
        if last.replace(entity) != Some(entity)
            && !swapped_as_own.contains(entity)
            && let Ok(global) = globals.get_mut(entity)
            && swapped.0.insert(entity)
        {
            swapper.swap_in(entity, global);
        }
    }
}

fn swap_out_parents(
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
