//! How fast each spring and pusher moves, whichever clock moves it.
//!
//! What `FixedUpdate` moves at 64 Hz stands still in some frames and takes two steps in others. So
//! each link of the parent chain is noted on both sides of the fixed loop, and is timed by the clock
//! that changed it.

use core::time::Duration;

use bevy::prelude::*;

use super::arm::Arm;
use super::{Pusher2d, Spring2d};
use crate::compose::Link;
use crate::entity_table::EntityTable;
use crate::math::AffineTransform2d;
use crate::pieces::rest_pose::RestPose;
use crate::pieces::rigs::Rigs;
use crate::world_space::GlobalTransformExt;

/// In its own sizes a second. What is faster has been put somewhere else.
const TELEPORT: f32 = 50.0;
/// Only a cycle of parents is this long.
const LONGEST_CHAIN: usize = 1000;

#[derive(Resource, Default)]
pub(super) struct Velocities {
    movers: EntityTable<Mover>,
    /// The fixed clock before its loop, and after it.
    fixed: [Duration; 2],
}

#[derive(Default)]
pub(super) struct Mover {
    /// In the world, and as it was a frame ago.
    pub now: Vec2,
    pub before: Vec2,
    /// It may have been moving out of view, so its first speed on each clock is no change.
    is_speed_unknown: bool,
    /// From the mover up.
    chain: Vec<Joint>,
}

struct Joint {
    entity: Entity,
    /// Its local matrix at the end of the last frame, before the fixed loop, and after it.
    seen: [AffineTransform2d; 3],
    /// In its parent's plane. It holds until the next fixed step.
    fixed_velocity: Vec2,
}

