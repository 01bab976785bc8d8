//! Recomputes subtrees from their local components, with a stack instead of recursion.
//!
//! A hierarchy is scattered in memory, and waiting for one entity's rows takes longer than several
//! products. So entities go in waves: the rows of a whole wave are requested before any is used.
//! Long runs of neighbouring rows need no such help, and are visited at once.

use bevy::math::Affine3A;
use bevy::prelude::*;

use super::dirty::DirtySet;
use super::shaped::ShapedEntities;
use super::storage::{Nodes, Place, Table, prefetch};
use super::ticks::{WORD, set_bits};
use super::work::{Batch, Source};

/// Enough entities to hide the wait for memory, and few enough to stay in the nearest cache.
const WAVE: usize = 64;

/// One thread's work and findings.
#[derive(Default)]
pub(super) struct Worker {
    pub stack: Vec<Batch>,
    /// Entities whose affine holds NaN or infinity.
    pub non_finite: Vec<Entity>,
    wave: Wave,
}

/// Entities that do not depend on each other. A `u32` is an index into `parents`.
#[derive(Default)]
struct Wave {
    topmost: Vec<(Place, Option<Place>)>,
    children: Vec<(Entity, u32)>,
    located: Vec<(Place, u32)>,
    parents: Vec<Parent>,
}

struct Parent {
    world: Affine3A,
    entity: Entity,
    is_shaped: bool,
}

pub(super) struct Descent<'a, const IS_CONFINED: bool> {
    pub nodes: &'a Nodes<'a>,
    pub dirty: &'a DirtySet,
    pub shaped: &'a ShapedEntities,
}

impl<const IS_CONFINED: bool> Descent<'_, IS_CONFINED> {
    /// Works until the stack is empty, or about `budget` entities have been visited.
    pub fn advance(&self, worker: &mut Worker, budget: usize) {
        let mut visited = 0;
        while visited < budget && !worker.stack.is_empty() {
            let full = visited + WAVE;
            while visited < full
                && let Some(batch) = worker.stack.pop()
            {
                visited += match batch.source {
                    Source::Topmost => self.take_topmost(batch, worker),
                    Source::ChildrenOf { row } => {
                        let parent = self.parent(Place { table: batch.table, row });
                        self.take_children(batch, row, parent, worker)
                    }
                };
            }
            self.visit_wave(worker);
        }
    }

    /// Takes about a wave's worth from the batch, and says how many.
    fn take_topmost(&self, mut batch: Batch, worker: &mut Worker) -> usize {
        let Worker { stack, non_finite, wave } = worker;
        let table = &self.nodes.tables[batch.table as usize];
        let words = &self.dirty.words(batch.table as usize)[batch.range()];
        let mut taken = 0;
        let last = words.iter().position(|word| {
            taken += word.count_ones() as usize;
            taken >= WAVE
        });
        stack.extend(last.and_then(|last| batch.split_off(last + 1)));

        for (word, &bits) in batch.range().zip(words) {
            let rows = set_bits(bits).map(|bit| word * WORD + bit);
            let places = rows.map(|row| Place { table: batch.table, row: row as u32 });
            if bits == u32::MAX && table.parents.is_empty() {
                places.for_each(|place| self.visit(table, place, None, stack, non_finite));
                continue;
            }
            for place in places {
                table.prefetch(place.row as usize);
                let parent = self.nodes.parent(place);
                if let Some(parent) = parent {
                    self.nodes.table(parent).prefetch_as_parent(parent.row as usize);
                }
                wave.topmost.push((place, parent));
            }
        }
        taken
    }

    #[inline(always)]
    fn take_children(
        &self,
        mut batch: Batch,
        row: u32,
        parent: Parent,
        worker: &mut Worker,
    ) -> usize {
        let Worker { stack, non_finite, wave } = worker;
        if let Some(rest) = batch.split_off(WAVE) {
            stack.push(rest);
        }
        let children = &self.nodes.tables[batch.table as usize].children[row as usize];
        let children = &children[batch.range()];
        if self.are_a_long_run(children) {
            for place in children.iter().filter_map(|&child| self.nodes.locate(child)) {
                self.visit(self.nodes.table(place), place, Some(&parent), stack, non_finite);
            }
        } else {
            let index = wave.parents.len() as u32;
            wave.children.extend(children.iter().map(|&child| (child, index)));
            wave.parents.push(parent);
        }
        children.len()
    }

    /// A guess from the two ends. A wrong one costs only time.
    #[inline(always)]
    fn are_a_long_run(&self, siblings: &[Entity]) -> bool {
        let locate = |index: usize| self.nodes.locate(siblings[index]);
        siblings.len() == WAVE
            && locate(0).zip(locate(WAVE - 1)).is_some_and(|(first, last)| {
                first.table == last.table && first.row.abs_diff(last.row) < 2 * WAVE as u32
            })
    }

    /// Each loop is short, so the processor can overlap the waits of its rounds.
    fn visit_wave(&self, worker: &mut Worker) {
        let Worker { stack, non_finite, wave } = worker;
        for (child, parent) in wave.children.drain(..) {
            if let Some(place) = self.nodes.locate(child) {
                wave.located.push((place, parent));
            }
        }
        for &(place, _) in &wave.located {
            self.nodes.table(place).prefetch(place.row as usize);
        }
        for (place, parent) in wave.topmost.drain(..) {
            let parent = parent.map(|parent| self.parent(parent));
            self.visit(self.nodes.table(place), place, parent.as_ref(), stack, non_finite);
        }
        for (place, parent) in wave.located.drain(..) {
            let parent = &wave.parents[parent as usize];
            self.visit(self.nodes.table(place), place, Some(parent), stack, non_finite);
        }
        wave.parents.clear();
    }

    #[inline(always)]
    fn parent(&self, place: Place) -> Parent {
        let (table, row) = (self.nodes.table(place), place.row as usize);
        let entity = table.entities[row];
        Parent { world: table.global(row), entity, is_shaped: self.shaped.contains(entity) }
    }

    #[inline(always)]
    fn visit(
        &self,
        table: &Table,
        place: Place,
        parent: Option<&Parent>,
        stack: &mut Vec<Batch>,
        non_finite: &mut Vec<Entity>,
    ) {
        let row = place.row as usize;
        let child_of = table.parents.get(row).map(ChildOf::parent);
        // A `Children` that disagrees with `ChildOf` could lead into a cycle.
        if parent.is_some_and(|parent| child_of != Some(parent.entity)) {
            return;
        }
        let entity = table.entities[row];
        let is_shaped = table.is_shaped() || parent.is_some_and(|parent| parent.is_shaped);
        let is_ours = !IS_CONFINED || is_shaped || self.shaped.contains(entity);
        if is_ours && child_of.is_some() == parent.is_some() {
            let link = table.link(row);
            if !table.affines.is_empty() && link.affine.is_none() {
                non_finite.push(entity);
            }
            let world = link.world(parent.map(|parent| &parent.world));
            table.set_global(row, &world, self.nodes.this_run);
            self.shaped.set(entity, is_shaped);
        }
        if let Some(children) = table.children.get(row) {
            prefetch(children, 0);
            let source = Source::ChildrenOf { row: place.row };
            stack.push(Batch::new(source, place.table, children.len()));
        }
    }
}
