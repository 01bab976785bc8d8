//! Puts our pass where Bevy's was.
//!
//! Other crates order themselves against Bevy's three systems by name. So the three stay in the
//! schedule's graph, with all their edges: ours takes over the node of the middle one, and the
//! other two get a run condition that is never true.

use bevy::ecs::schedule::{
    ConditionWithAccess, IntoSystemSet, NodeId, ScheduleGraph, ScheduleLabel, SystemKey,
    SystemWithAccess,
};
use bevy::ecs::system::ScheduleSystem;
use bevy::prelude::*;
use bevy::transform::systems::{
    mark_dirty_trees, propagate_parent_transforms, sync_simple_transforms,
};

use super::warnings::Reported;
use super::{CONFINED, EVERYTHING, propagate};

/// Call once `TransformPlugin` is in, if it ever will be. Later calls do nothing.
pub(crate) fn install(world: &mut World, keep_bevy_pass: bool) {
    if world.contains_resource::<Reported>() {
        return;
    }
    world.init_resource::<Reported>();
    let mut schedules = world.get_resource_or_init::<Schedules>();
    for label in [PostStartup.intern(), PostUpdate.intern()] {
        let schedule = schedules.entry(label);
        if take_over(schedule.graph_mut(), keep_bevy_pass).is_some() {
            continue;
        }
        // Bevy's pass is absent, or is built already and out of reach. Running after it is right too.
        let ours = if keep_bevy_pass && node_of(schedule.graph(), sync_simple_transforms).is_some()
        {
            boxed(propagate::<CONFINED>)
        } else {
            boxed(propagate::<EVERYTHING>)
        };
        schedule
            .add_systems(ours.in_set(TransformSystems::Propagate).after(sync_simple_transforms));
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

/// The node of `system` in `TransformSystems::Propagate`. Physics crates put further copies in
/// sets of their own, and those are left alone.
fn node_of<M>(graph: &ScheduleGraph, system: impl IntoSystemSet<M>) -> Option<SystemKey> {
    let by_name = graph.system_sets.get_key(system.into_system_set().intern())?;
    let propagate = graph.system_sets.get_key(TransformSystems::Propagate.intern())?;
    let hierarchy = graph.hierarchy().graph();
    hierarchy
        .neighbors(NodeId::Set(by_name))
        .find(|&node| hierarchy.contains_edge(NodeId::Set(propagate), node))?
        .as_system()
}

fn boxed<M>(system: impl IntoSystem<(), (), M>) -> ScheduleSystem {
    Box::new(IntoSystem::into_system(system))
}
