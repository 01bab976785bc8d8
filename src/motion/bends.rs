//! Composes this frame's bends down the hierarchy.

use bevy::prelude::*;

use crate::compose::{Inherit2d, Link};
use crate::entity_table::EntityTable;
use crate::hierarchy::{Descendants, ancestors_by};
use crate::math::AffineTransform2d;
use crate::pieces::drawn::Drawn;
use crate::world_space::GlobalTransformExt;

/// A matrix that acts on the world. It is kept about a point, so that it is exact far from the origin.
#[derive(Clone, Copy, Default)]
pub(super) struct Bend {
    /// With no translation.
    pub axes: AffineTransform2d,
    pub from: Vec2,
    pub to: Vec2,
}

impl Bend {
    #[inline(always)]
    fn move_point(self, point: Vec2) -> Vec2 {
        self.to + self.axes.transform_vector(point - self.from)
    }

    #[inline(always)]
    pub fn apply_to(self, plane: AffineTransform2d) -> AffineTransform2d {
        (self.axes * plane).with_translation(self.move_point(plane.translation))
    }

    #[inline(always)]
    fn after(self, first: Self) -> Self {
        Self { axes: self.axes * first.axes, from: first.from, to: self.move_point(first.to) }
    }
}

/// Each rig's own bend, as if nothing above it were bent.
#[derive(Resource, Default)]
pub(super) struct Bends(EntityTable<Bend>);

impl Bends {
    #[inline(always)]
    pub fn add(&mut self, root: Entity, bend: Bend) {
        let earlier = self.0.get(root).copied();
        *self.0.get_or_insert_with(root, default) = earlier.map_or(bend, |it| bend.after(it));
    }
}

type Node = (&'static GlobalTransform, Option<&'static Children>, Option<&'static Inherit2d>);

/// A camera that rides on a hero is left out, or the whole world would wobble.
pub(super) fn apply(
    (mut bends, mut drawn): (ResMut<Bends>, ResMut<Drawn>),
    parents: Query<&ChildOf>,
    nodes: Query<Node, Without<Camera>>,
    links: Query<(&Transform, Option<&AffineTransform2d>)>,
    mut descendants: Local<Descendants<(Bend, AffineTransform2d)>>,
) {
    let drawn = &mut *drawn;
    for (root, _) in bends.0.iter() {
        // The walk from the topmost bent ancestor reaches this root.
        if ancestors_by(root, &parents).skip(1).any(|above| bends.0.contains(above)) {
            continue;
        }
        // Each entity gets the bend from above, and its parent's plane as that is drawn.
        descendants.walk(root, default(), |entity, (mut bend, parent)| {
            let (global, children, inherit) = nodes.get(entity).ok()?;
            let rest = global.to_affine_2d();
            if entity != root
                && inherit.is_some_and(|&inherit| inherit != Inherit2d::All)
                && let Ok((transform, affine)) = links.get(entity)
            {
                let wanted = Link::new(transform, affine, inherit).world(Some(&parent.into()));
                let wanted = AffineTransform2d::from_xy_of(wanted);
                let axes = rest.try_inverse().map_or(default(), |inverse| wanted * inverse);
                let (from, to) = (rest.translation, wanted.translation);
                bend = Bend { axes: axes.with_translation(Vec2::ZERO), from, to };
            }
            let bend = bends.0.get(entity).map_or(bend, |&own| bend.after(own));
            let plane = bend.apply_to(rest);
            drawn.set_plane(entity, plane);
            Some((children?, (bend, plane)))
        });
    }
    bends.0.clear();
}
