//! Works out what Bevy's own propagation would do in this run, if there were no affines.
//!
//! Bevy's pass does not compute every entity. It skips a tree whose `TransformTreeChanged` is not
//! flagged. Within a flagged tree, it computes an entity that is flagged itself, or whose parent is
//! the root or has just changed. Mostly nobody can tell, but two things can:
//!
//! - A physics engine reads `GlobalTransform`s and their change ticks, and must get Bevy's values
//!   at the moments when Bevy's would change. Those are kept in [`PlainGlobals`].
//! - Rapier reruns propagation with no `mark_dirty_trees` before it. Bevy's pass then skips
//!   entities that have moved, and so must we, or a game would simulate differently with us.
//!
//! So [`BevyPass::follow`] goes over the entities that our pass is about to write, parents first.
//! For each, `Run::visit` multiplies the `Transform`s alone and asks whether Bevy would come by.
//! `Run::apply` then stores the plain value of an entity under an affine, and takes a plain entity
//! out of this run if Bevy would skip it. In a game with no engine, none of this runs.

use bevy::ecs::system::SystemChangeTick;
use bevy::math::Affine3A;
use bevy::prelude::*;

use super::TreeFlags;
use super::hierarchy::{Path, RowId};
use super::marks::Marks;
use super::plain_globals::PlainGlobals;
use super::rows::Rows;
use super::rules::{NodeState, Rules};
use super::storage::Nodes;
use crate::world_space::{Chain, ChainData};

#[derive(Default)]
pub(super) struct BevyPass {
    visits: Vec<BlockVisits>,
    path: Path,
}

#[derive(Default)]
struct BlockVisits {
    /// The rows with children that this run has visited.
    known: Rows,
    /// By row: what it has found for those.
    found: Vec<(NodeState, Visit)>,
}

#[derive(Clone, Copy, Default)]
struct Visit {
    /// The product of the `Transform`s alone.
    world: Affine3A,
    /// Bevy's pass would compute this entity.
    is_visited: bool,
    /// It would compute each child too, flagged or not.
    visits_children: bool,
    /// It or an ancestor has moved or been enabled. Bevy misses some of those, and we do not.
    is_moved: bool,
}

struct Run<'a, 'w> {
    nodes: &'a Nodes<'w>,
    rules: Rules<'a>,
    tree_flags: TreeFlags,
    plain: Option<&'a mut PlainGlobals>,
    visits: &'a mut [BlockVisits],
}

impl BevyPass {
    /// Takes the plain entities that Bevy would pass over out of this run, and updates `plain`.
    pub fn follow(
        &mut self,
        nodes: &Nodes,
        marks: &mut Marks,
        rules: Rules,
        tree_flags: TreeFlags,
        plain: Option<&mut PlainGlobals>,
    ) {
        let Self { visits, path } = self;
        visits.resize_with(nodes.blocks.len(), default);
        for (visits, block) in visits.iter_mut().zip(&nodes.blocks) {
            visits.known = default();
            visits.found.resize(block.children.len(), default());
        }
        let mut run = Run { nodes, rules, tree_flags, plain, visits };
        for (index, block) in nodes.blocks.iter().enumerate() {
            let is_plain_root = block.holds_plain_childless_roots();
            marks.blocks[index].visited().for_each(|row| {
                let id = RowId::new(index, row);
                if is_plain_root && !rules.under_affine.contains(block.entities[row]) {
                    return;
                }
                let parent = nodes.parent(id);
                if let Some(parent) = parent.filter(|&parent| run.found(parent).is_none()) {
                    nodes.climb(parent, path, |id| run.found(id).is_some());
                    path.drain(..).rev().for_each(|(id, parent)| run.step(id, parent, marks));
                }
                run.step(id, parent, marks);
            });
        }
    }
}

impl Run<'_, '_> {
    #[inline(always)]
    fn found(&self, id: RowId) -> Option<&(NodeState, Visit)> {
        let visits = &self.visits[id.block()];
        visits.known.contains(id.row()).then(|| &visits.found[id.row()])
    }

    /// Only on a cycle is the parent not known.
    #[inline(always)]
    fn step(&mut self, id: RowId, parent: Option<RowId>, marks: &mut Marks) {
        let (block, row, above) = (self.nodes.block(id), id.row(), parent.map(|it| self.found(it)));
        let inherited = above.map(|found| found.map_or(default(), |&(state, _)| state));
        let state = self.rules.state(block, row, marks.is_dirty(id), inherited);
        let has_children = !block.children.is_empty();
        let is_needed = if has_children { self.found(id).is_none() } else { state.is_written() };
        if !is_needed {
            return;
        }
        let visit = self.visit(id, marks, above.flatten().map(|(_, visit)| visit));
        if !self.apply(id, state, &visit) {
            marks.blocks[id.block()].skipped.insert(row);
        }
        if has_children {
            let visits = &mut self.visits[id.block()];
            visits.found[row] = (state, visit);
            visits.known.insert(row);
        }
    }

