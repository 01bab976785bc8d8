//! Steps each `Sway2d` towards the lean that the wind and the pushers ask of it.

use bevy::prelude::*;

use super::arm::Arm;
use super::bends::Bends;
use super::oscillator::{Step, Swing};
use super::velocity::Velocities;
use super::{Pusher2d, Spring2d, Sway2d, Wind2d};
use crate::math::AffineTransform2d;
use crate::pieces::drawn::Drawn;
use crate::pieces::entity_table::EntityTable;
use crate::pieces::limits::{Check, Limits};
use crate::pieces::reaches::Reaches;
use crate::pieces::rest::Rest;
use crate::pieces::rigs::Rigs;
use crate::saved::property;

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
pub(super) struct Meadow {
    /// Those near a camera.
    plants: EntityTable<Plant>,
    pushers: Reaches<Push>,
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
    /// Its plane at rest, if its bend meets no other and moves no child. Most plants are so, and
    /// then need no walk down the hierarchy.
    lone_plane: Option<AffineTransform2d>,
}

struct Push {
    pusher: Entity,
    reach: f32,
    speed: f32,
}

pub(super) fn sway(
    plants: Query<(&Sway2d, Rest)>,
    lone: Query<(), (Without<Children>, Without<Spring2d>, Without<Camera>)>,
    pushers: Query<(Entity, &Pusher2d, Rest)>,
    (rigs, velocities, time): (Res<Rigs>, Res<Velocities>, Res<Time<Virtual>>),
    wind: Option<Res<Wind2d>>,
    (mut bends, mut drawn): (ResMut<Bends>, ResMut<Drawn>),
    mut meadow: Local<Meadow>,
) {
    let Meadow { plants: states, pushers: pushes, travel: (travel, since), limits } = &mut *meadow;
    let wind =
        limits.of_resource().wind(wind.map_or(Wind2d::default().with_strength(0.0), |it| *it));
    *travel += f64::from(wind.gust_speed) * (time.elapsed_secs_f64() - *since);
    *since = time.elapsed_secs_f64();
    let gusts = (*travel / f64::from(wind.gust_size)).rem_euclid(PERIOD) as f32;

    pushes.clear();
    for (pusher, settings, rest) in &pushers {
        let Some(mover) = velocities.of(pusher) else {
            continue;
        };
        let (stance, mut check) = (rigs.stance(pusher), limits.of(pusher, rest.name));
        let width = stance.map_or(0.0, |it| it.bounds.width() * rest.plane().x_axis.length());
        let reach = settings.reach.and_then(|reach| check.number(property!(pusher.reach), reach));
        let reach = reach.unwrap_or(USUAL_REACH * width);
        pushes.add(
            rest.ground(rest.feet(stance)),
            reach,
            Push { pusher, reach, speed: mover.now.x },
        );
    }

    let (bends, drawn, mut step) = (&mut *bends, &mut *drawn, Step::default());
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
            let settings = limits.of(plant, rest.name).sway(settings);
            let arm = Arm::of(&rest, rigs.stance(plant), settings.pivot);
            let is_lone = lone.contains(plant) && rigs.rigs_above(plant).next().is_none();
            let lone_plane = is_lone.then(|| rest.plane());
            let state = states.get_or_insert_with(plant, default);
            (state.stem, state.is_near) = (arm.map(|arm| Stem { settings, arm, lone_plane }), true);
        }
        let Some(Plant { stem: Some(stem), swing, is_near }) = states.get_mut(plant) else {
            continue;
        };
        let Stem { settings, arm, lone_plane } = stem;
        *is_near = true;
        let waves = sine_of_turns(WAVE_RATES * (gusts - arm.pivot.x * gusts_per_unit));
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
            let bend = arm.bend(swing.value(), 0.0);
            match *lone_plane {
                Some(rest) => drawn.set_plane(plant, bend.apply_to(rest)),
                None => bends.add(plant, bend),
            }
        }
    }
    states.retain(|_, plant| core::mem::take(&mut plant.is_near));
}

/// Several pushers share the plant by their nearness, and bend it as far as the nearest would.
#[inline(always)]
fn pushed(blown: f32, plant: Entity, foot: Vec2, pushes: &Reaches<Push>) -> f32 {
    let (mut sum, mut weights, mut nearest) = (0.0, 0.0, 0.0f32);
    pushes.for_each_at(foot, |push, away, nearness| {
        if push.pusher != plant {
            sum += nearness * ((3.0 * away.x + push.speed / 2.0) / push.reach).clamp(-1.0, 1.0);
            (weights, nearest) = (weights + nearness, nearest.max(nearness));
        }
    });
    if nearest > 0.0 { blown.lerp(PUSHED_LEAN * sum / weights, nearest) } else { blown }
}

/// Three sines at once, to within 0.0002, since each plant needs them in each frame.
#[inline(always)]
fn sine_of_turns(turns: Vec3A) -> Vec3A {
    let within_a_turn = turns - turns.round();
    let within_a_quarter = within_a_turn.min(0.5 - within_a_turn).max(-0.5 - within_a_turn);
    let angle = within_a_quarter * core::f32::consts::TAU;
    let square = angle * angle;
    angle * (1.0 - square * (1.0 / 6.0 - square * (1.0 / 120.0 - square * (1.0 / 5040.0))))
}

impl Check<'_> {
    #[inline(always)]
    fn sway(&mut self, sway: Sway2d) -> Sway2d {
        let duration = self.number(property!(sway.duration), sway.duration);
        Sway2d {
            give: self.number(property!(sway.give), sway.give).unwrap_or(0.0),
            duration: duration.unwrap_or(Sway2d::default().duration),
            pivot: sway.pivot.and_then(|pivot| self.point(property!(sway.pivot), pivot)),
        }
    }

    fn wind(&mut self, wind: Wind2d) -> Wind2d {
        let gust_size = self.number(property!(wind.gust_size), wind.gust_size);
        Wind2d {
            strength: self.number(property!(wind.strength), wind.strength).unwrap_or(0.0),
            gust_size: gust_size.unwrap_or(Wind2d::default().gust_size),
            gust_speed: self.number(property!(wind.gust_speed), wind.gust_speed).unwrap_or(0.0),
        }
    }
}
