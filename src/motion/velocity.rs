//! How fast each spring and pusher moves, whichever clocks move it.
//!
//! What `FixedUpdate` moves at 64 Hz stands still in some frames and takes two steps in others. So a
//! mover's position is noted on both sides of the fixed loop, and each part of its move is timed by
//! its own clock. Interpolation, or a wall, makes the two parts depend on each other, and then only
//! their sum is smooth. Each axis takes whichever of the two measures has lately been steadier.

use core::time::Duration;

use bevy::prelude::*;

use super::arm::Arm;
use super::positions::{Links, Position, Positions};
use super::settings::{Pusher2d, Spring2d};
use super::speedometer::Speedometer;
use crate::entity_table::EntityTable;
use crate::pieces::rest_pose::RestPose;
use crate::pieces::rigs::Rigs;

/// A move that exceeds the mover's speed by this part of its size, within one frame, may be a teleport.
const LEAP: f32 = 0.2;
/// The seconds for which a measure's unsteadiness counts against it.
const MEMORY: f32 = 0.2;

#[derive(Resource, Default)]
pub(super) struct Velocities {
    movers: EntityTable<Mover>,
    positions: Positions,
    /// The fixed clock before its loop, and after it.
    fixed: [Duration; 2],
}

pub(super) struct Mover {
    /// The pivot's velocity in the world, and that of a frame ago.
    pub now: Vec2,
    pub before: Vec2,
    /// The next velocity on each clock is taken as no change, as after a teleport.
    is_speed_unknown: bool,
    /// In the mover's own coordinates.
    pivot: Vec2,
    last: Position,
    /// The pivot in the world, before the fixed loop and after it.
    round_fixed_loop: [Vec2; 2],
    axes: [Axis; 2],
    leap: Option<Leap>,
}

/// A long move within one frame. It is a dash if the mover keeps that speed, and otherwise a teleport.
#[derive(Clone, Copy)]
struct Leap {
    velocity: Vec2,
    is_on_fixed_clock: bool,
}

/// The lengths of a frame and of its fixed steps.
#[derive(Clone, Copy)]
struct Seconds {
    frame: f32,
    fixed: f32,
}

/// The speed along one of the world's axes, measured in both ways.
#[derive(Default)]
struct Axis {
    whole_move: Speedometer,
    in_fixed_loop: Speedometer,
    outside_fixed_loop: Speedometer,
    /// How much more the speed of the whole move has lately changed than the sum of its parts.
    unsteadiness: f32,
    /// Counts down from the last move outside the fixed loop.
    seconds_with_two_clocks: f32,
}

impl Velocities {
    pub fn of(&self, mover: Entity) -> Option<&Mover> {
        self.movers.get(mover)
    }
}

pub(super) fn note_positions<const IS_AFTER: bool>(
    velocities: ResMut<Velocities>,
    time: Option<Res<Time<Fixed>>>,
    links: Links,
) {
    let Velocities { movers, positions, fixed } = velocities.into_inner();
    fixed[usize::from(IS_AFTER)] = time.map_or(default(), |time| time.elapsed());
    positions.forget();
    for (entity, mover) in movers.iter_mut() {
        if let Some(Position { plane, .. }) = positions.of(entity, &links) {
            mover.round_fixed_loop[usize::from(IS_AFTER)] = plane.transform_point(mover.pivot);
        }
    }
}

pub(super) fn measure(
    (velocities, rigs, time): (ResMut<Velocities>, Res<Rigs>, Res<Time<Virtual>>),
    subjects: Query<
        (Entity, RestPose, Option<Ref<Spring2d>>, Option<&Pusher2d>),
        Or<(With<Spring2d>, With<Pusher2d>)>,
    >,
    links: Links,
) {
    let Velocities { movers, positions, fixed: [before, after] } = velocities.into_inner();
    let seconds =
        Seconds { frame: time.delta_secs(), fixed: after.saturating_sub(*before).as_secs_f32() };
    // A pusher with a reach of its own may push from anywhere.
    let matters = |entity, pusher: Option<&Pusher2d>| {
        rigs.is_near(entity) || pusher.is_some_and(|it| it.reach.is_some())
    };
    movers.retain(|entity, _| subjects.get(entity).is_ok_and(|it| matters(entity, it.3)));
    positions.forget();
    for (entity, rest, spring, _) in subjects.iter().filter(|it| matters(it.0, it.3)) {
        let Some(position) = positions.of(entity, &links) else {
            continue;
        };
        let (is_new, is_reset) =
            spring.as_ref().map_or(default(), |it| (it.is_added(), it.is_reset));
        let arm = Arm::of(&rest, rigs.rest_shape(entity), spring.and_then(|spring| spring.pivot));
        let (pivot, size) =
            arm.map_or(default(), |arm| (arm.own_pivot.unwrap_or_default(), arm.size));
        match movers.get_mut(entity) {
            Some(mover) if !is_reset => mover.advance(position, pivot, size, seconds),
            // A new spring starts from rest. Any other mover may have been moving out of view.
            _ => movers.insert(entity, Mover::new(position, pivot, is_reset || !is_new)),
        }
    }
}

