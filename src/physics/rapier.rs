//! When Rapier looks at a `GlobalTransform`, and at which.

mod collider;
#[cfg(feature = "physics_tools")]
mod outlines;

use bevy::prelude::*;
use bevy_rapier2d::plugin::systems::*;
use bevy_rapier2d::prelude::*;

use super::escort::{Escort, around};
use super::follow::reshape;
use super::plain_poses::{request_roll_call, with_plain};

pub(super) type Simulated =
    Or<(With<RigidBody>, With<Collider>, With<KinematicCharacterController>)>;
/// A body's own collider takes its pose from the body.
type Bodiless = (With<Collider>, Without<RapierRigidBodyHandle>);

pub(super) fn adapt(world: &mut World) -> Vec<Escort> {
    if !world.contains_resource::<RapierContextInitialization>() {
        return Vec::new();
    }
    world.add_observer(request_roll_call::<(RigidBody, Collider, KinematicCharacterController)>);
    vec![
        Escort::of(update_character_controls, with_plain::<With<KinematicCharacterController>>),
        Escort::of(
            init_rigid_bodies,
            with_plain::<(With<RigidBody>, Without<RapierRigidBodyHandle>)>,
        ),
        Escort::of(init_colliders, with_plain::<(With<Collider>, Without<RapierColliderHandle>)>),
        Escort::of(apply_scale, |scaling| {
            around(
                || {},
                with_plain::<With<Collider>>(scaling),
                reshape::<Collider>.pipe(collider::wake_neighbours),
            )
        }),
        Escort::of(apply_collider_user_changes, with_plain::<Bodiless>),
        Escort::of(apply_rigid_body_user_changes, with_plain::<With<RapierRigidBodyHandle>>),
        Escort::of(writeback_rigid_bodies, with_plain::<With<Children>>),
        #[cfg(feature = "physics_tools")]
        Escort::of(
            bevy_rapier2d::picking_backend::update_hits,
            super::picking::pick_as_drawn::<Collider>,
        ),
        #[cfg(feature = "physics_tools")]
        outlines::escort(),
    ]
}
