//! Computes the visited rows, and writes them.
//!
//! A thread takes a block at a time. If a row's parent is not finished, the thread climbs to an
//! ancestor that is, and finishes those between on its way down, whichever blocks they are in.

use core::sync::atomic::AtomicU8;

use bevy::math::Affine3A;
use bevy::prelude::*;
use bevy::utils::Parallel;

use super::hierarchy::{Hierarchy, Path, RowId};
use super::marks::{BlockMarks, Marks};
use super::parallel::par_for_each;
use super::rows::{BATCH, Rows};
use super::rules::{NodeState, Rules};
use super::storage::{Block, Finished, GlobalMut, Globals, Nodes, Outputs, prefetch};

/// So many generations of a batch's ancestors are requested from memory before they are needed.
const GENERATIONS_AHEAD: usize = 6;
/// With no more blocks than this, ancestors are likely to be in the processor's cache.
const CACHED_BLOCKS: usize = 12;

/// Buffers that are kept between runs.
#[derive(Default)]
pub(super) struct Sweep {
    /// One for each row that has children.
    states: Vec<AtomicU8>,
    paths: Parallel<Path>,
}

impl Sweep {
    pub fn run<'w>(&'w mut self, nodes: &mut Nodes<'w>, marks: &Marks, rules: Rules) {
        if marks.effort == 0 {
            return;
        }
        nodes.share_parents(&mut self.states);
        let (writer, paths) = (Writer { hierarchy: &nodes.hierarchy, marks, rules }, &self.paths);
        par_for_each(marks.effort, nodes.outputs.iter_mut().enumerate(), |(index, outputs)| {
            let (block, block_marks) = (&writer.hierarchy.blocks[index], &marks.blocks[index]);
            if marks.flags_trees {
                let flags = &mut outputs.tree_flags;
                block_marks.changed_trees().for_each_run(|run| flags.set_changed(run, rules.now));
            }
            let mut rows = block_marks.visited();
            if block.holds_childless_roots() && !rules.is_confined {
                writer.write_moved_roots(block, block_marks, outputs);
                rows = rows.without(&block_marks.moved);
            }
            let path = &mut paths.borrow_local_mut();
            writer.write_block(index, &rows, &outputs.take_globals(), path);
        });
    }
}

struct Writer<'a, 'w> {
    hierarchy: &'a Hierarchy<'w>,
    marks: &'a Marks,
    rules: Rules<'a>,
}

impl Writer<'_, '_> {
    /// As Bevy does, this writes and flags a childless root without a look at what it holds.
    fn write_moved_roots(&self, block: &Block, marks: &BlockMarks, outputs: &mut Outputs) {
        let (rules, rows) = (&self.rules, marks.moved.without(&marks.skipped));
        if rows.are_sparse(block) {
            rows.for_each(|row| {
                block.prefetch(row);
                prefetch(outputs.globals, row);
                prefetch(outputs.global_flags.ticks, row);
            });
            rows.for_each(|row| rules.under_affine.prefetch(block.entities[row]));
        }
        rows.for_each_run(|run| {
            let globals = outputs.globals[run.clone()].iter_mut();
            // Plain roots have a loop of their own, to keep up with Bevy's.
            if block.affines.is_empty() {
                let locals = block.transforms[run.clone()].iter().map(Transform::compute_affine);
                globals.zip(locals).for_each(|(global, local)| *global = local.into());
            } else {
                let locals = run.clone().map(|row| rules.link(block, row).local());
                globals.zip(locals).for_each(|(global, local)| *global = local.into());
            }
            outputs.global_flags.set_changed(run, rules.now);
        });
        if !rules.under_affine.is_unused() {
            rows.for_each(|row| rules.under_affine.set(block.entities[row], block.has_affine()));
        }
    }

    /// `own` is empty if the rows have children.
    fn write_block(&self, index: usize, rows: &Rows, own: &Globals, path: &mut Path) {
        let (block, marks) = (&self.hierarchy.blocks[index], &self.marks.blocks[index]);
        let (mut families, mut ancestors) = ([(None, 0); BATCH], [RowId::new(0, 0); BATCH]);
        let is_sparse = rows.are_sparse(block);
        rows.for_each_batch(|batch| {
            for &row in batch.iter().take_while(|_| is_sparse) {
                block.prefetch(row);
                own.prefetch(row);
            }
            let families = self.find_families(block, batch, &mut families);
            if self.hierarchy.blocks.len() > CACHED_BLOCKS {
                let mut count = 0;
                for parent in families.iter().filter_map(|&(parent, _)| parent) {
                    if (parent.block() != index || !rows.contains(parent.row()))
                        && self.prefetch_parent(parent)
                    {
                        (ancestors[count], count) = (parent, count + 1);
                    }
                }
                self.prefetch_ancestors(&mut ancestors[..count]);
            }
            for &row in batch.iter().take_while(|_| is_sparse) {
                self.rules.under_affine.prefetch(block.entities[row]);
            }
            let mut start = 0;
            for &(parent, end) in families {
                let parent = parent.and_then(|it| self.get(it).or_else(|| self.climb_to(it, path)));
                let siblings = &batch[core::mem::replace(&mut start, end)..end];
                if block.children.is_empty() {
                    for &row in siblings {
                        self.write_row(block, marks, row, parent, own.row(row));
                    }
                } else {
                    siblings.iter().for_each(|&row| self.finish(block, marks, row, parent));
                }
            }
        });
    }

