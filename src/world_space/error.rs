//! Why a world-space read or edit failed.

use core::fmt;

use bevy::prelude::*;

use crate::messages::entity_label;

/// A world-space read or edit failed, and changed nothing.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("entity {} {kind}", entity_label(*.entity, .name.as_ref()))]
#[non_exhaustive]
pub struct WorldSpaceError {
    /// The entity at fault: the one asked about, one of its ancestors, or the new parent.
    pub entity: Entity,
    /// That entity's `Name`, if it has one.
    pub name: Option<Name>,
    /// What is wrong with it.
    pub kind: WorldSpaceErrorKind,
}

/// The cause of a [`WorldSpaceError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum WorldSpaceErrorKind {
    /// The entity does not exist.
    Missing,
    /// The entity has no `Transform`.
    NoTransform,
    /// The entity's world matrix has no inverse.
    Collapsed,
    /// The entity is its own ancestor, or would become so.
    Cycle,
    /// An input or the result is NaN or infinite.
    NotFinite,
}

impl fmt::Display for WorldSpaceErrorKind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Missing => "does not exist",
            Self::NoTransform => "has no Transform",
            Self::Collapsed => "is collapsed: its world matrix has no inverse",
            Self::Cycle => "would be its own ancestor, in a cycle of parents",
            Self::NotFinite => "would get a position or matrix with NaN or infinity",
        })
    }
}

impl WorldSpaceErrorKind {
    pub(crate) fn at(self, entity: Entity, name: Option<&Name>) -> WorldSpaceError {
        WorldSpaceError { entity, name: name.cloned(), kind: self }
    }
}
