//! Turns columns of change ticks into one bit for each row.

use bevy::ecs::change_detection::{MAX_CHANGE_AGE, Tick};
use bevy::prelude::*;

/// Rows to a word of bits.
pub(crate) const WORD: usize = u64::BITS as usize;

/// `Tick::is_newer_than`, in a form that is vectorised.
#[derive(Clone, Copy)]
pub(crate) struct Clock {
    /// Added to a tick, this makes the present the greatest `i32`. SSE2 compares only signed numbers.
    offset: i32,
    last_run: i32,
}

impl Clock {
    pub fn new(last_run: Tick, this_run: Tick) -> Self {
        let age = this_run.get().wrapping_sub(last_run.get()).min(MAX_CHANGE_AGE);
        Self {
            offset: i32::MAX.wrapping_sub_unsigned(this_run.get()),
            last_run: i32::MAX.wrapping_sub_unsigned(age),
        }
    }

    fn is_new(self, tick: Tick) -> bool {
        self.offset.wrapping_add_unsigned(tick.get()) > self.last_run
    }

    /// Those of a word's rows that have a new tick in any of the columns.
    #[inline(always)]
    pub fn new_in(self, columns: &[&[Tick]], word: usize) -> u64 {
        let mut bits = 0;
        for ticks in columns.iter().filter_map(|column| column.get(word * WORD..)) {
            let Some(whole) = ticks.first_chunk::<WORD>() else {
                bits |=
                    ticks.iter().rfold(0, |bits, &tick| bits << 1 | u64::from(self.is_new(tick)));
                continue;
            };
            if !whole.iter().fold(false, |any, &tick| any | self.is_new(tick)) {
                continue;
            }
            for (index, four) in whole.as_chunks::<4>().0.iter().enumerate() {
                // As sign bits, the four answers are collected by one instruction.
                let signs = four.map(|tick| f32::from_bits(if self.is_new(tick) { !0 } else { 0 }));
                bits |= u64::from(Vec4::from(signs).is_negative_bitmask()) << (4 * index);
            }
        }
        bits
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_clock_agrees_with_bevy_across_wraparound() {
        let edges = [0, 1, 9, 1 << 31, (1 << 31) + 1, MAX_CHANGE_AGE, u32::MAX - 3, u32::MAX];
        let ticks = edges.map(Tick::new).repeat(9);
        for (&last_run, &this_run) in ticks.iter().flat_map(|a| ticks.iter().map(move |b| (a, b))) {
            for (row, tick) in ticks.iter().enumerate() {
                let word = Clock::new(last_run, this_run).new_in(&[&ticks], row / WORD);
                assert_eq!(word >> (row % WORD) & 1 == 1, tick.is_newer_than(last_run, this_run));
            }
        }
    }
}
