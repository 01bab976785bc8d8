//! One pass that writes every `GlobalTransform`, in place of Bevy's three systems.
//!
//! Nothing about the hierarchy is cached between frames. Each run reads the change ticks
//! ([`dirty`]), keeps the topmost changed entities, and recomputes their subtrees ([`descent`]),
//! on several threads if there is enough to do ([`sharing`]).

mod descent;
mod dirty;
mod install;
mod removals;
mod sharing;
mod storage;
mod ticks;
mod warnings;
mod work;

use bevy::prelude::*;

use descent::{Descent, Worker};
use dirty::DirtySet;
pub(crate) use install::install;
use removals::Removals;
use storage::{NodeStorage, SpareViews};
use warnings::NonFiniteWarnings;

/// Write every entity that Bevy's pass would.
const EVERYTHING: bool = false;
/// Write only at or below one of our components, and leave the rest to Bevy's pass.
pub(crate) const CONFINED: bool = true;

/// Buffers that are kept so that a steady frame does not allocate.
#[derive(Default)]
pub(crate) struct Scratch {
    views: SpareViews,
    dirty: DirtySet,
    worker: Worker,
}

pub(crate) fn propagate<const IS_CONFINED: bool>(
    mut storage: NodeStorage,
    mut removals: Removals,
    mut warnings: NonFiniteWarnings,
    mut scratch: Local<Scratch>,
) {
    let Scratch { views, dirty, worker } = &mut *scratch;
    let mut nodes = storage.view(core::mem::take(views));

    dirty.find_changes(&mut nodes, IS_CONFINED);
    removals.for_each(|entity, removal| dirty.add(&nodes, entity, removal));
    dirty.keep_topmost(&nodes);

    worker.stack.extend(work::topmost(dirty));
    sharing::run(&Descent::<IS_CONFINED> { nodes: &nodes, dirty }, worker);

    warnings.report(&mut worker.non_finite);
    *views = nodes.into_spare();
}
