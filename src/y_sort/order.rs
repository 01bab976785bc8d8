//! Gives the rigs of one layer their slots, and keeps old slots where the order still holds.
//!
//! A rig that has passed another moves into a gap. Where there is none, the smallest run of rigs
//! round it that has room to spare is spread out. So few depths change in a frame, and Bevy queues
//! few sprites again.

use core::cmp::Ordering;
use core::ops::Range;

use bevy::prelude::*;

use crate::entity_table::EntityTable;

/// One rig, as the sorting system finds it in this frame.
pub(super) struct Figure {
    pub root: Entity,
    /// The point of the world by which it is sorted.
    pub ground: Vec2,
    pub tie_break: TieBreak,
    /// How many slots it needs: one for each z among its entities.
    pub places: u32,
    /// Its entities, in the sorting system's list.
    pub nodes: Range<u32>,
}

/// Of two rigs that stand level, the one with the greater value is in front.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
pub(super) struct TieBreak {
    pub z: f32,
    /// The order of spawning, which unlike an entity's index is the same each time a level is loaded.
    pub arrival: u64,
}

#[derive(Default)]
pub(super) struct Order {
    listed: EntityTable<Listed>,
    /// From the back to the front. Their slots rise.
    rigs: Vec<Rig>,
    /// The rigs that are new in this frame, or have another key or size.
    moved: Vec<Rig>,
    merged: Vec<Rig>,
    slots: u32,
}

#[derive(Default)]
struct Listed {
    key: f64,
    tie_break: TieBreak,
    places: u32,
    slot: Option<u32>,
    /// `None` until the rig is added in this frame.
    nodes: Option<Range<u32>>,
    has_moved: bool,
}

#[derive(Clone, Copy)]
struct Rig {
    root: Entity,
    /// Grows towards the front.
    key: f64,
    last_key: f64,
    tie_break: TieBreak,
    /// A difference in keys that may be only rounding.
    noise: f32,
    places: u32,
    /// The first of its slots.
    slot: Option<u32>,
    /// The rig stands where it stood in the last frame.
    is_still: bool,
}

impl Order {
    /// `up` is the direction in the world that goes up the screen.
    #[inline(always)]
    pub fn add(&mut self, Figure { root, ground, tie_break, places, nodes }: Figure, up: Vec2) {
        // Subtracting leaves no negative zero, which would sort apart from zero.
        let key = 0.0 - ground.as_dvec2().dot(up.as_dvec2());
        let listed = self.listed.get_or_insert_with(root, || Listed { key: f64::NAN, ..default() });
        let has_moved = (listed.key, listed.tie_break, listed.places) != (key, tie_break, places);
        if has_moved {
            let noise = 1e-3 + 4.0 * f32::EPSILON * ground.abs().max_element();
            let (last_key, slot) = (listed.key, listed.slot);
            self.moved.push(Rig {
                root,
                key,
                last_key,
                tie_break,
                noise,
                places,
                slot,
                is_still: false,
            });
        }
        *listed = Listed { key, tie_break, places, nodes: Some(nodes), has_moved, ..*listed };
    }

    /// Sorts the rigs that were added in this frame, and returns how many slots they need.
    pub fn sort(&mut self) -> u32 {
        self.listed.retain(|_, listed| listed.nodes.is_some());
        self.moved.sort_unstable_by(Rig::compare);
        let (mut moved, merged) = (self.moved.drain(..).peekable(), &mut self.merged);
        // Those that stand still are in order already.
        let is_still = |rig: &Rig| self.listed.get(rig.root).is_some_and(|it| !it.has_moved);
        for still in self.rigs.drain(..).filter(is_still) {
            while let Some(rig) = moved.next_if(|rig| rig.compare(&still).is_lt()) {
                push_minding_ties(merged, rig);
            }
            push_minding_ties(merged, still);
        }
        moved.for_each(|rig| push_minding_ties(merged, rig));
        core::mem::swap(&mut self.rigs, &mut self.merged);
        self.rigs.iter().map(|rig| rig.places).sum()
    }

    /// Shares out this many slots, and calls `place` with each rig's nodes and its first slot.
    #[inline(always)]
    pub fn assign_slots(&mut self, slots: u32, mut place: impl FnMut(Range<u32>, u32)) {
        if core::mem::replace(&mut self.slots, slots) != slots {
            self.rigs.iter_mut().for_each(|rig| rig.slot = None);
        }
        self.drop_wrong_slots();
        self.fill_gaps();
        for rig in &mut self.rigs {
            self.listed.get_mut(rig.root).into_iter().for_each(|listed| listed.slot = rig.slot);
            (rig.last_key, rig.is_still) = (rig.key, true);
        }
        // This order is nearly that of the game's own tables, and so is faster than that of `rigs`.
        for (_, listed) in self.listed.iter_mut() {
            place(listed.nodes.take().unwrap_or_default(), listed.slot.unwrap_or(0));
        }
    }

    /// A rig that has moved keeps its slot if that lies between its neighbours'.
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

impl Rig {
    fn compare(&self, other: &Self) -> Ordering {
        let by_tie_break =
            || self.tie_break.partial_cmp(&other.tie_break).unwrap_or(Ordering::Equal);
        self.key.total_cmp(&other.key).then_with(by_tie_break)
    }
}

/// Adds a rig at the front. Among rigs whose keys differ only by rounding, the higher z goes in
/// front. With equal z, two that were level before keep their order.
#[inline(always)]
fn push_minding_ties(rigs: &mut Vec<Rig>, rig: Rig) {
    let is_level = |a: f64, b: f64| (a - b).abs() <= rig.noise.into();
    let stays_in_front = |other: &&Rig| {
        let was_in_front = || other.slot > rig.slot && is_level(rig.last_key, other.last_key);
        let (z, other_z) = (rig.tie_break.z, other.tie_break.z);
        is_level(rig.key, other.key) && (other_z > z || other_z == z && was_in_front())
    };
    let passed = rigs.iter().rev().take_while(stays_in_front).count();
    rigs.insert(rigs.len() - passed, rig);
}

/// Gives the rigs slots from `from` on, with the spare ones shared evenly round and between them.
fn spread(rigs: &mut [Rig], mut from: u32, spare: u32) {
    let gaps = rigs.len() as u64 + 1;
    for (gap, rig) in (1..).zip(rigs) {
        rig.slot = Some(from + (u64::from(spare) * gap / gaps) as u32);
        from += rig.places;
    }
}
