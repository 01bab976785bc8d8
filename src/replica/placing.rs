//! Gives each copy its world matrix and its visibility, once its piece has those.

use bevy::ecs::system::SystemParam;
use bevy::math::Affine3A;
use bevy::prelude::*;

use super::casts::{Cast, Casts};
use super::components::{CopyOf, Shadow2d, Sun2d};
use super::copies::CopyEntity;
use crate::math::AffineTransform2d;
use crate::world_space::GlobalTransformExt;

#[derive(SystemParam)]
pub(super) struct Entities<'w, 's> {
    originals: Query<
        'w,
        's,
        (Ref<'static, GlobalTransform>, Ref<'static, InheritedVisibility>),
        Without<CopyOf>,
    >,
    copies: Query<
        'w,
        's,
        (&'static mut GlobalTransform, &'static mut InheritedVisibility),
        With<CopyOf>,
    >,
}

pub(super) fn place_copies(
    mut casts: ResMut<Casts>,
    sun: Option<Res<Sun2d>>,
    casters: Query<Ref<Shadow2d>>,
    mut entities: Entities,
) {
    for (&owner, cast) in &mut casts.replicas {
        let Ok((global, shown)) = entities.originals.get(owner) else {
            continue;
        };
        let (matrix, is_shown) = (global.affine(), shown.get());
        entities.place(cast, global.is_changed() || shown.is_changed(), |piece, copy| {
            is_shown.then(|| matrix * piece * Affine3A::from(copy.place))
        });
    }

    let is_new_sun = sun.as_ref().is_none_or(DetectChanges::is_changed);
    let sun = sun.map(|sun| *sun).filter(|sun| sun.is_finite() && sun.cast.y != 0.0);
    for (&owner, cast) in &mut casts.shadows {
        let (Ok((global, _)), Ok(shadow)) = (entities.originals.get(owner), casters.get(owner))
        else {
            continue;
        };
        let feet = global.to_affine_2d().transform_point(shadow.feet);
        let light = sun.map(|sun| (AffineTransform2d::from_shadow(sun.cast).about(feet), sun.z));
        entities.place(
            cast,
            is_new_sun || global.is_changed() || shadow.is_changed(),
            |piece, copy| {
                let (light, z) = light?;
                let flat =
                    Affine3A::from(light * AffineTransform2d::from_xy_of(piece) * copy.place);
                Some(Affine3A::from_cols(
                    flat.x_axis,
                    flat.y_axis,
                    copy.uv,
                    flat.translation.with_z(z),
                ))
            },
        );
    }
}

impl Entities<'_, '_> {
    /// `matrix` gets the piece's, and gives `None` for a copy that is not to be seen.
    fn place(
        &mut self,
        cast: &mut Cast,
        moves_all: bool,
        matrix: impl Fn(Affine3A, &CopyEntity) -> Option<Affine3A>,
    ) {
        for piece in cast.pieces.iter_mut().filter(|piece| !piece.copies.is_empty()) {
            let Ok((global, shown)) = self.originals.get(piece.entity) else {
                continue;
            };
            let moves = moves_all || global.is_changed() || shown.is_changed();
            for copy in &mut piece.copies {
                if !(core::mem::take(&mut copy.is_moved) || moves) {
                    continue;
                }
                let Ok((mut place, mut visibility)) = self.copies.get_mut(copy.entity) else {
                    continue;
                };
                let matrix = matrix(global.affine(), copy)
                    .filter(|matrix| shown.get() && matrix.is_finite());
                visibility.set_if_neq(if matrix.is_some() {
                    InheritedVisibility::VISIBLE
                } else {
                    InheritedVisibility::HIDDEN
                });
                if let Some(matrix) = matrix {
                    place.set_if_neq(matrix.into());
                }
            }
        }
    }
}
