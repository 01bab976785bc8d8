//! Puts our pass where Bevy's was: in the node of every copy of its three systems, in every
//! schedule. Other crates order themselves against those by name, and all such edges stay.

use core::any::TypeId;
use std::collections::{BTreeSet, HashSet};

use bevy::ecs::schedule::{
    FlattenedDependencies, IntoSystemSet, ScheduleGraph, ScheduleLabel, SystemKey,
};
use bevy::prelude::*;
use bevy::transform::components::TransformTreeChanged;
use bevy::transform::systems::{
    mark_dirty_trees, propagate_parent_transforms, sync_simple_transforms,
};

use super::bevy_pass::adopt_foreign_writes;
use super::warnings::Reported;
use super::{Hierarchies, Pass, Scope, TreeFlags, UnderAffine};
use crate::schedule::AffineSystems;
use crate::schedule::{
    ScheduleEdit, after_all_plugins, edit_every_schedule, members_of, node, order_last_in_set,
    probe_access, replace_system, skip_system,
};

#[derive(Resource, Clone, Copy, Debug, PartialEq)]
pub(crate) enum Strategy {
    /// Ours runs in place of Bevy's systems.
    ReplaceBevy,
    /// Ours runs after each of Bevy's, and only under affines.
    FollowBevy,
    /// Ours runs after another crate's pass, and only under affines. That crate's trees may hang
    /// from an entity with no `Transform`, as big_space's do.
    FollowOtherCrate,
    /// The game has no propagation but ours.
    Alone,
}

pub(crate) struct PropagationPlugin {
    pub keep_bevy_pass: bool,
}

impl Plugin for PropagationPlugin {
    fn build(&self, app: &mut App) {
        let wanted = if self.keep_bevy_pass { Strategy::FollowBevy } else { Strategy::ReplaceBevy };
        app.init_resource::<Reported>().init_resource::<UnderAffine>().insert_resource(wanted);
        let spanned = || TransformSystems::Propagate.in_set(AffineSystems::Propagate);
        app.configure_sets(PostStartup, spanned()).configure_sets(PostUpdate, spanned());
        edit_every_schedule::<TakeOverCopies>(app.world_mut());

        after_all_plugins(app, move |app| {
            let mut schedules = app.world_mut().resource_mut::<Schedules>();
            let [_, strategy] = [PostStartup.intern(), PostUpdate.intern()]
                .map(|label| install(schedules.entry(label), wanted));
            debug!("Transform propagation: {strategy:?}");
            app.insert_resource(strategy);
        });
    }
}

#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
struct AfterOtherCrate;

/// Adds systems of our own to a schedule that has none of Bevy's to take over.
fn install(schedule: &mut Schedule, wanted: Strategy) -> Strategy {
    let graph = schedule.graph();
    let members = members_of(graph, TransformSystems::Propagate.intern());
    let count = |copies: BTreeSet<SystemKey>| copies.intersection(&members).count();
    let trees = count(copies_of(graph, propagate_parent_transforms));
    let both = |scope| {
        let pass = |hierarchies| Pass { hierarchies, scope, ..Pass::DEFAULT }.into_system();
        pass(Hierarchies::Trees).pipe(pass(Hierarchies::ChildlessRoots))
    };
    if members.is_empty() {
        schedule.add_systems(both(Scope::Everything).in_set(TransformSystems::Propagate));
        return Strategy::Alone;
    }
    let marks = count(copies_of(graph, mark_dirty_trees));
    let roots = count(copies_of(graph, sync_simple_transforms));
    // Another crate's pass has neither of the first two.
    if marks + trees > 0 {
        let names = ["mark_dirty_trees", "propagate_parent_transforms", "sync_simple_transforms"];
        for (name, count) in
            names.into_iter().zip([marks, trees, roots]).filter(|(_, count)| *count != 1)
        {
            warn!(
                "bevy_affine2d expects Bevy's `{name}` once in `TransformSystems::Propagate` of {:?}, \
                 and found it {count} times. Affines still work, but may be slower.",
                schedule.label(),
            );
        }
    }
    if trees > 0 && roots > 0 {
        return wanted;
    }
    schedule.add_systems(
        both(Scope::UnderAffines).in_set(TransformSystems::Propagate).in_set(AfterOtherCrate),
    );
    order_last_in_set(schedule, TransformSystems::Propagate, AfterOtherCrate);
    Strategy::FollowOtherCrate
}

