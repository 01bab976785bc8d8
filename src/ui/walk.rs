//! Composes affines down the UI's trees. Matrices here are in physical pixels, with y down.

use bevy::ecs::entity::{EntityHashMap, EntityHashSet};
use bevy::prelude::*;
use bevy::ui::experimental::{UiChildren, UiRootNodes};

use super::UiAffine;
use super::clipping::{ClipData, Clipping, InheritedClip};
use super::layout_values::LayoutValues;
use crate::compat::ui::OwnRoot;
use crate::math::AffineTransform2d;
use crate::messages::entity_label;

/// The nodes at or below a [`UiAffine`].
#[derive(Resource, Default)]
pub struct AffineNodes {
    matrices: LayoutValues<UiGlobalTransform>,
    /// Each one's matrix without its own affine.
    bases: EntityHashMap<AffineTransform2d>,
    reported: EntityHashSet,
}

/// What a node takes from its parent.
#[derive(Clone, Copy, Default)]
pub struct Inherited {
    /// From where layout puts a point to where it is drawn. `None` with no affine above.
    correction: Option<AffineTransform2d>,
    clip: InheritedClip,
}

type NodeData = (
    &'static ComputedNode,
    &'static mut UiGlobalTransform,
    Option<&'static UiAffine>,
    Has<OwnRoot>,
    ClipData,
);

pub fn restore(affected: Res<AffineNodes>, mut matrices: Query<&mut UiGlobalTransform>) {
    for entity in affected.matrices.entities() {
        if let Ok(matrix) = matrices.get_mut(entity) {
            affected.matrices.restore(entity, matrix);
        }
    }
}

pub fn compose(
    mut affected: ResMut<AffineNodes>,
    mut clipping: ResMut<Clipping>,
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
        if let Some(passed_on) = affected.visit(entity, inherited, &mut nodes, &mut clipping) {
            stack.extend(children.iter_ui_children(entity).map(|child| (child, passed_on)));
        }
    }
    affected.matrices.retire(|entity| {
        if let Ok((_, mut matrix, ..)) = nodes.get_mut(entity) {
            matrix.set_changed();
        }
    });
}

impl AffineNodes {
    /// The node's matrix without its own affine. `None` with no affine at or above it.
    #[cfg(feature = "inspector")]
    pub fn base(&self, entity: Entity) -> Option<AffineTransform2d> {
        self.bases.get(&entity).copied()
    }

    fn visit(
        &mut self,
        entity: Entity,
        inherited: Inherited,
        nodes: &mut Query<NodeData>,
        clipping: &mut Clipping,
    ) -> Option<Inherited> {
        let (computed, global, affine, is_own_root, clip_data) = nodes.get_mut(entity).ok()?;
        let Inherited { mut correction, clip } = if is_own_root { default() } else { inherited };
        let laid_out = AffineTransform2d::from(global.affine());
        let base = correction.map_or(laid_out, |correction| correction * laid_out);
        let mut matrix = base;
        if let Some(affine) = affine {
            let affine = affine.flip_y_convention();
            matrix *= affine.with_translation(affine.translation / computed.inverse_scale_factor);
            let nothing = AffineTransform2d::from_scale(Vec2::ZERO);
            correction = Some(matrix * laid_out.try_inverse().unwrap_or(nothing));
        }

        let (drawn, clip) =
            clipping.visit(entity, matrix, correction.is_some(), computed, clip_data, clip);
        if correction.is_some() {
            self.matrices.put(entity, global, bevy::math::Affine2::from(drawn).into());
            self.bases.insert(entity, base);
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

/// The matrix of a UI node that is not to be drawn or picked.
pub fn hidden(matrix: AffineTransform2d) -> AffineTransform2d {
    let place = if matrix.translation.is_finite() { matrix.translation } else { Vec2::ZERO };
    AffineTransform2d::from_scale(Vec2::ZERO).with_translation(place)
}
