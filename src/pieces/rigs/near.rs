//! Lists the rigs that can reach a camera, and measures those that need it.

use bevy::prelude::*;

use super::{Rig, Rigs};
use crate::pieces::Caster2d;
use crate::pieces::feet::measure;
use crate::pieces::outlines::Outlines;
use crate::pieces::sight::Sight;

impl Rig {
    #[inline(always)]
    fn reaches(&self, sight: &Sight) -> bool {
        sight.reaches(self.origin, self.radius + self.lift, self.span)
    }
}

impl Rigs {
    fn update_candidates(&mut self, sight: &Sight) {
        let Self { roots, surroundings, changed, .. } = self;
        let has_moved = surroundings.enclose(sight);
        let is_candidate = |rig: &Rig| rig.is_nested || rig.reaches(surroundings);
        if has_moved {
            roots.choose_front(is_candidate);
        } else {
            changed.iter().for_each(|&root| roots.offer_to_front(root, is_candidate));
        }
    }

    pub(in crate::pieces) fn list_near(
        &mut self,
        world: &World,
        sight: &Sight,
        outlines: &mut Outlines,
    ) {
        self.update_candidates(sight);
        let Self { near, near_bounds, roots, memories, changed, stale: nested, .. } = self;
        // A rig is near while it bears this frame's number.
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
                (rig.stance, rig.is_measured) = measure(world, root, memories, outlines);
                rig.described = None;
                changed.push(root.id());
            }
        };
        for (root, rig) in roots.front_mut() {
            if rig.reaches(sight) {
                admit(root, rig);
            }
            nested.extend(rig.is_nested.then_some(root));
        }
        // A wing shows in its plane's shadow, and a rider is bent by his horse.
        for inner in nested.drain(..) {
            let is_near = |root| roots.get(root).is_some_and(|rig| rig.near_in_frame == frame);
            let is_carried = |above| is_near(above) && world.get::<Caster2d>(inner).is_none();
            if is_near(inner) || Self::lineage(memories, inner).any(is_carried) {
                for root in Self::lineage(memories, inner) {
                    roots.get_mut(root).into_iter().for_each(|rig| admit(root, rig));
                }
            }
        }
    }
}
