//! The debug drawing of bevy_rapier2d 0.37.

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
    // Rapier's own system copies the settings into the pipeline, and it is not running.
    let (pipeline, mut style) = (&mut settings.pipeline, settings.style);
    if settings.scale_lengths_by_length_unit {
        for length in [
            &mut style.rigid_body_axes_length,
            &mut style.contact_normal_length,
            &mut style.pseudo_normal_length,
        ] {
            *length *= simulation.integration_parameters.length_unit;
        }
    }
    let before = (
        core::mem::replace(&mut pipeline.style, style),
        core::mem::replace(&mut pipeline.mode, settings.mode.into()),
    );
    pipeline.render(
        backend,
        &bodies.bodies,
        &colliders.colliders,
        &joints.impulse_joints,
        &joints.multibody_joints,
        &simulation.narrow_phase,
        &bodies.soft_bodies,
    );
    (pipeline.style, pipeline.mode) = before;
}

/// The `user_data` of a soft body.
pub(crate) fn soft_body_data(object: DebugRenderObject) -> Option<u128> {
    if let DebugRenderObject::SoftBody(_, body) = object { Some(body.user_data) } else { None }
}

/// What an entity can have to change the lines of all its objects.
pub(crate) type DebugStyle =
    (Option<&'static DebugRenderVisibility>, Option<&'static DebugRenderColor>);

/// Whether they are drawn, and in which colour, if the entity says so.
pub(crate) fn debug_style(
    (visibility, color): (Option<&DebugRenderVisibility>, Option<&DebugRenderColor>),
) -> (Option<bool>, Option<Hsla>) {
    (
        visibility.map(|&visibility| visibility == DebugRenderVisibility::Visible),
        color.map(|color| color.0),
    )
}
