//! A damped spring, stepped by its closed form, so that the length of a frame does not matter.

use core::f32::consts::TAU;

use bevy::prelude::*;

/// A swing that is smaller than this has ended.
const REST: f32 = 1e-4;

/// The distance from the goal, and its rate over ω, which keeps the swing if the duration changes.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Swing(pub Vec2);

/// One frame of one kind of spring.
#[derive(Clone, Copy, Default)]
pub(super) struct Step {
    /// The duration, the bounce and the frame's seconds.
    made_for: [f32; 3],
    matrix: Mat2,
    /// The rate that gives a peak of 1 from rest.
    rate_of_a_bump: f32,
}

impl Step {
    /// Neighbours mostly have the same settings, and then share the work.
    #[inline(always)]
    pub fn update(&mut self, duration: f32, bounce: f32, seconds: f32) {
        if self.made_for != [duration, bounce, seconds] {
            *self = Self::new(duration, bounce, seconds);
        }
    }

    fn new(duration: f32, bounce: f32, seconds: f32) -> Self {
        let (damping, angle) = (1.0 - bounce, TAU * seconds / duration);
        // It is kept from zero, where the quotients below have limits but no value.
        let q = (1.0 - damping * damping).sqrt().max(1e-4);
        let (sine, cosine) = ops::sin_cos(q * angle);
        let (sine, decay) = (sine / q, ops::exp(-damping * angle));
        let columns = [cosine + damping * sine, -sine, sine, cosine - damping * sine];
        Self {
            made_for: [duration, bounce, seconds],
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
        // NaN ends it too.
        let is_swinging = left.length_squared() >= REST * REST && left.is_finite();
        self.0 = Vec2::X * goal + if is_swinging { left } else { Vec2::ZERO };
    }

    #[inline(always)]
    pub fn value(self) -> f32 {
        self.0.x
    }
}
