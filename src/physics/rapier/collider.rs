//! Reshapes Rapier's colliders.

#[path = "../shapes.rs"]
#[allow(clippy::duplicate_mod, reason = "each engine has its own version of parry")]
mod shapes;

use std::sync::Arc;

use bevy::prelude::*;
use bevy_rapier2d::parry;
use bevy_rapier2d::prelude::*;

use crate::math::AffineTransform2d;
use crate::physics::follow::EngineCollider;

impl EngineCollider for Collider {
    type Body = RigidBody;
    type Shape = dyn parry::shape::Shape;

    fn engine_scale(&self) -> Vec2 {
        self.scale()
    }

    fn with_scale(&self, scale: Vec2) -> Self {
        let mut scaled = self.clone();
        scaled.set_scale(scale, RapierConfiguration::new(1.0).scaled_shape_subdivision);
        scaled
    }

    fn with_affine(&self, affine: AffineTransform2d) -> Option<Self> {
        let mut result = self.clone();
        if affine != AffineTransform2d::IDENTITY {
            let scaled = AffineTransform2d::from_scale(self.scale().abs()) * affine;
            result.raw = shapes::transform_shape(&self.with_scale(Vec2::ONE).raw, scaled)?;
        }
        // Between two simple shapes, Rapier keeps the old contacts until one of them moves.
        if result.raw.is_convex() && result.raw.as_halfspace().is_none() {
            result.raw = parry::shape::SharedShape::compound(vec![(default(), result.raw)]);
        }
        Some(result)
    }

    fn shared_shape(&self) -> &Arc<Self::Shape> {
        &self.raw.0
    }

    #[cfg(feature = "physics_tools")]
    fn reach(&self) -> f32 {
        let bounds = self.raw.compute_local_aabb();
        bounds.mins.abs().max(bounds.maxs.abs()).length()
    }
}

/// Rapier has no shapes of its own.
fn custom_corners(_: &parry::shape::SharedShape) -> Option<Vec<Vec2>> {
    None
}

/// Rapier lets a body sleep on when the shape beneath it changes.
pub(super) fn wake_neighbours(
    In(reshaped): In<Vec<Entity>>,
    handles: Query<(&RapierColliderHandle, &RapierContextEntityLink)>,
    mut contexts: Query<(
        &RapierContextSimulation,
        &RapierContextColliders,
        &mut RapierRigidBodySet,
    )>,
) {
    for (handle, link) in reshaped.into_iter().filter_map(|entity| handles.get(entity).ok()) {
        let Ok((simulation, colliders, mut bodies)) = contexts.get_mut(link.0) else {
            continue;
        };
        let pairs = simulation.narrow_phase.contact_pairs_with(handle.0);
        for touching in pairs.flat_map(|pair| [pair.collider1, pair.collider2]) {
            let owner = colliders.colliders.get(touching).and_then(|collider| collider.parent());
            if let Some(body) = owner.and_then(|owner| bodies.bodies.get_mut(owner)) {
                body.wake_up(true);
            }
        }
    }
}
