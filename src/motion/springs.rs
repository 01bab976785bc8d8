//! Steps each `Spring2d`, from its bumps and from the changes in its speed.

use bevy::prelude::*;

use super::Spring2d;
use super::arm::Arm;
use super::bends::Bends;
use super::oscillator::{Step, Swing};
use super::velocity::{Mover, Velocities};
use crate::entity_table::EntityTable;
use crate::pieces::rest_pose::RestPose;
use crate::pieces::rigs::Rigs;
use crate::saved::Limits;
use crate::saved::{LARGEST, SavedComponent};

/// At this speed, in sizes a second, a stop gives half of the inertia.
const HALF_SPEED: f32 = 4.0;
/// Speeding up this soon after moving the other way is a rebound, and must not undo its squash.
const REBOUND_SECONDS: f32 = 0.05;

#[derive(Default)]
pub(super) struct State {
    lean: Swing,
    stretch: Swing,
    /// Where a positive lean went in the last frame.
    across: Vec2,
    /// For how long a move against the arm, and one along it, still make a rebound.
    rebounds: [f32; 2],
}

pub(super) fn swing(
    mut springs: Query<(Entity, &mut Spring2d, RestPose)>,
    outer: Query<(), With<Spring2d>>,
    (rigs, velocities, time): (Res<Rigs>, Res<Velocities>, Res<Time<Virtual>>),
    mut bends: ResMut<Bends>,
    (mut states, mut limits): (Local<EntityTable<State>>, Local<Limits>),
) {
    let (seconds, mut step) = (time.delta_secs(), Step::default());
    states.retain(|entity, state| {
        let is_swinging = state.lean != default() || state.stretch != default();
        (is_swinging || rigs.is_near(entity)) && springs.contains(entity)
    });
    for (entity, mut spring, rest) in &mut springs {
        let mover = velocities.of(entity).filter(|_| rigs.is_near(entity));
        if mover.is_none() && spring.bumps == Vec2::ZERO && !states.contains(entity) {
            continue;
        }
        let mut check = limits.of(entity, rest.name);
        let mut settings = check.clamp(*spring);
        if !settings.bumps.abs().cmple(Vec2::splat(LARGEST)).all() {
            let component = const { SavedComponent::with_key("spring") };
            check.report(component, "bump", &settings.bumps, [-LARGEST, LARGEST]);
            settings.bumps = Vec2::ZERO;
        }
        spring.bypass_change_detection().bumps = Vec2::ZERO;
        step.update(settings.duration, settings.bounce, seconds);
        let state = states.get_or_insert_with(entity, default);
        let arm = Arm::of(&rest, rigs.rest_shape(entity), settings.pivot);
        if let Some(arm) = &arm {
            // A flip keeps the lean on its side of the world.
            if core::mem::replace(&mut state.across, arm.across()).dot(arm.across()) < 0.0 {
                state.lean.0 = -state.lean.0;
            }
            let moving = mover.filter(|_| arm.size > 0.0);
            let mut inertia = moving.map_or(Vec2::ZERO, |mover| state.inertia(arm, mover, seconds));
            // The spring above it has stretched it already.
            if rigs.rigs_above(entity).any(|above| outer.contains(above)) {
                inertia.y = 0.0;
            }
            let inertia = inertia * settings.inertia;
            state.lean.bump(settings.bumps.dot(arm.across()) + inertia.x, &step);
            state.stretch.bump(settings.bumps.dot(arm.along) + inertia.y, &step);
        }
        state.lean.step_towards(0.0, &step);
        state.stretch.step_towards(0.0, &step);
        let (lean, stretch) = (state.lean.value(), state.stretch.value());
        if let Some(arm) = arm.filter(|_| mover.is_some() && (lean, stretch) != (0.0, 0.0)) {
            bends.add(entity, arm.bend(lean, stretch));
        }
    }
}

impl State {
    /// The bumps across the arm and along it, for an inertia of 1.
    fn inertia(&mut self, arm: &Arm, mover: &Mover, seconds: f32) -> Vec2 {
        let [before, now] = [mover.before, mover.now].map(|velocity| {
            let own = vec2(velocity.dot(arm.across()), velocity.dot(arm.along)) / arm.size;
            own / (own.abs() + HALF_SPEED)
        });
        let way = usize::from(now.y > 0.0);
        if before.y != 0.0 {
            self.rebounds[usize::from(before.y < 0.0)] = REBOUND_SECONDS;
        }
        let mut gained = now.y.abs() - before.y.abs();
        if self.rebounds[way] > 0.0 {
            gained = if before.y * now.y < 0.0 { -before.y.abs() } else { gained.min(0.0) };
        }
        self.rebounds = self.rebounds.map(|left| left - seconds);
        vec2(before.x - now.x, gained)
    }
}
