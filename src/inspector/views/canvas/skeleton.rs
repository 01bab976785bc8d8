//! The joints of the selected rig, and the links between them.

use bevy::math::FloatOrd;
use bevy::prelude::*;

use super::camera_view::CameraView;
use super::placement::Placement;
use crate::inspector::model::rigs::{bones, rig_of};

/// In points.
const GRAB_RADIUS: f32 = 6.0;

#[derive(Default)]
pub struct Skeleton(pub Vec<Joint>);

/// The points are on the screen.
pub struct Joint {
    pub bone: Entity,
    pub at: Vec2,
    pub parent_at: Vec2,
}

impl Skeleton {
    /// Of the rig that the entity is, or lies in.
    pub fn of(world: &World, entity: Entity, view: &CameraView) -> Self {
        let origin = |it| Some(Placement::new(world, it, view).ok()?.screen_from_local.translation);
        let joint = |bone| {
            let parent = world.get::<ChildOf>(bone)?.parent();
            Some(Joint { bone, at: origin(bone)?, parent_at: origin(parent)? })
        };
        let rig = rig_of(world, entity, view.original_clip_from_world);
        Self(bones(world, rig).into_iter().filter_map(joint).collect())
    }

    pub fn bone_at(&self, point: Vec2) -> Option<Entity> {
        let near = self.0.iter().filter(|joint| joint.at.distance(point) <= GRAB_RADIUS);
        near.min_by_key(|joint| FloatOrd(joint.at.distance(point))).map(|joint| joint.bone)
    }
}