type Links<'w, 's> = Query<
    'w,
    's,
    (&'static Transform, Option<&'static AffineTransform2d>, Option<&'static ChildOf>),
>;

fn local(transform: &Transform, affine: Option<&AffineTransform2d>) -> AffineTransform2d {
    AffineTransform2d::from_xy_of(Link::new(transform, affine, None).local())
}

/// The mover's own turn and shape give it no speed.
fn seen_as(
    depth: usize,
    transform: &Transform,
    affine: Option<&AffineTransform2d>,
) -> AffineTransform2d {
    match depth {
        0 => AffineTransform2d::from_translation(transform.translation.xy()),
        _ => local(transform, affine),
    }
}

impl Velocities {
    pub fn of(&self, mover: Entity) -> Option<&Mover> {
        self.movers.get(mover)
    }
}

pub(super) fn note<const IS_AFTER: bool>(
    mut velocities: ResMut<Velocities>,
    time: Option<Res<Time<Fixed>>>,
    links: Links,
) {
    velocities.fixed[usize::from(IS_AFTER)] = time.map_or(default(), |time| time.elapsed());
    for (_, mover) in velocities.movers.iter_mut() {
        for (depth, joint) in mover.chain.iter_mut().enumerate() {
            if let Ok((transform, affine, _)) = links.get(joint.entity) {
                joint.seen[1 + usize::from(IS_AFTER)] = seen_as(depth, transform, affine);
            }
        }
    }
}

pub(super) fn measure(
    (mut velocities, rigs, time): (ResMut<Velocities>, Res<Rigs>, Res<Time<Virtual>>),
    movers: Query<
        (Entity, RestPose, Option<Ref<Spring2d>>, Option<&Pusher2d>),
        Or<(With<Spring2d>, With<Pusher2d>)>,
    >,
    (links, globals): (Links, Query<&GlobalTransform>),
) {
    let Velocities { movers: known, fixed: [before, after] } = &mut *velocities;
    let seconds = [time.delta(), after.saturating_sub(*before)].map(|span| span.as_secs_f32());
    // A pusher with a reach of its own may be anywhere.
    let matters = |entity, pusher: Option<&Pusher2d>| {
        rigs.is_near(entity) || pusher.is_some_and(|it| it.reach.is_some())
    };
    known.retain(|entity, _| movers.get(entity).is_ok_and(|(.., pusher)| matters(entity, pusher)));
    for (entity, rest, spring, _) in movers.iter().filter(|it| matters(it.0, it.3)) {
        // A new spring starts from rest.
        let is_speed_unknown = spring.as_ref().is_none_or(|spring| !spring.is_added());
        let mover = known.get_or_insert_with(entity, || Mover { is_speed_unknown, ..default() });
        let arm = Arm::of(&rest, rigs.rest_shape(entity), spring.and_then(|spring| spring.pivot));
        let pivot = arm.as_ref().and_then(|arm| arm.own_pivot).unwrap_or_default();
        let is_first = mover.chain.is_empty();
        let measured = mover.follow_chain(entity, pivot, seconds, &links, &globals);
        let most = arm.map_or(0.0, |arm| arm.size) * TELEPORT;
        mover.before = mover.now;
        let is_plausible = |it: &Vec2| it.is_finite() && (most == 0.0 || it.length() <= most);
        mover.now = measured.filter(is_plausible).unwrap_or(mover.now);
        if mover.is_speed_unknown && !is_first {
            mover.before = mover.now;
            mover.is_speed_unknown = seconds[1] == 0.0;
        }
    }
}

impl Mover {
    /// The pivot's velocity. `None` in a pause, after a flip, or under a new parent.
    fn follow_chain(
        &mut self,
        mover: Entity,
        mut pivot: Vec2,
        seconds: [f32; 2],
        links: &Links,
        globals: &Query<&GlobalTransform>,
    ) -> Option<Vec2> {
        let (mut next, mut depth) = (Some(mover), 0);
        let (mut velocity, mut is_good) = (Vec2::ZERO, seconds[0] > 0.0);
        while let Some(entity) = next.filter(|_| depth < LONGEST_CHAIN)
            && let Ok((transform, affine, parent)) = links.get(entity)
        {
            let now = seen_as(depth, transform, affine);
            if self.chain.get(depth).is_none_or(|joint| joint.entity != entity) {
                self.chain.truncate(depth);
                self.chain.push(Joint { entity, seen: [now; 3], fixed_velocity: Vec2::ZERO });
                is_good = false;
            }
            let own = self.chain[depth].advance(now, pivot, seconds);
            next = parent.map(ChildOf::parent);
            let plane = next.and_then(|parent| globals.get(parent).ok());
            velocity += plane
                .map_or(default(), |it| it.to_affine_2d())
                .transform_vector(own.unwrap_or_default());
            is_good &= own.is_some();
            pivot = if depth == 0 {
                now.translation + local(transform, affine).transform_vector(pivot)
            } else {
                now.transform_point(pivot)
            };
            depth += 1;
        }
        is_good &= self.chain.len() == depth;
        self.chain.truncate(depth);
        is_good.then_some(velocity)
    }
}

impl Joint {
    /// How fast this link alone moves a point. `None` if it has flipped.
    fn advance(
        &mut self,
        now: AffineTransform2d,
        point: Vec2,
        [frame, fixed]: [f32; 2],
    ) -> Option<Vec2> {
        let [last, before, after] = core::mem::replace(&mut self.seen, [now; 3]);
        let way = |from: AffineTransform2d, to: AffineTransform2d| {
            (to.translation - from.translation)
                + (to.transform_vector(point) - from.transform_vector(point))
        };
        if last.x_axis.dot(now.x_axis) < 0.0 || last.y_axis.dot(now.y_axis) < 0.0 {
            return None;
        }
        if fixed > 0.0 {
            self.fixed_velocity = way(before, after) / fixed;
        }
        // What is also moved outside the loop, as by interpolation, is smooth on the frame's clock.
        let is_smooth = way(last, before).cmpne(Vec2::ZERO) | way(after, now).cmpne(Vec2::ZERO);
        Some(Vec2::select(is_smooth, way(last, now) / frame, self.fixed_velocity))
    }
}
