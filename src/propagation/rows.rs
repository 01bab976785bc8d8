//! Sets of one block's rows.

use core::ops::Range;
use core::sync::atomic::Ordering::Relaxed;

use bevy::platform::sync::atomic::AtomicU64;

use super::storage::{BLOCK, Block};
use super::ticks::WORD;

/// The most rows that [`Rows::for_each_batch`] gives at once.
pub(super) const BATCH: usize = 2 * WORD;

#[derive(Clone, Copy, Default)]
pub(super) struct Rows(pub [u64; BLOCK / WORD]);

impl Rows {
    pub fn first(count: usize) -> Self {
        let up_to = |end: usize| u64::MAX.unbounded_shr(end.saturating_sub(count) as u32);
        Self(core::array::from_fn(|word| up_to((word + 1) * WORD)))
    }

    #[inline(always)]
    pub fn contains(&self, row: usize) -> bool {
        self.0[row / WORD] >> (row % WORD) & 1 != 0
    }

    #[inline(always)]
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

    pub fn count(&self) -> usize {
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

    #[inline(always)]
    pub fn for_each_batch(&self, mut visit: impl FnMut(&[usize])) {
        let (mut batch, mut count) = ([0; BATCH], 0);
        for (index, mut word) in self.0.iter().copied().enumerate() {
            while word != 0 {
                batch[count] = index * WORD + word.trailing_zeros() as usize;
                (count, word) = (count + 1, word & (word - 1));
            }
            if count + WORD > BATCH || index == self.0.len() - 1 {
                visit(&batch[..core::mem::take(&mut count)]);
            }
        }
    }

    /// Rows that follow each other come together, up to a word at a time.
    #[inline(always)]
    pub fn for_each_run(&self, mut visit: impl FnMut(Range<usize>)) {
        for (index, mut word) in self.0.iter().copied().enumerate() {
            while word != 0 {
                let start = word.trailing_zeros();
                let end = start + (word >> start).trailing_ones();
                visit(index * WORD + start as usize..index * WORD + end as usize);
                word &= u64::MAX.unbounded_shl(end);
            }
        }
    }
}

/// Rows that several threads add to.
#[derive(Default)]
pub(super) struct SharedRows([AtomicU64; BLOCK / WORD]);

impl SharedRows {
    #[inline(always)]
    pub fn contains(&self, row: usize) -> bool {
        self.0[row / WORD].load(Relaxed) >> (row % WORD) & 1 != 0
    }

    #[inline(always)]
    pub fn insert(&self, row: usize) {
        self.0[row / WORD].fetch_or(1 << (row % WORD), Relaxed);
    }

    pub fn union(&self, other: &Rows) -> Rows {
        Rows(core::array::from_fn(|word| self.0[word].load(Relaxed) | other.0[word]))
    }
}
