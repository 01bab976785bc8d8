//! Decides what the document says after each edit.

use std::collections::{HashMap, HashSet};

use bevy::prelude::*;

use super::addressing::Census;
use super::step::{Edits, Step};
use crate::pose::access::{self, Owner};
use crate::pose::address::{Address, Group, Place};
use crate::pose::field::{Field, Value, Values};
use crate::pose::follower::Follower;
use crate::pose::offsets::{holds_offset, to_entry, to_world};
use crate::pose::table::{Key, Target, is_for_all};
use crate::pose::{game_values, is_node};

pub type NewValue = (Owner, Field, Value);

/// Stores in the document some values that the world has already. Returns true if all of them can
/// be saved.
pub fn keep(step: &mut Step, edits: &mut Edits, world: &mut World, values: &[NewValue]) -> bool {
    let entities = HashSet::<Entity>::from_iter(values.iter().filter_map(|&(owner, ..)| owner));
    let (census, listing) = (Census::take(world, entities), edits.documents.listing());
    // If entities that share an `all` entry get different values, each needs an entry of its own.
    let mut agreed: HashMap<Key, Option<Value>> = HashMap::new();
    for &(owner, field, value) in values {
        if let Some(target) = listing.shared_target(owner, field) {
            agreed.entry((target, field)).or_insert(Some(value)).take_if(|other| *other != value);
        }
    }
    let place = |&(owner, field, value): &NewValue| {
        let shared = listing
            .shared_target(owner, field)
            .filter(|target| agreed[&(target.clone(), field)].is_some());
        let target = match (shared, owner) {
            (Some(target), _) => target,
            (None, Some(entity)) => {
                Some(census.own_address(world, entity, &listing.table, &listing.matches)?)
            }
            (None, None) => None,
        };
        // Store a `Transform` edit even when it equals the game's value, since the game moves its entities.
        let is_needless = matches!(field, Field::Has(_) | Field::Affine)
            && !is_for_all(listing.table.entry(&target))
            && listing.without(world, owner, &(target.clone(), field)) == Some(value);
        // If a sprite and a UI node share the path, the entry must say which of them it is for.
        let needs_ui_field = field == Field::Affine
            && !is_for_all(listing.table.entry(&target))
            && target
                .as_ref()
                .is_some_and(|it| it.at.is_none() && census.has_both_kinds(&it.group));
        let kind = if needs_ui_field { owner } else { None };
        let key = (target, field);
        let value = to_entry(world, owner, &key, value);
        value.is_storable().then_some((key, value, is_needless, kind))
    };
    let places = Vec::from_iter(values.iter().filter_map(place));
    let is_all = places.len() == values.len();
    for ((target, field), value, is_needless, kind) in places {
        if let Some(entity) = kind {
            step.store(
                edits,
                (target.clone(), Field::Ui),
                Some(Value::Flag(is_node(world, entity))),
            );
        }
        if let Field::Has(_) = field {
            switch(step, edits, (target, field), value, is_needless);
        } else {
            store(step, edits, (target, field), (!is_needless).then_some(value));
        }
    }
    is_all
}

/// A component that is switched off and on again has the values that its entry gave it.
fn switch(step: &mut Step, edits: &mut Edits, key: Key, value: Value, is_needless: bool) {
    let (target, Field::Has(component)) = key.clone() else {
        return;
    };
    let mut properties = edits.documents.current().entry(&target);
    properties.retain(|field, _| component.fields().any(|own| own == *field));
    store(step, edits, key, (!is_needless).then_some(value));
    if value == Value::Flag(false) {
        edits.switched_off.insert((target, component), properties);
    } else if let Some(earlier) = edits.switched_off.remove(&(target.clone(), component)) {
        earlier
            .into_iter()
            .for_each(|(field, value)| store(step, edits, (target.clone(), field), Some(value)));
    }
}

/// Keeps an entry consistent: no property without its component, and no selector alone.
fn store(step: &mut Step, edits: &mut Edits, (target, field): Key, value: Option<Value>) {
    match field {
        Field::Property(property) if target.is_some() && value.is_some() => {
            step.store(
                edits,
                (target.clone(), Field::Has(property.component)),
                Some(Value::Flag(true)),
            );
        }
        Field::Has(component) if value != Some(Value::Flag(true)) => {
            component.fields().for_each(|field| step.store(edits, (target.clone(), field), None));
        }
        _ => {}
    }
    step.store(edits, (target.clone(), field), value);
    let rest = edits.documents.current().entry(&target);
    if value.is_none() && rest.keys().all(|field| field.is_selector()) {
        rest.keys().for_each(|&field| step.store(edits, (target.clone(), field), None));
    }
}

