//! Decides what becomes of each row, and writes it.

use std::sync::Mutex;

use bevy::ecs::change_detection::Tick;
use bevy::math::Affine3A;
use bevy::prelude::*;

use super::branches::Branches;
use super::marks::{BlockMarks, Marks};
use super::parallel::par_for_each;
use super::storage::{Block, Nodes, prefetch};
use super::under_affine::UnderAffine;
use crate::compose::Link;

/// What becomes of an entity in this run.
#[derive(Clone, Copy, Default)]
pub(super) struct NodeState {
    /// Its chain reaches a root, and not a gap or a cycle.
    is_rooted: bool,
    is_dirty: bool,
    pub is_under_affine: bool,
    /// One that is dirty may still be another pass's to write.
    pub is_written: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Rules<'a> {
    pub now: Tick,
    pub is_confined: bool,
    pub crosses_gaps: bool,
    /// Bevy flags a root whose `Transform` was written, even with the same value. An engine takes
    /// that as the order to put a body back.
    pub flags_moved_roots: bool,
    pub under_affine: &'a UnderAffine,
    /// The entities whose affine holds NaN or infinity.
    pub non_finite: &'a Mutex<Vec<Entity>>,
}

impl Rules<'_> {
    #[inline(always)]
    pub fn state(
        self,
        block: &Block,
        row: usize,
        is_dirty: bool,
        parent: Option<NodeState>,
    ) -> NodeState {
        let was_under_affine = || self.under_affine.contains(block.entities[row]);
        if parent.is_none() && !block.parents.is_empty() {
            let is_rooted = self.crosses_gaps;
            return NodeState {
                is_rooted,
                is_dirty,
                is_under_affine: was_under_affine(),
                is_written: false,
            };
        }
        let parent = parent.unwrap_or(NodeState { is_rooted: true, ..default() });
        let (is_dirty, is_under_affine) =
            (is_dirty | parent.is_dirty, block.has_affine() | parent.is_under_affine);
        let is_ours = !self.is_confined || is_under_affine || was_under_affine();
        NodeState {
            is_dirty,
            is_under_affine,
            is_written: parent.is_rooted & is_dirty & is_ours,
            ..parent
        }
    }

    #[inline(always)]
    pub fn link(self, block: &Block, row: usize) -> Link {
        if block.affines.get(row).is_some_and(|affine| !affine.is_finite()) {
            self.report(block.entities[row]);
        }
        block.link(row)
    }

    #[inline(always)]
    fn store(self, block: &mut Block, row: usize, state: NodeState, world: Affine3A) {
        block.set_global(row, world, self.now);
        self.under_affine.set(block.entities[row], state.is_under_affine);
    }

    #[cold]
    fn report(self, entity: Entity) {
        _ = self.non_finite.lock().map(|mut found| found.push(entity));
    }
}

/// Flags `TransformTreeChanged` on the moved rows and their ancestors, as Bevy does. Rapier reruns
/// Bevy's pass, and moves nothing without those flags.
pub(super) fn flag_trees(nodes: &mut Nodes, marks: &Marks, ancestors: &Branches) {
    let now = nodes.this_run;
    for (block, marks) in nodes.blocks.iter_mut().zip(&marks.blocks) {
        marks.moved.for_each(|row| block.tree_flags.set_changed(row, now));
    }
    for place in ancestors.places() {
        nodes.blocks[place.block as usize].tree_flags.set_changed(place.row(), now);
    }
}

pub(super) fn write(nodes: &mut Nodes, marks: &Marks, branches: &Branches, rules: Rules) {
    par_for_each(marks.effort, nodes.blocks.iter_mut().zip(&marks.blocks), |(block, marks)| {
        write_block(block, marks, branches, rules);
    });
}

/// A branch's matrix is ready. Any other row is at most one product away from its parent's.
fn write_block(block: &mut Block, marks: &BlockMarks, branches: &Branches, rules: Rules) {
    let (rows, is_branch) = (marks.visited(), !block.children.is_empty());
    if rows.are_sparse(block) {
        rows.for_each(|row| {
            prefetch(block.entities, row);
            prefetch(block.globals, row);
            prefetch(block.global_flags.ticks, row);
            if !is_branch {
                block.prefetch_link(row);
            }
        });
        rows.for_each(|row| rules.under_affine.prefetch(block.entities[row]));
    }
    if rules.flags_moved_roots && !rules.is_confined && block.parents.is_empty() {
        marks.moved.for_each(|row| {
            if !is_branch
                || branches.find(block.entities[row]).is_some_and(|(_, state)| state.is_written)
            {
                block.global_flags.set_changed(row, rules.now);
            }
        });
    }
    if is_branch {
        rows.for_each(|row| {
            if let Some((state, &world)) = branches.get(block.entities[row])
                && state.is_written
            {
                rules.store(block, row, state, world);
            }
        });
    } else if block.parents.is_empty() {
        rows.for_each(|row| {
            let state = rules.state(block, row, true, None);
            if state.is_written {
                rules.store(block, row, state, rules.link(block, row).local());
            }
        });
    } else {
        rows.for_each(|row| {
            if let Some((above, parent)) = branches.get(block.parents[row].parent()) {
                let state = rules.state(block, row, marks.dirty.contains(row), Some(above));
                if state.is_written {
                    rules.store(block, row, state, rules.link(block, row).world(Some(parent)));
                }
            }
        });
    }
}
