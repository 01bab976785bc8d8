//! Joins the rows of the table to their Rust types, whose fields are reached by reflection.

use bevy::ecs::component::Mutable;
use bevy::prelude::*;
use bevy::reflect::Typed;

use super::{Owner, is_node, set};
use crate::pose::field::{Field, Value};
use crate::saved::SavedComponent;

/// A row whose feature is off has no type, and sets nothing.
const TYPES: &[RustType] = &[
    #[cfg(feature = "shadows")]
    RustType::of::<crate::Caster2d>("caster"),
    #[cfg(feature = "shadows")]
    RustType::of::<crate::NoCast2d>("no_cast"),
    #[cfg(feature = "shadows")]
    RustType::of::<crate::Ground2d>("ground"),
    #[cfg(feature = "shadows")]
    RustType::of::<crate::Water2d>("water"),
    #[cfg(feature = "shadows")]
    RustType::of::<crate::Lamp2d>("lamp"),
    #[cfg(feature = "shadows")]
    RustType::of::<crate::Sun2d>("sun"),
    #[cfg(feature = "shadows")]
    RustType::of::<crate::ShadowStyle2d>("shadow_style"),
    #[cfg(feature = "motion")]
    RustType::of::<crate::Spring2d>("spring"),
    #[cfg(feature = "motion")]
    RustType::of::<crate::Sway2d>("sway"),
    #[cfg(feature = "motion")]
    RustType::of::<crate::Pusher2d>("pusher"),
    #[cfg(feature = "motion")]
    RustType::of::<crate::Wind2d>("wind"),
    #[cfg(feature = "y_sort")]
    RustType::of::<crate::YSort2d>("y_sort"),
];

struct RustType {
    component: SavedComponent,
    read: fn(&World, Owner, Field) -> Option<Value>,
    write: fn(&mut World, Owner, Field, Value),
    #[cfg(test)]
    info: fn() -> &'static bevy::reflect::TypeInfo,
}

impl RustType {
    const fn of<C: Editable>(key: &str) -> Self {
        Self {
            component: SavedComponent::with_key(key),
            read: read_from::<C>,
            write: write_to::<C>,
            #[cfg(test)]
            info: C::type_info,
        }
    }

    fn with(field: Field) -> Option<&'static Self> {
        TYPES.iter().find(|known| Some(known.component) == field.component())
    }
}

trait Editable: Component<Mutability = Mutable> + Struct + Typed + Default + Copy {}

impl<C: Component<Mutability = Mutable> + Struct + Typed + Default + Copy> Editable for C {}

pub fn read(world: &World, owner: Owner, field: Field) -> Option<Value> {
    (RustType::with(field)?.read)(world, owner, field)
}

pub fn write(world: &mut World, owner: Owner, field: Field, value: Value) {
    if let Some(known) = RustType::with(field) {
        (known.write)(world, owner, field, value);
    }
}

/// A resource is a component of an entity of its own.
fn entity_with<C: Editable>(world: &World, owner: Owner) -> Option<Entity> {
    match owner {
        Some(entity) if is_node(world, entity) => None,
        Some(entity) => world.get::<Transform>(entity).and(owner),
        None => world.resource_entities().get(world.component_id::<C>()?),
    }
}

fn read_from<C: Editable>(world: &World, owner: Owner, field: Field) -> Option<Value> {
    let component = world.get::<C>(entity_with::<C>(world, owner)?).copied();
    if let Field::Has(_) = field {
        return Some(Value::Flag(component.is_some()));
    }
    let component = component.unwrap_or_default();
    let property = component.field(field.name())?;
    let optional = |value: Option<Value>| value.unwrap_or(Value::Absent);
    get(property, Value::Flag)
        .or_else(|| get(property, Value::Number))
        .or_else(|| get(property, Value::Integer))
        .or_else(|| get(property, Value::Vec2))
        .or_else(|| get(property, Value::Color))
        .or_else(|| get(property, |number: Option<f32>| optional(number.map(Value::Number))))
        .or_else(|| get(property, |point: Option<Vec2>| optional(point.map(Value::Vec2))))
        .or_else(|| get(property, |color: Option<Color>| optional(color.map(Value::Color))))
}

fn write_to<C: Editable>(world: &mut World, owner: Owner, field: Field, value: Value) {
    let Some(entity) = entity_with::<C>(world, owner) else {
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
        Value::Integer(number) => put(property, Some(number)),
        Value::Vec2(point) => put(property, Some(point)),
        Value::Color(color) => put(property, Some(color)),
        _ => {
            put::<f32>(property, None);
            put::<Vec2>(property, None);
            put::<Color>(property, None);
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

#[cfg(all(test, feature = "shadows", feature = "motion", feature = "y_sort"))]
mod tests {
    use core::any::TypeId;

    use super::*;
    use crate::saved::{Kind, Property};

    fn type_of(property: &Property) -> TypeId {
        fn either<T: 'static>(property: &Property) -> TypeId {
            property.optional.map_or(TypeId::of::<T>(), |_| TypeId::of::<Option<T>>())
        }
        match property.kind {
            Kind::Flag => either::<bool>(property),
            Kind::Integer => either::<i32>(property),
            Kind::Length | Kind::Factor => either::<f32>(property),
            Kind::Point | Kind::Direction => either::<Vec2>(property),
            Kind::Color => either::<Color>(property),
        }
    }

    #[test]
    fn each_row_of_the_table_has_the_name_and_the_fields_of_its_type() {
        for component in SavedComponent::all() {
            let row = component.describe();
            let info = (RustType::with(Field::Has(component)).expect(row.key).info)();
            assert_eq!(info.type_path(), format!("bevy_affine2d::{}", row.type_name));
            let fields = info.as_struct().unwrap().iter();
            assert_eq!(
                Vec::from_iter(fields.map(|field| (field.name(), field.type_id()))),
                Vec::from_iter(row.properties.iter().map(|field| (field.name, type_of(field)))),
                "{}",
                row.key
            );
        }
    }

    #[test]
    fn each_field_can_be_read_and_its_default_is_in_its_range() {
        let mut app = App::new();
        let world = app.add_plugins(crate::AffineTransform2dPlugin::default()).world_mut();
        let entity = world.spawn(Transform::default()).id();
        for id in SavedComponent::all().flat_map(SavedComponent::properties) {
            let owner = Some(entity).filter(|_| !id.component.describe().is_resource);
            let (field, Property { least, most, tooltip, .. }) =
                (Field::Property(id), id.describe());
            let numbers = read(world, owner, field).unwrap().numbers();
            assert!(numbers.iter().all(|number| (least..=most).contains(&number)), "{field}");
            assert!(!tooltip.is_empty(), "{field}");
        }
    }
}
