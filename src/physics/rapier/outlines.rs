//! Rapier's debug lines, where their entities are drawn.

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy_rapier2d::prelude::*;
use bevy_rapier2d::rapier::pipeline::{DebugRenderBackend, DebugRenderObject};

use crate::compat::rapier::{Context, DebugStyle, debug_style, render, soft_body_data};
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

/// Says whether it has drawn them. It leaves a game with no collider under an affine to Rapier.
fn draw(contexts: Query<Context>, mut settings: ResMut<DebugRenderContext>, mut pen: Pen) -> bool {
    if !settings.enabled || !pen.planes.has_any(pen.colliders) {
        return false;
    }
    for context in &contexts {
        let mut backend = Backend {
            pen: &mut pen,
            bodies: context.3,
            default_visibility: settings.default_collider_debug,
        };
        render(&mut settings, &mut backend, context);
    }
    true
}

#[derive(SystemParam)]
struct Pen<'w, 's> {
    gizmos: Gizmos<'w, 's>,
    planes: DrawnPlanes<'w, 's>,
    colliders: Query<'w, 's, Entity, Or<(With<Collider>, With<RigidBody>)>>,
    styles: Query<
        'w,
        's,
        (Option<&'static ColliderDebug>, Option<&'static ColliderDebugColor>, DebugStyle),
    >,
}

struct Backend<'a, 'w, 's> {
    pen: &'a mut Pen<'w, 's>,
    bodies: &'a RapierRigidBodySet,
    default_visibility: ColliderDebug,
}

impl DebugRenderBackend for Backend<'_, '_, '_> {
    fn draw_line(&mut self, object: DebugRenderObject, a: Vec2, b: Vec2, color: [f32; 4]) {
        let owner = |user_data: u128| Entity::try_from_bits(user_data as u64);
        let entity = soft_body_data(object).and_then(owner).or_else(|| match object {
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
            #[allow(unreachable_patterns, reason = "older versions have no other kind")]
            _ => None,
        });
        let style = entity.and_then(|entity| self.pen.styles.get(entity).ok());
        let (mut is_shown, mut own_color) =
            style.map(|style| debug_style(style.2)).unwrap_or_default();
        if let (DebugRenderObject::Collider(..), Some((visibility, collider_color, _))) =
            (object, style)
        {
            let shows = |visibility: &ColliderDebug| *visibility == ColliderDebug::AlwaysRender;
            is_shown = visibility.map(shows).or(is_shown).or(Some(shows(&self.default_visibility)));
            own_color = collider_color.map(|own| own.0).or(own_color);
        }
        if is_shown == Some(false) {
            return;
        }
        let color = own_color.unwrap_or(Hsla::from_f32_array(color));
        let plane = entity.and_then(|entity| self.pen.planes.at(entity)).unwrap_or_default();
        self.pen.gizmos.line_2d(plane.transform_point(a), plane.transform_point(b), color);
    }
}
