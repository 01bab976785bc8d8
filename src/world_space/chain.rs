//! An entity and its ancestors, read from their local components.

use bevy::math::Affine3A;
use bevy::prelude::*;

use super::{WorldSpaceError, WorldSpaceErrorKind};
use crate::compose::{Inherit2d, Link};
use crate::hierarchy::ancestors;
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
            Ok((Link::new(transform, affine, inherit), parent.map(ChildOf::parent)))
        };
        let (link, parent) = step(entity)?;
        let mut links = Vec::new();
        if let Some(parent) = parent {
            let mut walk = ancestors(parent, |child| lookup(child)?.3.map(ChildOf::parent));
            for ancestor in &mut walk {
                links.push((ancestor, step(ancestor)?.0));
            }
            if let Some(member) = walk.cycle {
                let name = lookup(member).and_then(|(.., name)| name);
                return Err(WorldSpaceErrorKind::Cycle.at(member, name));
            }
        }
        links.reverse();
        Ok(Self { entity, link, ancestors: links })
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
