//! Finds the rows whose world matrix may have changed.

use bevy::ecs::change_detection::Tick;
use bevy::prelude::*;
use bevy::utils::Parallel;

use super::hierarchy::RowId;
use super::parallel::{par_for_each, threads_for};
use super::rows::{Rows, SharedRows};
use super::storage::{Nodes, prefetch};
use super::ticks::{Clock, WORD};

/// A product takes as long as the ticks of so many rows.
const SCANS_PER_PRODUCT: usize = 24;
/// Following `Children` to one row takes as long as it takes so many rows to ask their parents.
const QUESTIONS_PER_CHILD: usize = 6;

#[derive(Default)]
pub(super) struct BlockMarks {
    /// What Bevy counts as moved.
    pub moved: Rows,
    /// Those, and all others that are known to need a new matrix.
    pub dirty: Rows,
    /// Their `GlobalTransform` has been written since our last run, so not by us.
    pub overwritten: Rows,
    /// They are dirty, but this run leaves them as they are.
    pub skipped: Rows,
    /// They have not moved, but something below them has.
    above_moves: SharedRows,
    /// They are in a tree, and have lost a disabling component.
    enabled: Rows,
    /// They are disabled, and share their table with rows that are not.
    disabled: Rows,
    /// Every row, if each is to ask its parent whether it is dirty.
    asking: Option<Rows>,
}

impl BlockMarks {
    pub fn visited(&self) -> Rows {
        self.asking.unwrap_or(self.dirty)
    }

    /// The rows whose `TransformTreeChanged` Bevy would flag.
    pub fn changed_trees(&self) -> Rows {
        self.above_moves.union(&self.moved)
    }

    #[inline(always)]
    fn is_changed_tree(&self, row: usize) -> bool {
        self.moved.contains(row) || self.above_moves.contains(row)
    }
}

#[derive(Default)]
pub(super) struct Marks {
    pub blocks: Vec<BlockMarks>,
    /// This run flags `TransformTreeChanged`.
    pub flags_trees: bool,
    ancestors: Parallel<Vec<RowId>>,
    /// How many rows will be visited.
    pub effort: usize,
    parents: Vec<RowId>,
    children: Vec<Entity>,
}

impl Marks {
    pub fn scan(&mut self, nodes: &Nodes, moved_since: Tick, skips_plain_childless_roots: bool) {
        self.flags_trees = false;
        self.blocks.resize_with(nodes.blocks.len(), default);
        let clock = Clock::new(nodes.last_run, nodes.this_run);
        let move_clock = Clock::new(moved_since, nodes.this_run);
        let rows: usize = nodes.blocks.iter().map(|block| block.entities.len()).sum();
        let blocks = nodes.blocks.iter().zip(&nodes.outputs).zip(&mut self.blocks);
        par_for_each(rows / SCANS_PER_PRODUCT, blocks, |((block, outputs), marks)| {
            *marks = default();
            let is_plain = block.holds_plain_childless_roots();
            if is_plain && skips_plain_childless_roots {
                return;
            }
            let written = [if is_plain { &[] } else { &*outputs.global_flags.ticks }];
            // The columns are read side by side, which keeps more of the memory's channels busy.
            for word in 0..block.entities.len().div_ceil(WORD) {
                marks.overwritten.0[word] = clock.new_in(&written, word);
                marks.moved.0[word] = move_clock.new_in(&block.moved, word);
                // What was added was written too, so this column is seldom read.
                if (is_plain || marks.overwritten.0[word] != 0) && marks.moved.0[word] != !0 {
                    marks.moved.0[word] |= clock.new_in(&[block.global_added], word);
                }
                marks.dirty.0[word] = clock.new_in(&block.affine_ticks, word) | marks.moved.0[word];
            }
        });
        for row in &nodes.disabled {
            self.blocks[row.block()].disabled.insert(row.row());
        }
        if !nodes.disabled.is_empty() {
            for BlockMarks { moved, dirty, overwritten, disabled, .. } in &mut self.blocks {
                for rows in [moved, dirty, overwritten] {
                    *rows = rows.without(disabled);
                }
            }
        }
    }

    #[inline(always)]
    pub fn of(&self, place: RowId) -> &BlockMarks {
        &self.blocks[place.block()]
    }

