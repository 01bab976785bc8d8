//! Recomputes subtrees from their local components, with a stack instead of recursion.

use bevy::math::Affine3A;
use bevy::prelude::*;

use super::dirty::{DirtySet, Mark, WORD, set_bits};
use super::storage::{Nodes, Table};
use crate::compose::Link;

/// How many siblings are visited before their subtrees. It keeps the stack short and in cache.
const SIBLINGS: u32 = 128;

/// A run of entities whose parents are up to date.
#[derive(Clone, Copy)]
pub(super) struct Batch {
    source: Source,
    table: u32,
    start: u32,
    end: u32,
}

#[derive(Clone, Copy)]
enum Source {
    /// The range counts words of the table's dirty set.
    Topmost,
    /// The range counts the children of this row. `write` says that they are ours to write.
    ChildrenOf { row: u32, write: bool },
}

impl Batch {
    /// Keeps the first `length`, and returns the rest if there is any.
    #[inline(always)]
    fn split_off(&mut self, length: u32) -> Option<Self> {
        let (start, end) = (self.start + length, self.end);
        (start < end).then(|| {
            self.end = start;
            Self { start, end, ..*self }
        })
    }
}

/// One thread's work and findings.
#[derive(Default)]
pub(super) struct Worker {
    pub stack: Vec<Batch>,
    /// Entities whose affine holds NaN or infinity.
    pub non_finite: Vec<Entity>,
}

impl Worker {
    pub fn start_from(&mut self, dirty: &DirtySet) {
        for table in (0..dirty.table_count()).rev() {
            let words = dirty.words(table);
            if words.iter().any(|&word| word != 0) {
                self.stack.push(Batch {
                    source: Source::Topmost,
                    table: table as u32,
                    start: 0,
                    end: words.len() as u32,
                });
            }
        }
    }

    /// Gives away about half of the work: half of each long batch, and every other short one.
    pub fn take_half(&mut self) -> Vec<Batch> {
        let mut given = Vec::new();
        let mut keep = false;
        self.stack.retain_mut(|batch| {
            if let Some(half) = batch.split_off((batch.end - batch.start).div_ceil(2)) {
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
}

pub(super) struct Descent<'a, const IS_CONFINED: bool> {
    pub nodes: &'a Nodes<'a>,
    pub dirty: &'a DirtySet,
}

impl<const IS_CONFINED: bool> Descent<'_, IS_CONFINED> {
    /// Works until the stack is empty, or about `budget` entities have been visited.
    pub fn advance(&self, worker: &mut Worker, budget: usize) {
        let mut visited = 0;
        while visited < budget
            && let Some(mut batch) = worker.stack.pop()
        {
            visited += match batch.source {
                Source::Topmost => {
                    worker.stack.extend(batch.split_off(SIBLINGS / WORD as u32));
                    self.visit_topmost(batch, worker)
                }
                Source::ChildrenOf { row, write } => {
                    if let Some(rest) = batch.split_off(SIBLINGS) {
                        worker.stack.push(rest);
                    }
                    self.visit_children(batch, row as usize, write, worker)
                }
            };
        }
    }

    fn visit_topmost(&self, batch: Batch, worker: &mut Worker) -> usize {
        let index = batch.table as usize;
        let table = &self.nodes.tables[index];
        let words = self.dirty.words(index);
        let mut visited = 0;
        let range = batch.start as usize..batch.end as usize;
        for (word, &bits) in range.clone().zip(&words[range]) {
            for row in set_bits(bits).map(|bit| word * WORD + bit) {
                visited += 1;
                let Some(parent) = table.parents.get(row).map(ChildOf::parent) else {
                    self.visit(index, table, row, None, false, worker);
                    continue;
                };
                if let Some((parent_table, parent_row)) = self.nodes.locate(parent) {
                    let parent_world = self.nodes.tables[parent_table].global(parent_row);
                    let write = IS_CONFINED && self.dirty.mark(parent) == Mark::CleanShaped;
                    self.visit(index, table, row, Some(&parent_world), write, worker);
                }
            }
        }
        visited
    }

    #[inline(always)]
    fn visit_children(&self, batch: Batch, row: usize, write: bool, worker: &mut Worker) -> usize {
        let parents = &self.nodes.tables[batch.table as usize];
        let (parent, parent_world) = (parents.entities[row], parents.global(row));
        let children = &parents.children[row][batch.start as usize..batch.end as usize];
        for &child in children {
            let Some((index, row)) = self.nodes.locate(child) else {
                continue;
            };
            let table = &self.nodes.tables[index];
            // A `Children` that disagrees with `ChildOf` could lead into a cycle.
            if table.parents.get(row).map(ChildOf::parent) == Some(parent) {
                self.visit(index, table, row, Some(&parent_world), write, worker);
            }
        }
        children.len()
    }

    #[inline(always)]
    fn visit(
        &self,
        index: usize,
        table: &Table,
        row: usize,
        parent: Option<&Affine3A>,
        parent_is_ours: bool,
        worker: &mut Worker,
    ) {
        let write = !IS_CONFINED
            || parent_is_ours
            || table.is_shaped()
            || self.dirty.mark(table.entities[row]) == Mark::Released;
        if write {
            let affine = table.affines.get(row);
            let link = Link::new(&table.transforms[row], affine, table.inherits.get(row));
            if affine.is_some() && link.affine.is_none() {
                worker.non_finite.push(table.entities[row]);
            }
            table.set_global(row, &link.world(parent), self.nodes.this_run);
        }
        if let Some(children) = table.children.get(row) {
            worker.stack.push(Batch {
                source: Source::ChildrenOf { row: row as u32, write },
                table: index as u32,
                start: 0,
                end: children.len() as u32,
            });
        }
    }
}
