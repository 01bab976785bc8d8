//! Lists the rigs that can reach a camera, and measures those that need it.

use bevy::prelude::*;

use super::{Rig, Rigs};
use crate::pieces::Caster2d;
use crate::pieces::outlines::Outlines;
use crate::pieces::rest_shape::measure;
use crate::pieces::visible_area::VisibleArea;

impl Rig {
    #[inline(always)]
    fn reaches(&self, area: &VisibleArea) -> bool {
        area.reaches(self.origin, self.radius + self.lift, self.span)
    }
}

impl Rigs {
    pub(in crate::pieces) fn list_near(
        &mut self,
        world: &World,
        area: &VisibleArea,
        outlines: &mut Outlines,
    ) {
        let Self { near, near_bounds, roots, first_frames, changed, stale: nested, .. } = self;
        // A rig is near if its `near_in_frame` is this frame's number.
        self.frame = self.frame.wrapping_add(1).max(1);
        let frame = self.frame;
        near.clear();
        *near_bounds = Rect::EMPTY;
        let mut admit = |root: Entity, rig: &mut Rig| {
            if core::mem::replace(&mut rig.near_in_frame, frame) == frame {
                return;
            }
            near.push(root);
            let reach = rig.radius + rig.lift;
            *near_bounds =
                near_bounds.union(Rect { min: rig.origin - reach, max: rig.origin + reach });
            if !rig.is_measured
                && let Ok(root) = world.get_entity(root)
            {
                (rig.rest_shape, rig.is_measured) = measure(world, root, first_frames, outlines);
                changed.push(root.id());
            }
        };
        for (root, rig) in roots.iter_mut() {
            if rig.reaches(area) {
                admit(root, rig);
            }
            nested.extend(rig.is_nested.then_some(root));
        }
        // A wing shows in its plane's shadow, and a rider is bent by his horse.
        for inner in nested.drain(..) {
            let is_near = |root| roots.get(root).is_some_and(|rig| rig.near_in_frame == frame);
            let is_carried = |above| is_near(above) && world.get::<Caster2d>(inner).is_none();
            if is_near(inner) || Self::lineage(first_frames, inner).any(is_carried) {
                for root in Self::lineage(first_frames, inner) {
                    roots.get_mut(root).into_iter().for_each(|rig| admit(root, rig));
                }
            }
        }
    }
}
