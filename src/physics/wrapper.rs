//! Joins our work to single systems of an engine whose feature is on.
//!
//! 1. `avian` and `rapier` each give [`add_wrappers`] some [`SystemWrapper`]s.
//! 2. Whenever Bevy builds a schedule, `WrapSystems` looks for each one's [`Target`] in it. A public
//!    system is known by its type. A private one is known by what it reads and writes, which a
//!    [`Probe`] tells.
//! 3. The system is taken out of its node, and the wrapper's `wrap` function gives what goes in its
//!    place. The node keeps its sets, its conditions and its ordering.
//!
//! A system that is not found exactly once is reported by name, since a new version of the engine
//! has then changed.

use core::any::TypeId;
use std::collections::HashSet;

use bevy::ecs::component::ComponentId;
use bevy::ecs::query::Access;
use bevy::ecs::schedule::{InternedSystemSet, ScheduleGraph, SystemKey};
use bevy::prelude::*;

#[cfg(feature = "avian2d")]
use crate::schedule::members_of;
use crate::schedule::{SystemNode, probe_access, replace_system};

/// One of an engine's systems, and what takes its place.
pub(super) struct SystemWrapper {
    /// For the warning that it is missing.
    pub name: &'static str,
    /// The engine names this set in the schedule that has the system.
    pub set: InternedSystemSet,
    pub target: Target,
    pub wrap: fn(SystemNode) -> SystemNode,
}

pub(super) enum Target {
    System(TypeId),
    /// A private system in the set, which is known by what it reads and writes.
    #[cfg(feature = "avian2d")]
    InSet(fn(&Probe) -> bool),
    /// One that is in no named set. It is in a tuple with a system that passes the second test.
    #[cfg(all(feature = "avian2d", feature = "physics_tools"))]
    Beside(fn(&Probe) -> bool, fn(&Probe) -> bool),
    /// One that stands alone, and whose access no other system has reason to have.
    #[cfg(all(feature = "rapier2d", feature = "physics_tools"))]
    Anywhere(fn(&Probe) -> bool),
}

impl SystemWrapper {
    pub fn of<M, S: IntoSystem<(), (), M>>(
        system: S,
        set: impl SystemSet,
        wrap: fn(SystemNode) -> SystemNode,
    ) -> Self {
        let target = Target::System(system.system_type_id());
        Self { name: core::any::type_name::<S>(), set: set.intern(), target, wrap }
    }

    #[cfg_attr(not(any(feature = "avian2d", feature = "physics_tools")), expect(unused_variables))]
    fn find(&self, world: &mut World, graph: &mut ScheduleGraph) -> Vec<SystemKey> {
        let all = Vec::from_iter(graph.systems.iter().map(|(key, ..)| key));
        match self.target {
            Target::System(id) => {
                let is_it =
                    |&key: &SystemKey| graph.systems.get(key).map(System::system_type) == Some(id);
                all.into_iter().filter(is_it).collect()
            }
            #[allow(unreachable_patterns, reason = "some features leave no other target")]
            _ if graph.system_sets.get_key(self.set).is_none() => Vec::new(),
            #[cfg(feature = "avian2d")]
            Target::InSet(test) => matching(members_of(graph, self.set), test, world, graph),
            #[cfg(all(feature = "avian2d", feature = "physics_tools"))]
            Target::Beside(test, companion) => {
                let companions = matching(all, companion, world, graph);
                let tuples =
                    crate::schedule::members_of_each(graph, |set| set.is_anonymous()).into_iter();
                let tuples =
                    tuples.filter(|tuple| companions.iter().any(|key| tuple.contains(key)));
                matching(HashSet::<_>::from_iter(tuples.flatten()), test, world, graph)
            }
            #[cfg(all(feature = "rapier2d", feature = "physics_tools"))]
            Target::Anywhere(test) => matching(all, test, world, graph),
        }
    }
}

/// A system's access.
pub(super) struct Probe<'a>(&'a Access, &'a World);

