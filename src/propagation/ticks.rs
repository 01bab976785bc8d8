//! Turns columns of change ticks into one bit for each row.

use bevy::ecs::change_detection::{MAX_CHANGE_AGE, Tick};
use bevy::prelude::*;
use bevy::tasks::ComputeTaskPool;

use super::storage::prefetch;

/// Rows to a word of bits.
pub(super) const WORD: usize = u32::BITS as usize;
/// The fewest words that are worth a thread of their own.
const SHARE: usize = 4096;
/// How many rows ahead the ticks are requested.
const AHEAD: usize = 512;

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
pub(super) struct Clock {
    last_run: Tick,
    now: u32,
    max_age: i32,
}

impl Clock {
    const SIGN: u32 = 1 << 31;

    pub fn new(last_run: Tick, this_run: Tick) -> Self {
        let max_age = this_run.get().wrapping_sub(last_run.get()).min(MAX_CHANGE_AGE);
        Self {
            last_run,
            now: this_run.get() ^ Self::SIGN,
            max_age: (max_age ^ Self::SIGN).cast_signed(),
        }
    }

    /// Sets the bit of each row that has a new tick in any of the columns.
    pub fn flag_new(self, columns: &[&[Tick]], words: &mut [u32]) {
        let pool = ComputeTaskPool::try_get();
        let shares = pool.map_or(1, |pool| pool.thread_num()).min(words.len() / SHARE);
        let Some(pool) = pool.filter(|_| shares > 1) else {
            return self.flag_from(0, columns, words);
        };
        let length = words.len().div_ceil(shares);
        pool.scope(|scope| {
            for (share, words) in words.chunks_mut(length).enumerate() {
                scope.spawn(async move { self.flag_from(share * length, columns, words) });
            }
        });
    }

    /// Reads the columns side by side, which keeps more of the memory's channels busy.
    fn flag_from(self, first: usize, columns: &[&[Tick]], words: &mut [u32]) {
        for (index, word) in (first..).zip(words) {
            for column in columns.iter().filter(|column| !column.is_empty()) {
                let ticks = &column[index * WORD..];
                prefetch(ticks, AHEAD);
                prefetch(ticks, AHEAD + WORD / 2);
                *word |= match ticks.first_chunk() {
                    Some(whole) => self.new_among(whole),
                    None => self.new_among(&core::array::from_fn(|row| {
                        ticks.get(row).copied().unwrap_or(self.last_run)
                    })),
                };
            }
        }
    }

    #[inline(always)]
    fn new_among(self, ticks: &[Tick; WORD]) -> u32 {
        let mut word = 0;
        for (index, four) in ticks.as_chunks::<4>().0.iter().enumerate() {
            // As sign bits, the four answers are collected by one instruction.
            let signs = four.map(|tick| {
                let age = self.now.wrapping_sub(tick.get()).cast_signed();
                f32::from_bits(if age < self.max_age { u32::MAX } else { 0 })
            });
            word |= Vec4::from_array(signs).is_negative_bitmask() << (4 * index);
        }
        word
    }
}

#[cfg(test)]
mod tests {
    use bevy::tasks::TaskPoolBuilder;

    use super::*;

    #[test]
    fn a_long_column_is_shared_out_without_a_seam() {
        ComputeTaskPool::get_or_init(|| TaskPoolBuilder::new().num_threads(3).build());
        let rows = 3 * SHARE * WORD + 45;
        let ticks =
            Vec::from_iter((0..rows).map(|row| Tick::new(if row % 7 == 0 { 6 } else { 5 })));
        let mut words = vec![0; rows.div_ceil(WORD)];
        Clock::new(Tick::new(5), Tick::new(9)).flag_new(&[&[], &ticks], &mut words);
        let flagged = words
            .iter()
            .enumerate()
            .flat_map(|(index, &word)| set_bits(word).map(move |bit| index * WORD + bit));
        assert!(flagged.eq((0..rows).step_by(7)));
    }

    #[test]
    fn the_clock_agrees_with_bevy_across_wraparound() {
        let edges = [0, 1, 9, 1 << 31, (1 << 31) + 1, MAX_CHANGE_AGE, u32::MAX - 3, u32::MAX];
        let ticks = edges.map(Tick::new);
        for last_run in ticks {
            for this_run in ticks {
                let mut word = [0];
                Clock::new(last_run, this_run).flag_new(&[&ticks], &mut word);
                let by_bevy =
                    (0..ticks.len()).filter(|&i| ticks[i].is_newer_than(last_run, this_run));
                assert!(set_bits(word[0]).eq(by_bevy), "{last_run:?} {this_run:?}");
            }
        }
    }
}
