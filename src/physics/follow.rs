//! Colliders that opt in to their entity's affine.

use std::sync::Arc;

use avian2d::parry::shape::SharedShape;
use avian2d::prelude::*;
use bevy::prelude::*;

use super::shapes::transform_shape;
use crate::label::entity_label;
use crate::math::AffineTransform2d;

/// Makes this entity's Avian `Collider` follow the entity's own [`AffineTransform2d`], mirrors
/// included: for a wall that is as slanted as it looks. Ancestors' affines do not count.
///
/// Give the collider its shape without the affine. It is reshaped before each physics step in
/// which either has changed, and gets its shape back when this component is removed. Polygons are
/// exact. Round shapes become polygons that stray by about 0.1% of the radius, and a collapsed
/// shape becomes a segment.
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
#[reflect(Component, Clone, Debug, Default, PartialEq)]
#[type_path = "bevy_affine2d"]
pub struct ColliderFollowsAffine;

#[derive(Component, Clone)]
pub(super) struct Reshaped {
    original: SharedShape,
    /// What we gave the collider. If it holds anything else, the game has replaced it.
    result: SharedShape,
    affine: AffineTransform2d,
    has_warned: bool,
}

impl Reshaped {
    fn is_in(&self, collider: &Collider) -> bool {
        Arc::ptr_eq(&self.result.0, &collider.shape().0)
    }
}

type Follower<'a> = (
    Entity,
    &'a mut Collider,
    Option<&'a AffineTransform2d>,
    Option<&'a Reshaped>,
    Option<&'a Name>,
);

pub(super) fn reshape_colliders(
    mut followers: Query<Follower, With<ColliderFollowsAffine>>,
    mut commands: Commands,
) {
    for (entity, mut collider, affine, reshaped, name) in &mut followers {
        let affine = affine.copied().filter(|affine| affine.is_finite()).unwrap_or_default();
        let reshaped = reshaped.filter(|reshaped| reshaped.is_in(&collider));
        if affine == reshaped.map_or(AffineTransform2d::IDENTITY, |reshaped| reshaped.affine) {
            continue;
        }
        let original = reshaped.map_or(collider.shape(), |reshaped| &reshaped.original).clone();
        let mut has_warned = reshaped.is_some_and(|reshaped| reshaped.has_warned);
        let result = transform_shape(&original, affine).unwrap_or_else(|| {
            if !core::mem::replace(&mut has_warned, true) {
                warn!(
                    "The collider of entity {} cannot follow its affine, and keeps its own shape. \
                     Use one of Avian's shapes, and an affine that leaves it finite.",
                    entity_label(entity, name),
                );
            }
            original.clone()
        });
        collider.set_shape(result.clone());
        commands.entity(entity).try_insert(Reshaped { original, result, affine, has_warned });
    }
}

pub(super) fn release_colliders(
    mut released: Query<(Entity, &mut Collider, &Reshaped), Without<ColliderFollowsAffine>>,
    mut commands: Commands,
) {
    for (entity, mut collider, reshaped) in &mut released {
        if reshaped.is_in(&collider) {
            collider.set_shape(reshaped.original.clone());
        }
        commands.entity(entity).try_remove::<Reshaped>();
    }
}
