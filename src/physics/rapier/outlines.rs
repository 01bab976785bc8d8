//! Rapier's debug lines, where their entities are drawn.

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy_rapier2d::prelude::*;
use bevy_rapier2d::rapier::pipeline::{DebugRenderBackend, DebugRenderObject};

use crate::physics::picking::DrawnPlanes;
use crate::physics::wrapper::{SystemWrapper, Target, unless};

pub(super) fn wrapper(world: &World) -> Option<SystemWrapper> {
    world.contains_resource::<DebugRenderContext>().then(|| SystemWrapper {
        name: "bevy_rapier2d::render::debug_render_scene",
        set: TransformSystems::Propagate.intern(),
        target: Target::Anywhere(|system| {
            system.writes::<DebugRenderContext>()
                && system
                    .reads::<(RapierContextJoints, RapierContextSimulation, ColliderDebugColor)>()
        }),
        wrap: |rapiers| unless(draw, rapiers),
    })
}

type Context<'a> = (
    &'a RapierContextSimulation,
    &'a RapierContextColliders,
    &'a RapierContextJoints,
    &'a RapierRigidBodySet,
);

/// Says whether it has drawn them. It leaves a game with no collider under an affine to Rapier.
fn draw(contexts: Query<Context>, mut settings: ResMut<DebugRenderContext>, mut pen: Pen) -> bool {
    if !settings.enabled || !pen.planes.has_any(pen.colliders) {
        return false;
    }
    for (simulation, colliders, joints, bodies) in &contexts {
        let mut backend =
            Backend { pen: &mut pen, bodies, default_visibility: settings.default_collider_debug };
        settings.pipeline.render(
            &mut backend,
            &bodies.bodies,
            &colliders.colliders,
            &joints.impulse_joints,
            &joints.multibody_joints,
            &simulation.narrow_phase,
        );
    }
    true
}

#[derive(SystemParam)]
struct Pen<'w, 's> {
    gizmos: Gizmos<'w, 's>,
    planes: DrawnPlanes<'w, 's>,
    colliders: Query<'w, 's, Entity, Or<(With<Collider>, With<RigidBody>)>>,
    styles: Query<'w, 's, (Option<&'static ColliderDebug>, Option<&'static ColliderDebugColor>)>,
}

struct Backend<'a, 'w, 's> {
    pen: &'a mut Pen<'w, 's>,
    bodies: &'a RapierRigidBodySet,
    default_visibility: ColliderDebug,
}

impl DebugRenderBackend for Backend<'_, '_, '_> {
    fn draw_line(&mut self, object: DebugRenderObject, a: Vec2, b: Vec2, color: [f32; 4]) {
        let owner = |user_data: u128| Entity::try_from_bits(user_data as u64);
        let entity = match object {
            DebugRenderObject::RigidBody(_, body) => owner(body.user_data),
            DebugRenderObject::Collider(_, collider)
            | DebugRenderObject::ColliderAabb(_, collider, _)
            | DebugRenderObject::ContactPair(_, collider, _) => owner(collider.user_data),
            DebugRenderObject::ImpulseJoint(_, joint) => {
                self.bodies.rigid_body_entity(joint.body1())
            }
            DebugRenderObject::MultibodyJoint(_, _, link) => {
                self.bodies.rigid_body_entity(link.rigid_body_handle())
            }
        };
        let mut color = Hsla::from_f32_array(color);
        if matches!(object, DebugRenderObject::Collider(..))
            && let Some((visibility, own_color)) =
                entity.and_then(|entity| self.pen.styles.get(entity).ok())
        {
            if *visibility.unwrap_or(&self.default_visibility) == ColliderDebug::NeverRender {
                return;
            }
            color = own_color.map_or(color, |own| own.0);
        }
        let plane = entity.and_then(|entity| self.pen.planes.at(entity)).unwrap_or_default();
        self.pen.gizmos.line_2d(plane.transform_point(a), plane.transform_point(b), color);
    }
}