    /// For each run of siblings in the batch: their parent, and where they end. In a loop of their own,
    /// these lookups wait for memory together.
    #[inline(always)]
    fn find_families<'b>(
        &self,
        block: &Block,
        batch: &[usize],
        families: &'b mut [(Option<RowId>, usize)],
    ) -> &'b [(Option<RowId>, usize)] {
        let parent_of = |row: usize| block.parents.get(row).map(ChildOf::parent);
        let (mut count, mut last) = (0, None);
        for (&row, end) in batch.iter().zip(1..) {
            count += usize::from(last.replace(parent_of(row)) != Some(parent_of(row)));
            families[count - 1].1 = end;
        }
        for (parent, end) in &mut families[..count] {
            *parent = parent_of(batch[*end - 1]).and_then(|it| self.hierarchy.find_parent(it));
        }
        &families[..count]
    }

    /// Returns true if the row is not finished, and so needs its own parent.
    #[inline(always)]
    fn prefetch_parent(&self, place: RowId) -> bool {
        let block = self.hierarchy.block(place);
        if let Some(finished) = block.shared.get(place.row()) {
            finished.prefetch();
            return false;
        }
        block.prefetch(place.row());
        prefetch(block.parents, place.row());
        true
    }

    fn prefetch_ancestors(&self, mut places: &mut [RowId]) {
        for _ in 0..GENERATIONS_AHEAD {
            let mut count = 0;
            for index in 0..places.len() {
                if let Some(parent) = self.hierarchy.parent(places[index])
                    && places[..count].last() != Some(&parent)
                    && self.prefetch_parent(parent)
                {
                    (places[count], count) = (parent, count + 1);
                }
            }
            places = &mut places[..count];
        }
    }

    #[inline(always)]
    fn get(&self, place: RowId) -> Option<Finished<'_>> {
        self.hierarchy.block(place).shared.get(place.row())
    }

    /// Finishes the row and its ancestors.
    #[inline(never)]
    fn climb_to(&self, start: RowId, path: &mut Path) -> Option<Finished<'_>> {
        self.hierarchy.climb(start, path, |place| self.get(place).is_some());
        while let Some((place, parent)) = path.pop() {
            let block = self.hierarchy.block(place);
            match parent.map(|parent| self.get(parent)) {
                // Only the top of a cycle has a parent that is not finished.
                Some(None) => block.shared.finish(place.row(), |_| default()),
                parent => self.finish(block, self.marks.of(place), place.row(), parent.flatten()),
            }
        }
        self.get(start)
    }

    /// For a row that has children.
    #[inline(always)]
    fn finish(&self, block: &Block, marks: &BlockMarks, row: usize, parent: Option<Finished>) {
        block.shared.finish(
            row,
            #[inline(always)]
            |global| self.write_row(block, marks, row, parent, global),
        );
    }

    /// Only a value that differs is written and flagged.
    #[inline(always)]
    fn write_row(
        &self,
        block: &Block,
        marks: &BlockMarks,
        row: usize,
        parent: Option<Finished>,
        global: GlobalMut,
    ) -> NodeState {
        let rules = &self.rules;
        let state = rules.state(block, row, marks.dirty.contains(row), parent.map(|it| it.state));
        if !state.is_written() || marks.skipped.contains(row) {
            return state;
        }
        rules.under_affine.set(block.entities[row], state.is_under_affine());
        let world = rules.link(block, row).world(parent.map(Finished::world).as_ref());
        let old = global.get();
        // As in Bevy, a child keeps the sign of a zero, and a root does not.
        let is_new_root =
            || rules.flags_moved_roots && marks.moved.contains(row) || !has_same_bits(world, old);
        if world.translation != old.translation
            || world.matrix3 != old.matrix3
            || parent.is_none() && is_new_root()
        {
            global.set(world, rules.now);
        }
        state
    }
}

#[inline(always)]
fn has_same_bits(a: Affine3A, b: Affine3A) -> bool {
    let bits = |matrix: Affine3A| matrix.to_cols_array().map(f32::to_bits);
    bits(a) == bits(b)
}
