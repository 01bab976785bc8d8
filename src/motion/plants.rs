//! Steps each `Sway2d` towards the lean that the wind and the pushers give it.

use core::f32::consts::TAU;

use bevy::prelude::*;

use super::arm::Arm;
use super::bends::{Bend, Bends};
use super::oscillator::{Steps, Swing};
use super::settings::{Pusher2d, Sway2d, Wind2d};
use super::velocity::Velocities;
use crate::entity_table::EntityTable;
use crate::pieces::circle_grid::CircleGrid;
use crate::pieces::rest_pose::RestPose;
use crate::pieces::rigs::Rigs;
use crate::pieces::tile_rigs::{TileRig, TileRigs, TileRoots};
use crate::saved::Limits;

const BOUNCE: f32 = 0.7;
/// The wind is a steady part and three waves: how many of each fit in a gust, and their heights.
const STEADY: f32 = 0.45;
const WAVE_RATES: Vec3A = Vec3A::new(1.0, 0.37, 3.3);
const WAVE_HEIGHTS: Vec3A = Vec3A::new(0.3, 0.15, 0.1);
/// After this many gusts, the waves are in step again.
const PERIOD: f64 = 100.0;
/// A gust's front is slanted, so that a column of plants does not sway as one.
const GUST_DIRECTION: Vec2 = Vec2::new(1.0, 0.6);
/// The lean of a plant beside a pusher's feet, in radians.
const PUSHED_LEAN: f32 = 0.55;
/// A pusher's default reach, as a part of its width.
const USUAL_REACH: f32 = 0.75;

/// The plants that are near a camera, and what moves them in this frame.
#[derive(Resource, Default)]
pub(super) struct Meadow {
    /// A plant of tiles goes by its lowest tile.
    plants: EntityTable<Plant>,
    pushes: CircleGrid<Push>,
    gusts: Gusts,
    wind_strength: f32,
    seconds: f32,
    steps: Steps,
}

struct Plant {
    swing: Swing,
    last_goal: f32,
    is_near: bool,
    /// `None` once the plant's rig has changed. Reading it in every frame costs a tenth of a frame
    /// in a meadow.
    rest: Option<PlantAtRest>,
}

#[derive(Clone, Copy)]
struct PlantAtRest {
    give: f32,
    duration: f32,
    origin: Vec2,
    arm: Arm,
}

struct Push {
    pusher: Entity,
    reach: f32,
    speed: f32,
}

#[derive(Default)]
struct Gusts {
    /// How many gusts have passed the world's origin, as of `seconds`.
    phase: f64,
    seconds: f64,
    /// One over the gust size.
    per_unit: Option<f64>,
}

impl Gusts {
    /// If the gust size has changed, the phase at `anchor` stays as it was.
    fn advance(&mut self, wind: Wind2d, seconds: f64, anchor: Vec2) {
        let per_unit = f64::from(wind.gust_size).recip();
        let change = per_unit - self.per_unit.replace(per_unit).unwrap_or(per_unit);
        let travel = f64::from(wind.gust_speed) * (seconds - self.seconds);
        let phase = self.phase + travel * per_unit + f64::from(anchor.dot(GUST_DIRECTION)) * change;
        (self.phase, self.seconds) = (phase.rem_euclid(PERIOD), seconds);
    }

    /// The wind at a point of the world, as a part of its greatest strength.
    #[inline(always)]
    fn at(&self, point: Vec2) -> f32 {
        let behind = f64::from(point.dot(GUST_DIRECTION)) * self.per_unit.unwrap_or(0.0);
        STEADY + sine_of_turns(WAVE_RATES * (self.phase - behind) as f32).dot(WAVE_HEIGHTS)
    }
}

/// Three sines at once, to within 0.0002. The library's sine would cost a meadow 5% of its frame.
#[inline(always)]
fn sine_of_turns(turns: Vec3A) -> Vec3A {
    let within_a_turn = turns - turns.round();
    let angle = TAU * within_a_turn.min(0.5 - within_a_turn).max(-0.5 - within_a_turn);
    let square = angle * angle;
    angle * (1.0 - square * (1.0 / 6.0 - square * (1.0 / 120.0 - square * (1.0 / 5040.0))))
}