    #[inline(always)]
    fn visit(&self, id: RowId, marks: &Marks, parent: Option<&Visit>) -> Visit {
        let (block, row, nodes) = (self.nodes.block(id), id.row(), self.nodes);
        let local = block.transforms[row].compute_affine();
        let is_moved =
            marks.is_moved_or_enabled(id) || parent.is_some_and(|parent| parent.is_moved);
        let is_flagged = self.tree_flags == TreeFlags::Ignore || marks.is_flagged(nodes, id);
        let Some(parent) = parent else {
            let (world, is_visited) = match (block.parents.is_empty(), block.children.is_empty()) {
                // The top of another crate's tree.
                (false, _) => (nodes.global(id).0.affine(), true),
                (true, true) => (local, is_moved),
                (true, false) => (local, is_flagged),
            };
            return Visit { world, is_visited, visits_children: true, is_moved };
        };
        let world = parent.world * local;
        let is_visited = parent.is_visited && (is_flagged || parent.visits_children);
        let visits_children = is_visited && !block.children.is_empty() && {
            let kept =
                self.plain.as_ref().and_then(|plain| plain.get_with_tick(block.entities[row]));
            let (old, changed) = kept.unwrap_or_else(|| nodes.global(id));
            nodes.is_new(changed) || old.affine() != world
        };
        Visit { world, is_visited, visits_children, is_moved }
    }

    /// Says whether the entity's `GlobalTransform` may be written.
    #[inline(always)]
    fn apply(&mut self, id: RowId, state: NodeState, visit: &Visit) -> bool {
        let (block, row, nodes) = (self.nodes.block(id), id.row(), self.nodes);
        let (entity, now) = (block.entities[row], self.rules.now);
        let is_computed = visit.is_visited || visit.is_moved && self.tree_flags != TreeFlags::Read;
        let was_under_affine = self.rules.under_affine.contains(entity);
        if !state.is_under_affine() && !was_under_affine {
            return is_computed || self.tree_flags != TreeFlags::Read;
        }
        if let Some(plain) = self.plain.as_deref_mut()
            && state.is_written()
        {
            let (global, changed) = nodes.global(id);
            let is_copy = changed == block.global_added[row] && nodes.is_new(changed);
            // Under an affine, what Bevy's pass has just written is not the game's doing.
            let is_from_bevy = self.rules.is_confined
                && !block.holds_childless_roots()
                && (was_under_affine || nodes.is_new(block.global_added[row]))
                && global.affine() == visit.world;
            let is_known =
                plain.is_current(entity, changed, now) || is_from_bevy && plain.contains(entity);
            if !is_known {
                let needs_chain = (was_under_affine || is_copy) && !is_computed;
                let chain = needs_chain.then(|| chain_of(nodes, entity)).flatten();
                plain.adopt(entity, global, changed, chain.as_ref(), now);
            }
            let is_flagged = block.parents.is_empty() && (visit.is_moved || self.rules.is_confined);
            plain.update(entity, is_computed.then_some(visit.world), is_flagged, now);
        }
        true
    }
}

#[cold]
fn chain_of(nodes: &Nodes, entity: Entity) -> Option<Chain> {
    let data = |entity| {
        let id = nodes.locate(entity)?;
        let (block, row) = (nodes.block(id), id.row());
        Some((
            block.transforms.get(row),
            block.affines.get(row),
            block.inherits.get(row),
            block.parents.get(row),
            None,
        ))
    };
    Chain::read(entity, data).ok()
}

/// Runs before Bevy's own pass, where that is kept. Under an affine it visits more entities than it
/// would without, and would overwrite what the game has written.
pub(super) fn adopt_foreign_writes(
    written: Query<(Entity, Ref<GlobalTransform>), (Changed<GlobalTransform>, With<ChildOf>)>,
    links: Query<ChainData>,
    under_affine: Res<super::UnderAffine>,
    plain: Option<ResMut<PlainGlobals>>,
    tick: SystemChangeTick,
) {
    let Some(mut plain) = plain.filter(|plain| !plain.is_unused()) else {
        return;
    };
    for (entity, global) in &written {
        let is_copy = global.is_added() && global.added() == global.last_changed();
        if (is_copy || under_affine.contains(entity))
            && !plain.is_current(entity, global.last_changed(), tick.this_run())
            && let Some(chain) =
                Chain::read(entity, |link| links.get(link).ok()).ok().filter(Chain::has_affine)
        {
            plain.adopt(entity, *global, global.last_changed(), Some(&chain), tick.this_run());
        }
    }
}
