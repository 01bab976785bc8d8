//! Reshapes Avian's colliders.

#[path = "../shapes.rs"]
#[allow(clippy::duplicate_mod, reason = "each engine has its own version of parry")]
mod shapes;

use std::sync::Arc;

use avian2d::collision::collider::RegularPolygonColliderShape;
use avian2d::parry;
use avian2d::prelude::*;
use bevy::prelude::*;

use crate::compat::avian::{bounds, forget_contacts};
use crate::math::AffineTransform2d;
use crate::physics::follow::EngineCollider;

/// As Avian's own, for round shapes that it scales.
pub(super) const SUBDIVISIONS: u32 = 10;

impl EngineCollider for Collider {
    type Body = RigidBody;
    type Shape = dyn parry::shape::Shape;

    fn engine_scale(&self) -> Vec2 {
        self.scale()
    }

    fn with_scale(&self, scale: Vec2) -> Self {
        let mut scaled = self.clone();
        scaled.set_scale(scale, SUBDIVISIONS);
        scaled
    }

    fn with_affine(&self, affine: AffineTransform2d) -> Option<Self> {
        if affine == AffineTransform2d::IDENTITY {
            return Some(self.clone());
        }
        let size = self.scale().abs().map(|factor| if factor.is_normal() { factor } else { 1.0 });
        let wanted =
            shapes::transform_shape(self.shape(), AffineTransform2d::from_scale(size) * affine)?;
        // Parry scales normals as if they were points. Scaling down and up again cancels that.
        let unscaled = Self::from(wanted).with_scale(size.recip()).shape_scaled().clone();
        Some(Self::from(unscaled).with_scale(self.scale()))
    }

    fn shared_shape(&self) -> &Arc<Self::Shape> {
        &self.shape().0
    }

    #[cfg(feature = "physics_tools")]
    fn reach(&self) -> f32 {
        let bounds = self.shape_scaled().compute_local_aabb();
        bounds.mins.abs().max(bounds.maxs.abs()).length()
    }
}

fn custom_corners(shape: &parry::shape::SharedShape) -> Option<Vec<Vec2>> {
    Some(Vec::from_iter(shape.as_shape::<RegularPolygonColliderShape>()?.vertices(0.0)))
}

/// Avian lets a body sleep on when the shape beneath it changes.
pub(super) fn wake_neighbours(
    In(reshaped): In<Vec<Entity>>,
    colliders: Query<(&Collider, &ColliderAabb, &Position, &Rotation)>,
    owners: Query<&ColliderOf>,
    mut sleepers: Query<&mut SleepTimer, With<Sleeping>>,
    space: SpatialQuery,
    contacts: Option<ResMut<ContactGraph>>,
) {
    if let Some(mut contacts) = contacts {
        reshaped.iter().for_each(|&collider| forget_contacts(&mut contacts, collider));
    }
    for (collider, old, position, rotation) in
        reshaped.into_iter().filter_map(|entity| colliders.get(entity).ok())
    {
        let new = bounds(collider, *position, *rotation);
        let region = old.merged(new).grow(0.05 * Vec2::splat(new.size().min_element()));
        space.aabb_intersections_with_aabb_callback(region, |neighbour| {
            if let Ok(owner) = owners.get(neighbour)
                && let Ok(mut timer) = sleepers.get_mut(owner.body)
            {
                timer.0 = 0.0;
            }
            true
        });
    }
}
