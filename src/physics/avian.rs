//! What needs Avian's own types: colliders that follow an affine, outlines and picking.

mod collider;
#[cfg(feature = "physics_tools")]
mod outlines;

use avian2d::physics_transform::PhysicsTransformConfig;
use avian2d::prelude::*;
use bevy::ecs::world::DeferredWorld;
use bevy::prelude::*;

use super::follow::reshape;
use super::wrapper::{SystemWrapper, Target, add_wrappers};
use crate::compat::OnInsert;
use crate::propagation::PlainGlobals;
use crate::schedule::{around, node};

/// The adapter finds these by reflection, and Avian leaves registering them to Bevy.
pub(super) fn register_types(app: &mut App) {
    app.register_type::<(Position, ColliderOf, ColliderTransform)>();
}

pub(super) fn adapt(world: &mut World) {
    if !world.contains_resource::<PhysicsTransformConfig>() {
        return;
    }
    // Avian takes a new collider's scale from the drawn value, so that is set again.
    world.add_observer(|insert: OnInsert<Collider>, mut world: DeferredWorld| {
        rescale(&mut world, insert.entity);
    });
    // Avian scales its colliders, and weighs them next.
    let reshaping = SystemWrapper {
        name: "avian2d::collision::collider::update_collider_scale",
        set: PhysicsSystems::Prepare.intern(),
        target: Target::InSet(|system| {
            system.writes::<Collider>()
                && system.reads::<(Transform, ColliderTransform, PhysicsTransformConfig)>()
        }),
        wrap: |scaling| {
            around(node(|| {}), scaling, node(reshape::<Collider>.pipe(collider::wake_neighbours)))
        },
    };
    add_wrappers(world, Some(reshaping));
    #[cfg(feature = "physics_tools")]
    {
        let picks = world.contains_resource::<PhysicsPickingSettings>();
        let picking =
            picks.then(|| super::picking::wrapper::<Collider, _>(avian2d::picking::update_hits));
        let outlines = outlines::wrapper(world);
        add_wrappers(world, outlines.into_iter().chain(picking));
    }
}

fn rescale(world: &mut DeferredWorld, entity: Entity) -> Option<()> {
    let scale = world.resource::<PlainGlobals>().get(entity)?.scale().xy();
    let mut entity = world.get_entity_mut(entity).ok()?;
    entity.get_mut::<Collider>()?.set_scale(scale, collider::SUBDIVISIONS);
    if !entity.contains::<Sensor>() {
        let mass = entity.get::<Collider>()?.mass_properties(entity.get::<ColliderDensity>()?.0);
        *entity.get_mut::<ColliderMassProperties>()? = mass.into();
    }
    Some(())
}
