//! Steps each `Spring2d`, from its bumps, its speed and the changes in its speed.

use bevy::prelude::*;

use super::arm::Arm;
use super::bends::Bends;
use super::oscillator::{Step, Swing};
use super::settings::Spring2d;
use super::velocity::{Mover, Velocities};
use crate::entity_table::EntityTable;
use crate::hierarchy::ancestors_by;
use crate::pieces::rest_pose::RestPose;
use crate::pieces::rigs::Rigs;
use crate::saved::{LARGEST, Limits, SavedComponent};

// Speeds here are in the rig's own sizes a second, across its arm and along it.

/// At this speed, a dead stop gives half of `inertia`, and half of `lean` is held.
const HALF_SPEED: f32 = 4.0;
/// At this speed, half of `stretch` is held.
const HALF_STRETCH_SPEED: f32 = 7.0;
/// Speeding up this soon after moving the other way is a rebound, and must not undo its squash.
const REBOUND_SECONDS: f32 = 0.05;
/// Changes of speed that are further apart than this are no steady acceleration.
const STEADY_SECONDS: f32 = 0.1;
/// In free flight, the held stretch is that of the speed this much later, since the spring lags.
const LEAD_SECONDS: f32 = 0.05;

#[derive(Default)]
pub(super) struct State {
    lean: Swing,
    stretch: Swing,
    /// The direction in the world of a positive lean, in the last frame.
    across: Vec2,
    /// For how long a move against the arm, and one along it, still count as a rebound.
    rebounds: [f32; 2],
    flight: Flight,
}

/// Tells gravity from a blow, by the changes of speed along the arm.
#[derive(Default)]
struct Flight {
    /// The last two changes that were not zero, newest first.
    changes: [f32; 2],
    seconds_since_change: f32,
    acceleration: f32,
}

pub(super) fn swing(
    mut springs: Query<(Entity, &mut Spring2d, RestPose)>,
    (parents, has_spring): (Query<&ChildOf>, Query<(), With<Spring2d>>),
    (rigs, velocities, time): (Res<Rigs>, Res<Velocities>, Res<Time<Virtual>>),
    mut bends: ResMut<Bends>,
    (mut states, mut limits): (Local<EntityTable<State>>, Local<Limits>),
) {
    let seconds = time.delta_secs();
    states.retain(|entity, state| {
        let is_swinging = state.lean != default() || state.stretch != default();
        (is_swinging || rigs.is_near(entity)) && springs.contains(entity)
    });
    for (entity, mut spring, rest) in &mut springs {
        if core::mem::take(&mut spring.bypass_change_detection().is_reset) {
            states.remove(entity);
        }
        let is_near = rigs.is_near(entity);
        if !is_near && spring.bumps == Vec2::ZERO && !states.contains(entity) {
            continue;
        }
        let mut check = limits.of(entity, rest.name);
        let settings = check.clamp(*spring);
        let mut bumps = core::mem::take(&mut spring.bypass_change_detection().bumps);
        if !bumps.abs().cmple(Vec2::splat(LARGEST)).all() {
            let component = const { SavedComponent::with_key("spring") };
            check.report(component, "bump", &bumps, [-LARGEST, LARGEST]);
            bumps = Vec2::ZERO;
        }

        let step = Step::new(settings.duration, settings.bounce, seconds);
        let state = states.get_or_insert_with(entity, default);
        let arm = Arm::of(&rest, rigs.rest_shape(entity), settings.pivot);
        let mut held = Vec2::ZERO;
        if let Some(arm) = &arm {
            // A flip keeps the lean on its side of the world.
            if core::mem::replace(&mut state.across, arm.across()).dot(arm.across()) < 0.0 {
                state.lean.0 = -state.lean.0;
            }
            let mut kick = Vec2::ZERO;
            if is_near
                && arm.size > 0.0
                && let Some(mover) = velocities.of(entity)
            {
                (kick, held) = state.respond(&settings, arm, mover, seconds);
            }
            // A spring above this one has stretched it already.
            let mut above = ancestors_by(entity, &parents).skip(1);
            if kick.y != 0.0 && above.any(|it| has_spring.contains(it)) {
                kick.y = 0.0;
            }
            state.lean.bump(bumps.dot(arm.across()) + kick.x, &step);
            state.stretch.bump(bumps.dot(arm.along) + kick.y, &step);
        }
        state.lean.step_towards(held.x, &step);
        state.stretch.step_towards(held.y, &step);
        let (lean, stretch) = (state.lean.value(), state.stretch.value());
        if is_near
            && (lean, stretch) != (0.0, 0.0)
            && let Some(arm) = arm
        {
            bends.add(entity, arm.bend(lean, stretch));
        }
    }
}

