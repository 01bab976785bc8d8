//! Composes affines down the UI's trees. Matrices here are in physical pixels, with y down.

use bevy::ecs::entity::{EntityHashMap, EntityHashSet};
use bevy::prelude::*;
use bevy::text::TextLayoutInfo;
use bevy::ui::experimental::{UiChildren, UiRootNodes};

use super::UiAffine;
use super::clipping::{UNCLIPPED, children_clip, for_renderer};
use super::overrides::Overrides;
use crate::entity_label::entity_label;
use crate::math::AffineTransform2d;

/// The nodes at or below a [`UiAffine`].
#[derive(Resource, Default)]
pub struct AffineNodes {
    matrices: Overrides<UiGlobalTransform>,
    clips: Overrides<Rect>,
    /// Found by [`compose`], and written once Bevy has written its own.
    pending_clips: Vec<(Entity, Rect)>,
    /// Each one's matrix without its own affine.
    bases: EntityHashMap<AffineTransform2d>,
    reported: EntityHashSet,
}

/// What a node takes from its parent.
#[derive(Clone, Copy, Default)]
pub struct Inherited {
    /// From where layout puts a point to where it is drawn. `None` with no affine above.
    correction: Option<AffineTransform2d>,
    clip: Option<Rect>,
}

type NodeData = (
    // A scrollbar's thumb has none.
    Option<&'static Node>,
    &'static ComputedNode,
    &'static mut UiGlobalTransform,
    Option<&'static UiAffine>,
    Has<OverrideClip>,
    Has<TextLayoutInfo>,
);

pub fn restore(
    affected: Res<AffineNodes>,
    mut matrices: Query<&mut UiGlobalTransform>,
    mut clips: Query<&mut CalculatedClip>,
) {
    for entity in affected.matrices.entities() {
        if let Ok(matrix) = matrices.get_mut(entity) {
            affected.matrices.restore(entity, matrix);
        }
        if let Ok(clip) = clips.get_mut(entity) {
            affected.clips.restore(entity, clip.map_unchanged(|clip| &mut clip.clip));
        }
    }
}

pub fn compose(
    mut affected: ResMut<AffineNodes>,
    affines: Query<(Entity, &UiAffine, Option<&Name>)>,
    (roots, children): (UiRootNodes, UiChildren),
    mut nodes: Query<NodeData>,
    mut stack: Local<Vec<(Entity, Inherited)>>,
) {
    affected.bases.clear();
    affected.report_non_finite(&affines);
    if !affines.is_empty() {
        stack.extend(roots.iter().map(|root| (root, default())));
    }
    while let Some((entity, inherited)) = stack.pop() {
        if let Some(passed_on) = affected.visit(entity, inherited, &mut nodes) {
            stack.extend(children.iter_ui_children(entity).map(|child| (child, passed_on)));
        }
    }
    affected.matrices.retire(|entity| {
        if let Ok((_, _, mut matrix, ..)) = nodes.get_mut(entity) {
            matrix.set_changed();
        }
    });
}

pub fn clip(
    mut affected: ResMut<AffineNodes>,
    mut clips: Query<&mut CalculatedClip>,
    mut commands: Commands,
) {
    let affected = &mut *affected;
    for (entity, clip) in affected.pending_clips.drain(..) {
        match clips.get_mut(entity) {
            Ok(old) => affected.clips.put(entity, old.map_unchanged(|old| &mut old.clip), clip),
            // Bevy has only just asked for one.
            Err(_) => _ = commands.entity(entity).try_insert(CalculatedClip { clip }),
        }
    }
    affected.clips.retire(|entity| {
        if let Ok(mut clip) = clips.get_mut(entity) {
            clip.set_changed();
        }
    });
}

impl AffineNodes {
    fn visit(
        &mut self,
        entity: Entity,
        Inherited { mut correction, mut clip }: Inherited,
        nodes: &mut Query<NodeData>,
    ) -> Option<Inherited> {
        let (node, computed, global, affine, overrides_clip, is_text) =
            nodes.get_mut(entity).ok()?;
        let laid_out = AffineTransform2d::from(global.affine());
        let base = correction.map_or(laid_out, |correction| correction * laid_out);
        let mut matrix = base;
        if let Some(affine) = affine {
            let affine = affine.flip_y_convention();
            matrix *= affine.with_translation(affine.translation / computed.inverse_scale_factor);
            let nothing = AffineTransform2d::from_scale(Vec2::ZERO);
            correction = Some(matrix * laid_out.try_inverse().unwrap_or(nothing));
        }

        if node.is_some_and(|node| node.display == Display::None) {
            clip = Some(Rect::default());
        } else if overrides_clip || node.is_none() {
            clip = None;
        }
        if correction.is_some() {
            let (drawn, cut) =
                for_renderer(matrix, computed.size, clip.unwrap_or(UNCLIPPED), is_text);
            self.matrices.put(entity, global, bevy::math::Affine2::from(drawn).into());
            self.pending_clips.extend(clip.map(|_| (entity, cut)));
            self.bases.insert(entity, base);
        }

        if let Some(node) = node.filter(|node| !node.overflow.is_visible()) {
            // Above the first affine, Bevy's own rule holds: only the translation counts.
            let moved = AffineTransform2d::from_translation(matrix.translation);
            let is_under_affine = correction.is_some() && matrix.is_finite();
            let own = children_clip(if is_under_affine { matrix } else { moved }, node, computed);
            let own = if own.min.is_nan() || own.max.is_nan() { default() } else { own };
            clip = Some(clip.map_or(own, |clip| clip.intersect(own)));
        }
        Some(Inherited { correction, clip })
    }

    fn report_non_finite(&mut self, affines: &Query<(Entity, &UiAffine, Option<&Name>)>) {
        self.reported.retain(|&entity| affines.contains(entity));
        for (entity, affine, name) in affines {
            if !affine.is_finite() && self.reported.insert(entity) {
                warn!(
                    "The UiAffine of entity {} holds NaN or infinity, and the node is not drawn \
                     until it is finite. Look for a division by zero where it is set.",
                    entity_label(entity, name),
                );
            }
        }
    }
}

/// From the plane that a node's affine maps into, to its viewport's physical pixels.
#[cfg(feature = "inspector")]
pub(crate) fn affine_plane(world: &World, entity: Entity) -> Option<AffineTransform2d> {
    let affected =
        world.get_resource::<AffineNodes>().and_then(|affected| affected.bases.get(&entity));
    let plain = world.get::<UiGlobalTransform>(entity)?.affine().into();
    let pixels = world.get::<ComputedNode>(entity)?.inverse_scale_factor.recip();
    Some(affected.copied().unwrap_or(plain) * AffineTransform2d::from_scale(vec2(pixels, -pixels)))
}
