//! When Rapier looks at a `GlobalTransform`, and at which.

mod collider;
#[cfg(feature = "physics_tools")]
mod outlines;

use bevy::prelude::*;
use bevy_rapier2d::plugin::systems::*;
use bevy_rapier2d::prelude::*;

use super::follow::reshape;
use super::swap::{with_plain, with_plain_parents};
use super::wrapper::{SystemWrapper, around};

/// A body's own collider takes its pose from the body.
type Bodiless = (With<Collider>, Without<RapierRigidBodyHandle>);

pub(super) fn adapt(world: &mut World) -> Vec<SystemWrapper> {
    use PhysicsSet::{SyncBackend, Writeback};

    if !world.contains_resource::<RapierContextInitialization>() {
        return Vec::new();
    }
    let wrappers = [
        SystemWrapper::of(
            update_character_controls,
            SyncBackend,
            with_plain::<With<KinematicCharacterController>>,
        ),
        SystemWrapper::of(
            init_rigid_bodies,
            SyncBackend,
            with_plain::<(With<RigidBody>, Without<RapierRigidBodyHandle>)>,
        ),
        SystemWrapper::of(
            init_colliders,
            SyncBackend,
            with_plain::<(With<Collider>, Without<RapierColliderHandle>)>,
        ),
        SystemWrapper::of(apply_scale, SyncBackend, |scaling| {
            around(
                || {},
                with_plain::<With<Collider>>(scaling),
                reshape::<Collider>.pipe(collider::wake_neighbours),
            )
        }),
        SystemWrapper::of(apply_collider_user_changes, SyncBackend, with_plain::<Bodiless>),
        SystemWrapper::of(
            apply_rigid_body_user_changes,
            SyncBackend,
            with_plain::<With<RapierRigidBodyHandle>>,
        ),
        SystemWrapper::of(writeback_rigid_bodies, Writeback, with_plain_parents::<With<RigidBody>>),
        #[cfg(bevy_0_20)]
        SystemWrapper::of(init_soft_bodies, SyncBackend, with_plain::<With<SoftBody>>),
        #[cfg(bevy_0_20)]
        SystemWrapper::of(
            writeback_soft_bodies,
            Writeback,
            with_plain_parents::<Or<(With<SoftBody>, With<RapierRigidBodyHandle>)>>,
        ),
    ]
    .into_iter();
    #[cfg(feature = "physics_tools")]
    let wrappers = {
        use bevy_rapier2d::picking_backend::{RapierPickingSettings, update_hits};
        let picks = world.contains_resource::<RapierPickingSettings>();
        wrappers
            .chain(outlines::wrapper(world))
            .chain(picks.then(|| super::picking::wrapper::<Collider, _>(update_hits)))
    };
    wrappers.collect()
}
