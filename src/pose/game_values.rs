//! Remembers what the game gave a field before a pose set it, so that it can be given back.

use bevy::platform::collections::HashMap;
use bevy::prelude::*;

use super::access::{self, Owner};
use super::field::{Field, Value};
use crate::replaced_value::ReplacedValue;

#[derive(Resource, Default)]
struct GameValues {
    fields: HashMap<(Owner, Field), ReplacedValue<Value>>,
    /// When `fields` grows past this length, the fields of despawned entities are dropped.
    next_sweep: usize,
}

/// Sets a field, or with `None` gives it back to the game.
pub(crate) fn set(world: &mut World, owner: Owner, field: Field, value: Option<Value>) {
    world.init_resource::<GameValues>();
    world.resource_scope(|world, mut values: Mut<GameValues>| {
        values.set(world, owner, field, value);
        if values.fields.len() > values.next_sweep {
            let is_alive = |entity| world.entities().contains_spawned(entity);
            values.fields.retain(|(owner, _), _| owner.is_none_or(is_alive));
            values.next_sweep = 2 * values.fields.len() + 64;
        }
    });
}

/// What the field would be without any pose or edit.
pub(crate) fn get(world: &World, owner: Owner, field: Field) -> Option<Value> {
    Some(ReplacedValue::original_value(
        record(world, owner, field),
        access::read(world, owner, field)?,
    ))
}

/// `None` unless a pose or an edit has set the field.
pub(crate) fn record(world: &World, owner: Owner, field: Field) -> Option<ReplacedValue<Value>> {
    world.get_resource::<GameValues>()?.fields.get(&(owner, field)).copied()
}

impl GameValues {
    fn set(&mut self, world: &mut World, owner: Owner, field: Field, value: Option<Value>) {
        let Some(now) = access::read(world, owner, field) else {
            return;
        };
        // The game's value is kept for when the component comes back.
        if let (Field::Property(property), None) = (field, value)
            && access::read(world, owner, Field::Has(property.component))
                == Some(Value::Flag(false))
        {
            return;
        }
        let earlier = self.fields.remove(&(owner, field));
        if let Some(value) = value {
            self.fields.insert((owner, field), ReplacedValue::new(earlier, now, value));
        }
        let value = value.unwrap_or_else(|| ReplacedValue::original_value(earlier, now));
        let Field::Has(component) = field else {
            return access::write(world, owner, field, value);
        };

        // A component that is removed and comes back has the game's properties again.
        let before: Vec<_> =
            component.fields().map(|field| access::read(world, owner, field)).collect();
        access::write(world, owner, field, value);
        if value == now {
            return;
        }
        for (property, before) in component.fields().zip(before) {
            if value == Value::Flag(true) {
                self.set(world, owner, property, None);
            } else if let Some((before, after)) = before.zip(access::read(world, owner, property)) {
                let earlier = self.fields.remove(&(owner, property));
                self.fields.insert((owner, property), ReplacedValue::new(earlier, before, after));
            }
        }
    }
}
