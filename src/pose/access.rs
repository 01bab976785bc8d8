//! Reads and writes one field in the world.

#[cfg(feature = "replica")]
mod parts;

use bevy::ecs::component::Mutable;
use bevy::prelude::*;

use super::field::{Field, Value};
#[cfg(feature = "ui")]
use crate::adapters::ui::UiAffine;
use crate::engine::compose::Inherit2d;
use crate::math::AffineTransform2d;

/// The entity that has a field. `None` for a field of a resource.
pub(crate) type Owner = Option<Entity>;

/// The entities that can be posed.
#[cfg(feature = "ui")]
pub(crate) type HasPose = Or<(With<Transform>, With<Node>)>;
#[cfg(not(feature = "ui"))]
pub(crate) type HasPose = With<Transform>;

#[cfg(feature = "inspector")]
pub(crate) fn has_pose(world: &World, entity: Entity) -> bool {
    world.get::<Transform>(entity).is_some() || is_node(world, entity)
}

/// Whether its pose is a `UiAffine` and nothing else.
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
    #[cfg(feature = "replica")]
    if let Field::Has(part) | Field::Property(part, _) = field {
        return parts::read(world, owner, part, field);
    }
    let entity = owner?;
    #[cfg(feature = "ui")]
    if is_node(world, entity) {
        let affine = world.get::<UiAffine>(entity).map(|affine| affine.0);
        return (field == Field::Affine).then(|| affine.into());
    }
    let transform = world.get::<Transform>(entity)?;
    Some(match field {
        Field::Position => Value::Vec2(transform.translation.xy()),
        Field::Z => Value::Number(transform.translation.z),
        Field::Rotation => Value::Rotation(transform.rotation),
        Field::Scale => Value::Vec3(transform.scale),
        Field::Affine => world.get::<AffineTransform2d>(entity).copied().into(),
        Field::Inherit => Value::Inherit(world.get(entity).copied().unwrap_or_default()),
        Field::All | Field::Ui | Field::Has(_) | Field::Property(..) => return None,
    })
}

/// Flags nothing as changed if the value is there already.
pub(crate) fn write(world: &mut World, owner: Owner, field: Field, value: Value) {
    if read(world, owner, field).is_none_or(|present| present == value) {
        return;
    }
    #[cfg(feature = "replica")]
    if let Field::Has(part) | Field::Property(part, _) = field {
        return parts::write(world, owner, part, field, value);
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

pub(super) fn set_in_transform(transform: &mut Transform, field: Field, value: Value) {
    match (field, value) {
        (Field::Position, Value::Vec2(xy)) => {
            transform.translation = xy.extend(transform.translation.z);
        }
        (Field::Z, Value::Number(z)) => transform.translation.z = z,
        (Field::Rotation, Value::Rotation(rotation)) => transform.rotation = rotation,
        (Field::Scale, Value::Vec3(scale)) => transform.scale = scale,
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
