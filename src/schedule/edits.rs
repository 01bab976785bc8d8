//! Changes schedules as Bevy builds them, which is when all their systems and edges are known.
//!
//! A system is replaced inside its node of the graph, so its sets, conditions and order stay.

use core::any::{TypeId, type_name};
use core::fmt;
use core::marker::PhantomData;
use std::collections::BTreeSet;

use bevy::ecs::query::FilteredAccessSet;
use bevy::ecs::schedule::graph::DiGraph;
use bevy::ecs::schedule::{
    ConditionWithAccess, FlattenedDependencies, InternedSystemSet, NodeId, ScheduleBuildError,
    ScheduleBuildPass, ScheduleGraph, SystemKey, SystemSetKey, SystemWithAccess, Systems,
};
use bevy::platform::hash::FixedHasher;
use bevy::prelude::*;
use indexmap::IndexSet;

/// A system as a schedule holds it.
pub(crate) type SystemNode = SystemWithAccess;

pub(crate) fn node<M>(system: impl IntoSystem<(), (), M>) -> SystemNode {
    SystemNode::new(Box::new(IntoSystem::into_system(system)))
}

/// Each schedule has its own, which runs again whenever that schedule gains a system.
pub(crate) trait ScheduleEdit: Send + Sync + 'static {
    fn edit(&mut self, _: &mut World, _: &mut ScheduleGraph, _: &FlattenedDependencies) {}

    /// A system that is to run after the other members of this set.
    fn last_in(&self, _: SystemSetKey) -> Option<SystemKey> {
        None
    }
}

/// For the schedules that there are, and those that the game makes later.
pub(crate) fn edit_every_schedule<E: ScheduleEdit + Default>(world: &mut World) {
    let attach = |schedules: &mut Schedules| {
        for (_, schedule) in schedules.iter_mut() {
            edit_schedule(schedule, E::default);
        }
    };
    attach(&mut world.get_resource_or_init::<Schedules>());
    world.get_resource_or_init::<Attachers>().0.push(attach);
}

#[derive(Resource, Default)]
pub(super) struct Attachers(Vec<fn(&mut Schedules)>);

pub(super) fn attach_to_new_schedules(
    attachers: If<Res<Attachers>>,
    mut schedules: ResMut<Schedules>,
) {
    let schedules = schedules.bypass_change_detection();
    let seen = Seen(attachers.0.0.len()).intern();
    let is_new = |schedule: &Schedule| schedule.graph().system_sets.get_key(seen).is_none();
    if schedules.iter().any(|(_, schedule)| is_new(schedule)) {
        attachers.0.0.iter().for_each(|attach| attach(schedules));
        for (_, schedule) in schedules.iter_mut().filter(|(_, schedule)| is_new(schedule)) {
            schedule.configure_sets(seen);
        }
    }
}

/// An empty set that marks a schedule as having this many edits.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
struct Seen(usize);

/// An empty set that marks a schedule as having one edit. Adding it has the schedule built again.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
struct Edited(TypeId);

pub(crate) fn edit_schedule<E: ScheduleEdit>(schedule: &mut Schedule, edit: impl FnOnce() -> E) {
    let marker = Edited(TypeId::of::<E>());
    if !schedule.graph().system_sets.contains(marker.clone()) {
        schedule.configure_sets(marker).add_build_pass(BuildPass(edit()));
    }
}

/// The systems in a set, at any depth.
pub(crate) fn members_of(graph: &ScheduleGraph, set: InternedSystemSet) -> BTreeSet<SystemKey> {
    graph.system_sets.get_key(set).map(|key| members_by_key(graph, key)).unwrap_or_default()
}

/// The members of each set that passes the test.
pub(crate) fn members_of_each(
    graph: &ScheduleGraph,
    test: impl Fn(&dyn SystemSet) -> bool,
) -> Vec<BTreeSet<SystemKey>> {
    let sets = graph.system_sets.iter().filter(|&(_, set, _)| test(set));
    sets.map(|(key, ..)| members_by_key(graph, key)).collect()
}

