//! The speed along one axis, steadied where a game rounds its positions to whole pixels.

use std::collections::VecDeque;

/// A speed is taken over at most this many steps.
const LONGEST: usize = 32;
/// Two rounded positions are off by less than this, taken together.
const ROUNDING: f32 = 0.999;
/// A mover has stopped if it has fallen this many pixels behind its slowest possible speed.
const MISSED: f32 = 1.5;
/// Rounding alone changes the speed that fits best by up to this many pixels a second.
const JITTER: f32 = 30.0;
/// The acceleration is a mean over about this many seconds.
const MEAN_SECONDS: f32 = 0.1;

#[derive(Default)]
pub(super) struct Speedometer {
    pub speed: f32,
    /// The last change of `speed`, if rounding and gravity explain it. Zero after a blow.
    pub steady_change: f32,
    /// The mean of the steady changes in a second.
    pub acceleration: f32,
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
        if is_whole && (distance != 0.0 || self.whole_steps.iter().any(|step| step.0 != 0.0)) {
            self.add_whole_step(distance, seconds);
        } else {
            self.forget();
            self.speed = distance / seconds;
        }
    }

    pub fn is_in_pixels(&self) -> bool {
        self.whole_steps.len() > 1
    }

    pub fn forget(&mut self) {
        self.whole_steps.clear();
        (self.error, self.steady_change, self.acceleration) = (0.0, 0.0, 0.0);
    }

    fn add_whole_step(&mut self, distance: f32, seconds: f32) {
        self.whole_steps.truncate(LONGEST - 1);
        self.whole_steps.push_front((distance, seconds));
        self.seconds_still = if distance == 0.0 { self.seconds_still + seconds } else { 0.0 };
        let (before, error) = (self.speed, self.error);
        let is_slowing = self.acceleration * before < 0.0;
        let slowest = before.abs() - error - if is_slowing { self.lag() } else { 0.0 };
        // A slow mover stands still in some frames. A speed that is well known is kept through those.
        if slowest * self.seconds_still > MISSED {
            (self.speed, self.error) = (0.0, 0.0);
        } else if distance != 0.0 || slowest < error && before != 0.0 {
            (self.speed, self.error) = self.fit();
        }
        (self.steady_change, self.acceleration) = match self.is_steady(before, error, seconds) {
            true => {
                let surplus = self.speed - before - self.acceleration * seconds;
                (self.speed - before, self.acceleration + surplus / (MEAN_SECONDS + seconds))
            }
            false => (0.0, 0.0),
        };
    }

    /// A line fits a parabola to within a pixel for a while, so its speed lags by up to this much.
    fn lag(&self) -> f32 {
        4.0 * self.acceleration.abs().sqrt()
    }

    /// Whether the change from the speed `before`, which had this error, is no blow.
    fn is_steady(&self, before: f32, error: f32, seconds: f32) -> bool {
        let (change, is_after_blow) = (self.speed - before, self.acceleration == 0.0);
        let may_be_gravity = match is_after_blow {
            true => self.speed != 0.0 && change * before < 0.0,
            false => change * self.acceleration > 0.0,
        };
        let gravity = self.lag() + self.acceleration.abs() * seconds + 0.2 * before.abs();
        let is_stop = self.speed.abs() < 1e-3 && change != 0.0 && !may_be_gravity;
        // The first speeds after a blow are rough, and their corrections belong to that blow.
        let is_correction = is_after_blow && error >= JITTER;
        let most = JITTER + error + if may_be_gravity { gravity } else { 0.0 };
        self.is_in_pixels() && !is_stop && !is_correction && change.abs() <= most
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
