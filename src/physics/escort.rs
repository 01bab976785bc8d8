//! Joins our work to single systems of another crate.
//!
//! Ordering could not do this: any of the game's systems, commands or observers might run in
//! between. An escort shares its system's node in the schedule, so nothing can.

use core::any::TypeId;
use core::fmt;
use std::collections::HashSet;
use std::sync::Arc;

use bevy::ecs::query::Access;
use bevy::ecs::schedule::graph::DiGraph;
use bevy::ecs::schedule::{
    FlattenedDependencies, NodeId, ScheduleBuildError, ScheduleBuildPass, ScheduleGraph, SystemKey,
    SystemSetKey, SystemWithAccess, Systems,
};
use bevy::ecs::system::{CombinatorSystem, Combine, RunSystemError, SystemIn};
use bevy::platform::hash::FixedHasher;
use bevy::prelude::*;
use indexmap::IndexSet;

/// A system as a schedule holds it.
pub(super) type Node = SystemWithAccess;

/// Which system to escort, and what takes its place.
pub(super) struct Escort {
    target: Target,
    wrap: fn(Node) -> Node,
}

enum Target {
    System(TypeId),
    Access(fn(&Access, &World) -> bool),
}

impl Escort {
    pub fn of<M>(system: impl IntoSystem<(), (), M>, wrap: fn(Node) -> Node) -> Self {
        Self { target: Target::System(system.system_type_id()), wrap }
    }

    /// For a system that cannot be named, and is known by what it [`reads`] and [`writes`].
    pub fn by_access(matches: fn(&Access, &World) -> bool, wrap: fn(Node) -> Node) -> Self {
        Self { target: Target::Access(matches), wrap }
    }
}

#[cfg(any(feature = "avian2d", feature = "physics_tools"))]
pub(super) fn reads<C: Component>(access: &Access, world: &World) -> bool {
    access.try_reads_and_writes().is_ok()
        && world.component_id::<C>().is_some_and(|id| access.has_read(id))
}

pub(super) fn writes<C: Component>(access: &Access, world: &World) -> bool {
    access.try_reads_and_writes().is_ok()
        && world.component_id::<C>().is_some_and(|id| access.has_write(id))
}

pub(super) fn node(system: impl System<In = (), Out = ()>) -> Node {
    Node::new(Box::new(system))
}

/// Runs all three, even if `inner` fails or is skipped.
pub(super) fn around<A, B>(
    before: impl IntoSystem<(), (), A>,
    inner: Node,
    after: impl IntoSystem<(), (), B>,
) -> Node {
    let name = inner.name();
    let head =
        CombinatorSystem::<Both, _, _>::new(IntoSystem::into_system(before), inner, name.clone());
    node(CombinatorSystem::<Both, _, _>::new(head, IntoSystem::into_system(after), name))
}

struct Both;

impl<A: System<In = (), Out = ()>, B: System<In = (), Out = ()>> Combine<A, B> for Both {
    type In = ();
    type Out = ();

    fn combine<T>(
        (): (),
        data: &mut T,
        a: impl FnOnce(SystemIn<'_, A>, &mut T) -> Result<(), RunSystemError>,
        b: impl FnOnce(SystemIn<'_, B>, &mut T) -> Result<(), RunSystemError>,
    ) -> Result<(), RunSystemError> {
        a((), data).and(b((), data))
    }
}

/// Runs `inner` only if `stand_in` says that it has not done the work itself.
#[cfg(feature = "physics_tools")]
pub(super) fn unless<M>(stand_in: impl IntoSystem<(), bool, M>, inner: Node) -> Node {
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
    node(CombinatorSystem::<Unless, _, _>::new(IntoSystem::into_system(stand_in), inner, name))
}

/// The game chooses each engine's schedule, so all are watched as they are built.
pub(super) fn install(world: &mut World, escorts: Vec<Escort>) {
    let escorts: Arc<[Escort]> = escorts.into();
    for (_, schedule) in world.get_resource_or_init::<Schedules>().iter_mut() {
        schedule.add_build_pass(AssignEscorts { escorts: escorts.clone(), seen: default() });
    }
}

struct AssignEscorts {
    escorts: Arc<[Escort]>,
    /// A schedule is built again when it gains a system.
    seen: HashSet<SystemKey>,
}

impl AssignEscorts {
    fn assign(&self, system: &mut Node, world: &mut World, may_probe: bool) {
        // Initialising a system again is the only way to learn its access.
        let access = may_probe.then(|| system.initialize(world));
        let matches = |escort: &&Escort| match escort.target {
            Target::System(id) => id == system.system_type(),
            Target::Access(test) => {
                access.as_ref().is_some_and(|set| test(set.combined_access(), world))
            }
        };
        for escort in Vec::from_iter(self.escorts.iter().filter(matches)) {
            let wrapped = (escort.wrap)(core::mem::replace(system, node(ApplyDeferred)));
            // Only a `Systems` records the access by which the executor keeps systems apart.
            let mut bench = Systems::default();
            let key = bench.insert(Box::new(wrapped), Vec::new());
            bench.initialize(world);
            if let Some(ready) = bench.get_mut(key) {
                core::mem::swap(system, ready);
            }
        }
    }
}

impl ScheduleBuildPass for AssignEscorts {
    type EdgeOptions = ();

    fn add_dependency(&mut self, _: NodeId, _: NodeId, _: Option<&()>) {}

    fn collapse_set(
        &mut self,
        _: SystemSetKey,
        _: &IndexSet<SystemKey, FixedHasher>,
        _: &DiGraph<NodeId>,
    ) -> impl Iterator<Item = (NodeId, NodeId)> {
        core::iter::empty()
    }

    fn build(
        &mut self,
        world: &mut World,
        graph: &mut ScheduleGraph,
        _: FlattenedDependencies,
    ) -> Result<(), ScheduleBuildError> {
        // The systems that we cannot name are all ordered against this set.
        let may_probe = graph.system_sets.contains(TransformSystems::Propagate);
        let keys = Vec::from_iter(graph.systems.iter().map(|(key, ..)| key));
        for key in keys {
            if self.seen.insert(key)
                && let Some(system) = graph.systems.get_mut(key)
            {
                self.assign(system, world, may_probe);
            }
        }
        Ok(())
    }
}

impl fmt::Debug for AssignEscorts {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("AssignEscorts")
    }
}
