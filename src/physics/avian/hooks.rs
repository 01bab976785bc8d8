//! Avian's component hooks read and write `GlobalTransform` at any time of the frame.
//!
//! A hook cannot be wrapped, and a swap around it would show to the game's observers. So each
//! hook's work is done over at once, from the plain values.

use avian2d::prelude::*;
use bevy::ecs::world::DeferredWorld;
use bevy::prelude::*;

use super::collider::SUBDIVISIONS;
use crate::compat::{OnAdd, OnInsert};
use crate::propagation::{PlainGlobals, UnderAffine};
use crate::world_space::Chain;

pub(super) fn observe(world: &mut World) {
    let (body, collider) =
        (world.register_component::<RigidBody>(), world.register_component::<Collider>());
    // An observer of all components runs before those of a single one, which the game's are.
    world.add_observer(move |add: OnAdd<()>, mut world: DeferredWorld| {
        let added = add.trigger().components;
        if added.contains(&body)
            || added.contains(&collider) && world.get::<RigidBody>(add.entity).is_none()
        {
            redraw(&mut world, add.entity);
        }
    });
    // These use no query, which would pass over an entity that is spawned disabled.
    world.add_observer(|insert: OnInsert<Collider>, mut world: DeferredWorld| {
        _ = rescale(&mut world, insert.entity)
    });
    world.add_observer(|insert: OnInsert<ColliderOf>, mut world: DeferredWorld| {
        _ = reattach(&mut world, insert.entity)
    });
}

/// Avian has just written the plain value into the `GlobalTransform`.
fn redraw(world: &mut DeferredWorld, entity: Entity) -> Option<()> {
    let chain = Chain::in_world(world, entity).ok();
    let Some(chain) = chain.filter(Chain::has_affine) else {
        world.resource_mut::<PlainGlobals>().remove(entity);
        world.resource::<UnderAffine>().set(entity, false);
        return None;
    };
    let mut global = world.get_mut::<GlobalTransform>(entity)?;
    let (plain, now) =
        (core::mem::replace(&mut *global, chain.world().into()), global.last_changed());
    world.resource_mut::<PlainGlobals>().adopt(entity, plain, now, None, now);
    let mut under_affine = world.resource_mut::<UnderAffine>();
    under_affine.reserve(entity.index_u32() as usize + 1);
    under_affine.set(entity, true);
    Some(())
}

fn rescale(world: &mut DeferredWorld, entity: Entity) -> Option<()> {
    let scale = world.resource::<PlainGlobals>().get(entity)?.scale().xy();
    let mut entity = world.get_entity_mut(entity).ok()?;
    entity.get_mut::<Collider>()?.set_scale(scale, SUBDIVISIONS);
    if !entity.contains::<Sensor>() {
        let mass = entity.get::<Collider>()?.mass_properties(entity.get::<ColliderDensity>()?.0);
        *entity.get_mut::<ColliderMassProperties>()? = mass.into();
    }
    Some(())
}

fn reattach(world: &mut DeferredWorld, entity: Entity) -> Option<()> {
    let (body, plain) = (world.get::<ColliderOf>(entity)?.body, world.resource::<PlainGlobals>());
    plain.get(entity).or(plain.get(body))?;
    let [collider, body] =
        [entity, body].map(|entity| plain.get(entity).or(world.get(entity).copied()));
    *world.get_mut::<ColliderTransform>(entity)? = collider?.reparented_to(&body?).into();
    Some(())
}
