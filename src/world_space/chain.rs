//! An entity and its ancestors, read from their local components.

use bevy::math::Affine3A;
use bevy::prelude::*;

use super::{WorldSpaceError, WorldSpaceErrorKind};
use crate::compose::{Inherit2d, Link};
use crate::math::AffineTransform2d;

pub(crate) type ChainData<'a> = (
    Option<&'a Transform>,
    Option<&'a AffineTransform2d>,
    Option<&'a Inherit2d>,
    Option<&'a ChildOf>,
    Option<&'a Name>,
);

pub(crate) struct Chain {
    pub entity: Entity,
    pub link: Link,
    /// Root first.
    pub ancestors: Vec<(Entity, Link)>,
}

impl Chain {
    pub fn in_world(world: &World, entity: Entity) -> Result<Self, WorldSpaceError> {
        Self::read(entity, |entity| {
            let entity = world.get_entity(entity).ok()?;
            Some((entity.get(), entity.get(), entity.get(), entity.get(), entity.get()))
        })
    }

    pub fn read<'a>(
        entity: Entity,
        lookup: impl Fn(Entity) -> Option<ChainData<'a>>,
    ) -> Result<Self, WorldSpaceError> {
        let step = |entity| {
            let (transform, affine, inherit, parent, name) =
                lookup(entity).ok_or_else(|| WorldSpaceErrorKind::Missing.at(entity, None))?;
            let transform =
                transform.ok_or_else(|| WorldSpaceErrorKind::NoTransform.at(entity, name))?;
            Ok((Link::new(transform, affine, inherit), parent.map(ChildOf::parent), name))
        };
        let (link, mut next, _) = step(entity)?;
        let mut ancestors = Vec::new();
        // Brent's method: a cycle comes back to a landmark that moves ever more rarely.
        let mut landmark = entity;
        while let Some(ancestor) = next {
            let (link, parent, name) = step(ancestor)?;
            if ancestor == landmark {
                return Err(WorldSpaceErrorKind::Cycle.at(ancestor, name));
            }
            ancestors.push((ancestor, link));
            if ancestors.len().is_power_of_two() {
                landmark = ancestor;
            }
            next = parent;
        }
        ancestors.reverse();
        Ok(Self { entity, link, ancestors })
    }

    /// Root first, the entity last.
    pub fn links(&self) -> impl Iterator<Item = (Entity, Link)> {
        self.ancestors.iter().copied().chain([(self.entity, self.link)])
    }

    pub fn has_affine(&self) -> bool {
        self.links().any(|(_, link)| link.is_effective())
    }

    pub fn parent(&self) -> Option<Entity> {
        self.ancestors.last().map(|&(parent, _)| parent)
    }

    pub fn parent_world(&self) -> Option<Affine3A> {
        self.ancestors.iter().fold(None, |parent, (_, link)| Some(link.world(parent.as_ref())))
    }

    pub fn world(&self) -> Affine3A {
        self.link.world(self.parent_world().as_ref())
    }
}
