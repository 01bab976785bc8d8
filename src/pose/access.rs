//! Reads and writes one field in the world.

mod components;

use bevy::ecs::component::Mutable;
use bevy::prelude::*;

use super::field::{Field, Value};
use crate::compose::Inherit2d;
use crate::math::AffineTransform2d;
#[cfg(feature = "ui")]
use crate::ui::UiAffine;

/// The entity that has a field. `None` for a field of a resource.
pub(crate) type Owner = Option<Entity>;

/// The entities that can be posed.
#[cfg(feature = "ui")]
pub(crate) type HasPose = Or<(With<Transform>, With<Node>)>;
#[cfg(not(feature = "ui"))]
pub(crate) type HasPose = With<Transform>;

pub(crate) fn has_pose(world: &World, entity: Entity) -> bool {
    world.get::<Transform>(entity).is_some() || is_node(world, entity)
}

/// Whether the entity is a UI node, whose only field is its `UiAffine`.
#[cfg_attr(not(feature = "ui"), expect(unused_variables))]
pub(crate) fn is_node(world: &World, entity: Entity) -> bool {
    #[cfg(feature = "ui")]
    return world.get_entity(entity).is_ok_and(|entity| {
        entity.contains::<UiAffine>()
            || entity.contains::<Node>() && !entity.contains::<Transform>()
    });
    #[cfg(not(feature = "ui"))]
    false
}

/// `None` if the owner is gone or cannot have the field. The properties of a component that is
/// missing have their defaults.
pub(crate) fn read(world: &World, owner: Owner, field: Field) -> Option<Value> {
    if field.component().is_some() {
        return components::read(world, owner, field);
    }
    let entity = owner?;
    #[cfg(feature = "ui")]
    if is_node(world, entity) {
        let affine = world.get::<UiAffine>(entity).map(|affine| affine.0);
        return (field == Field::Affine).then(|| affine.into());
    }
    let transform = world.get::<Transform>(entity)?;
    Some(match field {
        Field::Affine => world.get::<AffineTransform2d>(entity).copied().into(),
        Field::Inherit => Value::Inherit(world.get(entity).copied().unwrap_or_default()),
        _ => field.read_from(transform)?,
    })
}

/// Flags nothing as changed if the value is there already.
pub(crate) fn write(world: &mut World, owner: Owner, field: Field, value: Value) {
    if read(world, owner, field).is_none_or(|present| present == value) {
        return;
    }
    if field.component().is_some() {
        return components::write(world, owner, field, value);
    }
    let Some(entity) = owner else {
        return;
    };
    match (field, value) {
        (Field::Affine, Value::Affine(affine)) => set_affine(world, entity, Some(affine)),
        (Field::Affine, _) => set_affine(world, entity, None),
        (_, Value::Inherit(inherit)) => {
            set(world, entity, Some(inherit).filter(|&inherit| inherit != Inherit2d::All));
        }
        _ => {
            if let Some(mut transform) = world.get_mut(entity) {
                set_in_transform(&mut transform, field, value);
            }
        }
    }
}

pub(crate) fn set_in_transform(transform: &mut Transform, field: Field, value: Value) {
    match (field, value) {
        (Field::Position(axis), Value::Number(number)) => transform.translation[axis] = number,
        (Field::Rotation, Value::Rotation(rotation)) => transform.rotation = rotation,
        (Field::Scale(axis), Value::Number(number)) => transform.scale[axis] = number,
        _ => {}
    }
}

fn set_affine(world: &mut World, entity: Entity, affine: Option<AffineTransform2d>) {
    #[cfg(feature = "ui")]
    if is_node(world, entity) {
        return set(world, entity, affine.map(UiAffine));
    }
    set(world, entity, affine);
}

fn set<C: Component<Mutability = Mutable>>(world: &mut World, entity: Entity, new: Option<C>) {
    let Ok(mut entity) = world.get_entity_mut(entity) else {
        return;
    };
    match (entity.get_mut::<C>(), new) {
        (Some(mut old), Some(new)) => *old = new,
        (None, Some(new)) => _ = entity.insert(new),
        (_, None) => _ = entity.remove::<C>(),
    }
}
