//! The speed along one axis, steadied where a game rounds its positions to whole pixels.

use std::collections::VecDeque;

/// A speed is taken over at most this many steps.
const LONGEST: usize = 32;
/// Two rounded positions are off by less than this, taken together.
const ROUNDING: f32 = 0.999;
/// A mover has stopped if it has fallen this many pixels behind its slowest possible speed.
const MISSED: f32 = 1.5;
/// In a jump, rounding changes the speed that fits best by up to this many pixels a second.
const JITTER: f32 = 40.0;

#[derive(Default)]
pub(super) struct Speedometer {
    pub speed: f32,
    /// How much of the last change of `speed` may be only rounding.
    pub noise: f32,
    /// The distance and the seconds of each recent step, newest first, while all are whole numbers.
    whole_steps: VecDeque<(f32, f32)>,
    /// How far `speed` may be from the true speed.
    error: f32,
    seconds_still: f32,
}

impl Speedometer {
    #[inline(always)]
    pub fn add_step(&mut self, distance: f32, seconds: f32) {
        // The tiny steps of a body that settles are not taken for zero.
        let is_whole = (distance - distance.round()).abs() <= 1e-3 * distance.abs().min(1.0);
        if !is_whole || distance == 0.0 && self.whole_steps.iter().all(|step| step.0 == 0.0) {
            self.forget();
            (self.speed, self.noise) = (distance / seconds, 0.0);
            return;
        }
        self.whole_steps.truncate(LONGEST - 1);
        self.whole_steps.push_front((distance, seconds));
        self.seconds_still = if distance == 0.0 { self.seconds_still + seconds } else { 0.0 };
        self.noise = if self.whole_steps.len() > 1 { JITTER + self.error } else { 0.0 };
        // A slow mover stands still in some frames. A speed that is well known is kept through those.
        let slowest = self.speed.abs() - self.error;
        if slowest * self.seconds_still > MISSED {
            (self.speed, self.error) = (0.0, 0.0);
        } else if distance != 0.0 || slowest < self.error {
            (self.speed, self.error) = self.fit();
        }
    }

    pub fn forget(&mut self) {
        self.whole_steps.clear();
        self.error = 0.0;
    }

    /// The speeds that fit the longest run of recent steps to within a pixel: their middle, and half
    /// of their range.
    fn fit(&self) -> (f32, f32) {
        let (mut least, mut most) = (f32::NEG_INFINITY, f32::INFINITY);
        let (mut distance, mut seconds) = (0.0, 0.0);
        for step in &self.whole_steps {
            (distance, seconds) = (distance + step.0, seconds + step.1);
            let low = least.max((distance - ROUNDING) / seconds);
            let high = most.min((distance + ROUNDING) / seconds);
            if low > high {
                break;
            }
            (least, most) = (low, high);
        }
        (least.midpoint(most), (most - least) / 2.0)
    }
}
