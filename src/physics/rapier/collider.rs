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
        Some(result)
    }

    fn is_still(&self, earlier: &Self) -> bool {
        Arc::ptr_eq(&self.raw.0, &earlier.raw.0)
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