/// Sets or removes a field of an entry, and writes the result to the entry's entities. Publishing
/// alone would miss an edited entity whose entry has come to name several.
pub fn reset(
    step: &mut Step,
    edits: &mut Edits,
    world: &mut World,
    key: Key,
    value: Option<Value>,
) {
    let (listing, field) = (edits.documents.listing(), key.1);
    let is_topmost =
        |&owner: &Owner| listing.target_of(owner, field).is_none_or(|topmost| topmost == key.0);
    let result = |owner| {
        let value = value.map(|value| to_world(world, owner, &key, value));
        Some((owner, value.or_else(|| listing.without(world, owner, &key))?))
    };
    let owners = listing.owners_of(&key.0).into_iter().filter(is_topmost);
    let edited = owners.filter(|&owner| game_values::record(world, owner, field).is_some());
    for (owner, value) in Vec::from_iter(edited.filter_map(result)) {
        step.write(edits, world, owner, field, value);
    }
    store(step, edits, key, value);
}

/// The fields that [`share`] is offered for. The position is one only if the entry has no other field.
pub fn shareable(target: &Target, entry: &Values) -> Vec<Field> {
    let fields = entry.keys().copied().filter(|field| !field.is_selector());
    let (position, others): (Vec<_>, Vec<_>) = fields.partition(|field| Field::XY.contains(field));
    if others.is_empty() && !holds_offset(target) { position } else { others }
}

/// The address of the `all` entry for this entry's kind of entity. Entities with ids share one by their names.
pub fn address_for_all(world: &World, listing: &Follower, address: &Address) -> Option<Address> {
    match address.group.start {
        None => Some(address.without_place()),
        Some(_) => {
            Some(Group::by_names(world, *listing.matches.get(address)?.entities.first()?)?.into())
        }
    }
}

/// Moves the fields of an entry that has lost its entity to another entity's own entry. A position
/// is left out if only one of the two entries holds an offset.
pub fn reassign(step: &mut Step, edits: &mut Edits, world: &mut World, lost: &Target, to: Entity) {
    let (census, listing) = (Census::take(world, [to]), edits.documents.listing());
    let own = census.own_address(world, to, &listing.table, &listing.matches);
    if own.is_none() || own == *lost {
        return;
    }
    let fits = |field| !Field::XY.contains(&field) || holds_offset(lost) == holds_offset(&own);
    for (field, value) in listing.table.entry(lost).clone() {
        step.store(edits, (lost.clone(), field), None);
        if !field.is_selector() && fits(field) {
            store(step, edits, (own.clone(), field), Some(value));
        }
    }
}

/// Moves some fields of an entry into the `all` entry of its group. Fails if that entry is for UI
/// nodes and this one is not, or the other way round.
pub fn share(
    step: &mut Step,
    edits: &mut Edits,
    world: &mut World,
    address: &Address,
    fields: &[Field],
) -> Option<()> {
    let listing = edits.documents.listing();
    let for_all = address_for_all(world, listing, address)?;
    let (source, all) = (Some(address.clone()), Some(for_all.clone()));
    let (values, old) = (listing.table.entry(&source).clone(), listing.table.entry(&all).clone());
    let kind = address
        .at
        .map(|at| Value::Flag(at.is_node))
        .filter(|&kind| kind == Value::Flag(true) || old.contains_key(&Field::Ui));
    if kind.is_some() && !old.is_empty() && old.get(&Field::Ui).copied() != kind {
        return None;
    }
    let of_group = listing
        .table
        .entries()
        .filter(|(other, _)| **other != for_all && address_for_all(world, listing, other) == all);
    let places = Vec::from_iter(of_group.map(|(other, _)| Some(other.clone())));
    // If the path's entry has posed a single entity, move its fields to an entry for that entity's place.
    let was_posed = |&entity: &Entity| {
        old.keys().any(|&field| game_values::record(world, Some(entity), field).is_some())
    };
    let posed = listing.owners_of(&all).into_iter().flatten().find(was_posed);
    if let Some(entity) = posed
        && !is_for_all(&old)
    {
        let place = Address { at: Some(Place::of(world, entity, &for_all.group)), ..for_all };
        for (&field, &value) in old.iter().filter(|(field, _)| !field.is_selector()) {
            // So that an undo leaves this entity its own edit.
            if let Some(now) = access::read(world, Some(entity), field) {
                step.write(edits, world, Some(entity), field, now);
            }
            let key = (Some(place.clone()), field);
            if !fields.contains(&field) && edits.documents.current().get(&key).is_none() {
                step.store(edits, key, Some(value));
            }
            step.store(edits, (all.clone(), field), None);
        }
    }
    for (&field, &value) in values.iter().filter(|(field, _)| fields.contains(field)) {
        places.iter().for_each(|place| store(step, edits, (place.clone(), field), None));
        store(step, edits, (all.clone(), field), Some(value));
    }
    step.store(edits, (all.clone(), Field::All), Some(Value::Flag(true)));
    kind.into_iter().for_each(|kind| step.store(edits, (all.clone(), Field::Ui), Some(kind)));
    Some(())
}
