//! When Avian looks at a `GlobalTransform`, and at which.

mod collider;
mod hooks;
#[cfg(feature = "physics_tools")]
mod outlines;

use avian2d::physics_transform::{
    PhysicsTransformConfig, position_to_transform, transform_to_position,
};
use avian2d::prelude::*;
use bevy::prelude::*;

use super::escort::{Escort, around, reads, writes};
use super::follow::reshape;
use super::plain_poses::{request_roll_call, with_plain};

pub(super) type Simulated = Or<(With<Position>, Caster)>;
type Caster = Or<(With<RayCaster>, With<ShapeCaster>)>;

pub(super) fn adapt(world: &mut World) -> Vec<Escort> {
    if !world.contains_resource::<PhysicsTransformConfig>() {
        return Vec::new();
    }
    world.add_observer(request_roll_call::<(Position, RayCaster, ShapeCaster)>);
    hooks::observe(world);
    vec![
        Escort::of(transform_to_position, with_plain::<With<Position>>),
        Escort::of(position_to_transform, with_plain::<With<Children>>),
        Escort::by_access(
            |access, world| {
                (writes::<RayCaster>(access, world) || writes::<ShapeCaster>(access, world))
                    && reads::<Position>(access, world)
                    && reads::<ChildOf>(access, world)
                    && reads::<GlobalTransform>(access, world)
            },
            with_plain::<Or<(Caster, With<Children>)>>,
        ),
        // Avian scales its colliders, and weighs them next.
        Escort::by_access(
            |access, world| {
                writes::<Collider>(access, world) && reads::<PhysicsTransformConfig>(access, world)
            },
            |scaling| around(|| {}, scaling, reshape::<Collider>.pipe(collider::wake_neighbours)),
        ),
        #[cfg(feature = "physics_tools")]
        Escort::of(avian2d::picking::update_hits, super::picking::pick_as_drawn::<Collider>),
        #[cfg(feature = "physics_tools")]
        outlines::escort(),
    ]
}