fn members_by_key(graph: &ScheduleGraph, set: SystemSetKey) -> BTreeSet<SystemKey> {
    let mut stack = vec![NodeId::Set(set)];
    let (mut members, mut seen) = (BTreeSet::new(), BTreeSet::new());
    while let Some(next) = stack.pop() {
        members.extend(next.as_system());
        stack.extend(graph.hierarchy().graph().neighbors(next).filter(|&below| seen.insert(below)));
    }
    members
}

/// What a system reads and writes. `None` for one that has the whole world.
pub(crate) fn probe_access(
    world: &mut World,
    graph: &mut ScheduleGraph,
    key: SystemKey,
) -> Option<FilteredAccessSet> {
    // Initialising it again is the only way to learn this, and resets its last run.
    let system = graph.systems.get_mut(key)?;
    let last_run = system.get_last_run();
    let access = crate::compat::initialize_again(system, world);
    system.set_last_run(last_run);
    access.filter(|access| !access.combined_access().has_read_all())
}

pub(crate) fn replace_system(
    world: &mut World,
    graph: &mut ScheduleGraph,
    key: SystemKey,
    replacement: impl FnOnce(SystemNode) -> SystemNode,
) {
    let Some(system) = graph.systems.get_mut(key) else {
        return;
    };
    let new = replacement(core::mem::replace(system, node(ApplyDeferred)));
    // Only a `Systems` records the access by which the executor keeps systems apart.
    let mut scratch = Systems::default();
    let key = scratch.insert(Box::new(new), Vec::new());
    scratch.initialize(world);
    if let Some(initialized) = scratch.get_mut(key) {
        core::mem::swap(system, initialized);
    }
}

/// Unlike an empty system, one that is skipped costs the executor no task.
pub(crate) fn skip_system(world: &mut World, graph: &mut ScheduleGraph, key: SystemKey) {
    let mut never = ConditionWithAccess::new(Box::new(IntoSystem::into_system(|| false)));
    never.access = never.initialize(world);
    if let Some(conditions) = graph.systems.get_conditions_mut(key) {
        conditions.push(never);
    }
}

/// Orders the one system of `last` after the rest of `set`. `after` cannot, if those have no public
/// name or stand twice in the schedule.
pub(crate) fn order_last_in_set<L: SystemSet>(
    schedule: &mut Schedule,
    set: impl SystemSet,
    last: L,
) {
    struct LastInSet<L>(Option<SystemSetKey>, Option<SystemKey>, PhantomData<L>);

    impl<L: SystemSet> ScheduleEdit for LastInSet<L> {
        fn last_in(&self, set: SystemSetKey) -> Option<SystemKey> {
            self.1.filter(|_| self.0 == Some(set))
        }
    }

    let set = schedule.graph().system_sets.get_key(set.intern());
    let last = members_of(schedule.graph(), last.intern()).pop_first();
    edit_schedule(schedule, || LastInSet::<L>(set, last, PhantomData));
}

struct BuildPass<E>(E);

impl<E: ScheduleEdit> ScheduleBuildPass for BuildPass<E> {
    type EdgeOptions = ();

    fn add_dependency(&mut self, _: NodeId, _: NodeId, _: Option<&()>) {}

    fn collapse_set(
        &mut self,
        set: SystemSetKey,
        members: &IndexSet<SystemKey, FixedHasher>,
        _: &DiGraph<NodeId>,
    ) -> impl Iterator<Item = (NodeId, NodeId)> {
        let edges = self
            .0
            .last_in(set)
            .into_iter()
            .flat_map(|last| members.iter().map(move |&other| (other, last)));
        edges.filter(|(other, last)| other != last).map(|(other, last)| (other.into(), last.into()))
    }

    fn build(
        &mut self,
        world: &mut World,
        graph: &mut ScheduleGraph,
        order: FlattenedDependencies,
    ) -> Result<(), ScheduleBuildError> {
        self.0.edit(world, graph, &order);
        Ok(())
    }
}

impl<E> fmt::Debug for BuildPass<E> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(type_name::<E>())
    }
}
