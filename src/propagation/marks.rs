//! Finds the rows whose world matrix may have changed.

use bevy::ecs::change_detection::Tick;
use bevy::prelude::*;

use super::spread::spread;
use super::storage::{BLOCK, Nodes, Place};

const WORD: usize = u64::BITS as usize;

/// A set of one block's rows.
#[derive(Clone, Copy, Default)]
pub(super) struct Rows([u64; BLOCK / WORD]);

impl Rows {
    pub fn contains(&self, row: usize) -> bool {
        self.0[row / WORD] >> (row % WORD) & 1 != 0
    }

    fn insert(&mut self, row: usize) {
        self.0[row / WORD] |= 1 << (row % WORD);
    }

    pub fn without(self, other: &Self) -> Self {
        Self(core::array::from_fn(|word| self.0[word] & !other.0[word]))
    }

    fn count(&self) -> usize {
        self.0.iter().filter(|&&word| word != 0).map(|word| word.count_ones() as usize).sum()
    }

    #[inline(always)]
    pub fn for_each(&self, mut visit: impl FnMut(usize)) {
        for (index, mut word) in self.0.into_iter().enumerate() {
            while word != 0 {
                visit(index * WORD + word.trailing_zeros() as usize);
                word &= word - 1;
            }
        }
    }

    fn add_where<T>(&mut self, column: &[T], test: impl Fn(&T) -> bool) {
        for (word, cells) in self.0.iter_mut().zip(column.chunks(WORD)) {
            // Counting is vectorised, and nearly always settles the whole word.
            *word |= match cells.iter().map(|cell| u32::from(test(cell))).sum() {
                0 => 0,
                u64::BITS => u64::MAX,
                _ => cells.iter().rfold(0, |bits, cell| bits << 1 | u64::from(test(cell))),
            };
        }
    }
}

#[derive(Clone, Default)]
pub(super) struct BlockMarks {
    /// What Bevy counts as moved.
    pub moved: Rows,
    /// Those, and all others that are known to need a new matrix.
    pub due: Rows,
    /// Their `GlobalTransform` has been written since our last run, so not by us.
    pub overwritten: Rows,
    /// Every row, if each is to ask its parent whether it is due.
    asking: Option<Rows>,
}

impl BlockMarks {
    pub fn visited(&self) -> Rows {
        self.asking.unwrap_or(self.due)
    }
}

#[derive(Default)]
pub(super) struct Marks {
    pub blocks: Vec<BlockMarks>,
    /// How many rows will be visited.
    pub effort: usize,
    parents: Vec<Place>,
    children: Vec<Entity>,
}

impl Marks {
    pub fn scan(&mut self, nodes: &Nodes, skips_plain_loners: bool) {
        self.blocks.clear();
        self.blocks.resize(nodes.blocks.len(), default());
        let (last_run, now) = (nodes.last_run, nodes.this_run);
        let is_new = move |tick: &Tick| tick.is_newer_than(last_run, now);
        let rows: usize = nodes.blocks.iter().map(|block| block.entities.len()).sum();
        // A product takes as long as some sixty rows of ticks.
        spread(rows / WORD, nodes.blocks.iter().zip(&mut self.blocks), |(block, marks)| {
            if !block.holds_plain_loners() {
                marks.overwritten.add_where(block.global_flags.ticks, is_new);
            } else if skips_plain_loners {
                return;
            }
            block.moved.iter().for_each(|ticks| marks.moved.add_where(ticks, is_new));
            marks.due = marks.moved;
            block.reshaped.iter().for_each(|ticks| marks.due.add_where(ticks, is_new));
        });
    }

    pub fn is_due(&self, place: Place) -> bool {
        self.blocks[place.block as usize].due.contains(place.row())
    }

    pub fn add(&mut self, place: Place) {
        self.blocks[place.block as usize].due.insert(place.row());
    }

    pub fn add_move(&mut self, place: Place) {
        self.blocks[place.block as usize].moved.insert(place.row());
        self.add(place);
    }

    /// Sees to it that all below a due row is visited: by following `Children` from a few, and
    /// with many, by visiting every row of every tree.
    pub fn reach_descendants(&mut self, nodes: &Nodes) {
        let in_trees =
            || nodes.blocks.iter().enumerate().filter(|(_, block)| !block.holds_loners());
        let (due, all) = in_trees().fold((0, 0), |(due, all), (index, block)| {
            (due + self.blocks[index].due.count(), all + block.entities.len())
        });
        if 4 * due > all {
            for (index, block) in in_trees() {
                self.blocks[index].asking.insert(default()).add_where(block.entities, |_| true);
            }
        } else {
            for (index, _) in in_trees().filter(|(_, block)| !block.children.is_empty()) {
                self.blocks[index].due.for_each(|row| self.parents.push(Place::new(index, row)));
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
                let due = &mut self.blocks[child.block as usize].due;
                if !due.contains(child.row()) && !nodes.block(child).children.is_empty() {
                    self.parents.push(child);
                }
                due.insert(child.row());
            }
        }
    }
}