impl Probe<'_> {
    pub fn reads<B: Bundle>(&self) -> bool {
        self.has_all::<B>(|id| self.0.has_read(id))
    }

    pub fn writes<B: Bundle>(&self) -> bool {
        self.has_all::<B>(|id| self.0.has_write(id))
    }

    fn has_all<B: Bundle>(&self, has: impl Fn(ComponentId) -> bool) -> bool {
        B::get_component_ids(self.1.components()).all(|id| id.is_some_and(&has))
    }
}

fn matching(
    systems: impl IntoIterator<Item = SystemKey>,
    test: fn(&Probe) -> bool,
    world: &mut World,
    graph: &mut ScheduleGraph,
) -> Vec<SystemKey> {
    let passes = |&key: &SystemKey| {
        probe_access(world, graph, key)
            .is_some_and(|access| test(&Probe(access.combined_access(), world)))
    };
    systems.into_iter().filter(passes).collect()
}

/// Runs `inner` only if `replacement` says that it has not done the work itself.
#[cfg(feature = "physics_tools")]
pub(super) fn unless<M>(
    replacement: impl IntoSystem<(), bool, M>,
    inner: SystemNode,
) -> SystemNode {
    use bevy::ecs::system::{CombinatorSystem, Combine, RunSystemError, SystemIn};

    struct Unless;

    impl<A: System<In = (), Out = bool>, B: System<In = (), Out = ()>> Combine<A, B> for Unless {
        type In = ();
        type Out = ();

        fn combine<T>(
            (): (),
            data: &mut T,
            a: impl FnOnce(SystemIn<'_, A>, &mut T) -> Result<bool, RunSystemError>,
            b: impl FnOnce(SystemIn<'_, B>, &mut T) -> Result<(), RunSystemError>,
        ) -> Result<(), RunSystemError> {
            if a((), data).unwrap_or(false) { Ok(()) } else { b((), data) }
        }
    }

    let name = inner.name();
    crate::schedule::node(CombinatorSystem::<Unless, _, _>::new(
        IntoSystem::into_system(replacement),
        inner,
        name,
    ))
}

pub(super) fn add_wrappers(world: &mut World, new: impl IntoIterator<Item = SystemWrapper>) {
    let mut wrappers = world.get_resource_or_init::<Wrappers>();
    wrappers.0.extend(new.into_iter().map(|wrapper| (wrapper, default())));
}

#[derive(Resource, Default)]
struct Wrappers(Vec<(SystemWrapper, Outcome)>);

#[derive(Default)]
struct Outcome {
    found: usize,
    is_reported: bool,
}

#[derive(Default)]
pub(super) struct WrapSystems {
    wrapped: HashSet<SystemKey>,
}

impl WrapSystems {
    pub fn wrap(&mut self, world: &mut World, graph: &mut ScheduleGraph) {
        let mut wrappers = core::mem::take(&mut *world.get_resource_or_init::<Wrappers>());
        for (wrapper, outcome) in &mut wrappers.0 {
            let mut found = wrapper.find(world, graph);
            found.retain(|key| !self.wrapped.contains(key));
            outcome.found += found.len();
            // Of two with the same access, one may be the game's.
            if outcome.found == 1 || matches!(wrapper.target, Target::System(_)) {
                for &key in &found {
                    self.wrapped.insert(key);
                    replace_system(world, graph, key, wrapper.wrap);
                }
            }
            let names_set =
                |graph: &ScheduleGraph| graph.system_sets.get_key(wrapper.set).is_some();
            let may_yet_be_found = || {
                let mut others =
                    world.get_resource::<Schedules>().into_iter().flat_map(Schedules::iter);
                others.any(|(_, other)| other.is_changed() && names_set(other.graph()))
            };
            let is_missing = outcome.found == 0 && names_set(graph) && !may_yet_be_found();
            if (is_missing || outcome.found > 1)
                && !core::mem::replace(&mut outcome.is_reported, true)
            {
                warn!(
                    "bevy_affine2d expects the system `{}` once, and found it {} times. Physics may go \
                     wrong under an affine. Check that the engine's version is one that we support.",
                    wrapper.name, outcome.found,
                );
            }
        }
        *world.resource_mut::<Wrappers>() = wrappers;
    }
}
