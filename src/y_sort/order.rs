//! Gives the rigs of one layer their depths, and keeps old depths where the order still holds.
//!
//! The layer's unit of z is cut into slots, of which at most half are taken. A rig that has passed
//! another moves into a gap. Where there is none, the smallest stretch round it that has room to
//! spare is spread out. So few depths change in a frame, and Bevy queues few sprites again.

use core::ops::Range;

use bevy::prelude::*;

use crate::entity_table::EntityTable;
use crate::pieces::depths::ROOM_FOR_SHADOWS;

/// The default camera's depth buffer tells this many apart, which opaque pieces need.
const FEWEST_SLOTS: u32 = 4096;

#[derive(Default)]
pub(super) struct Order {
    /// In the order in which they are listed, which is nearly that of the game's own tables.
    listed: EntityTable<Listed>,
    /// From the back to the front. Their slots rise.
    rigs: Vec<Rig>,
    /// This frame's that are new, or have another key or size.
    moved: Vec<Rig>,
    merged: Vec<Rig>,
    slots: u32,
}

#[derive(Default)]
struct Listed {
    key: f64,
    places: u32,
    slot: Option<u32>,
    /// `None` until it is listed in this frame.
    nodes: Option<Range<u32>>,
}

#[derive(Clone, Copy)]
struct Rig {
    root: Entity,
    /// It grows towards the front.
    key: f64,
    last_key: f64,
    /// A difference in keys that may be only rounding.
    noise: f32,
    places: u32,
    /// Its first slot.
    slot: Option<u32>,
    last_slot: Option<u32>,
    /// It stands where it stood in the last frame.
    is_still: bool,
}

impl Order {
    /// `nodes` is handed back by [`finish`](Self::finish).
    #[inline(always)]
    pub fn add(&mut self, root: Entity, ground: Vec2, up: Vec2, places: u32, nodes: Range<u32>) {
        // Subtracting leaves no negative zero, which would sort apart from zero.
        let key = 0.0 - ground.as_dvec2().dot(up.as_dvec2());
        let listed = self.listed.get_or_insert_with(root, || Listed { key: f64::NAN, ..default() });
        if (listed.key, listed.places) != (key, places) {
            let noise = 1e-3 + 4.0 * f32::EPSILON * ground.abs().max_element();
            let (last_key, slot) = (listed.key, listed.slot);
            let rig =
                Rig { root, key, last_key, noise, places, slot, last_slot: slot, is_still: false };
            self.moved.push(rig);
        }
        *listed = Listed { key, places, nodes: Some(nodes), ..*listed };
    }

    /// Calls `place` with each rig's nodes, the depth of its first place, and the step to the next.
    #[inline(always)]
    pub fn finish(&mut self, mut place: impl FnMut(Range<u32>, f32, f32)) {
        let rigs = &mut self.rigs;
        let mut take_out = |slot: Option<u32>| {
            if let Ok(index) = rigs.binary_search_by_key(&slot, |rig| rig.slot) {
                rigs[index].is_still = false;
            }
        };
        self.moved.iter().for_each(|rig| take_out(rig.slot));
        self.listed.retain(|_, listed| {
            if listed.nodes.is_none() {
                take_out(listed.slot);
            }
            listed.nodes.is_some()
        });
        self.merge();
        let taken: u32 = self.rigs.iter().map(|rig| rig.places).sum();
        if !((2 * taken).max(FEWEST_SLOTS)..=(8 * taken).max(FEWEST_SLOTS)).contains(&self.slots) {
            self.slots = (2 * taken).next_power_of_two().max(FEWEST_SLOTS);
            self.rigs.iter_mut().for_each(|rig| rig.slot = None);
        }
        self.drop_wrong_slots();
        self.fill_gaps();
        for rig in &mut self.rigs {
            if rig.slot != rig.last_slot
                && let Some(listed) = self.listed.get_mut(rig.root)
            {
                listed.slot = rig.slot;
            }
            (rig.last_key, rig.last_slot, rig.is_still) = (rig.key, rig.slot, true);
        }
        let step = (1.0 - 2.0 * ROOM_FOR_SHADOWS) / self.slots as f32;
        for (_, listed) in self.listed.iter_mut() {
            let first = ROOM_FOR_SHADOWS + step * listed.slot.unwrap_or(0) as f32;
            place(listed.nodes.take().unwrap_or_default(), first, step);
        }
    }

