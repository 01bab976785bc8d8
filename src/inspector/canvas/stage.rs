//! The selection as one camera shows it.

use bevy::math::Affine3A;
use bevy::math::FloatOrd;
use bevy::prelude::*;

use super::cage::Cage;
use super::drag::Frames;
use super::view::View;
use crate::compose::Link;
use crate::entity_label::entity_label;
use crate::math::AffineTransform2d;
use crate::world_space::Chain;

/// Half the size, in points, of the cage around an entity that has no bounds.
const AXES_REACH: f32 = 48.0;

pub(super) struct Stage {
    pub entity: Entity,
    pub frames: Frames,
    /// In the entity's local plane.
    pub bounds: Rect,
    pub cage: Cage,
}

impl Stage {
    /// The error says why there can be no handles.
    pub fn new(
        world: &World,
        entity: Entity,
        pivot: Vec2,
        bounds: Option<Rect>,
        views: &[View],
        preferred_camera: Option<Entity>,
    ) -> Result<Self, String> {
        let chain = Chain::in_world(world, entity).map_err(|error| error.to_string())?;
        let view = views
            .iter()
            .rev()
            .max_by_key(|view| {
                let area = FloatOrd(view.viewport.size().element_product());
                (Some(view.camera) == preferred_camera, view.sees(world.get(entity)), area)
            })
            .ok_or("no camera draws to this window")?;
        if Chain::in_world(world, view.camera)
            .is_ok_and(|camera| camera.links().any(|(link, _)| link == entity))
        {
            return Err("the view itself would move with them".into());
        }

        let parent = chain.parent_world();
        let local_to_world = chain.world();
        let screen = view
            .screen_from_world(local_to_world.translation.z)
            .ok_or("the camera does not look straight at the xy plane")?;
        let to_screen = |matrix| screen * AffineTransform2d::from_xy_of(matrix);
        let translation_frame = parent.map_or(default(), |parent| Affine3A {
            matrix3: chain.link.translation_axes(&parent),
            ..parent
        });
        let parent_from_screen = to_screen(translation_frame).try_inverse().ok_or_else(|| {
            let parent = chain.parent().unwrap_or(entity);
            format!("the parent {} is collapsed", entity_label(parent, world.get(parent)))
        })?;
        let screen_from_base =
            to_screen(Link { affine: None, ..chain.link }.world(parent.as_ref()));
        let base_from_screen =
            screen_from_base.try_inverse().ok_or("its Transform is collapsed")?;

        let reach = AXES_REACH / screen_from_base.determinant().abs().sqrt();
        let shown = bounds.unwrap_or(Rect::from_center_half_size(Vec2::ZERO, Vec2::splat(reach)));
        let cage =
            Cage::new(to_screen(local_to_world), shown, pivot, bounds.is_none(), view.viewport)
                .ok_or("its outline is too large to draw")?;
        Ok(Self {
            entity,
            frames: Frames { parent_from_screen, base_from_screen },
            bounds: shown,
            cage,
        })
    }
}
