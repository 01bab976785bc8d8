//! When Avian looks at a `GlobalTransform`, and at which.

mod collider;
mod hooks;
#[cfg(feature = "physics_tools")]
mod outlines;

use avian2d::physics_transform::{
    PhysicsTransformConfig, PhysicsTransformSystems, position_to_transform, transform_to_position,
};
use avian2d::prelude::*;
use bevy::prelude::*;

use super::follow::reshape;
use super::swap::{with_plain, with_plain_and_parents, with_plain_parents};
use super::wrapper::{SystemWrapper, Target, around};

pub(super) fn adapt(world: &mut World) -> Vec<SystemWrapper> {
    if !world.contains_resource::<PhysicsTransformConfig>() {
        return Vec::new();
    }
    hooks::observe(world);
    let wrappers = [
        SystemWrapper::of(
            transform_to_position,
            PhysicsTransformSystems::TransformToPosition,
            with_plain::<With<Position>>,
        ),
        SystemWrapper::of(
            position_to_transform,
            PhysicsTransformSystems::PositionToTransform,
            with_plain_parents::<With<Position>>,
        ),
        caster::<RayCaster>("avian2d::spatial_query::update_ray_caster_positions"),
        caster::<ShapeCaster>("avian2d::spatial_query::update_shape_caster_positions"),
        // Avian scales its colliders, and weighs them next.
        SystemWrapper {
            name: "avian2d::collision::collider::update_collider_scale",
            set: PhysicsSystems::Prepare.intern(),
            target: Target::InSet(|system| {
                system.writes::<Collider>()
                    && system.reads::<(Transform, ColliderTransform, PhysicsTransformConfig)>()
            }),
            wrap: |scaling| {
                around(|| {}, scaling, reshape::<Collider>.pipe(collider::wake_neighbours))
            },
        },
    ]
    .into_iter();
    #[cfg(feature = "physics_tools")]
    let wrappers = wrappers.chain(outlines::wrapper(world)).chain(
        world
            .contains_resource::<PhysicsPickingSettings>()
            .then(|| super::picking::wrapper::<Collider, _>(avian2d::picking::update_hits)),
    );
    wrappers.collect()
}

/// A caster with no `Transform` is placed by its parent's.
fn caster<C: Component>(name: &'static str) -> SystemWrapper {
    SystemWrapper {
        name,
        set: SpatialQuerySystems.intern(),
        target: Target::InSet(|system| {
            system.writes::<C>() && system.reads::<(Position, Rotation, ChildOf, GlobalTransform)>()
        }),
        wrap: |system| with_plain_and_parents::<With<C>>(system),
    }
}
