//! The fields of shadows and water, by reflection.

use bevy::ecs::component::Mutable;
use bevy::prelude::*;

use super::{Owner, is_node, set};
use crate::adapters::pose::field::{Field, Part, Value};
use crate::adapters::replica::{
    Caster2d, Lamp2d, NoCast2d, Shadow2d, ShadowStyle2d, Sun2d, Water2d,
};

/// Calls a generic function with the part's type.
macro_rules! with_type {
    ($part:expr, $function:ident $arguments:tt) => {
        match $part {
            Part::Shadow => $function::<Shadow2d> $arguments,
            Part::Sun => $function::<Sun2d> $arguments,
            Part::Caster => $function::<Caster2d> $arguments,
            Part::NoCast => $function::<NoCast2d> $arguments,
            Part::Water => $function::<Water2d> $arguments,
            Part::Lamp => $function::<Lamp2d> $arguments,
            Part::ShadowStyle => $function::<ShadowStyle2d> $arguments,
        }
    };
}

trait Editable: Component<Mutability = Mutable> + Struct + Default + Copy {}

impl<C: Component<Mutability = Mutable> + Struct + Default + Copy> Editable for C {}

pub fn read(world: &World, owner: Owner, part: Part, field: Field) -> Option<Value> {
    with_type!(part, read_from(world, owner, field))
}

pub fn write(world: &mut World, owner: Owner, part: Part, field: Field, value: Value) {
    with_type!(part, write_to(world, owner, field, value));
}

/// A resource is a component of an entity of its own.
fn holder<C: Editable>(world: &World, owner: Owner) -> Option<Entity> {
    match owner {
        Some(entity) => {
            world.get::<Transform>(entity).and(owner).filter(|_| !is_node(world, entity))
        }
        None => world.resource_entities().get(world.component_id::<C>()?),
    }
}

fn read_from<C: Editable>(world: &World, owner: Owner, field: Field) -> Option<Value> {
    let component = world.get::<C>(holder::<C>(world, owner)?).copied();
    if let Field::Has(_) = field {
        return Some(Value::Flag(component.is_some()));
    }
    let component = component.unwrap_or_default();
    let property = component.field(field.name())?;
    let optional = |value: Option<Value>| value.unwrap_or(Value::Absent);
    get(property, Value::Flag)
        .or_else(|| get(property, Value::Number))
        .or_else(|| get(property, Value::Vec2))
        .or_else(|| get(property, Value::Color))
        .or_else(|| get(property, |number: Option<f32>| optional(number.map(Value::Number))))
        .or_else(|| get(property, |point: Option<Vec2>| optional(point.map(Value::Vec2))))
}

fn write_to<C: Editable>(world: &mut World, owner: Owner, field: Field, value: Value) {
    let Some(entity) = holder::<C>(world, owner) else {
        return;
    };
    if let Field::Has(_) = field {
        return set(world, entity, (value == Value::Flag(true)).then(C::default));
    }
    let Some(property) = world
        .get_mut::<C>(entity)
        .and_then(|component| component.into_inner().field_mut(field.name()))
    else {
        return;
    };
    match value {
        Value::Flag(flag) => put(property, Some(flag)),
        Value::Number(number) => put(property, Some(number)),
        Value::Vec2(point) => put(property, Some(point)),
        Value::Color(color) => put(property, Some(color)),
        _ => {
            put::<f32>(property, None);
            put::<Vec2>(property, None);
        }
    }
}

fn get<T: Copy + 'static>(
    property: &dyn PartialReflect,
    wrap: impl Fn(T) -> Value,
) -> Option<Value> {
    property.try_downcast_ref().copied().map(wrap)
}

/// The property may be a `T` or an `Option<T>`.
fn put<T: 'static>(property: &mut dyn PartialReflect, value: Option<T>) {
    if let Some(optional) = property.try_downcast_mut::<Option<T>>() {
        *optional = value;
    } else if let Some((bare, value)) = property.try_downcast_mut::<T>().zip(value) {
        *bare = value;
    }
}
