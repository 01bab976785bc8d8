//! Colliders that opt in to their entity's affine.

use std::sync::{Arc, Weak};

use bevy::ecs::component::Mutable;
use bevy::ecs::entity::{Entities, EntityHashMap};
use bevy::platform::collections::HashMap;
use bevy::prelude::*;

use crate::hierarchy::ancestors;
use crate::math::AffineTransform2d;
use crate::messages::entity_label;

/// Makes this entity's Avian or Rapier `Collider` follow the entity's own [`AffineTransform2d`],
/// mirrors included: for a wall that is as slanted as it looks. Ancestors' affines do not count.
///
/// Give the collider its shape without the affine. It is reshaped before each physics step in
/// which either has changed, and gets its shape back when this component is removed. Polygons are
/// exact. Round shapes become polygons that stray by about 0.1% of the radius, and a collapsed
/// shape becomes a segment.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_affine2d::prelude::*;
/// fn ramp(floor_with_collider: impl Bundle) -> impl Bundle {
///     (floor_with_collider, AffineTransform2d::from_shear_y(0.5), ColliderFollowsAffine)
/// }
/// ```
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
#[reflect(Component, Clone, Debug, Default, PartialEq)]
#[type_path = "bevy_affine2d"]
pub struct ColliderFollowsAffine;

/// An engine's collider component.
pub(super) trait EngineCollider: Component<Mutability = Mutable> + Clone {
    type Body: Component;
    type Shape: ?Sized + Send + Sync;

    /// The scale that the engine has given it.
    fn engine_scale(&self) -> Vec2;
    fn with_scale(&self, scale: Vec2) -> Self;
    /// A collider whose shape ends up as `|scale| · affine · shape`.
    fn with_affine(&self, affine: AffineTransform2d) -> Option<Self>;
    /// What it shares with its clones, until the game or the engine replaces the shape.
    fn shared_shape(&self) -> &Arc<Self::Shape>;
    /// No point of it is further from its origin.
    #[cfg(feature = "physics_tools")]
    fn reach(&self) -> f32;
}

pub(super) struct Reshaped<C> {
    result: C,
    affine: AffineTransform2d,
    has_warned: bool,
}

/// For each shape that we have made and that is still in use, the collider that it was made from.
/// It goes by the shape and not by the entity, since games clone colliders and restore old ones.
pub(super) struct Originals<C: EngineCollider>(HashMap<usize, (Weak<C::Shape>, C)>);

impl<C: EngineCollider> Default for Originals<C> {
    fn default() -> Self {
        Self(default())
    }
}

impl<C: EngineCollider> Originals<C> {
    fn of(&self, collider: &C) -> Option<C> {
        self.0
            .get(&address(collider))
            .map(|(_, original)| original.with_scale(collider.engine_scale()))
    }

    fn insert(&mut self, result: &C, original: C) {
        if address(result) != address(&original) {
            self.0.insert(address(result), (Arc::downgrade(result.shared_shape()), original));
        }
    }
}

fn address(collider: &impl EngineCollider) -> usize {
    Arc::as_ptr(collider.shared_shape()).addr()
}

/// Returns the colliders that it has changed. Their past is kept here, since one more component
/// would change the order in which the engine meets them.
pub(super) fn reshape<C: EngineCollider>(
    followers: Query<Entity, (With<C>, With<ColliderFollowsAffine>)>,
    mut colliders: Query<(&mut C, Option<&AffineTransform2d>, Option<&Name>)>,
    chain: Query<(&Transform, Option<&ChildOf>, Has<C::Body>)>,
    entities: &Entities,
    mut records: Local<EntityHashMap<Reshaped<C>>>,
    mut originals: Local<Originals<C>>,
) -> Vec<Entity> {
    let mut changed = Vec::new();
    originals.0.retain(|_, (shape, _)| shape.strong_count() > 0);
    records.retain(|&entity, _| {
        let Ok((mut collider, ..)) = colliders.get_mut(entity) else {
            // It may only be disabled.
            return entities.contains_spawned(entity);
        };
        let follows = followers.contains(entity);
        if !follows && let Some(original) = originals.of(&collider) {
            *collider = original;
            changed.push(entity);
        }
        follows
    });
    for entity in &followers {
        let Ok((mut collider, affine, name)) = colliders.get_mut(entity) else {
            continue;
        };
        let affine = match affine {
            Some(&own) if own.is_finite() && own != AffineTransform2d::IDENTITY => {
                AffineTransform2d::from_scale(mirrors(entity, &chain)) * own
            }
            _ => AffineTransform2d::IDENTITY,
        };
        let state = |collider: &C, affine| (address(collider), collider.engine_scale(), affine);
        let record = records.get(&entity);
        if record
            .is_some_and(|record| state(&record.result, record.affine) == state(&collider, affine))
        {
            continue;
        }
        let mut has_warned = record.is_some_and(|record| record.has_warned);
        let original = match originals.of(&collider) {
            Some(original) => original,
            None if affine == AffineTransform2d::IDENTITY => continue,
            None => collider.clone(),
        };
        *collider = original.with_affine(affine).unwrap_or_else(|| {
            if !core::mem::replace(&mut has_warned, true) {
                warn!(
                    "The collider of entity {} cannot follow its affine, and keeps its own shape. \
                     Use one of the engine's shapes, and an affine that leaves it finite.",
                    entity_label(entity, name),
                );
            }
            original.clone()
        });
        originals.insert(&collider, original);
        records.insert(entity, Reshaped { result: collider.clone(), affine, has_warned });
        changed.push(entity);
    }
    changed
}

/// The signs of the scale, in the frame that the engine gives the collider. Avian drops them, and
/// Rapier turns a polygon inside out with them, so we apply them ourselves.
fn mirrors<B: Component>(
    entity: Entity,
    chain: &Query<(&Transform, Option<&ChildOf>, Has<B>)>,
) -> Vec2 {
    let links = ancestors(entity, |child| chain.get(child).ok()?.1.map(ChildOf::parent));
    let (mut signs, mut below_body) = (Vec2::ONE, None);
    for (transform, _, is_body) in links.map_while(|link| chain.get(link).ok()) {
        below_body = below_body.or(is_body.then_some(signs));
        signs *= transform.scale.xy().signum();
    }
    // A body's pose is read from its `GlobalTransform`, which puts any mirror in x.
    let y = below_body.map_or(1.0, |signs| signs.y);
    Vec2::new(signs.x * signs.y * y, y)
}
