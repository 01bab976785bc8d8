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
    /// By block: the rows with children that this run has visited, and what it has found for each.
    visits: Vec<(Rows, Vec<(NodeState, Visit)>)>,
    path: Path,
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
        let (mut run, Self { visits, path }) = (Run { nodes, rules, tree_flags, plain }, self);
        visits.resize_with(nodes.blocks.len(), default);
        for ((known, found), block) in visits.iter_mut().zip(&nodes.blocks) {
            *known = default();
            found.resize(block.children.len(), default());
        }
        for (index, block) in nodes.blocks.iter().enumerate() {
            let is_plain_root = block.holds_plain_childless_roots();
            marks.blocks[index].visited().for_each(|row| {
                let is_known = |id: RowId| visits[id.block()].0.contains(id.row());
                let is_left_to_bevy =
                    is_plain_root && !rules.under_affine.contains(block.entities[row]);
                if !is_left_to_bevy && !is_known(RowId::new(index, row)) {
                    nodes.climb(RowId::new(index, row), path, is_known);
                }
                while let Some((id, parent)) = path.pop() {
                    let above = parent.map(|parent| match &visits[parent.block()] {
                        (known, found) if known.contains(parent.row()) => found[parent.row()],
                        _ => default(),
                    });
                    let (block, row) = (nodes.block(id), id.row());
                    let state = rules.state(block, row, marks.is_dirty(id), above.map(|it| it.0));
                    if !state.is_written() && block.children.is_empty() {
                        continue;
                    }
                    let visit = run.visit(id, marks, above.as_ref().map(|(_, visit)| visit));
                    if !run.apply(id, state, &visit) {
                        marks.blocks[id.block()].skipped.insert(row);
                    }
                    let (known, found) = &mut visits[id.block()];
                    if let Some(found) = found.get_mut(row) {
                        *found = (state, visit);
                        known.insert(row);
                    }
                }
            });
        }
    }
}

impl Run<'_, '_> {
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
