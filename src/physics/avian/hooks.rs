//! Avian's component hooks read and write `GlobalTransform` at any time of the frame.
//!
//! A hook cannot be escorted, and a swap around it would show to the game's observers. So each
//! hook's work is done over at once, from the plain poses.

use avian2d::prelude::*;
use bevy::ecs::world::DeferredWorld;
use bevy::prelude::*;

use super::collider::SUBDIVISIONS;
use crate::physics::plain_poses::PlainPoses;
use crate::propagation::ShapedEntities;
use crate::world_space::Chain;

pub(super) fn observe(world: &mut World) {
    let (body, collider) =
        (world.register_component::<RigidBody>(), world.register_component::<Collider>());
    // An observer of all components runs before those of a single one, which the game's are.
    world.add_observer(move |add: On<Add>, mut world: DeferredWorld| {
        let added = add.trigger().components;
        if added.contains(&body)
            || added.contains(&collider) && world.get::<RigidBody>(add.entity).is_none()
        {
            redraw(&mut world, add.entity);
        }
    });
    world.add_observer(rescale);
    world.add_observer(reattach);
}

/// Avian has just written the plain pose into the `GlobalTransform`.
fn redraw(world: &mut DeferredWorld, entity: Entity) -> Option<()> {
    let chain = Chain::in_world(world, entity).ok()?;
    let was_shaped = world.resource::<ShapedEntities>().contains(entity)
        || world.resource::<PlainPoses>().get(entity).is_some();
    if !was_shaped && !chain.links().any(|(_, link)| link.is_shaped()) {
        return None;
    }
    let mut global = world.get_mut::<GlobalTransform>(entity)?;
    let (plain, changed) =
        (core::mem::replace(&mut *global, chain.world().into()), global.last_changed());
    world.resource_mut::<PlainPoses>().set(entity, plain, changed);
    let mut shaped = world.resource_mut::<ShapedEntities>();
    shaped.reserve(entity.index_u32() as usize + 1);
    shaped.set(entity, true);
    Some(())
}

fn rescale(
    insert: On<Insert, Collider>,
    mut colliders: Query<(
        &mut Collider,
        &ColliderDensity,
        &mut ColliderMassProperties,
        Has<Sensor>,
    )>,
    poses: Res<PlainPoses>,
) {
    if let Some(plain) = poses.get(insert.entity)
        && let Ok((mut collider, density, mut mass, is_sensor)) = colliders.get_mut(insert.entity)
    {
        collider.set_scale(plain.scale().xy(), SUBDIVISIONS);
        if !is_sensor {
            *mass = collider.mass_properties(density.0).into();
        }
    }
}

fn reattach(
    insert: On<Insert, ColliderOf>,
    mut colliders: Query<(&ColliderOf, &mut ColliderTransform)>,
    globals: Query<&GlobalTransform>,
    poses: Res<PlainPoses>,
) {
    let plain = |entity| poses.get(entity).or_else(|| globals.get(entity).ok().copied());
    if let Ok((owner, mut offset)) = colliders.get_mut(insert.entity)
        && poses.get(insert.entity).or(poses.get(owner.body)).is_some()
        && let (Some(collider), Some(body)) = (plain(insert.entity), plain(owner.body))
    {
        *offset = collider.reparented_to(&body).into();
    }
}
