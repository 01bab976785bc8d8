//! Decides where each edit is kept: under a path in the document, or in the list of unsaveable ones.

use std::collections::BTreeMap;

use bevy::platform::collections::HashSet;
use bevy::prelude::*;

use super::step::{Edits, Step};
use super::unsaveable::{Namesakes, Reason, Unsaveable, is_position};
use crate::adapters::pose::access::Owner;
use crate::adapters::pose::field::{Field, Value, Values};
use crate::adapters::pose::table::{Key, is_for_all, is_meant_for};
use crate::adapters::pose::{NamePath, entities_by_path, is_node};

/// Keeps values that the world has already.
pub fn keep(
    step: &mut Step,
    edits: &mut Edits,
    world: &mut World,
    values: Vec<(Owner, Field, Value)>,
) {
    let mut by_path: BTreeMap<NamePath, Vec<(Entity, Field, Value)>> = BTreeMap::new();
    for (owner, field, value) in values {
        match owner.map(|entity| (entity, NamePath::of(world, entity))) {
            None => {
                step.store(edits, (None, field), Some(value).filter(|value| value.is_storable()))
            }
            Some((entity, Some(path))) => {
                by_path.entry(path).or_default().push((entity, field, value))
            }
            Some((entity, None)) => {
                let (reason, document) = (Reason::Unnamed, edits.documents.current_id);
                let edit = Unsaveable { value, reason, document, path: None, twin: None };
                step.list(edits, (entity, field), Some(edit));
            }
        }
    }
    let found = entities_by_path(world, by_path.keys());
    for (path, values) in &by_path {
        let namesakes = Namesakes { path, entities: found.get(path).map_or(&[], Vec::as_slice) };
        keep_under_path(step, edits, world, &namesakes, values);
    }
}

fn keep_under_path(
    step: &mut Step,
    edits: &mut Edits,
    world: &mut World,
    namesakes: &Namesakes,
    values: &[(Entity, Field, Value)],
) {
    let target = Some(namesakes.path.clone());
    let is_shared = is_for_all(&edits.documents.current().entry(&target));
    let last: Values = values.iter().map(|&(_, field, value)| (field, value)).collect();
    // Edits that differ, as from one cage round several, cannot all be meant for all.
    let split: HashSet<_> = values
        .iter()
        .filter(|(_, field, value)| last[field] != *value)
        .map(|edit| edit.1)
        .collect();
    let mut shared = HashSet::new();
    for &(entity, field, value) in values {
        let refusal = namesakes
            .refusal(world, edits.documents.current(), entity, field)
            .or((is_shared && split.contains(&field)).then_some(Reason::Shared))
            .or((!value.is_storable()).then_some(Reason::NotFinite));
        let edit = refusal.map(|reason| Unsaveable {
            value,
            reason,
            document: edits.documents.current_id,
            path: target.clone(),
            twin: namesakes.twins(world, entity).next(),
        });
        step.list(edits, (entity, field), edit);
        if refusal.is_some() {
            continue;
        }
        if field == Field::Affine && !is_shared && namesakes.has_both_kinds(world) {
            step.store(
                edits,
                (target.clone(), Field::Ui),
                Some(Value::Flag(is_node(world, entity))),
            );
        }
        store(step, edits, (target.clone(), field), Some(value));
        if is_shared && shared.insert(field) {
            for twin in Vec::from_iter(namesakes.twins(world, entity)) {
                step.write(edits, world, Some(twin), field, value);
                step.list(edits, (twin, field), None);
            }
        }
    }
}

/// Keeps an entry's properties and their component consistent.
pub fn store(step: &mut Step, edits: &mut Edits, (target, field): Key, value: Option<Value>) {
    match field {
        Field::Property(part, _) if target.is_some() && value.is_some() => {
            step.store(edits, (target.clone(), Field::Has(part)), Some(Value::Flag(true)));
        }
        Field::Has(part) if value != Some(Value::Flag(true)) => {
            part.fields().for_each(|field| step.store(edits, (target.clone(), field), None));
        }
        _ => {}
    }
    step.store(edits, (target, field), value);
}

/// An entity's edits that the others with its path do not get.
pub fn unshared(edits: &Edits, world: &World, entity: Entity) -> Values {
    let Some(path) = NamePath::of(world, entity) else {
        return Values::new();
    };
    let mut values = edits.documents.current().entry(&Some(path));
    if is_for_all(&values) {
        values.clear();
    }
    values.retain(|field, _| !field.is_selector());
    let own = edits.unsaveable.range((entity, Field::All)..).take_while(|(key, _)| key.0 == entity);
    let own =
        own.filter(|(_, edit)| matches!(edit.reason, Reason::Shared | Reason::SharedPosition));
    values.extend(own.map(|(&(_, field), edit)| (field, edit.value)));
    values
}

/// Makes the entity's entry one for all with its path. A position that is not asked for stays with
/// the entity alone.
pub fn share(
    step: &mut Step,
    edits: &mut Edits,
    world: &mut World,
    entity: Entity,
    with_position: bool,
) {
    let (values, target) = (unshared(edits, world, entity), NamePath::of(world, entity));
    if values.is_empty() {
        return;
    }
    step.store(edits, (target.clone(), Field::All), Some(Value::Flag(true)));
    for (&field, &value) in &values {
        if is_position(field) && with_position {
            step.store(edits, (target.clone(), field), Some(value));
        } else if is_position(field) && !edits.unsaveable.contains_key(&(entity, field)) {
            step.store(edits, (target.clone(), field), None);
        }
        // So that an undo leaves this entity its own edit.
        if let Some(now) = edits.read(world, Some(entity), field) {
            step.write(edits, world, Some(entity), field, now.value);
        }
    }
    keep(
        step,
        edits,
        world,
        values.into_iter().map(|(field, value)| (Some(entity), field, value)).collect(),
    );
}

pub fn can_share(edits: &Edits, world: &mut World, entity: Entity) -> bool {
    let Some(path) =
        NamePath::of(world, entity).filter(|_| !unshared(edits, world, entity).is_empty())
    else {
        return false;
    };
    let found = entities_by_path(world, [&path]);
    let namesakes =
        Namesakes { path: &path, entities: found.get(&path).map_or(&[], Vec::as_slice) };
    let is_listed = edits.unsaveable.keys().any(|key| key.0 == entity);
    is_listed || namesakes.twins(world, entity).next().is_some()
}

/// What the file, with its unsaved edits, says of an entity or of the resources.
pub fn stored_for(edits: &Edits, world: &World, owner: Owner) -> Values {
    let Some(entity) = owner else {
        return edits.documents.current().entry(&None);
    };
    let entry =
        NamePath::of(world, entity).map(|path| edits.documents.current().entry(&Some(path)));
    entry.filter(|entry| is_meant_for(entry, world, entity)).unwrap_or_default()
}

/// Takes fields out of the file, which leaves them to the game.
pub fn give_back(
    step: &mut Step,
    edits: &mut Edits,
    world: &World,
    owner: Owner,
    fields: &[Field],
) {
    let (stored, target) =
        (stored_for(edits, world, owner), owner.and_then(|entity| NamePath::of(world, entity)));
    for &field in fields.iter().filter(|field| stored.contains_key(field)) {
        store(step, edits, (target.clone(), field), None);
    }
    let rest = stored_for(edits, world, owner);
    if rest.keys().all(|field| field.is_selector()) {
        rest.keys().for_each(|&field| step.store(edits, (target.clone(), field), None));
    }
}
