//! A damped spring, stepped by its closed form, so that the length of a frame does not matter.

use core::f32::consts::TAU;

use bevy::prelude::*;

/// A swing that is smaller than this has ended.
const REST: f32 = 1e-4;

/// The distance from the goal, and its rate over ω, which keeps the swing if the duration changes.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Swing(pub Vec2);

/// One frame of one kind of spring.
#[derive(Clone, Copy)]
pub(super) struct Step {
    matrix: Mat2,
    /// The rate that gives a peak of 1 from rest.
    rate_of_a_bump: f32,
}

/// Remembers the last [`Step`], since neighbours mostly have the same settings.
#[derive(Default)]
pub(super) struct Steps(Option<([f32; 3], Step)>);

impl Steps {
    #[inline(always)]
    pub fn of(&mut self, duration: f32, bounce: f32, seconds: f32) -> Step {
        let settings = [duration, bounce, seconds];
        self.0.take_if(|(last, _)| *last != settings);
        self.0.get_or_insert_with(|| (settings, Step::new(duration, bounce, seconds))).1
    }
}

impl Step {
    pub fn new(duration: f32, bounce: f32, seconds: f32) -> Self {
        let (damping, angle) = (1.0 - bounce, TAU * seconds / duration);
        // The damped frequency, kept above zero since the quotients below divide by it.
        let q = (1.0 - damping * damping).sqrt().max(1e-4);
        let (sine, cosine) = ops::sin_cos(q * angle);
        let (sine, decay) = (sine / q, ops::exp(-damping * angle));
        let columns = [cosine + damping * sine, -sine, sine, cosine - damping * sine];
        Self {
            matrix: Mat2::from_cols_array(&columns) * decay,
            rate_of_a_bump: ops::exp(damping * ops::atan2(q, damping) / q),
        }
    }
}

impl Swing {
    #[inline(always)]
    pub fn bump(&mut self, peak: f32, step: &Step) {
        self.0.y += peak * step.rate_of_a_bump;
    }

    #[inline(always)]
    pub fn step_towards(&mut self, goal: f32, step: &Step) {
        let left = step.matrix * (self.0 - Vec2::X * goal);
        // NaN ends the swing too.
        let is_swinging = left.length_squared() >= REST * REST && left.is_finite();
        self.0 = Vec2::X * goal + if is_swinging { left } else { Vec2::ZERO };
    }

    #[inline(always)]
    pub fn value(self) -> f32 {
        self.0.x
    }
}
