//! Avian's component hooks read and write `GlobalTransform` at any time of the frame.
//!
//! A hook cannot be wrapped, and a swap around it shows to the game's observers. So wherever it can
//! be, a hook's work is done over at once, from the plain values.

use bevy::ecs::world::DeferredWorld;
use bevy::prelude::*;

use super::adapter::Engines;
use crate::compat::{OnAdd, OnInsert};
use crate::other_crates::registered_type;
use crate::propagation::{PlainGlobals, UnderAffine};
use crate::world_space::Chain;

pub(super) fn observe(world: &mut World) {
    let reflected = |name| {
        let registration = registered_type(world, "avian2d", name)?;
        Some((registration.type_id(), registration.data::<ReflectComponent>()?.clone()))
    };
    let attachment = reflected("ColliderOf").zip(reflected("ColliderTransform"));
    // With the feature, `avian` sets a new collider's scale again instead.
    let collider = registered_type(world, "avian2d", "ColliderMarker").map(|it| it.type_id());
    let collider = collider.filter(|_| cfg!(not(feature = "avian2d")));
    world.init_resource::<HiddenForCollider>();
    // An observer of all components runs before those of a single one, which the game's are. These use
    // no query, which would pass over an entity that is spawned disabled.
    world.add_observer(move |add: OnAdd<()>, mut world: DeferredWorld| {
        restore_affine(&mut world, add.entity);
        if let Some(id) = collider.and_then(|id| world.components().get_valid_id(id))
            && add.trigger().components.contains(&id)
            && let Some(plain) = world.resource::<PlainGlobals>().get(add.entity)
        {
            world.resource_mut::<HiddenForCollider>().0 =
                replace_global(&mut world, add.entity, plain);
        }
    });
    world.add_observer(move |insert: OnInsert<()>, mut world: DeferredWorld| {
        if let Some(drawn) = world.resource_mut::<HiddenForCollider>().0.take() {
            replace_global(&mut world, insert.entity, drawn);
        }
        if let Some(((id, collider_of), (_, collider_transform))) = &attachment
            && let Some(id) = world.components().get_valid_id(*id)
            && insert.trigger().components.contains(&id)
        {
            reattach(&mut world, insert.entity, collider_of, collider_transform);
        }
    });
}

/// The drawn value of an entity that is getting a collider. Avian's hook takes the collider's scale
/// from the `GlobalTransform`, between the observers of `Add` and those of `Insert`.
#[derive(Resource, Default)]
struct HiddenForCollider(Option<GlobalTransform>);

fn replace_global(
    world: &mut DeferredWorld,
    entity: Entity,
    new: GlobalTransform,
) -> Option<GlobalTransform> {
    Some(core::mem::replace(
        world.get_mut::<GlobalTransform>(entity)?.bypass_change_detection(),
        new,
    ))
}

/// Avian writes the product of the `Transform`s into the `GlobalTransform` of a new body or collider.
/// This keeps that as the plain value, and puts the drawn one back.
fn restore_affine(world: &mut DeferredWorld, entity: Entity) -> Option<()> {
    let (marker, found) =
        (world.get_resource::<Engines>()?.avian_marker?, world.get_entity(entity).ok()?);
    let global = found.contains_type_id(marker).then(|| found.get_ref::<GlobalTransform>())??;
    let (plain, now) = (*global, global.last_changed());
    if !global.is_changed() {
        return None;
    }
    let chain = Chain::in_world(world, entity).ok();
    if chain.as_ref().is_some_and(|chain| avians_product(chain) != plain) {
        return None;
    }
    let Some(chain) = chain.filter(Chain::has_affine) else {
        world.resource_mut::<PlainGlobals>().remove(entity);
        world.resource::<UnderAffine>().set(entity, false);
        return None;
    };
    *world.get_mut::<GlobalTransform>(entity)? = chain.world().into();
    world.resource_mut::<PlainGlobals>().adopt(entity, plain, now, None, now);
    let mut under_affine = world.resource_mut::<UnderAffine>();
    under_affine.reserve(entity.index_u32() as usize + 1);
    under_affine.set(entity, true);
    Some(())
}

/// In Avian's order of multiplying, and so with its very bits.
fn avians_product(chain: &Chain) -> GlobalTransform {
    let upward = chain.ancestors.iter().rev().map(|(_, link)| link.transform);
    let parent = upward.fold(GlobalTransform::IDENTITY, |below, above| above * below);
    parent * GlobalTransform::from(chain.link.transform)
}

/// Avian places a collider on its body by the `GlobalTransform`s of the two.
fn reattach(
    world: &mut DeferredWorld,
    entity: Entity,
    collider_of: &ReflectComponent,
    collider_transform: &ReflectComponent,
) -> Option<()> {
    let body = *collider_of.reflect(world.get_entity(entity).ok()?)?.path::<Entity>("body").ok()?;
    let plain = world.resource::<PlainGlobals>();
    plain.get(entity).or(plain.get(body))?;
    let [collider, body] = [entity, body].map(|it| plain.get(it).or(world.get(it).copied()));
    let Transform { translation, rotation, scale } = collider?.reparented_to(&body?);
    let (sine, cosine) = rotation.to_euler(EulerRot::XYZ).2.sin_cos();
    let mut placed = collider_transform.reflect_mut(world.get_entity_mut(entity).ok()?)?;
    *placed.path_mut("translation").ok()? = translation.xy();
    *placed.path_mut("rotation.sin").ok()? = sine;
    *placed.path_mut("rotation.cos").ok()? = cosine;
    *placed.path_mut("scale").ok()? = scale.xy();
    Some(())
}
