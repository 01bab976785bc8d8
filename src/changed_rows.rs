//! Finds the few entities of a large world whose components have changed.
//!
//! A query with `Changed` asks each row in turn. This reads a table's ticks many at a time.

use core::any::TypeId;

use bevy::ecs::query::ArchetypeFilter;
use bevy::prelude::*;

use crate::disabled::query_with_disabled;
use crate::propagation::{Clock, WORD};

type Row<A, B> = (Entity, Ref<'static, A>, Option<Ref<'static, B>>);

/// The entities that have an `A`, and whose `A` or `B` has changed since this system's last run.
pub(crate) struct ChangedRows<A: Component, B: Component = A, F: ArchetypeFilter = ()>(
    QueryState<Row<A, B>, F>,
);

impl<A: Component, B: Component, F: ArchetypeFilter> FromWorld for ChangedRows<A, B, F> {
    fn from_world(world: &mut World) -> Self {
        Self(query_with_disabled(world))
    }
}

impl<A: Component, B: Component, F: ArchetypeFilter> ChangedRows<A, B, F> {
    #[inline(always)]
    pub fn for_each(&mut self, world: &World, visit: impl FnMut(Entity, &A, Option<&B>)) {
        self.scan::<false>(world, visit);
    }

    /// Only those whose `A` is new.
    pub fn for_each_added(&mut self, world: &World, mut visit: impl FnMut(Entity)) {
        self.scan::<true>(world, |entity, _, _| visit(entity));
    }

    #[inline(always)]
    fn scan<const ONLY_ADDED: bool>(
        &mut self,
        world: &World,
        mut visit: impl FnMut(Entity, &A, Option<&B>),
    ) {
        let rows = self.0.query(world);
        // A sparse-set component that disables entities leaves no query contiguous.
        let Ok(tables) = rows.contiguous_iter() else {
            for (entity, a, b) in &rows {
                let is_changed = || a.is_changed() || b.as_ref().is_some_and(Ref::is_changed);
                let is_wanted = if ONLY_ADDED { a.is_added() } else { is_changed() };
                if is_wanted {
                    visit(entity, &a, b.as_deref());
                }
            }
            return;
        };
        let clock = Clock::new(world.last_change_tick(), world.read_change_tick());
        for (entities, a, b) in tables {
            let ticks = match ONLY_ADDED {
                true => [a.added_ticks_slice(), &[]],
                false if TypeId::of::<A>() == TypeId::of::<B>() => [a.changed_ticks_slice(), &[]],
                false => {
                    [a.changed_ticks_slice(), b.as_ref().map_or(&[], |b| b.changed_ticks_slice())]
                }
            };
            for word in 0..entities.len().div_ceil(WORD) {
                let mut changed = clock.new_in(&ticks, word);
                while changed != 0 {
                    let row = word * WORD + changed.trailing_zeros() as usize;
                    visit(entities[row], &a[row], b.as_ref().map(|b| &b[row]));
                    changed &= changed - 1;
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use bevy::ecs::entity::EntityHashSet;

    use super::*;

    #[derive(Component)]
    #[component(storage = "SparseSet")]
    struct Asleep;

    #[test]
    fn it_finds_what_bevys_filters_find() {
        type Bevys = QueryState<Entity, Or<(Changed<Transform>, Changed<Name>)>>;
        let compare =
            |world: &mut World,
             mut ours: Local<ChangedRows<Transform, Name>>,
             mut bevys: Local<Bevys>,
             mut names: Local<ChangedRows<Name>>,
             mut new_names: Local<QueryState<Entity, Added<Name>>>| {
                let mut found = EntityHashSet::new();
                ours.for_each(world, |entity, _, _| _ = found.insert(entity));
                assert!(!found.is_empty() && found == bevys.iter(world).collect());
                found.clear();
                names.for_each_added(world, |entity| _ = found.insert(entity));
                assert_eq!(found, new_names.iter(world).collect());
            };
        for is_contiguous in [true, false] {
            let (mut world, mut random) = (World::new(), fastrand::Rng::with_seed(1));
            if !is_contiguous {
                world.register_disabling_component::<Asleep>();
            }
            let all = Vec::from_iter(world.spawn_batch([Transform::default(); 300]));
            for _ in 0..20 {
                for _ in 0..9 {
                    let mut entity = world.entity_mut(all[random.usize(..300)]);
                    _ = match random.bool() {
                        true => entity.insert(Name::default()),
                        false => entity.insert(Transform::default()),
                    };
                }
                world.run_system_cached(compare).unwrap();
            }
        }
    }
}
