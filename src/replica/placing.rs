//! Gives each copy its world matrix and its visibility, once its piece has those.

use bevy::camera::primitives::Aabb;
use bevy::math::Affine3A;
use bevy::prelude::*;

use super::groups::CopyGroups;
use crate::pieces::CopyOf;

pub(super) fn place_copies(
    mut groups: ResMut<CopyGroups>,
    originals: Query<
        (Ref<GlobalTransform>, Ref<InheritedVisibility>, Option<Ref<Aabb>>),
        Without<CopyOf>,
    >,
    mut copies: Query<
        (&mut GlobalTransform, &mut InheritedVisibility, Option<&mut Mesh2d>, Option<&mut Aabb>),
        With<CopyOf>,
    >,
) {
    for (&owner, group) in &mut groups.0 {
        let Ok((replica, replica_shown, _)) = originals.get(owner) else {
            continue;
        };
        let moves_all = replica.is_changed() || replica_shown.is_changed();
        for piece in group.pieces.iter_mut().filter(|piece| !piece.copies.is_empty()) {
            let Ok((global, shown, bounds)) = originals.get(piece.entity) else {
                continue;
            };
            let moves = moves_all
                || global.is_changed()
                || shown.is_changed()
                || bounds.as_ref().is_some_and(Ref::is_changed);
            for copy in &mut piece.copies {
                if !(core::mem::take(&mut copy.is_moved) || moves) {
                    continue;
                }
                let Ok((mut place, mut visibility, mesh, own_bounds)) = copies.get_mut(copy.entity)
                else {
                    continue;
                };
                if let Some((mut own, bounds)) = own_bounds.zip(bounds.as_deref())
                    && copy.has_its_pieces_bounds()
                {
                    own.set_if_neq(*bounds);
                }
                let mut matrix = replica.affine() * global.affine() * Affine3A::from(copy.place);
                // Bevy keeps no order among equal depths.
                matrix.translation.z +=
                    f32::from(copy.layer) * f32::EPSILON * matrix.translation.z.abs().max(1.0);
                let is_shown = replica_shown.get() && shown.get() && matrix.is_finite();
                visibility.set_if_neq(if is_shown {
                    InheritedVisibility::VISIBLE
                } else {
                    InheritedVisibility::HIDDEN
                });
                if !is_shown {
                    continue;
                }
                // Bevy sorts a blended mesh again only when its `Mesh2d` has changed.
                if let Some(mut mesh) = mesh
                    && place.translation().z != matrix.translation.z
                {
                    mesh.set_changed();
                }
                place.set_if_neq(matrix.into());
            }
        }
    }
}
