//! Lists the rigs that can reach a camera, and measures those that need it.

use bevy::prelude::*;

use super::Rigs;
use crate::hierarchy::{Descendants, ancestors_in};
use crate::pieces::Caster2d;
use crate::pieces::boundary::children_of;
use crate::pieces::outlines::Outlines;
use crate::pieces::rest_shape::measure;
use crate::pieces::visible_area::VisibleArea;

impl Rigs {
    pub(in crate::pieces) fn list_near(
        &mut self,
        world: &World,
        area: &VisibleArea,
        outlines: &mut Outlines,
        descendants: &mut Descendants,
    ) {
        // A rig is near if its `near_in_frame` is this frame's number.
        self.frame = self.frame.wrapping_add(1).max(1);
        self.near.clear();
        let mut has_inner_rigs = false;
        for (root, circle) in self.circles.iter() {
            has_inner_rigs |= circle.has_inner_rigs;
            if area.reaches(circle.center, circle.radius, circle.span)
                && let Some(rig) = self.roots.get_mut(root)
            {
                rig.near_in_frame = self.frame;
                self.near.push(root);
            }
        }
        if has_inner_rigs {
            self.add_outer_rigs(world);
            self.add_inner_rigs(world, descendants);
        }
        self.near_bounds = Rect::EMPTY;
        for &root in &self.near {
            let Some((rig, circle)) = self.roots.get_mut(root).zip(self.circles.get(root)) else {
                continue;
            };
            let bounds =
                Rect { min: circle.center - circle.radius, max: circle.center + circle.radius };
            self.near_bounds = self.near_bounds.union(bounds);
            if !rig.is_measured
                && let Ok(root) = world.get_entity(root)
            {
                (rig.rest_shape, rig.is_measured) =
                    measure(world, root, &self.first_frames, outlines);
                self.changed.push(root.id());
            }
        }
    }

    fn add_near(&mut self, root: Entity) {
        if let Some(rig) = self.roots.get_mut(root)
            && core::mem::replace(&mut rig.near_in_frame, self.frame) != self.frame
        {
            self.near.push(root);
        }
    }

    fn rig_above(&self, world: &World, root: Entity) -> Option<Entity> {
        ancestors_in(world, root).skip(1).find(|&above| self.roots.contains(above))
    }

    /// A rider is bent by his horse, so the horse is near whenever he is.
    fn add_outer_rigs(&mut self, world: &World) {
        let mut next = 0;
        while let Some(&root) = self.near.get(next) {
            self.rig_above(world, root).into_iter().for_each(|outer| self.add_near(outer));
            next += 1;
        }
    }

    /// A wing shows in its plane's shadow, so the wing is near whenever the plane is. A caster within
    /// a rig has its own shadow, and is near only by its own reach.
    fn add_inner_rigs(&mut self, world: &World, descendants: &mut Descendants) {
        for index in 0..self.near.len() {
            let root = self.near[index];
            let has_inner_rigs = self.roots.get(root).is_some_and(|rig| rig.has_inner_rigs);
            if !has_inner_rigs || self.rig_above(world, root).is_some() {
                continue;
            }
            descendants.for_each(root, |inner| {
                let entity = world.get_entity(inner).ok()?;
                if entity.contains::<Caster2d>() && !self.is_near(inner) {
                    return None;
                }
                self.add_near(inner);
                children_of(entity)
            });
        }
    }
}
