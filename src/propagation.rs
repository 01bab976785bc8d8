//! One pass that writes every `GlobalTransform`, in place of Bevy's three systems.
//!
//! It sweeps the ECS tables in the order in which they are stored, since chasing children means
//! waiting for memory. [`marks`] finds the rows that are dirty, and [`sweep`] computes and writes
//! them. Both share their blocks among threads. Nothing about the hierarchy is kept between runs, so there is nothing to mend when it changes.
//!
//! [`install`] says where it runs. Beside a physics engine, [`bevy_pass`] also works out what Bevy's
//! pass would have written without affines.

mod bevy_pass;
mod foreign_writes;
mod hierarchy;
mod install;
mod marks;
mod parallel;
mod plain_globals;
mod removals;
mod rows;
mod rules;
mod storage;
mod sweep;
mod ticks;
mod under_affine;
mod warnings;

use bevy::ecs::change_detection::Tick;
use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy::transform::systems::StaticTransformOptimizations;

use bevy_pass::BevyPass;
use foreign_writes::ForeignWrites;
pub(crate) use install::PropagationPlugin;
use install::Strategy;
use marks::Marks;
pub(crate) use plain_globals::PlainGlobals;
use removals::{Removal, Removals};
use rules::Rules;
use storage::{Block, NodeStorage, SpareViews};
use sweep::Sweep;
pub(crate) use ticks::{Clock, WORD};
pub(crate) use under_affine::UnderAffine;
use warnings::NonFiniteWarnings;

/// How one copy of the pass behaves, which depends on the system that it stands for.
#[derive(Clone, Copy)]
struct Pass {
    hierarchies: Hierarchies,
    scope: Scope,
    tree_flags: TreeFlags,
    /// It is outside `TransformSystems::Propagate`.
    is_rerun: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Hierarchies {
    /// As `propagate_parent_transforms`.
    Trees,
    /// As `sync_simple_transforms`.
    ChildlessRoots,
}

#[derive(Clone, Copy, PartialEq)]
enum Scope {
    Everything,
    /// Only at or below one of our components. The rest is left to the game's own pass.
    UnderAffines,
}

/// What the pass has to do with `TransformTreeChanged`.
#[derive(Clone, Copy, PartialEq)]
enum TreeFlags {
    /// It does the work of `mark_dirty_trees` too.
    Write,
    /// It passes over trees that nobody has flagged, as Bevy's does. Rapier reruns it so.
    Read,
    Ignore,
}

/// Buffers that are kept so that a steady frame does not allocate.
#[derive(Default)]
struct Scratch {
    views: SpareViews,
    marks: Marks,
    sweep: Sweep,
    foreign_writes: ForeignWrites,
    bevy_pass: BevyPass,
    run_before_last: Option<Tick>,
}

#[derive(SystemParam)]
struct PassParams<'w, 's> {
    storage: NodeStorage<'w, 's>,
    removals: Removals<'w, 's>,
    warnings: NonFiniteWarnings<'w, 's>,
    under_affine: ResMut<'w, UnderAffine>,
    plain: Option<ResMut<'w, plain_globals::PlainGlobals>>,
    optimizations: Option<Res<'w, StaticTransformOptimizations>>,
    strategy: Res<'w, Strategy>,
    scratch: Local<'s, Scratch>,
}

impl Pass {
    const DEFAULT: Self = Self {
        hierarchies: Hierarchies::Trees,
        scope: Scope::Everything,
        tree_flags: TreeFlags::Write,
        is_rerun: false,
    };

    fn into_system(self) -> impl System<In = (), Out = ()> {
        IntoSystem::into_system(move |params: PassParams| self.propagate(params))
    }

    fn propagate(self, params: PassParams) {
        let PassParams {
            mut storage,
            mut removals,
            mut warnings,
            mut under_affine,
            mut plain,
            optimizations,
            strategy,
            mut scratch,
        } = params;
        let under_affine = &mut *under_affine;
        let Scratch { views, marks, sweep, foreign_writes, bevy_pass, run_before_last } =
            &mut *scratch;
        let mut nodes = storage.view(core::mem::take(views), self.hierarchies);
        if nodes.blocks.iter().any(Block::has_affine) {
            under_affine.reserve(nodes.index_limit());
        }
        let is_confined = self.scope == Scope::UnderAffines;
        if is_confined && under_affine.is_unused() {
            *views = nodes.into_spare();
            return;
        }
        let is_optimized = optimizations.as_ref().is_none_or(|setting| setting.is_enabled());
        let tree_flags = match self.tree_flags {
            TreeFlags::Write if is_confined => TreeFlags::Ignore,
            wanted if is_optimized => wanted,
            _ => TreeFlags::Ignore,
        };

        // First what Bevy counts as a move. One that came after the flags were set waits for a run.
        let earlier =
            run_before_last.replace(nodes.last_run).filter(|_| tree_flags == TreeFlags::Read);
        marks.scan(&nodes, earlier.unwrap_or(nodes.last_run), is_confined);
        for row in removals.read(Removal::Parent).filter_map(|entity| nodes.locate(entity)) {
            marks.add_move(row);
        }
        if tree_flags == TreeFlags::Write {
            marks.flag_trees(&nodes);
        }

        // Then what only we can see, and all that hangs from either.
        for removal in [Removal::Affine, Removal::Disabling] {
            for (entity, row) in
                removals.read(removal).filter_map(|entity| Some((entity, nodes.locate(entity)?)))
            {
                // As in Bevy, a plain childless root keeps its `GlobalTransform` until it moves.
                if removal == Removal::Disabling && self.hierarchies == Hierarchies::Trees {
                    marks.add_enabled(row);
                } else if under_affine.contains(entity)
                    || !nodes.block(row).holds_plain_childless_roots()
                {
                    marks.add(row);
                }
            }
        }
        foreign_writes.repair(
            &nodes,
            under_affine,
            marks,
            is_confined || tree_flags == TreeFlags::Ignore,
        );
        marks.reach_descendants(&nodes);

        let non_finite = default();
        let rules = Rules {
            now: nodes.this_run,
            is_confined,
            crosses_gaps: *strategy == Strategy::FollowOtherCrate,
            flags_moved_roots: !is_confined && (self.is_rerun || plain.is_some()),
            under_affine,
            non_finite: &non_finite,
        };
        let plain = plain.as_deref_mut().filter(|_| !under_affine.is_unused());
        if plain.is_some() || tree_flags == TreeFlags::Read && !is_confined {
            bevy_pass.follow(&nodes, marks, rules, tree_flags, plain);
        }
        sweep.run(&mut nodes, marks, rules);

        warnings.report(non_finite.into_inner().unwrap_or_default());
        *views = nodes.into_spare();
    }
}