impl Mover {
    fn new(position: Position, pivot: Vec2, is_speed_unknown: bool) -> Self {
        Self {
            now: Vec2::ZERO,
            before: Vec2::ZERO,
            is_speed_unknown,
            pivot,
            last: position,
            round_fixed_loop: [position.plane.transform_point(pivot); 2],
            axes: default(),
            leap: None,
        }
    }

    /// If it moves in whole pixels along this direction: the part of this frame's change of speed
    /// that is no blow, and the acceleration.
    pub fn steady_in_pixels(&self, direction: Vec2) -> Option<(f32, f32)> {
        let index = direction.abs().max_position();
        let Axis { in_fixed_loop, outside_fixed_loop, .. } = &self.axes[index];
        let meter = [in_fixed_loop, outside_fixed_loop].into_iter().find(|it| it.is_in_pixels())?;
        let change = if self.now[index] == self.before[index] { 0.0 } else { meter.steady_change };
        Some((change * direction[index], meter.acceleration * direction[index]))
    }

    fn advance(&mut self, position: Position, pivot: Vec2, size: f32, seconds: Seconds) {
        let last = core::mem::replace(&mut self.last, position);
        let [start, end] = [last, position].map(|it| it.plane.transform_point(self.pivot));
        let [before_loop, after_loop] = self.round_fixed_loop;
        (self.pivot, self.round_fixed_loop) = (pivot, [position.plane.transform_point(pivot); 2]);
        self.before = self.now;

        // A flip, a new parent and a pause leave the velocity as it is.
        let has_flipped = last.plane.x_axis.dot(position.plane.x_axis) < 0.0
            || last.plane.y_axis.dot(position.plane.y_axis) < 0.0;
        let (inside, outside) =
            (after_loop - before_loop, (before_loop - start) + (end - after_loop));
        if has_flipped
            || last.ancestry != position.ancestry
            || seconds.frame == 0.0
            || !(inside + outside).is_finite()
            || self.waits_for_leap(inside, outside, size, seconds)
        {
            return;
        }
        self.now = [0, 1].map(|it| self.axes[it].add_move(inside[it], outside[it], seconds)).into();
        if let Some(Leap { velocity, .. }) = self.leap.take() {
            self.is_speed_unknown |= self.now.dot(velocity) < 0.5 * velocity.length_squared();
        }
        if self.is_speed_unknown {
            self.before = self.now;
            self.is_speed_unknown = seconds.fixed == 0.0;
        }
    }

    /// Notes a leap. Returns true until its clock has ticked again, and can show what it was.
    fn waits_for_leap(&mut self, inside: Vec2, outside: Vec2, size: f32, seconds: Seconds) -> bool {
        let (moved, speed) =
            (inside + outside, self.leap.map_or(self.now, |it| it.velocity).length());
        if size > 0.0 && moved.length() > speed * seconds.frame.max(seconds.fixed) + LEAP * size {
            let is_on_fixed_clock = seconds.fixed > 0.0 && outside.length() < 0.5 * moved.length();
            let velocity = moved / if is_on_fixed_clock { seconds.fixed } else { seconds.frame };
            self.leap = Some(Leap { velocity, is_on_fixed_clock });
            self.axes.iter_mut().for_each(Axis::forget);
            return true;
        }
        self.leap.is_some_and(|leap| leap.is_on_fixed_clock && seconds.fixed == 0.0)
    }
}

impl Axis {
    /// Takes the distances moved inside and outside the fixed loop, and returns the speed.
    fn add_move(&mut self, inside: f32, outside: f32, seconds: Seconds) -> f32 {
        let before = self.speeds();
        self.whole_move.add_step(inside + outside, seconds.frame);
        self.outside_fixed_loop.add_step(outside, seconds.frame);
        if seconds.fixed > 0.0 {
            self.in_fixed_loop.add_step(inside, seconds.fixed);
        }
        let (now, kept) = (self.speeds(), MEMORY / (MEMORY + seconds.frame));
        let change = (now - before).abs();
        self.unsteadiness = kept * self.unsteadiness + change.x - change.y;
        self.seconds_with_two_clocks =
            if outside == 0.0 { self.seconds_with_two_clocks - seconds.frame } else { MEMORY };
        if self.seconds_with_two_clocks > 0.0 && self.unsteadiness < 0.0 { now.x } else { now.y }
    }

    /// The speed of the whole move, and the sum of the speeds of its parts.
    fn speeds(&self) -> Vec2 {
        vec2(self.whole_move.speed, self.in_fixed_loop.speed + self.outside_fixed_loop.speed)
    }

    fn forget(&mut self) {
        self.whole_move.forget();
        self.in_fixed_loop.forget();
        self.outside_fixed_loop.forget();
    }
}
