//! Finds the topmost entities whose world matrix may have changed.

use core::ops::Range;

use bevy::ecs::change_detection::{MAX_CHANGE_AGE, Tick};
use bevy::prelude::*;

use super::removals::Removal;
use super::storage::Nodes;

/// Rows to a word of the dirty set.
pub(super) const WORD: usize = u32::BITS as usize;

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
            let words = &mut self.words[start..];

            let is_root = table.parents.is_empty();
            let is_plain_loner = is_root && table.children.is_empty() && !table.is_shaped();
            if is_plain_loner && confined {
                continue;
            }
            for ticks in table.inputs_changed {
                clock.flag_new(ticks, words);
            }
            if is_plain_loner {
                // As in Bevy, a hand-written `GlobalTransform` stays until the entity moves.
                clock.flag_new(table.global_added, words);
                continue;
            }
            // A system never sees its own writes, so these are the foreign ones.
            clock.flag_new(table.global_changed(), words);
            if is_root {
                // Until its first child came, it may have been such a loner.
                clock.flag_new(table.children_added, words);
            }
        }
    }

    pub fn add(&mut self, nodes: &Nodes, entity: Entity, removal: Removal) {
        let Some((table, row)) = nodes.locate(entity) else {
            return;
        };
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
            for (word, parents) in
                self.words[span.clone()].iter_mut().zip(table.parents.chunks(WORD))
            {
                for bit in set_bits(*word) {
                    if !is_clean(parents[bit].parent(), nodes, marks) {
                        *word &= !(1 << bit);
                    }
                }
            }
        }
    }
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
        let (table, row) = nodes.locate(entity)?;
        let table = &nodes.tables[table];
        Some((table.is_shaped(), table.parents.get(row).map(ChildOf::parent)))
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

#[inline(always)]
pub(super) fn set_bits(mut word: u32) -> impl Iterator<Item = usize> {
    core::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros() as usize)?;
        word &= word - 1;
        Some(bit)
    })
}

/// `Tick::is_newer_than` as one subtraction and one signed comparison, which SSE2 and NEON can do
/// four at a time.
#[derive(Clone, Copy)]
struct Clock {
    now: u32,
    max_age: i32,
}

impl Clock {
    const SIGN: u32 = 1 << 31;

    fn new(last_run: Tick, this_run: Tick) -> Self {
        let max_age = this_run.get().wrapping_sub(last_run.get()).min(MAX_CHANGE_AGE);
        Self { now: this_run.get() ^ Self::SIGN, max_age: (max_age ^ Self::SIGN).cast_signed() }
    }

    fn flag_new(self, ticks: &[Tick], words: &mut [u32]) {
        let (whole, rest) = ticks.as_chunks::<WORD>();
        for (word, ticks) in words.iter_mut().zip(whole) {
            *word |= self.new_among(ticks);
        }
        if let Some(word) = words.get_mut(whole.len()) {
            *word |= self.new_among(rest);
        }
    }

    #[inline(always)]
    fn new_among(self, ticks: &[Tick]) -> u32 {
        ticks.iter().enumerate().fold(0, |word, (bit, tick)| {
            let age = self.now.wrapping_sub(tick.get()).cast_signed();
            word | u32::from(age < self.max_age) << bit
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_clock_agrees_with_bevy_across_wraparound() {
        let edges = [0, 1, 9, 1 << 31, (1 << 31) + 1, MAX_CHANGE_AGE, u32::MAX - 3, u32::MAX];
        let ticks = edges.map(Tick::new);
        for last_run in ticks {
            for this_run in ticks {
                let mut word = [0];
                Clock::new(last_run, this_run).flag_new(&ticks, &mut word);
                let by_bevy =
                    (0..ticks.len()).filter(|&i| ticks[i].is_newer_than(last_run, this_run));
                assert!(set_bits(word[0]).eq(by_bevy), "{last_run:?} {this_run:?}");
            }
        }
    }
}
