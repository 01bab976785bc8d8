//! Puts our pass where Bevy's was.
//!
//! Other crates order themselves against Bevy's three systems by name. So the three stay in the
//! schedule's graph, with all their edges: ours takes over the node of the middle one, and the
//! other two get a run condition that is never true.

use bevy::ecs::schedule::graph::DiGraph;
use bevy::ecs::schedule::{
    ConditionWithAccess, FlattenedDependencies, IntoSystemSet, NodeId, ScheduleBuildError,
    ScheduleBuildPass, ScheduleGraph, ScheduleLabel, SystemKey, SystemSetKey, SystemWithAccess,
};
use bevy::ecs::system::ScheduleSystem;
use bevy::platform::hash::FixedHasher;
use bevy::prelude::*;
use bevy::transform::systems::{
    mark_dirty_trees, propagate_parent_transforms, sync_simple_transforms,
};
use indexmap::IndexSet;

use super::warnings::Reported;
use super::{CONFINED, EVERYTHING, ForeignPass, ShapedEntities, propagate};
use crate::late_setup::after_all_plugins;
use crate::sets::AffineSystems;

pub(crate) struct PropagationPlugin {
    pub keep_bevy_pass: bool,
}

impl Plugin for PropagationPlugin {
    fn build(&self, app: &mut App) {
        app.init_resource::<Reported>().init_resource::<ShapedEntities>();
        let spanned = || TransformSystems::Propagate.in_set(AffineSystems::Propagate);
        app.configure_sets(PostStartup, spanned()).configure_sets(PostUpdate, spanned());

        let keep_bevy_pass = self.keep_bevy_pass;
        if app.is_plugin_added::<TransformPlugin>() {
            install(app.world_mut(), keep_bevy_pass);
        } else {
            after_all_plugins(app, move |world| install(world, keep_bevy_pass));
        }
    }
}

fn install(world: &mut World, keep_bevy_pass: bool) {
    for label in [PostStartup.intern(), PostUpdate.intern()] {
        let mut schedules = world.get_resource_or_init::<Schedules>();
        let schedule = schedules.entry(label);
        if take_over(schedule.graph_mut(), keep_bevy_pass).is_some() {
            continue;
        }
        if members_of_propagate(schedule.graph()).is_empty() {
            schedule.add_systems(propagate::<EVERYTHING>.in_set(TransformSystems::Propagate));
        } else {
            follow_other_pass(schedule);
            world.insert_resource(ForeignPass);
        }
    }
}

fn take_over(graph: &mut ScheduleGraph, keep_bevy_pass: bool) -> Option<()> {
    let mark = node_of(graph, mark_dirty_trees)?;
    let middle = node_of(graph, propagate_parent_transforms)?;
    let sync = node_of(graph, sync_simple_transforms)?;

    let (replacement, unused) = if keep_bevy_pass {
        // Ours comes last, and whoever follows either of Bevy's two must see its result.
        let both = propagate_parent_transforms.pipe(sync_simple_transforms);
        (boxed(both.pipe(propagate::<CONFINED>)), &[sync][..])
    } else {
        (boxed(propagate::<EVERYTHING>), &[mark, sync][..])
    };
    // A schedule that has been built holds its systems elsewhere, and gives `None` here.
    *graph.systems.get_mut(middle)? = SystemWithAccess::new(replacement);
    for &node in unused {
        let never = Box::new(IntoSystem::into_system(|| false));
        graph.systems.get_conditions_mut(node)?.push(ConditionWithAccess::new(never));
    }
    Some(())
}

/// For a pass that is another crate's, or is Bevy's but built already and out of reach.
fn follow_other_pass(schedule: &mut Schedule) {
    schedule.add_systems(propagate::<CONFINED>.in_set(TransformSystems::Propagate));
    let graph = schedule.graph();
    let set = graph.system_sets.get_key(TransformSystems::Propagate.intern());
    if let Some((set, system)) = set.zip(node_of(graph, propagate::<CONFINED>)) {
        schedule.add_build_pass(LastInSet { set, system });
    }
}

/// Orders a system after the rest of its set. `after` cannot: their names are unknown, or stand
/// twice in the schedule.
#[derive(Debug)]
struct LastInSet {
    set: SystemSetKey,
    system: SystemKey,
}

impl ScheduleBuildPass for LastInSet {
    type EdgeOptions = ();

    fn add_dependency(&mut self, _: NodeId, _: NodeId, _: Option<&()>) {}

    fn collapse_set(
        &mut self,
        set: SystemSetKey,
        systems: &IndexSet<SystemKey, FixedHasher>,
        _: &DiGraph<NodeId>,
    ) -> impl Iterator<Item = (NodeId, NodeId)> {
        let (is_ours, last) = (set == self.set, self.system);
        let others = systems.iter().filter(move |&&other| is_ours && other != last);
        others.map(move |&other| (NodeId::System(other), NodeId::System(last)))
    }

    fn build(
        &mut self,
        _: &mut World,
        _: &mut ScheduleGraph,
        _: FlattenedDependencies,
    ) -> Result<(), ScheduleBuildError> {
        Ok(())
    }
}

fn members_of_propagate(graph: &ScheduleGraph) -> Vec<NodeId> {
    let set = graph.system_sets.get_key(TransformSystems::Propagate.intern());
    set.into_iter().flat_map(|set| graph.hierarchy().graph().neighbors(NodeId::Set(set))).collect()
}

/// The node of `system` in `TransformSystems::Propagate`. Physics crates put further copies in
/// sets of their own, and those are left alone.
fn node_of<M>(graph: &ScheduleGraph, system: impl IntoSystemSet<M>) -> Option<SystemKey> {
    let by_name = NodeId::Set(graph.system_sets.get_key(system.into_system_set().intern())?);
    let is_named = |&node: &NodeId| graph.hierarchy().graph().contains_edge(by_name, node);
    members_of_propagate(graph).into_iter().find(is_named)?.as_system()
}

fn boxed<M>(system: impl IntoSystem<(), (), M>) -> ScheduleSystem {
    Box::new(IntoSystem::into_system(system))
}