impl State {
    /// The bump that the mover's change of speed gives, and the bend that its speed holds. Each is a
    /// lean and a stretch.
    fn respond(
        &mut self,
        settings: &Spring2d,
        arm: &Arm,
        mover: &Mover,
        seconds: f32,
    ) -> (Vec2, Vec2) {
        let [mut before, now] = [mover.before, mover.now]
            .map(|velocity| vec2(velocity.dot(arm.across()), velocity.dot(arm.along)) / arm.size);
        let (steady, acceleration) = match mover.steady_in_pixels(arm.along) {
            Some((change, acceleration)) => (change / arm.size, acceleration / arm.size),
            None => (self.flight.steady_part(now.y - before.y, seconds), self.flight.acceleration),
        };
        before.y += steady;
        let soon = (now.y + LEAD_SECONDS * acceleration) / HALF_STRETCH_SPEED;
        // From −1 to 1, so that no speed bends it further than the settings say.
        let [before, now] = [before, now].map(|speed| speed / (speed.abs() + HALF_SPEED));
        let held =
            vec2(settings.lean * now.x, settings.stretch * soon * soon / (soon * soon + 1.0));

        let gained = self.speed_gained(before.y, now.y, seconds);
        // A held stretch takes the place of the bump at take-off, and a landing has to undo it.
        let shared = settings.stretch.max(0.0).min(settings.inertia.max(0.0));
        let inertia = settings.inertia - shared.copysign(gained);
        (vec2(settings.inertia * (before.x - now.x), inertia * gained), held)
    }

    /// How much faster it moves along its arm than before. A rebound counts as a stop.
    fn speed_gained(&mut self, before: f32, now: f32, seconds: f32) -> f32 {
        if before != 0.0 {
            self.rebounds[usize::from(before < 0.0)] = REBOUND_SECONDS;
        }
        let is_rebound = self.rebounds[usize::from(now > 0.0)] > 0.0;
        self.rebounds = self.rebounds.map(|left| left - seconds);
        match now.abs() - before.abs() {
            _ if is_rebound && before * now < 0.0 => -before.abs(),
            gained if is_rebound => gained.min(0.0),
            gained => gained,
        }
    }
}

impl Flight {
    /// The part of a change of speed that only continues the last changes, as gravity does. Nothing
    /// strikes the body then, so that part gives no bump.
    fn steady_part(&mut self, change: f32, seconds: f32) -> f32 {
        self.seconds_since_change += seconds;
        if self.seconds_since_change > STEADY_SECONDS.max(1.5 * seconds) {
            *self = default();
        }
        if change == 0.0 {
            return 0.0;
        }
        // One earlier change is not enough: a landing may be spread over two frames.
        let [last, earlier] = self.changes;
        let is_steady = change * last > 0.0 && change * earlier > 0.0;
        // A frame may have two fixed steps, where the last had one.
        let most = if is_steady { 2.0 * last.abs().max(earlier.abs()) } else { 0.0 };
        let steady = change.abs().min(most).copysign(change);
        let acceleration = steady / self.seconds_since_change.max(seconds);
        *self = Self { changes: [change, last], seconds_since_change: 0.0, acceleration };
        steady
    }
}