    /// Those that stand still are in order already.
    fn merge(&mut self) {
        let compare = |a: &Rig, b: &Rig| {
            a.key.total_cmp(&b.key).then(a.root.index_u32().cmp(&b.root.index_u32()))
        };
        self.moved.sort_unstable_by(compare);
        let (mut moved, merged) = (self.moved.drain(..).peekable(), &mut self.merged);
        for still in self.rigs.drain(..).filter(|rig| rig.is_still) {
            while let Some(rig) = moved.next_if(|rig| compare(rig, &still).is_lt()) {
                push_keeping_ties(merged, rig);
            }
            push_keeping_ties(merged, still);
        }
        moved.for_each(|rig| push_keeping_ties(merged, rig));
        core::mem::swap(&mut self.rigs, &mut self.merged);
    }

    /// One that has moved keeps its slot if that lies between its neighbours'.
    fn drop_wrong_slots(&mut self) {
        let mut limit = self.slots;
        for rig in self.rigs.iter_mut().rev() {
            rig.slot = rig.slot.filter(|slot| slot + rig.places <= limit);
            limit = rig.slot.filter(|_| rig.is_still).unwrap_or(limit);
        }
        let mut free = 0;
        for rig in &mut self.rigs {
            rig.slot = rig.slot.filter(|&slot| slot >= free);
            free = rig.slot.map_or(free, |slot| slot + rig.places);
        }
    }

    fn fill_gaps(&mut self) {
        let (rigs, mut next) = (&mut self.rigs, 0);
        while let Some(found) = rigs[next..].iter().position(|rig| rig.slot.is_none()) {
            let (mut start, mut end) = (next + found, next + found);
            for round in 0.. {
                end += rigs[end..].iter().take_while(|rig| rig.slot.is_none()).count();
                let from =
                    rigs[..start].last().and_then(|rig| Some(rig.slot? + rig.places)).unwrap_or(0);
                let to = rigs.get(end).and_then(|rig| rig.slot).unwrap_or(self.slots);
                let needed: u32 = rigs[start..end].iter().map(|rig| rig.places).sum();
                // A longer stretch must have more to spare, or it would soon be full again.
                let spare = (0.08 * round as f32).min(0.8) * needed as f32;
                if to - from >= needed + spare as u32 || end - start == rigs.len() {
                    spread(&mut rigs[start..end], from, to - from - needed);
                    break;
                }
                let more = (end - start).div_ceil(2);
                (start, end) = (start.saturating_sub(more), (end + more).min(rigs.len()));
            }
            next = end;
        }
    }
}

/// Two that are level, and were so before, stay in their order however the rounding falls.
#[inline(always)]
fn push_keeping_ties(rigs: &mut Vec<Rig>, rig: Rig) {
    let was_in_front = |other: &&Rig| {
        other.slot > rig.slot
            && (rig.key - other.key).abs() <= rig.noise.into()
            && (rig.last_key - other.last_key).abs() <= rig.noise.into()
    };
    let passed = rigs.iter().rev().take_while(was_in_front).count();
    rigs.insert(rigs.len() - passed, rig);
}

/// With the spare slots shared evenly before, between and after them.
fn spread(rigs: &mut [Rig], mut from: u32, spare: u32) {
    let gaps = rigs.len() as u64 + 1;
    for (gap, rig) in (1..).zip(rigs) {
        rig.slot = Some(from + (u64::from(spare) * gap / gaps) as u32);
        from += rig.places;
    }
}
