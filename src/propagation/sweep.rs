//! Decides what becomes of each row, and writes it.

use std::sync::Mutex;

use bevy::prelude::*;

use super::branches::Branches;
use super::marks::Marks;
use super::shaped::ShapedEntities;
use super::spread::spread;
use super::storage::{Block, Nodes};
use crate::compose::Link;

#[derive(Clone, Copy)]
pub(super) enum Fate {
    /// Its chain ends in a gap or a cycle, so it is left alone, and so is all below it.
    Adrift,
    /// Its stored matrix stands. If that is due, another pass has seen to it.
    Kept {
        is_due: bool,
        is_shaped: bool,
    },
    Written {
        is_shaped: bool,
    },
}

pub(super) struct Rules<'a> {
    pub is_confined: bool,
    pub crosses_gaps: bool,
    pub shaped: &'a ShapedEntities,
    /// The entities whose affine holds NaN or infinity.
    pub non_finite: Mutex<Vec<Entity>>,
}

impl Rules<'_> {
    #[inline(always)]
    pub fn fate(&self, block: &Block, row: usize, is_due: bool, parent: Option<Fate>) -> Fate {
        let was_shaped = || !self.shaped.is_unused() && self.shaped.contains(block.entities[row]);
        let (is_parent_due, is_parent_shaped) = match parent {
            None if block.parents.is_empty() => (false, false),
            None if self.crosses_gaps => return Fate::Kept { is_due, is_shaped: was_shaped() },
            None | Some(Fate::Adrift) => return Fate::Adrift,
            Some(Fate::Kept { is_due, is_shaped }) => (is_due, is_shaped),
            Some(Fate::Written { is_shaped }) => (true, is_shaped),
        };
        let (is_due, is_shaped) = (is_due || is_parent_due, block.is_shaped() || is_parent_shaped);
        if is_due && (!self.is_confined || is_shaped || was_shaped()) {
            Fate::Written { is_shaped }
        } else {
            Fate::Kept { is_due, is_shaped }
        }
    }

    #[inline(always)]
    pub fn link(&self, block: &Block, row: usize) -> Link {
        let link = block.link(row);
        if link.affine.is_none() && !block.affines.is_empty() {
            _ = self.non_finite.lock().map(|mut found| found.push(block.entities[row]));
        }
        link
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

/// A branch's matrix is ready. Any other row is one product away from its parent's.
pub(super) fn write(nodes: &mut Nodes, marks: &Marks, branches: &Branches, rules: &Rules) {
    let now = nodes.this_run;
    spread(marks.effort, nodes.blocks.iter_mut().zip(&marks.blocks), |(block, marks)| {
        marks.visited().for_each(|row| {
            let (world, is_shaped) = if block.children.is_empty() {
                let parent = block.parents.get(row).and_then(|parent| branches.get(parent.0));
                let fate = rules.fate(block, row, marks.due.contains(row), parent.map(|p| p.0));
                let Fate::Written { is_shaped } = fate else { return };
                (rules.link(block, row).world(parent.map(|p| p.1)), is_shaped)
            } else {
                let own = branches.get(block.entities[row]);
                let Some((Fate::Written { is_shaped }, &world)) = own else { return };
                (world, is_shaped)
            };
            block.set_global(row, world, now);
            if !rules.shaped.is_unused() {
                rules.shaped.set(block.entities[row], is_shaped);
            }
        });
    });
}
