//! An engine's picking and outlines, moved to where things are drawn.

use bevy::ecs::system::SystemParam;
use bevy::math::Affine3A;
use bevy::picking::backend::PointerHits;
use bevy::picking::backend::ray::{RayId, RayMap};
use bevy::prelude::*;

use super::escort::{Node, node};
use super::follow::{ColliderFollowsAffine, EngineCollider};
use super::plain_poses::PlainPoses;
use crate::math::AffineTransform2d;
use crate::world_space::GlobalTransformExt;

/// How the plane of the physics is drawn at each entity.
#[derive(SystemParam)]
pub(super) struct DrawnPlanes<'w, 's> {
    pub poses: Res<'w, PlainPoses>,
    drawn: Query<
        'w,
        's,
        (&'static GlobalTransform, Option<&'static AffineTransform2d>, Has<ColliderFollowsAffine>),
    >,
}

impl DrawnPlanes<'_, '_> {
    /// From the engine's coordinates to the world's. `None` for an entity that is not shaped.
    pub fn at(&self, entity: Entity) -> Option<AffineTransform2d> {
        let mut simulated = self.poses.get(entity)?.to_affine_2d();
        let (drawn, own, follows) = self.drawn.get(entity).ok()?;
        if let Some(&own) = own.filter(|own| follows && own.is_finite()) {
            simulated *= own;
        }
        Some(drawn.to_affine_2d() * simulated.try_inverse()?)
    }
}

/// Asks `backend` again for each shaped collider near a pointer, with the ray in the plane of the
/// physics. So the engine's own settings and filters apply.
pub(super) fn pick_as_drawn<C: EngineCollider>(mut backend: Node) -> Node {
    node(IntoSystem::into_system(move |world: &mut World| -> Result {
        if world.resource::<PlainPoses>().is_empty() {
            _ = backend.run((), world);
            return Ok(());
        }
        let suspects = world.run_system_cached(near_pointers::<C>)?;
        let earlier = core::mem::take(&mut *world.resource_mut::<Messages<PointerHits>>());
        let mut ask = |world: &mut World| {
            _ = backend.run((), world);
            Vec::from_iter(world.resource_mut::<Messages<PointerHits>>().drain())
        };

        let mut all = ask(world);
        let poses = world.resource::<PlainPoses>();
        for hits in &mut all {
            hits.picks.retain(|&(entity, _)| poses.get(entity).is_none());
        }
        let rays = core::mem::take(&mut world.resource_mut::<RayMap>().map);
        for Suspect { entity, id, ray, plane } in suspects {
            world.resource_mut::<RayMap>().map = [(id, ray)].into();
            for mut hits in ask(world) {
                hits.picks.retain_mut(|(picked, hit)| {
                    hit.position =
                        hit.position.map(|point| Affine3A::from(plane).transform_point3(point));
                    *picked == entity
                });
                all.push(hits);
            }
        }
        world.resource_mut::<RayMap>().map = rays;
        let mut messages = world.resource_mut::<Messages<PointerHits>>();
        *messages = earlier;
        messages.write_batch(all);
        Ok(())
    }))
}

struct Suspect {
    entity: Entity,
    id: RayId,
    /// In the plane of the physics.
    ray: Ray3d,
    plane: AffineTransform2d,
}

fn near_pointers<C: EngineCollider>(
    colliders: Query<(Entity, &C)>,
    planes: DrawnPlanes,
    rays: Res<RayMap>,
) -> Vec<Suspect> {
    let suspect = |entity: Entity, collider: &C, id: RayId, ray: Ray3d| {
        let plane = planes.at(entity)?;
        let inverse = Affine3A::from(plane.try_inverse()?);
        let direction = Dir3::new(inverse.transform_vector3(*ray.direction)).ok()?;
        let ray = Ray3d::new(inverse.transform_point3(ray.origin), direction);
        let point = ray.get_point(-ray.origin.z / ray.direction.z).xy();
        let center = planes.poses.get(entity)?.translation().xy();
        (point.distance(center) <= collider.reach()).then_some(Suspect { entity, id, ray, plane })
    };
    let pairs = rays.iter().flat_map(|ray| colliders.iter().map(move |collider| (collider, ray)));
    pairs
        .filter_map(|((entity, collider), (&id, &ray))| suspect(entity, collider, id, ray))
        .collect()
}
