//! Finds the topmost entities whose world matrix may have changed.

use core::ops::Range;

use bevy::ecs::change_detection::Tick;
use bevy::prelude::*;

use super::removals::Removal;
use super::storage::{Nodes, Table};
use super::ticks::{Clock, WORD, set_bits};

/// How many words have their ancestors fetched together.
const STRETCH: usize = 256;
/// With more dirty rows than this in a stretch, neighbours fetch each other's ancestors.
const SCATTERED: u32 = 1024;

/// What an entity means to the dirty entities below it.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
pub(super) enum Mark {
    Unknown,
    /// They must not start a descent: this entity or an ancestor is dirty and will reach them, or
    /// the chain ends in a gap or a cycle.
    Covers,
    /// As `Covers`, and even a confined pass must write this entity's subtree.
    Released,
    /// Its `GlobalTransform` is up to date, and it has none of our components at or above it.
    CleanPlain,
    /// Its `GlobalTransform` is up to date, and it is at or below one of our components.
    CleanShaped,
}

/// One bit for each row, and one byte for each entity.
#[derive(Default)]
pub(super) struct DirtySet {
    words: Vec<u32>,
    /// For each table, its part of `words`.
    spans: Vec<Range<usize>>,
    /// By entity index. Empty until something in this run needs a mark.
    marks: Vec<Mark>,
    /// A buffer for [`warm_ancestors`].
    ancestors: Vec<Entity>,
}

impl DirtySet {
    pub fn words(&self, table: usize) -> &[u32] {
        &self.words[self.spans[table].clone()]
    }

    pub fn table_count(&self) -> usize {
        self.spans.len()
    }

    #[inline]
    pub fn mark(&self, entity: Entity) -> Mark {
        let mark = self.marks.get(entity.index_u32() as usize);
        mark.copied().unwrap_or(Mark::Unknown)
    }

    /// Starts a run with the rows whose change ticks are new.
    pub fn find_changes(&mut self, nodes: &mut Nodes, confined: bool) {
        self.words.clear();
        self.spans.clear();
        self.marks.clear();
        let clock = Clock::new(nodes.last_run, nodes.this_run);
        for table in &mut nodes.tables {
            let start = self.words.len();
            self.words.resize(start + table.entities.len().div_ceil(WORD), 0);
            self.spans.push(start..self.words.len());
            clock.flag_new(&watched_ticks(table, confined), &mut self.words[start..]);
        }
    }

    pub fn add(&mut self, nodes: &Nodes, entity: Entity, removal: Removal) {
        let Some(place) = nodes.locate(entity) else {
            return;
        };
        let (table, row) = (place.table as usize, place.row as usize);
        self.words[self.spans[table].start + row / WORD] |= 1 << (row % WORD);
        if removal == Removal::MissedByBevy {
            self.marks.resize(nodes.index_limit(), Mark::Unknown);
            self.marks[entity.index_u32() as usize] = Mark::Released;
        }
    }

    /// Drops each row that has a dirty ancestor, or no unbroken chain to a root.
    pub fn keep_topmost(&mut self, nodes: &Nodes) {
        let tables = || nodes.tables.iter().zip(&self.spans);
        let any_dirty_child = tables().any(|(table, span)| {
            !table.parents.is_empty() && self.words[span.clone()].iter().any(|&word| word != 0)
        });
        if !any_dirty_child {
            return;
        }
        self.marks.resize(nodes.index_limit(), Mark::Unknown);
        let marks = &mut self.marks[..];

        for (table, span) in tables().filter(|(table, _)| !table.children.is_empty()) {
            for (&word, entities) in
                self.words[span.clone()].iter().zip(table.entities.chunks(WORD))
            {
                for bit in set_bits(word) {
                    let mark = &mut marks[entities[bit].index_u32() as usize];
                    if *mark == Mark::Unknown {
                        *mark = Mark::Covers;
                    }
                }
            }
        }
        for (table, span) in tables() {
            let stretches = self.words[span.clone()].chunks_mut(STRETCH);
            for (words, parents) in stretches.zip(table.parents.chunks(STRETCH * WORD)) {
                if words.iter().map(|word| word.count_ones()).sum::<u32>() <= SCATTERED {
                    for (&word, parents) in words.iter().zip(parents.chunks(WORD)) {
                        self.ancestors.extend(set_bits(word).map(|bit| parents[bit].parent()));
                    }
                    warm_ancestors(&mut self.ancestors, nodes, marks);
                }
                for (word, parents) in words.iter_mut().zip(parents.chunks(WORD)) {
                    for bit in set_bits(*word) {
                        if !is_clean(parents[bit].parent(), nodes, marks) {
                            *word &= !(1 << bit);
                        }
                    }
                }
            }
        }
    }
}

