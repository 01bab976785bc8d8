//! Decides what becomes of each row, and writes it.

use std::sync::Mutex;

use bevy::ecs::change_detection::Tick;
use bevy::math::Affine3A;
use bevy::prelude::*;

use super::branches::Branches;
use super::marks::{BlockMarks, Marks};
use super::shaped::ShapedEntities;
use super::spread::spread;
use super::storage::{Block, Nodes, prefetch};
use crate::compose::Link;

/// What becomes of an entity in this run.
#[derive(Clone, Copy, Default)]
pub(super) struct Fate {
    /// Its chain reaches a root, and not a gap or a cycle.
    is_rooted: bool,
    is_due: bool,
    is_shaped: bool,
    /// One that is due may still be another pass's to write.
    pub is_written: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Rules<'a> {
    pub now: Tick,
    pub is_confined: bool,
    pub crosses_gaps: bool,
    pub shaped: &'a ShapedEntities,
    /// The entities whose affine holds NaN or infinity.
    pub non_finite: &'a Mutex<Vec<Entity>>,
}

impl Rules<'_> {
    #[inline(always)]
    pub fn fate(self, block: &Block, row: usize, is_due: bool, parent: Option<Fate>) -> Fate {
        let was_shaped = || self.shaped.contains(block.entities[row]);
        if parent.is_none() && !block.parents.is_empty() {
            let is_rooted = self.crosses_gaps;
            return Fate { is_rooted, is_due, is_shaped: was_shaped(), is_written: false };
        }
        let parent = parent.unwrap_or(Fate { is_rooted: true, ..default() });
        let (is_due, is_shaped) = (is_due | parent.is_due, block.is_shaped() | parent.is_shaped);
        let is_ours = !self.is_confined || is_shaped || was_shaped();
        Fate { is_due, is_shaped, is_written: parent.is_rooted & is_due & is_ours, ..parent }
    }

    #[inline(always)]
    pub fn link(self, block: &Block, row: usize) -> Link {
        if block.affines.get(row).is_some_and(|affine| !affine.is_finite()) {
            self.report(block.entities[row]);
        }
        block.link(row)
    }

    #[inline(always)]
    fn store(self, block: &mut Block, row: usize, fate: Fate, world: Affine3A) {
        block.set_global(row, world, self.now);
        self.shaped.set(block.entities[row], fate.is_shaped);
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
    spread(marks.effort, nodes.blocks.iter_mut().zip(&marks.blocks), |(block, marks)| {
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
        rows.for_each(|row| rules.shaped.prefetch(block.entities[row]));
    }
    if is_branch {
        rows.for_each(|row| {
            if let Some((fate, &world)) = branches.get(block.entities[row])
                && fate.is_written
            {
                rules.store(block, row, fate, world);
            }
        });
    } else if block.parents.is_empty() {
        rows.for_each(|row| {
            let fate = rules.fate(block, row, true, None);
            if fate.is_written {
                rules.store(block, row, fate, rules.link(block, row).local());
            }
        });
    } else {
        rows.for_each(|row| {
            if let Some((above, parent)) = branches.get(block.parents[row].parent()) {
                let fate = rules.fate(block, row, marks.due.contains(row), Some(above));
                if fate.is_written {
                    rules.store(block, row, fate, rules.link(block, row).world(Some(parent)));
                }
            }
        });
    }
}
