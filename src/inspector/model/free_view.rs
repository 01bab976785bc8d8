//! Looking around in Edit, with the game's camera.
//!
//! Only what Bevy has computed for a camera is replaced. Its `Transform` and its `Projection` stay
//! the game's, so whatever the game does to them has no effect on a free view.

use bevy::camera::primitives::Frustum;
use bevy::ecs::entity::EntityHashMap;
use bevy::math::Affine3A;
use bevy::prelude::*;

use crate::compat::ViewFrustum;
use crate::math::AffineTransform2d;
use crate::replaced_value::ReplacedValue;

/// How far the view may be zoomed in or out, from the game's.
const MOST_ZOOM: f32 = 1000.0;

#[derive(Resource, Default)]
pub struct FreeViews {
    cameras: EntityHashMap<FreeView>,
    /// Each camera's `clip_from_view`, while ours is in its place.
    replaced: EntityHashMap<ReplacedValue<Mat4>>,
}

struct FreeView {
    /// The game's matrix at the moment when the free view began.
    clip_from_world: Mat4,
    size: Vec2,
    /// What the user has done since, in clip space. `None` if the view is only held still during a drag.
    moved: Option<AffineTransform2d>,
}

impl FreeViews {
    pub fn is_in_use(&self) -> bool {
        !(self.cameras.is_empty() && self.replaced.is_empty())
    }

    pub fn has_moved(&self) -> bool {
        self.cameras.values().any(|view| view.moved.is_some())
    }

    pub fn original_clip_from_view(&self, entity: Entity, camera: &Camera) -> Mat4 {
        ReplacedValue::original_value(self.replaced.get(&entity).copied(), camera.clip_from_view())
    }

    /// `None` while the view is the game's.
    pub fn clip_from_world(&self, entity: Entity, camera: &Camera) -> Option<Mat4> {
        let view = self.cameras.get(&entity)?;
        // A larger window shows more, at the same scale.
        let resized = AffineTransform2d::from_scale(view.size / camera.logical_viewport_size()?);
        Some(
            Mat4::from(Affine3A::from(resized * view.moved.unwrap_or_default()))
                * view.clip_from_world,
        )
    }

    /// Keeps the view as it is, or changes it in clip space.
    pub fn take(
        &mut self,
        entity: Entity,
        camera: &Camera,
        clip_from_world: Mat4,
        change: Option<AffineTransform2d>,
    ) {
        let Some(size) = camera.logical_viewport_size() else {
            return;
        };
        let view =
            self.cameras.entry(entity).or_insert(FreeView { clip_from_world, size, moved: None });
        let resized =
            AffineTransform2d::from_scale(core::mem::replace(&mut view.size, size) / size);
        if let Some(moved) = change.map(|change| change * resized * view.moved.unwrap_or_default())
            && moved.is_finite()
            && (MOST_ZOOM.recip()..MOST_ZOOM).contains(&moved.x_axis.x)
        {
            view.moved = Some(moved);
        }
    }

    pub fn end_drag(&mut self) {
        self.cameras.retain(|_, view| view.moved.is_some());
    }

    pub fn give_back(&mut self) {
        self.cameras.clear();
    }
}

/// Runs after Bevy has computed each camera's projection and frustum.
pub fn show_free_views(
    mut views: ResMut<FreeViews>,
    mut cameras: Query<(Entity, &mut Camera, &GlobalTransform, &Projection, &mut Frustum)>,
) {
    let mut replaced = EntityHashMap::new();
    for (entity, mut camera, global, projection, mut frustum) in &mut cameras {
        let original = views.original_clip_from_view(entity, &camera);
        let clip_from_view = match views.clip_from_world(entity, &camera) {
            Some(clip_from_world) => {
                *frustum = Frustum(ViewFrustum::from_clip_from_world(&clip_from_world));
                let ours = clip_from_world * global.to_matrix();
                replaced.insert(entity, ReplacedValue::new(None, original, ours));
                ours
            }
            None if views.replaced.contains_key(&entity) => {
                *frustum = projection.compute_frustum(global);
                original
            }
            None => continue,
        };
        camera.bypass_change_detection().computed.clip_from_view = clip_from_view;
    }
    views.replaced = replaced;
}