/// The columns in which a new tick makes a row dirty. The others are empty.
fn watched_ticks<'a>(table: &'a mut Table, confined: bool) -> [&'a [Tick]; 6] {
    let [transform, affine, inherit, parent] = table.inputs_changed;
    let is_root = table.parents.is_empty();
    if is_root && table.children.is_empty() && !table.is_shaped() {
        // As in Bevy, a plain loner keeps a hand-written `GlobalTransform` until it moves.
        return if confined {
            default()
        } else {
            [transform, table.global_added, &[], &[], &[], &[]]
        };
    }
    // Until its first child came, a root may have been such a loner.
    let first_child = if is_root { table.children_added } else { &[] };
    // A system never sees its own writes, so a changed `GlobalTransform` is a foreign write.
    [transform, affine, inherit, parent, first_child, table.global_changed()]
}

/// Brings the nearest ancestors of many entities into the cache, a generation at a time. One
/// climb after another would wait for memory at every step.
fn warm_ancestors(ancestors: &mut Vec<Entity>, nodes: &Nodes, marks: &[Mark]) {
    const GENERATIONS: usize = 16;
    for _ in 0..GENERATIONS {
        ancestors.retain_mut(|entity| {
            let parent = nodes
                .locate(*entity)
                .and_then(|place| nodes.table(place).parents.get(place.row as usize));
            let is_unmarked = marks.get(entity.index_u32() as usize) == Some(&Mark::Unknown);
            parent.filter(|_| is_unmarked).map(|parent| *entity = parent.parent()).is_some()
        });
    }
    ancestors.clear();
}

#[inline(always)]
fn is_clean(entity: Entity, nodes: &Nodes, marks: &mut [Mark]) -> bool {
    match marks.get(entity.index_u32() as usize) {
        Some(Mark::Unknown) => climb(entity, nodes, marks),
        Some(Mark::CleanPlain | Mark::CleanShaped) => true,
        Some(Mark::Covers | Mark::Released) | None => false,
    }
}

/// Marks `start` and its unmarked ancestors, and says whether they are clean.
///
/// Each is marked as covering on the way up, so a cycle ends the climb as a dirty ancestor would,
/// and no entity is climbed twice in a run.
fn climb(start: Entity, nodes: &Nodes, marks: &mut [Mark]) -> bool {
    let step = |entity: Entity| {
        let place = nodes.locate(entity)?;
        let table = nodes.table(place);
        Some((table.is_shaped(), table.parents.get(place.row as usize).map(ChildOf::parent)))
    };

    let (mut climbed, mut shaped) = (0, 0);
    let mut next = Some(start);
    while let Some(entity) = next {
        let Some((is_shaped, parent)) = step(entity) else {
            return false;
        };
        let mark = &mut marks[entity.index_u32() as usize];
        match *mark {
            Mark::Unknown => *mark = Mark::Covers,
            Mark::Covers | Mark::Released => return false,
            Mark::CleanPlain => break,
            Mark::CleanShaped => {
                shaped = climbed;
                break;
            }
        }
        climbed += 1;
        if is_shaped {
            shaped = climbed;
        }
        next = parent;
    }

    let chain = core::iter::successors(Some(start), |&entity| step(entity)?.1);
    for (height, entity) in chain.take(climbed).enumerate() {
        marks[entity.index_u32() as usize] =
            if height < shaped { Mark::CleanShaped } else { Mark::CleanPlain };
    }
    true
}
