//! One pass that writes every `GlobalTransform`, in place of Bevy's three systems.
//!
//! It sweeps the ECS tables in the order in which they are stored, since chasing children means
//! waiting for memory. [`marks`] finds the rows that are due, [`branches`] composes the entities
//! that have children in a packed array, and [`sweep`] writes the results. Nothing about the
//! hierarchy is kept between runs, so there is nothing to mend when it changes.

mod branches;
mod install;
mod marks;
mod overwritten;
mod removals;
mod shaped;
mod spread;
mod storage;
mod sweep;
mod ticks;
mod warnings;

use bevy::prelude::*;
use bevy::transform::systems::StaticTransformOptimizations;

use branches::Branches;
pub(crate) use install::PropagationPlugin;
use marks::Marks;
use overwritten::Overwritten;
use removals::{Removal, Removals};
pub(crate) use shaped::ShapedEntities;
use storage::{Block, NodeStorage, SpareViews};
use sweep::Rules;
use warnings::NonFiniteWarnings;

/// Write every entity that Bevy's pass would.
const EVERYTHING: bool = false;
/// Write only at or below one of our components, and leave the rest to the game's own pass.
pub(crate) const CONFINED: bool = true;

/// Another crate propagates in Bevy's place, and its trees may hang from an entity with no
/// `Transform`, as big_space's do.
#[derive(Resource)]
pub(crate) struct ForeignPass;

/// Buffers that are kept so that a steady frame does not allocate.
#[derive(Default)]
pub(crate) struct Scratch(SpareViews, Marks, Branches, Overwritten);

pub(crate) fn propagate<const IS_CONFINED: bool>(
    mut storage: NodeStorage,
    mut removals: Removals,
    mut warnings: NonFiniteWarnings,
    mut shaped: ResMut<ShapedEntities>,
    (optimizations, foreign): (Option<Res<StaticTransformOptimizations>>, Option<Res<ForeignPass>>),
    mut scratch: Local<Scratch>,
) {
    let Scratch(views, marks, branches, overwritten) = &mut *scratch;
    let mut nodes = storage.view(core::mem::take(views));
    if nodes.blocks.iter().any(Block::is_shaped) {
        shaped.reserve(nodes.index_limit());
    }
    if IS_CONFINED && shaped.is_unused() {
        *views = nodes.into_spare();
        return;
    }
    let flags_trees = !IS_CONFINED && optimizations.is_none_or(|setting| setting.is_enabled());

    // First what Bevy counts as a move.
    marks.scan(&nodes, IS_CONFINED);
    for place in removals.read(Removal::Parent).filter_map(|entity| nodes.locate(entity)) {
        marks.add_move(place);
    }
    branches.clear();
    branches.enlist(&nodes, marks, |marks| marks.moved);
    if flags_trees {
        sweep::flag_trees(&mut nodes, marks, branches);
    }

    // Then what only we can see, and all that hangs from either.
    for removal in [Removal::Shape, Removal::Disabling] {
        for entity in removals.read(removal) {
            // As in Bevy, a plain loner keeps its `GlobalTransform` until it moves.
            if let Some(place) = nodes.locate(entity)
                && (shaped.contains(entity) || !nodes.block(place).holds_plain_loners())
            {
                marks.add(place);
            }
        }
    }
    overwritten.repair(&nodes, &shaped, marks, !flags_trees);
    marks.reach_descendants(&nodes);
    branches.enlist(&nodes, marks, |marks| marks.visited().without(&marks.moved));

    let (is_confined, crosses_gaps) = (IS_CONFINED, foreign.is_some());
    let non_finite = default();
    let rules = Rules {
        now: nodes.this_run,
        is_confined,
        crosses_gaps,
        shaped: &shaped,
        non_finite: &non_finite,
    };
    branches.compose(&nodes, marks, rules);
    sweep::write(&mut nodes, marks, branches, rules);

    warnings.report(non_finite.into_inner().unwrap_or_default());
    *views = nodes.into_spare();
}
