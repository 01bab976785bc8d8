//! The debug drawing of bevy_rapier2d 0.36.

use bevy::prelude::*;
use bevy_rapier2d::prelude::*;
use bevy_rapier2d::rapier::pipeline::{DebugRenderBackend, DebugRenderObject};

pub(crate) type Context<'a> = (
    &'a RapierContextSimulation,
    &'a RapierContextColliders,
    &'a RapierContextJoints,
    &'a RapierRigidBodySet,
);

pub(crate) fn render(
    settings: &mut DebugRenderContext,
    backend: &mut impl DebugRenderBackend,
    (simulation, colliders, joints, bodies): Context,
) {
    settings.pipeline.render(
        backend,
        &bodies.bodies,
        &colliders.colliders,
        &joints.impulse_joints,
        &joints.multibody_joints,
        &simulation.narrow_phase,
    );
}

/// The `user_data` of a soft body, which this version does not have.
pub(crate) fn soft_body_data(_: DebugRenderObject) -> Option<u128> {
    None
}

/// What an entity can have to change the lines of all its objects.
pub(crate) type DebugStyle = Entity;

/// Whether they are drawn, and in which colour, if the entity says so.
pub(crate) fn debug_style(_: Entity) -> (Option<bool>, Option<Hsla>) {
    (None, None)
}
