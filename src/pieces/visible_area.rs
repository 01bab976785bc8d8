//! The part of the world from which something can reach a camera.

use bevy::prelude::*;

use super::geometry::EVERYWHERE;
use super::view::{CameraData, View};

/// The cameras' rectangles, which shadows, water and replicas then widen.
#[derive(Resource, Default)]
pub(crate) struct VisibleArea {
    /// One for each camera. With no camera, one that covers everything.
    pub regions: Vec<Rect>,
    /// A point's shadow or reflection is at most this many times as far from the feet as the point is.
    pub spread: f32,
}

impl VisibleArea {
    /// Whether a rig, its shadow or its reflection can be seen. The rig and the ground below it lie
    /// within `radius` of `center`, and each point of the rig lies within `span` of that ground.
    #[inline(always)]
    pub fn reaches(&self, center: Vec2, radius: f32, span: f32) -> bool {
        let reach = radius + span * self.spread;
        let gap = |region: &Rect| (region.min - center).max(center - region.max).max_element();
        self.regions.iter().any(|region| gap(region) <= reach) || reach.is_nan()
    }
}

pub(super) fn reset_to_cameras(
    world: &mut World,
    cameras: &mut QueryState<CameraData, With<Camera2d>>,
) {
    world.resource_scope(|world, mut area: Mut<VisibleArea>| {
        let views = cameras.iter(world).filter_map(|camera| View::new(world, camera));
        area.spread = 0.0;
        area.regions.clear();
        // Under a tilt or a perspective, what is seen depends on z.
        area.regions.extend(views.map(|view| match view.depths[0].is_finite() {
            true => view.bounds_in(default()),
            false => EVERYWHERE,
        }));
        if area.regions.is_empty() {
            area.regions.push(EVERYWHERE);
        }
    });
}
