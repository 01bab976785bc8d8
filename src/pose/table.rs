//! A pose as a table of fields, which is how it is merged, compared and applied.

use std::collections::{BTreeMap, BTreeSet};

use bevy::prelude::*;

use super::access::is_node;
use super::field::{Field, Value, Values};
use super::paths::entities_by_path;
use super::{AffinePose, EntityPose, NamePath, PoseReport};

/// An entry's path. `None` for the resources.
pub(crate) type Target = Option<NamePath>;
pub(crate) type Key = (Target, Field);

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct PoseTable(pub BTreeMap<Target, Values>);

/// An entry, and all the entities that it could mean.
pub(crate) struct Match<'a> {
    pub path: &'a NamePath,
    pub values: &'a Values,
    pub entities: Vec<Entity>,
}

impl Match<'_> {
    pub fn is_certain(&self) -> bool {
        self.entities.len() == 1 || is_for_all(self.values)
    }
}

pub(crate) fn is_for_all(entry: &Values) -> bool {
    entry.get(&Field::All) == Some(&Value::Flag(true))
}

/// A label may well have the name of the hero whom it describes, and a node has only an affine.
pub(crate) fn is_meant_for(entry: &Values, world: &World, entity: Entity) -> bool {
    let has_only_affine = entry.keys().all(|&field| field.is_selector() || field == Field::Affine);
    entry.get(&Field::Ui).is_none_or(|&ui| ui == Value::Flag(is_node(world, entity)))
        && (has_only_affine || world.get::<Transform>(entity).is_some())
}

/// The fields in which two entries differ, in the order in which to write them.
pub(crate) fn differences(old: &Values, new: &Values) -> BTreeSet<Field> {
    old.keys().chain(new.keys()).filter(|field| old.get(field) != new.get(field)).copied().collect()
}

impl PoseTable {
    pub fn entry(&self, target: &Target) -> &Values {
        static EMPTY: Values = Values::new();
        self.0.get(target).unwrap_or(&EMPTY)
    }

    pub fn paths(&self) -> impl Iterator<Item = &NamePath> {
        self.0.keys().flatten()
    }

    pub fn matches(&self, world: &mut World) -> Vec<Match<'_>> {
        let mut found = entities_by_path(world, self.paths());
        let entries = self.0.iter().filter_map(|(path, values)| Some((path.as_ref()?, values)));
        let find = |(path, values)| {
            let mut entities = found.remove(path).unwrap_or_default();
            entities.retain(|&entity| is_meant_for(values, world, entity));
            Match { path, values, entities }
        };
        entries.map(find).collect()
    }
}

#[cfg(feature = "inspector")]
impl PoseTable {
    pub fn get(&self, (target, field): &Key) -> Option<Value> {
        self.entry(target).get(field).copied()
    }

    /// An entry that loses its last field is dropped.
    pub fn set(&mut self, (target, field): &Key, value: Option<Value>) {
        if let Some(value) = value {
            self.0.entry(target.clone()).or_default().insert(*field, value);
        } else if let Some(entry) = self.0.get_mut(target)
            && entry.remove(field).is_some()
            && entry.is_empty()
        {
            self.0.remove(target);
        }
    }

    pub fn keys(&self) -> impl Iterator<Item = Key> {
        self.0.iter().flat_map(|(target, entry)| entry.keys().map(|&field| (target.clone(), field)))
    }
}

impl PoseReport {
    pub(crate) fn of(matches: &[Match]) -> Self {
        let mut report = Self::default();
        for found in matches {
            if found.entities.is_empty() {
                report.unmatched.push(found.path.clone());
            } else if found.is_certain() {
                report.matched += 1;
            } else {
                report.ambiguous.push(found.path.clone());
            }
        }
        report
    }
}

impl From<&AffinePose> for PoseTable {
    fn from(pose: &AffinePose) -> Self {
        let entities = pose.entities.iter().map(|(path, pose)| (Some(path.clone()), pose.values()));
        let resources = Some((None, pose.resources.clone())).filter(|_| !pose.resources.is_empty());
        Self(entities.chain(resources).collect())
    }
}

impl From<&PoseTable> for AffinePose {
    fn from(table: &PoseTable) -> Self {
        let entities = table
            .0
            .iter()
            .filter_map(|(path, values)| Some((path.clone()?, EntityPose::from_values(values))));
        Self { entities: entities.collect(), resources: table.entry(&None).clone(), ..default() }
    }
}