fn copies_of<M>(graph: &ScheduleGraph, system: impl IntoSystemSet<M>) -> BTreeSet<SystemKey> {
    members_of(graph, system.into_system_set().intern())
}

fn type_of<M>(system: impl IntoSystem<(), (), M>) -> TypeId {
    system.system_type_id()
}

#[derive(Default)]
struct TakeOverCopies {
    taken: HashSet<SystemKey>,
}

impl ScheduleEdit for TakeOverCopies {
    fn edit(
        &mut self,
        world: &mut World,
        graph: &mut ScheduleGraph,
        order: &FlattenedDependencies,
    ) {
        let trees = copies_of(graph, propagate_parent_transforms);
        let roots = copies_of(graph, sync_simple_transforms);
        let mut marking_roots = Vec::new();
        let main = members_of(graph, TransformSystems::Propagate.intern());
        let strategy = world.get_resource::<Strategy>().copied();
        for key in trees.iter().chain(&roots).copied().filter(|&key| self.taken.insert(key)) {
            // A copy that the game has piped into a system of its own must go on running.
            let own_type = graph.systems.get(key).map(System::system_type);
            let is_bare = [type_of(propagate_parent_transforms), type_of(sync_simple_transforms)]
                .into_iter()
                .any(|bare| Some(bare) == own_type);
            let is_replaced =
                is_bare && matches!(strategy, Some(Strategy::ReplaceBevy | Strategy::Alone));
            let mut pass = Pass {
                hierarchies: Hierarchies::ChildlessRoots,
                scope: if is_replaced { Scope::Everything } else { Scope::UnderAffines },
                tree_flags: if marking_roots.contains(&key) {
                    TreeFlags::Write
                } else {
                    TreeFlags::Ignore
                },
                is_rerun: !main.contains(&key),
            };
            if trees.contains(&key) {
                pass.hierarchies = Hierarchies::Trees;
                pass.tree_flags = if is_replaced
                    && let Some((mark, sync)) = unbroken_chain(key, &roots, graph, order)
                {
                    skip_system(world, graph, mark);
                    marking_roots.push(sync);
                    TreeFlags::Write
                } else if reads_tree_flags(world, graph, key) {
                    TreeFlags::Read
                } else {
                    TreeFlags::Ignore
                };
            }
            let ours = pass.into_system();
            replace_system(world, graph, key, |bevys| match (is_replaced, pass.tree_flags) {
                (true, _) => node(ours),
                (false, TreeFlags::Read) => node(adopt_foreign_writes.pipe(bevys).pipe(ours)),
                (false, _) => node(bevys.pipe(ours)),
            });
        }
    }
}

/// The `mark_dirty_trees` before this copy and the `sync_simple_transforms` after it, if no system
/// is ordered between the three. Then our pass can do the marking as it goes, which is faster.
fn unbroken_chain(
    copy: SystemKey,
    syncs: &BTreeSet<SystemKey>,
    graph: &ScheduleGraph,
    order: &FlattenedDependencies,
) -> Option<(SystemKey, SystemKey)> {
    let edges = order.graph();
    let from = |start: SystemKey| {
        let (mut later, mut stack) = (HashSet::from([start]), vec![start]);
        while let Some(next) = stack.pop() {
            stack.extend(edges.neighbors(next).filter(|&after| later.insert(after)));
        }
        later
    };
    let after_copy = from(copy);
    let mark = copies_of(graph, mark_dirty_trees).into_iter().find(|&mark| {
        edges.contains_edge(mark, copy)
            && edges.neighbors(mark).all(|after| after_copy.contains(&after))
            && !graph.systems.has_conditions(mark)
            && graph.systems.get(mark).map(System::system_type) == Some(type_of(mark_dirty_trees))
    })?;
    let sync = edges.neighbors(copy).find(|after| syncs.contains(after))?;
    let is_between = |other: SystemKey| other != sync && from(other).contains(&sync);
    (!edges.neighbors(copy).any(is_between)).then_some((mark, sync))
}

/// Without Bevy's `multi_threaded` feature, its pass does not.
fn reads_tree_flags(world: &mut World, graph: &mut ScheduleGraph, copy: SystemKey) -> bool {
    let flag = world.register_component::<TransformTreeChanged>();
    probe_access(world, graph, copy).is_some_and(|access| access.combined_access().has_read(flag))
}
