//! Steps each `Sway2d` towards the lean that the wind and the pushers ask of it.

use core::f32::consts::TAU;

use bevy::prelude::*;

use super::arm::Arm;
use super::bends::Bends;
use super::oscillator::{Step, Swing};
use super::velocity::Velocities;
use super::{Pusher2d, Sway2d, Wind2d};
use crate::entity_table::EntityTable;
use crate::pieces::circle_grid::CircleGrid;
use crate::pieces::rest_pose::RestPose;
use crate::pieces::rigs::Rigs;
use crate::saved::Limits;

const BOUNCE: f32 = 0.7;
/// The wind is a steady part and three waves: how many of each fit in a gust, and their heights.
const STEADY: f32 = 0.45;
const WAVE_RATES: Vec3A = Vec3A::new(1.0, 0.37, 3.3);
const WAVE_HEIGHTS: Vec3A = Vec3A::new(0.3, 0.15, 0.1);
/// After this many gusts, the waves are in step again.
const PERIOD: f64 = 100.0;
/// The lean of a plant beside a pusher's feet, in radians.
const PUSHED_LEAN: f32 = 0.55;
/// A pusher's reach, as a part of its width.
const USUAL_REACH: f32 = 0.75;

#[derive(Default)]
pub(super) struct SwayState {
    /// Those near a camera.
    plants: EntityTable<Plant>,
    pushers: CircleGrid<Push>,
    /// How far the gusts have come, and by what time.
    travel: (f64, f64),
    limits: Limits,
}

#[derive(Default)]
struct Plant {
    /// Kept until its rig changes, since most plants never move.
    stem: Option<Stem>,
    /// With its goal in the last frame.
    swing: Option<(Swing, f32)>,
    is_near: bool,
}

struct Stem {
    settings: Sway2d,
    arm: Arm,
}

struct Push {
    pusher: Entity,
    reach: f32,
    speed: f32,
}

pub(super) fn sway(
    plants: Query<(&Sway2d, RestPose)>,
    pushers: Query<(Entity, &Pusher2d, RestPose)>,
    (rigs, velocities, time): (Res<Rigs>, Res<Velocities>, Res<Time<Virtual>>),
    wind: Option<Res<Wind2d>>,
    mut bends: ResMut<Bends>,
    mut state: Local<SwayState>,
) {
    let SwayState { plants: states, pushers: pushes, travel: (travel, since), limits } =
        &mut *state;
    let wind =
        limits.of_resource().clamp(wind.map_or(Wind2d::default().with_strength(0.0), |it| *it));
    *travel += f64::from(wind.gust_speed) * (time.elapsed_secs_f64() - *since);
    *since = time.elapsed_secs_f64();
    let gusts = (*travel / f64::from(wind.gust_size)).rem_euclid(PERIOD) as f32;

    pushes.clear();
    for (pusher, settings, rest) in &pushers {
        let Some(mover) = velocities.of(pusher) else {
            continue;
        };
        let rest_shape = rigs.rest_shape(pusher);
        let width = rest_shape.map_or(0.0, |it| it.bounds.width() * rest.plane().x_axis.length());
        let reach =
            limits.of(pusher, rest.name).clamp(*settings).reach.unwrap_or(USUAL_REACH * width);
        pushes.add(
            rest.ground(rest.feet(rest_shape)),
            reach,
            Push { pusher, reach, speed: mover.now.x },
        );
    }

    let (bends, mut step) = (&mut *bends, Step::default());
    let (seconds, gusts_per_unit) = (time.delta_secs(), wind.gust_size.recip());
    for &changed in &rigs.changed {
        states.get_mut(changed).into_iter().for_each(|plant| plant.stem = None);
    }
    for &plant in &rigs.near {
        if states.get(plant).is_none_or(|known| known.stem.is_none()) {
            let Ok((&settings, rest)) = plants.get(plant) else {
                states.remove(plant);
                continue;
            };
            let settings = limits.of(plant, rest.name).clamp(settings);
            let arm = Arm::of(&rest, rigs.rest_shape(plant), settings.pivot);
            let state = states.get_or_insert_with(plant, default);
            (state.stem, state.is_near) = (arm.map(|arm| Stem { settings, arm }), true);
        }
        let Some(Plant { stem: Some(stem), swing, is_near }) = states.get_mut(plant) else {
            continue;
        };
        let Stem { settings, arm } = stem;
        *is_near = true;
        let waves = (WAVE_RATES * TAU * (gusts - arm.pivot.x * gusts_per_unit)).map(ops::sin);
        let blown = wind.strength * (STEADY + waves.dot(WAVE_HEIGHTS));
        // What hangs leans the other way round.
        let goal = settings.give * pushed(blown, plant, arm.pivot, pushes) * arm.across().x;
        let goal = if goal.is_finite() { goal } else { 0.0 };
        let (swing, last_goal) = swing.get_or_insert((Swing(Vec2::X * goal), goal));
        step.update(settings.duration, BOUNCE, seconds);
        // The goal in the middle of the frame is the same at any frame rate.
        if seconds > 0.0 {
            swing.step_towards(core::mem::replace(last_goal, goal).midpoint(goal), &step);
        }
        if swing.value() != 0.0 {
            bends.add(plant, arm.bend(swing.value(), 0.0));
        }
    }
    states.retain(|_, plant| core::mem::take(&mut plant.is_near));
}

/// Several pushers share the plant by their nearness, and bend it as far as the nearest would.
#[inline(always)]
fn pushed(blown: f32, plant: Entity, foot: Vec2, pushes: &CircleGrid<Push>) -> f32 {
    let (mut sum, mut weights, mut nearest) = (0.0, 0.0, 0.0f32);
    pushes.for_each_at(foot, |push, away, nearness| {
        if push.pusher != plant {
            sum += nearness * ((3.0 * away.x + push.speed / 2.0) / push.reach).clamp(-1.0, 1.0);
            (weights, nearest) = (weights + nearness, nearest.max(nearness));
        }
    });
    if nearest > 0.0 { blown.lerp(PUSHED_LEAN * sum / weights, nearest) } else { blown }
}
