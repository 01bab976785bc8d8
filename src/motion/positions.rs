//! Where a spring or a pusher is in the world at any moment of the frame, from the `Transform`s.

use core::hash::BuildHasher;

use bevy::math::Affine3A;
use bevy::platform::hash::FixedHasher;
use bevy::prelude::*;

use crate::compose::{Inherit2d, Link};
use crate::entity_table::EntityTable;
use crate::hierarchy::ancestors;
use crate::math::AffineTransform2d;

pub(super) type Links<'w, 's> = Query<
    'w,
    's,
    (
        &'static Transform,
        Option<&'static AffineTransform2d>,
        Option<&'static Inherit2d>,
        Option<&'static ChildOf>,
    ),
>;

#[derive(Clone, Copy)]
pub(super) struct Position {
    /// The entity's world matrix without its own affine, so that a squash gives it no speed.
    pub plane: AffineTransform2d,
    /// A hash of its ancestors, which changes when it or one of them gets another parent.
    pub ancestry: u64,
}

/// Composes each ancestor once, so that a chain of springs costs in proportion to its length.
#[derive(Default)]
pub(super) struct Positions {
    /// Each ancestor's world matrix, and the hash of it with its own ancestors.
    known: EntityTable<(Affine3A, u64)>,
    unknown: Vec<(Entity, Link)>,
}

impl Positions {
    /// Call it whenever a `Transform` may have changed.
    pub fn forget(&mut self) {
        self.known.clear();
    }

    pub fn of(&mut self, entity: Entity, links: &Links) -> Option<Position> {
        let (transform, _, inherit, parent) = links.get(entity).ok()?;
        let above = parent.and_then(|parent| self.of_ancestor(parent.parent(), links));
        let world = Link::new(transform, None, inherit).world(above.as_ref().map(|it| &it.0));
        let ancestry = above.map_or(0, |(_, hash)| hash);
        Some(Position { plane: AffineTransform2d::from_xy_of(world), ancestry })
    }

    fn of_ancestor(&mut self, start: Entity, links: &Links) -> Option<(Affine3A, u64)> {
        let mut above = None;
        for entity in ancestors(start, |child| links.get(child).ok()?.3.map(ChildOf::parent)) {
            above = self.known.get(entity).copied();
            let (None, Ok((transform, affine, inherit, _))) = (above, links.get(entity)) else {
                break;
            };
            self.unknown.push((entity, Link::new(transform, affine, inherit)));
        }
        while let Some((entity, link)) = self.unknown.pop() {
            let hash = FixedHasher.hash_one((entity, above.map(|(_, hash)| hash)));
            let own = (link.world(above.as_ref().map(|it| &it.0)), hash);
            self.known.insert(entity, own);
            above = Some(own);
        }
        above
    }
}
