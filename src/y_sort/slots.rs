//! Cuts a layer's range of z into slots that `f32` can tell apart.

use core::ops::RangeInclusive;

/// The part of the range that is left free at each end, so that shadows fit behind the layer.
const MARGIN: f64 = 1.0 / 64.0;
/// The default camera's depth buffer tells this many slots apart, which opaque pieces need.
const FEWEST: u32 = 4096;

#[derive(Clone, Copy, Default)]
pub(super) struct Slots {
    pub count: u32,
    first: f64,
    step: f64,
}

impl Slots {
    /// Slots for `taken` places, in the unit above `z` and below the camera's `nearest`. If `f32` is
    /// too coarse for so many, they reach further. The count stays as it is for as long as it can.
    pub fn fit(self, taken: u32, z: f32, nearest: f32) -> Self {
        let nearest = if nearest >= z { f64::from(nearest) } else { f64::INFINITY };
        let span = (nearest - f64::from(z)).min(1.0);
        let largest = z.abs() + 2.0;
        let precision = f64::from(largest.next_up() - largest);
        let room = ((1.0 - 2.0 * MARGIN) * span / precision) as u32;
        // With half of the slots free, a rig that passes another seldom moves any other.
        let within_room = |count: u32| count.max(FEWEST).min(room);
        let fitting = within_room(2 * taken).max(taken)..=within_room(8 * taken).max(2 * taken);
        let count = match fitting.contains(&self.count) {
            true => self.count,
            false => within_room((2 * taken).next_power_of_two()).max(taken + taken / 16),
        };
        // Whole multiples of the precision are exact in `f32`.
        let step = f64::from((room / count.max(1)).max(1)) * precision;
        let first = ((f64::from(z) + MARGIN * span) / precision).floor() * precision + precision;
        Self { count, first: first.min(nearest - step * f64::from(count + 1)), step }
    }

    #[inline(always)]
    pub fn z(self, slot: u32) -> f32 {
        (self.first + self.step * f64::from(slot)) as f32
    }

    pub fn range(self) -> RangeInclusive<f32> {
        self.z(0)..=self.z(self.count)
    }
}
