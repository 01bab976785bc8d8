//! Finds the rows whose world matrix may have changed.

use bevy::ecs::change_detection::Tick;
use bevy::prelude::*;

use super::parallel::par_for_each;
use super::storage::{BLOCK, Block, Nodes, RowId, prefetch};
use super::ticks::{Clock, WORD};

/// A set of one block's rows.
#[derive(Clone, Copy, Default)]
pub(super) struct Rows([u64; BLOCK / WORD]);

impl Rows {
    pub fn contains(&self, row: usize) -> bool {
        self.0[row / WORD] >> (row % WORD) & 1 != 0
    }

    pub fn insert(&mut self, row: usize) {
        self.0[row / WORD] |= 1 << (row % WORD);
    }

    pub fn without(self, other: &Self) -> Self {
        Self(core::array::from_fn(|word| self.0[word] & !other.0[word]))
    }

    /// The processor foresees a sweep of dense rows, but others must be requested from memory.
    pub fn are_sparse(&self, block: &Block) -> bool {
        4 * self.count() < block.entities.len()
    }

    fn count(&self) -> usize {
        self.0.iter().filter(|&&word| word != 0).map(|word| word.count_ones() as usize).sum()
    }

    #[inline(always)]
    pub fn for_each(&self, mut visit: impl FnMut(usize)) {
        for (index, mut word) in self.0.iter().copied().enumerate() {
            while word != 0 {
                visit(index * WORD + word.trailing_zeros() as usize);
                word &= word - 1;
            }
        }
    }

    fn first(count: usize) -> Self {
        let up_to = |end: usize| u64::MAX.unbounded_shr(end.saturating_sub(count) as u32);
        Self(core::array::from_fn(|word| up_to((word + 1) * WORD)))
    }
}

#[derive(Default)]
pub(super) struct BlockMarks {
    /// What Bevy counts as moved.
    pub moved: Rows,
    /// Those, and all others that are known to need a new matrix.
    pub dirty: Rows,
    /// Their `GlobalTransform` has been written since our last run, so not by us.
    pub overwritten: Rows,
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

    pub fn skip(&mut self, rows: &Rows) {
        self.dirty = self.dirty.without(rows);
        self.asking = self.asking.map(|asking| asking.without(rows));
    }
}

#[derive(Default)]
pub(super) struct Marks {
    pub blocks: Vec<BlockMarks>,
    /// How many rows will be visited.
    pub effort: usize,
    parents: Vec<RowId>,
    children: Vec<Entity>,
}

impl Marks {
    pub fn scan(&mut self, nodes: &Nodes, moved_since: Tick, skips_plain_childless_roots: bool) {
        self.blocks.clear();
        self.blocks.resize_with(nodes.blocks.len(), default);
        let clock = Clock::new(nodes.last_run, nodes.this_run);
        let move_clock = Clock::new(moved_since, nodes.this_run);
        let rows: usize = nodes.blocks.iter().map(|block| block.entities.len()).sum();
        // A product takes as long as some sixty rows of ticks.
        par_for_each(rows / WORD, nodes.blocks.iter().zip(&mut self.blocks), |(block, marks)| {
            let is_plain = block.holds_plain_childless_roots();
            if is_plain && skips_plain_childless_roots {
                return;
            }
            let written = [if is_plain { &[] } else { &*block.global_flags.ticks }];
            // The columns are read side by side, which keeps more of the memory's channels busy.
            for word in 0..block.entities.len().div_ceil(WORD) {
                marks.overwritten.0[word] = clock.new_in(&written, word);
                marks.moved.0[word] = move_clock.new_in(&block.moved, word);
                // What was added was written too, so this column is seldom read.
                if is_plain || marks.overwritten.0[word] != 0 {
                    marks.moved.0[word] |= clock.new_in(&[block.global_added], word);
                }
                marks.dirty.0[word] = clock.new_in(&block.affine_ticks, word) | marks.moved.0[word];
            }
        });
        for row in &nodes.disabled {
            self.blocks[row.block as usize].disabled.insert(row.row());
        }
        if !nodes.disabled.is_empty() {
            for BlockMarks { moved, dirty, overwritten, disabled, .. } in &mut self.blocks {
                for rows in [moved, dirty, overwritten] {
                    *rows = rows.without(disabled);
                }
            }
        }
    }

    pub fn is_moved_or_enabled(&self, place: RowId) -> bool {
        let marks = &self.blocks[place.block as usize];
        marks.moved.contains(place.row()) || marks.enabled.contains(place.row())
    }

    pub fn add_enabled(&mut self, place: RowId) {
        self.blocks[place.block as usize].enabled.insert(place.row());
        self.add(place);
    }

    pub fn is_dirty(&self, place: RowId) -> bool {
        self.blocks[place.block as usize].dirty.contains(place.row())
    }

    pub fn add(&mut self, place: RowId) {
        self.blocks[place.block as usize].dirty.insert(place.row());
    }

    pub fn add_move(&mut self, place: RowId) {
        self.blocks[place.block as usize].moved.insert(place.row());
        self.add(place);
    }

    /// Sees to it that all below a dirty row is visited: by following `Children` from a few, and
    /// with many, by visiting every row of every tree.
    pub fn reach_descendants(&mut self, nodes: &Nodes) {
        let in_trees =
            || nodes.blocks.iter().enumerate().filter(|(_, block)| !block.holds_childless_roots());
        let (dirty, all) = in_trees().fold((0, 0), |(dirty, all), (index, block)| {
            (dirty + self.blocks[index].dirty.count(), all + block.entities.len())
        });
        if 4 * dirty > all {
            for (index, block) in in_trees() {
                let marks = &mut self.blocks[index];
                marks.asking = Some(Rows::first(block.entities.len()).without(&marks.disabled));
            }
        } else {
            for (index, _) in in_trees().filter(|(_, block)| !block.children.is_empty()) {
                self.blocks[index].dirty.for_each(|row| self.parents.push(RowId::new(index, row)));
            }
            self.follow_children(nodes);
        }
        self.effort = self.blocks.iter().map(|marks| marks.visited().count()).sum();
    }

    /// A generation at a time, so that the waits for memory overlap.
    fn follow_children(&mut self, nodes: &Nodes) {
        while !self.parents.is_empty() {
            for parent in self.parents.drain(..) {
                self.children.extend(&nodes.block(parent).children[parent.row()]);
            }
            for child in self.children.drain(..).filter_map(|child| nodes.locate(child)) {
                let dirty = &mut self.blocks[child.block as usize].dirty;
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
    }
}
