//! Finds the topmost entities whose world matrix may have changed.

use core::ops::Range;

use bevy::ecs::change_detection::Tick;
use bevy::prelude::*;

use super::storage::{Nodes, Place, Table};
use super::ticks::{Clock, WORD, set_bits};

/// What an entity means to the dirty entities below it.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
enum Mark {
    Unknown,
    /// As `Unknown`, and its `TransformTreeChanged` is flagged.
    AboveAMove,
    /// They must not start a descent: this entity or an ancestor is dirty and will reach them, or
    /// the chain ends in a gap or a cycle.
    Covers,
    /// Its `GlobalTransform` is up to date.
    Clean,
}

/// One bit for each row, and one byte for each entity.
#[derive(Default)]
pub(super) struct DirtySet {
    words: Vec<u32>,
    /// For each table, its part of `words`.
    spans: Vec<Range<usize>>,
    /// By entity index. Empty until something in this run needs a mark.
    marks: Vec<Mark>,
    ancestors: Vec<Entity>,
}

impl DirtySet {
    pub fn words(&self, table: usize) -> &[u32] {
        &self.words[self.spans[table].clone()]
    }

    pub fn table_count(&self) -> usize {
        self.spans.len()
    }

    pub fn clear(&mut self, nodes: &Nodes) {
        self.words.clear();
        self.spans.clear();
        self.marks.clear();
        for table in &nodes.tables {
            let start = self.words.len();
            self.words.resize(start + table.entities.len().div_ceil(WORD), 0);
            self.spans.push(start..self.words.len());
        }
    }

    /// Adds the rows that have a new tick in one of the columns.
    pub fn add_changed<'w>(
        &mut self,
        nodes: &Nodes<'w>,
        of: impl Fn(&Table<'w>) -> [&'w [Tick]; 3],
    ) {
        let clock = Clock::new(nodes.last_run, nodes.this_run);
        for (table, span) in nodes.tables.iter().zip(&self.spans) {
            let columns = of(table);
            if columns.iter().any(|column| !column.is_empty()) {
                clock.flag_new(&columns, &mut self.words[span.clone()]);
            }
        }
    }

    pub fn add(&mut self, place: Place) {
        let (table, row) = (place.table as usize, place.row as usize);
        self.words[self.spans[table].start + row / WORD] |= 1 << (row % WORD);
    }

    /// Flags `TransformTreeChanged` on the dirty rows and their ancestors, as Bevy does. Rapier
    /// reruns Bevy's pass, and moves nothing without those flags.
    pub fn flag_trees(&mut self, nodes: &Nodes) {
        let has_dirty_child = self.mark_dirty_parents(nodes);
        let Self { words, spans, marks, ancestors } = self;
        let mut is_new = |entity: Entity| {
            let mark = marks.get_mut(entity.index_u32() as usize);
            mark.filter(|mark| **mark == Mark::Unknown)
                .map(|mark| *mark = Mark::AboveAMove)
                .is_some()
        };
        for (table, span) in nodes.tables.iter().zip(spans) {
            for_each_row(&words[span.clone()], |row| {
                table.tree.set_changed(row, nodes.this_run);
                if has_dirty_child
                    && let Some(parent) = table.parents.get(row)
                    && is_new(parent.parent())
                {
                    ancestors.push(parent.parent());
                }
            });
        }
        // A generation at a time: one climb after another would wait for memory at every step.
        while !ancestors.is_empty() {
            ancestors.retain_mut(|entity| {
                let Some(place) = nodes.locate(*entity) else {
                    return false;
                };
                let (table, row) = (nodes.table(place), place.row as usize);
                table.tree.set_changed(row, nodes.this_run);
                table.parents.get(row).is_some_and(|parent| {
                    *entity = parent.parent();
                    is_new(*entity)
                })
            });
        }
    }

    /// Drops each row that has a dirty ancestor, or no unbroken chain to a root.
    pub fn keep_topmost(&mut self, nodes: &Nodes, crosses_gaps: bool) {
        if !self.mark_dirty_parents(nodes) {
            return;
        }
        for (table, span) in nodes.tables.iter().zip(&self.spans) {
            for (word, parents) in
                self.words[span.clone()].iter_mut().zip(table.parents.chunks(WORD))
            {
                for bit in set_bits(*word) {
                    let parent = parents[bit].parent();
                    let is_clean = match self.marks.get(parent.index_u32() as usize) {
                        Some(Mark::Clean) => true,
                        Some(Mark::Covers) | None => false,
                        Some(_) => climb(parent, nodes, &mut self.marks, crosses_gaps),
                    };
                    *word &= !(u32::from(!is_clean) << bit);
                }
            }
        }
    }

    /// Does nothing, and returns false, if no dirty row has a parent.
    fn mark_dirty_parents(&mut self, nodes: &Nodes) -> bool {
        let tables = || nodes.tables.iter().zip(&self.spans);
        let has_dirty_child = tables().any(|(table, span)| {
            !table.parents.is_empty() && self.words[span.clone()].iter().any(|&word| word != 0)
        });
        if has_dirty_child {
            self.marks.resize(nodes.index_limit(), Mark::Unknown);
            for (table, span) in tables().filter(|(table, _)| !table.children.is_empty()) {
                for_each_row(&self.words[span.clone()], |row| {
                    self.marks[table.entities[row].index_u32() as usize] = Mark::Covers;
                });
            }
        }
        has_dirty_child
    }
}

#[inline(always)]
fn for_each_row(words: &[u32], mut visit: impl FnMut(usize)) {
    for (index, &word) in words.iter().enumerate() {
        set_bits(word).for_each(|bit| visit(index * WORD + bit));
    }
}

/// Marks `start` and its unmarked ancestors, and says whether they are clean.
///
/// Each is marked as covering on the way up, so a cycle ends the climb as a dirty ancestor would,
/// and no entity is climbed twice in a run.
fn climb(start: Entity, nodes: &Nodes, marks: &mut [Mark], crosses_gaps: bool) -> bool {
    let parent_of =
        |place: Place| nodes.table(place).parents.get(place.row as usize).map(ChildOf::parent);
    let mut climbed = 0;
    let mut next = Some(start);
    while let Some(entity) = next {
        let Some(place) = nodes.locate(entity) else {
            if crosses_gaps {
                break;
            }
            return false;
        };
        let mark = &mut marks[entity.index_u32() as usize];
        match *mark {
            Mark::Unknown | Mark::AboveAMove => *mark = Mark::Covers,
            Mark::Covers => return false,
            Mark::Clean => break,
        }
        climbed += 1;
        next = parent_of(place);
    }
    let chain = core::iter::successors(Some(start), |&entity| parent_of(nodes.locate(entity)?));
    for entity in chain.take(climbed) {
        marks[entity.index_u32() as usize] = Mark::Clean;
    }
    true
}
