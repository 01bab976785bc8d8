//! Which edits a file cannot hold, and why.

use std::collections::BTreeMap;

use bevy::prelude::*;

use super::document::Document;
use super::documents::DocumentId;
use crate::adapters::pose::field::{Field, Value};
use crate::adapters::pose::table::{is_for_all, is_meant_for};
use crate::adapters::pose::{NamePath, is_node};

#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum Reason {
    #[error("Give the entity a Name.")]
    Unnamed,
    #[error("Several entities have its path. Choose Apply to all, or rename it.")]
    Shared,
    #[error("Its entry is for all with its path, and would put them in one spot. Rename it.")]
    SharedPosition,
    #[error("Its path's entry is for a sprite or a UI node of the same name. Rename one.")]
    OtherKind,
    #[error("It holds NaN or infinity.")]
    NotFinite,
}

/// An edit that stays with its entity, and is listed until it is resolved.
#[derive(Clone, Debug, PartialEq)]
pub struct Unsaveable {
    pub value: Value,
    pub reason: Reason,
    pub document: DocumentId,
    /// The entity's path at the time.
    pub path: Option<NamePath>,
    /// Another entity that had that path.
    pub twin: Option<Entity>,
}

pub type Unsaveables = BTreeMap<(Entity, Field), Unsaveable>;

impl Unsaveable {
    /// Whether a name has changed since. A twin that is merely gone will be back in the next run.
    pub fn is_worth_retrying(&self, world: &World, entity: Entity) -> bool {
        let is_renamed = |entity| {
            world.entities().contains_spawned(entity) && NamePath::of(world, entity) != self.path
        };
        is_renamed(entity) || self.twin.is_some_and(is_renamed)
    }
}

pub fn is_position(field: Field) -> bool {
    matches!(field, Field::Position | Field::Z)
}

/// The entities with one path.
pub struct Namesakes<'a> {
    pub path: &'a NamePath,
    pub entities: &'a [Entity],
}

impl Namesakes<'_> {
    /// The others of the same kind, UI node or not.
    pub fn twins(&self, world: &World, entity: Entity) -> impl Iterator<Item = Entity> {
        let is_twin = move |&other: &Entity| {
            other != entity && is_node(world, other) == is_node(world, entity)
        };
        self.entities.iter().copied().filter(is_twin)
    }

    pub fn has_both_kinds(&self, world: &World) -> bool {
        self.entities.windows(2).any(|pair| is_node(world, pair[0]) != is_node(world, pair[1]))
    }

    /// Why the document cannot take this field of this entity, if it cannot.
    pub fn refusal(
        &self,
        world: &World,
        document: &Document,
        entity: Entity,
        field: Field,
    ) -> Option<Reason> {
        let entry = document.entry(&Some(self.path.clone()));
        if !is_meant_for(&entry, world, entity) {
            Some(Reason::OtherKind)
        } else if is_for_all(&entry) {
            (is_position(field) && !entry.contains_key(&field)).then_some(Reason::SharedPosition)
        } else {
            self.twins(world, entity).next().map(|_| Reason::Shared)
        }
    }
}
