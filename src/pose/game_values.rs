//! Remembers what the game gave a field before a pose set it, so that it can be given back.

use bevy::platform::collections::HashMap;
use bevy::prelude::*;

use super::access::{self, Owner};
use super::field::{Field, Value};
use crate::engine::overridden::Overridden;

#[derive(Resource, Default)]
struct Overrides {
    fields: HashMap<(Owner, Field), Overridden<Value>>,
    /// The count at which despawned entities are next forgotten.
    next_sweep: usize,
}

/// Sets a field, or with `None` gives it back to the game.
pub(crate) fn set(world: &mut World, owner: Owner, field: Field, value: Option<Value>) {
    world.init_resource::<Overrides>();
    world.resource_scope(|world, mut overrides: Mut<Overrides>| {
        overrides.set(world, owner, field, value);
        if overrides.fields.len() > overrides.next_sweep {
            let is_alive = |entity| world.entities().contains_spawned(entity);
            overrides.fields.retain(|(owner, _), _| owner.is_none_or(is_alive));
            overrides.next_sweep = 2 * overrides.fields.len() + 64;
        }
    });
}

impl Overrides {
    fn set(&mut self, world: &mut World, owner: Owner, field: Field, value: Option<Value>) {
        let Some(now) = access::read(world, owner, field) else {
            return;
        };
        let earlier = self.fields.remove(&(owner, field));
        if let Some(value) = value {
            self.fields.insert((owner, field), Overridden::new(earlier, now, value));
        }
        let value = value.unwrap_or_else(|| Overridden::games_value(earlier, now));
        let Field::Has(part) = field else {
            return access::write(world, owner, field, value);
        };

        // A component that is removed and comes back has the game's properties again.
        let before: Vec<_> = part.fields().map(|field| access::read(world, owner, field)).collect();
        access::write(world, owner, field, value);
        for (property, before) in part.fields().zip(before).filter(|_| value != now) {
            if value == Value::Flag(true) {
                self.set(world, owner, property, None);
            } else if let Some((before, after)) = before.zip(access::read(world, owner, property)) {
                let earlier = self.fields.remove(&(owner, property));
                self.fields.insert((owner, property), Overridden::new(earlier, before, after));
            }
        }
    }
}
