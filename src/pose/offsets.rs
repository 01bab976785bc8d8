//! An entry for an entity with its own id holds x and y as an offset from where it was spawned.

use bevy::prelude::*;

use super::access::Owner;
use super::field::{Field, Value, Values};
use super::spawns::spawned_position;
use super::table::{Key, Target};

pub(crate) fn holds_offset(target: &Target) -> bool {
    target.as_ref().is_some_and(|address| address.group.has_own_id())
}

/// What an entry's value comes to in the world, for this owner.
pub(crate) fn to_world(world: &World, owner: Owner, key: &Key, value: Value) -> Value {
    match (origin(world, owner, key), value) {
        (Some(origin), Value::Number(offset)) => Value::Number(origin + offset),
        _ => value,
    }
}

/// What an entry must hold to give the owner this value. An offset is as short as `f32` allows.
pub(crate) fn to_entry(world: &World, owner: Owner, key: &Key, value: Value) -> Value {
    let (Some(origin), Value::Number(position)) = (origin(world, owner, key), value) else {
        return value;
    };
    let exact = f64::from(position) - f64::from(origin);
    let rounded = |decimals| ((exact * 10f64.powi(decimals)).round() / 10f64.powi(decimals)) as f32;
    let shortest = (0..8).map(rounded).find(|offset| origin + offset == position);
    Value::Number(shortest.unwrap_or(exact as f32) + 0.0)
}

pub(crate) fn entry_to_world(
    world: &World,
    owner: Owner,
    target: &Target,
    entry: &Values,
) -> Values {
    let mut entry = entry.clone();
    for axis in Field::XY.into_iter().filter(|_| holds_offset(target)) {
        if let Some(value) = entry.get_mut(&axis) {
            *value = to_world(world, owner, &(target.clone(), axis), *value);
        }
    }
    entry
}

fn origin(world: &World, owner: Owner, (target, field): &Key) -> Option<f32> {
    let axis = Field::XY.iter().position(|axis| axis == field).filter(|_| holds_offset(target))?;
    Some(spawned_position(world, owner?)[axis])
}