    /// Finds the ancestors of the moved rows, so that the sweep can flag them as Bevy does. Rapier
    /// reruns Bevy's pass, and moves nothing without those flags.
    pub fn flag_trees(&mut self, nodes: &Nodes) {
        self.flags_trees = true;
        let blocks = (nodes.blocks.iter().zip(&self.blocks).enumerate())
            .filter(|(_, (block, _))| !block.parents.is_empty());
        let moved: usize = blocks.clone().map(|(_, (_, marks))| marks.moved.count()).sum();
        par_for_each(moved / 3, blocks, |(index, (_, marks))| {
            let found = &mut *self.ancestors.borrow_local_mut();
            let climb = |place: RowId, found: &mut Vec<RowId>| {
                if let Some(parent) = nodes.parent(place)
                    && !self.of(parent).is_changed_tree(parent.row())
                {
                    self.of(parent).above_moves.insert(parent.row());
                    prefetch(nodes.block(parent).parents, parent.row());
                    prefetch(nodes.outputs[parent.block()].tree_flags.ticks, parent.row());
                    found.push(parent);
                }
            };
            marks.moved.for_each(|row| climb(RowId::new(index, row), found));
            // A generation at a time, so that the waits for memory overlap.
            let mut next = 0;
            while let Some(&place) = found.get(next) {
                climb(place, found);
                next += 1;
            }
            found.clear();
        });
    }

    /// Whether its `TransformTreeChanged` is flagged, or will be by this run.
    #[inline(always)]
    pub fn is_flagged(&self, nodes: &Nodes, place: RowId) -> bool {
        nodes.outputs[place.block()].tree_flags.ticks.get(place.row()).is_some_and(|&tick| {
            self.flags_trees && self.of(place).is_changed_tree(place.row()) || nodes.is_new(tick)
        })
    }

    pub fn is_moved_or_enabled(&self, place: RowId) -> bool {
        let marks = self.of(place);
        marks.moved.contains(place.row()) || marks.enabled.contains(place.row())
    }

    pub fn add_enabled(&mut self, place: RowId) {
        self.blocks[place.block()].enabled.insert(place.row());
        self.add(place);
    }

    pub fn is_dirty(&self, place: RowId) -> bool {
        self.of(place).dirty.contains(place.row())
    }

    pub fn add(&mut self, place: RowId) {
        self.blocks[place.block()].dirty.insert(place.row());
    }

    pub fn add_move(&mut self, place: RowId) {
        self.blocks[place.block()].moved.insert(place.row());
        self.add(place);
    }

    /// Sees to it that all below a dirty row is visited. One thread follows `Children` to a few rows.
    /// It gives up where it is quicker for all threads to visit every row of every tree.
    pub fn reach_descendants(&mut self, nodes: &Nodes) {
        let in_trees =
            || nodes.blocks.iter().enumerate().filter(|(_, block)| !block.holds_childless_roots());
        let (dirty, all) = in_trees().fold((0, 0), |(dirty, all), (index, block)| {
            (dirty + self.blocks[index].dirty.count(), all + block.entities.len())
        });
        let most = all / (QUESTIONS_PER_CHILD * threads_for(all / QUESTIONS_PER_CHILD));
        let left = most.checked_sub(dirty);
        let visits_all = !left.is_some_and(|left| self.follow_children(nodes, left));
        for (index, block) in in_trees().filter(|_| visits_all) {
            let marks = &mut self.blocks[index];
            marks.asking = Some(Rows::first(block.entities.len()).without(&marks.disabled));
        }
        self.effort = self.blocks.iter().map(|marks| marks.visited().count()).sum();
    }

    /// A generation at a time, so that the waits for memory overlap. Says whether it reached them
    /// all within `most` rows.
    fn follow_children(&mut self, nodes: &Nodes, mut most: usize) -> bool {
        for (index, block) in nodes.blocks.iter().enumerate() {
            if !block.children.is_empty() {
                self.blocks[index].dirty.for_each(|row| self.parents.push(RowId::new(index, row)));
            }
        }
        while !self.parents.is_empty() {
            for parent in self.parents.drain(..) {
                let children = &nodes.block(parent).children[parent.row()];
                let Some(left) = most.checked_sub(children.len()) else {
                    self.children.clear();
                    return false;
                };
                most = left;
                self.children.extend(children);
            }
            for child in self.children.drain(..).filter_map(|child| nodes.locate(child)) {
                let dirty = &mut self.blocks[child.block()].dirty;
                let block = nodes.block(child);
                prefetch(block.entities, child.row());
                prefetch(block.parents, child.row());
                if !dirty.contains(child.row()) && !block.children.is_empty() {
                    prefetch(block.children, child.row());
                    self.parents.push(child);
                }
                dirty.insert(child.row());
            }
        }
        true
    }
}
