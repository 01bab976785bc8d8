//! An engine's picking and outlines, moved to where things are drawn.

use bevy::ecs::system::SystemParam;
use bevy::math::Affine3A;
use bevy::picking::PickingSystems;
use bevy::picking::backend::PointerHits;
use bevy::picking::backend::ray::{RayId, RayMap};
use bevy::prelude::*;

use super::follow::{ColliderFollowsAffine, EngineCollider};
use super::wrapper::SystemWrapper;
use crate::math::AffineTransform2d;
use crate::propagation::PlainGlobals;
use crate::schedule::{SystemNode, node};
use crate::world_space::GlobalTransformExt;

/// How the plane of the physics is drawn at each entity.
#[derive(SystemParam)]
pub(super) struct DrawnPlanes<'w, 's> {
    pub plain: Res<'w, PlainGlobals>,
    drawn: Query<
        'w,
        's,
        (&'static GlobalTransform, Option<&'static AffineTransform2d>, Has<ColliderFollowsAffine>),
    >,
}

impl DrawnPlanes<'_, '_> {
    /// Whether one of them is drawn elsewhere than it is simulated.
    pub fn has_any(&self, entities: impl IntoIterator<Item = Entity>) -> bool {
        let differs = |entity| {
            self.plain.get(entity).is_some_and(|plain| {
                self.drawn.get(entity).is_ok_and(|(drawn, ..)| *drawn != plain)
            })
        };
        !self.plain.is_unused() && entities.into_iter().any(differs)
    }

    /// From the engine's coordinates to the world's. `None` for an entity that is under no affine.
    pub fn at(&self, entity: Entity) -> Option<AffineTransform2d> {
        let mut simulated = self.plain.get(entity)?.to_affine_2d();
        let (drawn, own, follows) = self.drawn.get(entity).ok()?;
        if let Some(&own) = own.filter(|own| follows && own.is_finite()) {
            simulated *= own;
        }
        Some(drawn.to_affine_2d() * simulated.try_inverse()?)
    }
}

pub(super) fn wrapper<C: EngineCollider, M>(backend: impl IntoSystem<(), (), M>) -> SystemWrapper {
    SystemWrapper::of(backend, PickingSystems::Backend, pick_as_drawn::<C>)
}

/// Asks `backend` again for each collider under an affine and near a pointer, with the ray in the
/// plane of the physics. So the engine's own settings and filters apply.
fn pick_as_drawn<C: EngineCollider>(mut backend: SystemNode) -> SystemNode {
    node(IntoSystem::<(), (), _>::into_system(move |world: &mut World| -> Result {
        if world.resource::<PlainGlobals>().is_unused() {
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
        let plain = world.resource::<PlainGlobals>();
        for hits in &mut all {
            hits.picks.retain(|&(entity, _)| plain.get(entity).is_none());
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
        let center = planes.plain.get(entity)?.translation().xy();
        (point.distance(center) <= collider.reach()).then_some(Suspect { entity, id, ray, plane })
    };
    let pairs = rays.iter().flat_map(|ray| colliders.iter().map(move |collider| (collider, ray)));
    pairs
        .filter_map(|((entity, collider), (&id, &ray))| suspect(entity, collider, id, ray))
        .collect()
}
