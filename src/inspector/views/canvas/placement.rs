//! Where one entity's planes lie on the screen.

use bevy::math::Affine3A;
use bevy::prelude::*;

use super::camera_view::CameraView;
use super::drag::Frames;
use crate::compose::Link;
use crate::math::AffineTransform2d;
use crate::messages::entity_label;
use crate::pose::is_node;
use crate::ui::{AffineNodes, UiAffine};
use crate::world_space::Chain;

#[derive(Clone, Copy)]
pub struct Placement {
    pub entity: Entity,
    pub is_node: bool,
    pub frames: Frames,
    pub screen_from_local: AffineTransform2d,
    /// From the plane that all entities of its kind share.
    pub screen_from_world: AffineTransform2d,
}

impl Placement {
    /// The error says why there can be no handles.
    pub fn new(world: &World, entity: Entity, view: &CameraView) -> Result<Self, String> {
        if is_node(world, entity) {
            return Self::of_node(world, entity, view);
        }
        let mut chain = Chain::in_world(world, entity).map_err(|error| error.to_string())?;
        if entity == view.camera {
            return Err("the view itself would move with them".into());
        }
        let parent = chain.parent_world();
        let world_from_local = chain.link.world(parent.as_ref());
        let screen_from_world = view
            .screen_from_world(world_from_local.translation.z)
            .ok_or("the camera does not look straight at the xy plane")?;
        let to_screen = |matrix| screen_from_world * AffineTransform2d::from_xy_of(matrix);
        let world_from_parent = parent.map_or(default(), |parent| Affine3A {
            matrix3: chain.link.translation_axes(&parent),
            ..parent
        });
        let parent_from_screen = to_screen(world_from_parent).try_inverse().ok_or_else(|| {
            let parent = chain.parent().unwrap_or(entity);
            format!("the parent {} is collapsed", entity_label(parent, world.get(parent)))
        })?;
        // As a drag will leave it: see `Drag::new`.
        let scale = &mut chain.link.transform.scale;
        *scale = scale.xy().map(|factor| if factor == 0.0 { 1.0 } else { factor }).extend(scale.z);
        let screen_from_base =
            to_screen(Link { affine: None, ..chain.link }.world(parent.as_ref()));
        let base_from_screen =
            screen_from_base.try_inverse().ok_or("its Transform is collapsed")?;
        Ok(Self {
            entity,
            is_node: false,
            frames: Frames { parent_from_screen, base_from_screen },
            screen_from_local: to_screen(world_from_local),
            screen_from_world,
        })
    }

    fn of_node(world: &World, entity: Entity, view: &CameraView) -> Result<Self, String> {
        let plane = affine_plane(world, entity).filter(|_| view.sees(world, entity));
        let screen_from_base = view.screen_from_pixels() * plane.ok_or("no camera shows it")?;
        let base_from_screen =
            screen_from_base.try_inverse().ok_or("a parent or its UiTransform is collapsed")?;
        let affine = world.get::<UiAffine>(entity).filter(|affine| affine.is_finite());
        Ok(Self {
            entity,
            is_node: true,
            frames: Frames { parent_from_screen: base_from_screen, base_from_screen },
            screen_from_local: screen_from_base * affine.copied().unwrap_or_default().0,
            screen_from_world: AffineTransform2d::from_scale(vec2(1.0, -1.0)),
        })
    }
}

/// From the plane that a node's affine maps into, to its viewport's physical pixels.
fn affine_plane(world: &World, entity: Entity) -> Option<AffineTransform2d> {
    let affected = world.get_resource::<AffineNodes>().and_then(|affected| affected.base(entity));
    let plain = world.get::<UiGlobalTransform>(entity)?.affine().into();
    let pixels = world.get::<ComputedNode>(entity)?.inverse_scale_factor.recip();
    Some(affected.unwrap_or(plain) * AffineTransform2d::from_scale(vec2(pixels, -pixels)))
}