pub(super) fn sway(
    plants: Query<(&Sway2d, RestPose)>,
    pushers: Query<(Entity, &Pusher2d, RestPose)>,
    (rigs, velocities, time): (Res<Rigs>, Res<Velocities>, Res<Time<Virtual>>),
    wind: Option<Res<Wind2d>>,
    (bends, meadow, tile_roots): (ResMut<Bends>, ResMut<Meadow>, Res<TileRoots>),
    mut limits: Local<Limits>,
) {
    let meadow = meadow.into_inner();
    let wind =
        limits.of_resource().clamp(wind.map_or(Wind2d::default().with_strength(0.0), |it| *it));
    let in_view = Some(rigs.near_bounds.center()).filter(|center| center.is_finite());
    meadow.gusts.advance(wind, time.elapsed_secs_f64(), in_view.unwrap_or_default());
    (meadow.wind_strength, meadow.seconds) = (wind.strength, time.delta_secs());
    meadow.steps = default();

    meadow.pushes.clear();
    for (pusher, &settings, rest) in &pushers {
        let Some(mover) = velocities.of(pusher) else {
            continue;
        };
        let shape = rigs.rest_shape(pusher);
        let width = shape.map_or(0.0, |it| it.bounds.width() * rest.plane().x_axis.length());
        let reach =
            limits.of(pusher, rest.name).clamp(settings).reach.unwrap_or(USUAL_REACH * width);
        meadow.pushes.add(
            rest.ground(rest.feet(shape)),
            reach,
            Push { pusher, reach, speed: mover.now.x },
        );
    }

    let bends = bends.into_inner();
    for &changed in &rigs.changed {
        meadow.plants.get_mut(changed).into_iter().for_each(|plant| plant.rest = None);
    }
    for &plant in &rigs.near {
        let read = || {
            let (&settings, rest) =
                plants.get(plant).ok().filter(|_| !tile_roots.contains(plant))?;
            let Sway2d { give, duration, pivot } = limits.of(plant, rest.name).clamp(settings);
            let arm = Arm::of(&rest, rigs.rest_shape(plant), pivot)?;
            Some(PlantAtRest { give, duration, origin: rest.plane().translation, arm })
        };
        if let Some(at_rest) = meadow.plants.get(plant).and_then(|known| known.rest).or_else(read)
            && let Some(bend) = meadow.step(plant, at_rest)
        {
            bends.add(plant, bend);
        }
    }
}

pub(super) fn sway_tiles(
    plants: Query<(&Sway2d, Option<&Name>)>,
    (mut tiles, mut meadow): (ResMut<TileRigs>, ResMut<Meadow>),
    mut limits: Local<Limits>,
) {
    for (_, rig) in tiles.layers.iter_mut() {
        let own = rig.roots.iter().find_map(|&root| Some((root, plants.get(root).ok()?)));
        if let Some((root, (&settings, name))) = own {
            meadow.step_tiles(rig, limits.of(root, name).clamp(settings));
        }
    }
    meadow.plants.retain(|_, plant| core::mem::take(&mut plant.is_near));
}

impl Meadow {
    /// A pivot is measured from the middle of a tile. One above that makes the plants hang.
    fn step_tiles(&mut self, rig: &mut TileRig, Sway2d { give, duration, pivot }: Sway2d) {
        let (plane, Some(inverse)) = (rig.plane, rig.plane.try_inverse()) else {
            return;
        };
        let pivot = pivot.unwrap_or(vec2(0.0, -rig.tile_size.y / 2.0));
        let (end, way) = if pivot.y > 0.0 { (1, Vec2::NEG_Y) } else { (0, Vec2::Y) };
        for plant in &mut rig.plants {
            let (point, give) = (plant.centers[end] + pivot, give * plant.give);
            let bend = Arm::new(plane, point, way, rig.tile_size).and_then(|arm| {
                self.step(plant.lowest, PlantAtRest { give, duration, origin: arm.pivot, arm })
            });
            if let Some(Bend { axes, .. }) = bend {
                plant.bend = (inverse * axes * plane).with_translation(Vec2::ZERO).about(point);
            }
        }
    }

    /// `None` if the plant stands straight.
    #[inline(always)]
    fn step(&mut self, plant: Entity, at_rest: PlantAtRest) -> Option<Bend> {
        let PlantAtRest { give, duration, origin, arm } = at_rest;
        let blown = self.wind_strength * self.gusts.at(origin);
        // A plant that hangs leans the other way round.
        let goal = give * pushed(blown, plant, arm.pivot, &self.pushes) * arm.across().x;
        let goal = if goal.is_finite() { goal } else { 0.0 };
        let new =
            || Plant { swing: Swing(Vec2::X * goal), last_goal: goal, is_near: true, rest: None };
        let Plant { swing, last_goal, is_near, rest } = self.plants.get_or_insert_with(plant, new);
        *is_near = true;
        rest.get_or_insert(at_rest);
        // The goal in the middle of the frame is the same at any frame rate.
        if self.seconds > 0.0 {
            let step = self.steps.of(duration, BOUNCE, self.seconds);
            swing.step_towards(core::mem::replace(last_goal, goal).midpoint(goal), &step);
        }
        (swing.value() != 0.0).then(|| arm.bend(swing.value(), 0.0))
    }
}

/// Blends the wind's lean with the pushers'. Several pushers are weighted by their nearness, and
/// together bend the plant no further than the nearest would alone.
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
