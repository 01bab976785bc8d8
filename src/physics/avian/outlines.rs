//! Avian's debug outlines, where their entities are drawn.

use avian2d::prelude::*;
use bevy::prelude::*;

use crate::physics::picking::DrawnPlanes;
use crate::physics::wrapper::{SystemWrapper, Target, unless};

pub(super) fn wrapper(world: &World) -> Option<SystemWrapper> {
    world.get_resource::<GizmoConfigStore>()?.get_config::<PhysicsGizmos>()?;
    Some(SystemWrapper {
        name: "avian2d::debug_render::debug_render_colliders",
        set: TransformSystems::Propagate.intern(),
        target: Target::Beside(
            |system| {
                system.reads::<(DebugRender, Collider, ColliderOf, GlobalTransform, GizmoConfigStore)>()
            },
            |system| system.reads::<(avian2d::collider_tree::ColliderTrees, GizmoConfigStore)>(),
        ),
        wrap: |avians| unless(draw, avians),
    })
}

/// Says whether it has drawn them. It leaves a game with no collider under an affine to Avian.
fn draw(
    colliders: Query<(
        Entity,
        &Collider,
        &GlobalTransform,
        Option<&ColliderOf>,
        Option<&DebugRender>,
    )>,
    sleeping: Query<(), With<Sleeping>>,
    planes: DrawnPlanes,
    mut gizmos: Gizmos<PhysicsGizmos>,
) -> bool {
    if !planes.has_any(colliders.iter().map(|(entity, ..)| entity)) {
        return false;
    }
    let defaults = (gizmos.config_ext.collider_color, gizmos.config_ext.sleeping_color_multiplier);
    for (entity, collider, global, owner, own_style) in &colliders {
        let style =
            own_style.map_or(defaults, |own| (own.collider_color, own.sleeping_color_multiplier));
        let (Some(mut color), dimming) = style else {
            continue;
        };
        if let Some(dimming) =
            dimming.filter(|_| sleeping.contains(owner.map_or(entity, |owner| owner.body)))
        {
            color = Hsla::from_vec4(Hsla::from(color).to_vec4() * Vec4::from(dimming)).into();
        }
        let drawn_before = (gizmos.list_positions.len(), gizmos.strip_positions.len());
        let pose = planes.plain.get(entity).unwrap_or(*global);
        gizmos.draw_collider(collider, Position::from(pose).0, Rotation::from(pose), color);
        if let Some(plane) = planes.at(entity) {
            let buffer = &mut *gizmos;
            let lists = buffer.list_positions[drawn_before.0..].iter_mut();
            for point in lists.chain(&mut buffer.strip_positions[drawn_before.1..]) {
                *point = plane.transform_point(point.xy()).extend(point.z);
            }
        }
    }
    true
}
