//! One pass that writes every `GlobalTransform`, in place of Bevy's three systems.
//!
//! Nothing about the hierarchy is cached between frames. Each run reads the change ticks
//! ([`dirty`]), keeps the topmost changed entities, and recomputes their subtrees ([`descent`]),
//! on several threads if there is enough to do ([`sharing`]).

mod descent;
mod dirty;
mod install;
mod overwritten;
mod removals;
mod shaped;
mod sharing;
mod storage;
mod ticks;
mod warnings;
mod work;

use bevy::prelude::*;
use bevy::transform::systems::StaticTransformOptimizations;

use descent::{Descent, Worker};
use dirty::DirtySet;
pub(crate) use install::PropagationPlugin;
use overwritten::Overwritten;
use removals::{Removal, Removals};
pub(crate) use shaped::ShapedEntities;
use storage::{NodeStorage, SpareViews, Table};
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
pub(crate) struct Scratch {
    views: SpareViews,
    dirty: DirtySet,
    overwritten: Overwritten,
    worker: Worker,
}

pub(crate) fn propagate<const IS_CONFINED: bool>(
    mut storage: NodeStorage,
    mut removals: Removals,
    mut warnings: NonFiniteWarnings,
    mut shaped: ResMut<ShapedEntities>,
    (optimizations, foreign): (Option<Res<StaticTransformOptimizations>>, Option<Res<ForeignPass>>),
    mut scratch: Local<Scratch>,
) {
    let Scratch { views, dirty, overwritten, worker } = &mut *scratch;
    let mut nodes = storage.view(core::mem::take(views));
    if nodes.tables.iter().any(Table::is_shaped) {
        shaped.reserve(nodes.index_limit());
    }
    if IS_CONFINED && shaped.is_unused() {
        *views = nodes.into_spare();
        return;
    }
    let flags_trees = !IS_CONFINED && optimizations.is_none_or(|setting| setting.is_enabled());

    // First what Bevy counts as a move, and then what only we can see.
    dirty.clear(&nodes);
    dirty.add_changed(&nodes, |table| {
        if IS_CONFINED && table.holds_plain_loners() { default() } else { table.moved }
    });
    let orphans = removals.read(Removal::Parent).filter_map(|entity| nodes.locate(entity));
    orphans.for_each(|place| dirty.add(place));
    if flags_trees {
        dirty.flag_trees(&nodes);
    }
    dirty.add_changed(&nodes, |table| table.reshaped);
    for removal in [Removal::Shape, Removal::Disabling] {
        for entity in removals.read(removal) {
            // As in Bevy, a plain loner keeps its `GlobalTransform` until it moves.
            if let Some(place) = nodes.locate(entity)
                && (shaped.contains(entity) || !nodes.table(place).holds_plain_loners())
            {
                dirty.add(place);
            }
        }
    }
    overwritten.repair(&mut nodes, &shaped, dirty, !flags_trees);
    dirty.keep_topmost(&nodes, foreign.is_some());

    worker.stack.extend(work::topmost(dirty));
    sharing::run(&Descent::<IS_CONFINED> { nodes: &nodes, dirty, shaped: &shaped }, worker);

    warnings.report(&mut worker.non_finite);
    *views = nodes.into_spare();
}
