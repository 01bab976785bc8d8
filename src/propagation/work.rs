//! The work that one thread has yet to do, and how it is divided.

use core::ops::Range;

use super::dirty::DirtySet;

/// A run of entities whose parents are up to date.
#[derive(Clone, Copy)]
pub(super) struct Batch {
    pub source: Source,
    pub table: u32,
    start: u32,
    end: u32,
}

#[derive(Clone, Copy)]
pub(super) enum Source {
    /// The range counts words of the table's dirty set.
    Topmost,
    /// The range counts the children of this row.
    ChildrenOf { row: u32 },
}

impl Batch {
    pub fn new(source: Source, table: u32, length: usize) -> Self {
        Self { source, table, start: 0, end: length as u32 }
    }

    pub fn range(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// Keeps the first `length`, and returns the rest if there is any.
    pub fn split_off(&mut self, length: usize) -> Option<Self> {
        let (start, end) = (self.start + length as u32, self.end);
        (start < end).then(|| {
            self.end = start;
            Self { start, end, ..*self }
        })
    }
}

/// A batch for each table that has a dirty row, the first table last.
pub(super) fn topmost(dirty: &DirtySet) -> impl Iterator<Item = Batch> {
    (0..dirty.table_count()).rev().filter_map(|table| {
        let words = dirty.words(table);
        let is_dirty = words.iter().any(|&word| word != 0);
        is_dirty.then(|| Batch::new(Source::Topmost, table as u32, words.len()))
    })
}

/// Gives away about half of the work: half of each long batch, and every other short one.
pub(super) fn take_half(stack: &mut Vec<Batch>) -> Vec<Batch> {
    let mut given = Vec::new();
    let mut keep = false;
    stack.retain_mut(|batch| {
        if let Some(half) = batch.split_off(batch.range().len().div_ceil(2)) {
            given.push(half);
            return true;
        }
        keep = !keep;
        if !keep {
            given.push(*batch);
        }
        keep
    });
    given
}
