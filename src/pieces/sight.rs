//! The part of the world from which something can reach a camera.

use bevy::prelude::*;

use super::geometry::EVERYWHERE;
use super::view::{CameraData, View};

/// The cameras' rectangles, which shadows, water and replicas then widen.
#[derive(Resource, Default)]
pub(crate) struct Sight {
    /// With no camera, this is everywhere.
    pub regions: Vec<Rect>,
    /// The furthest that a point's shadow or reflection lies from the feet, over its own distance.
    pub spread: f32,
}

impl Sight {
    /// Of a rig that lies within `radius` of `center`, and `lift` above the ground.
    #[inline(always)]
    pub fn reaches(&self, center: Vec2, radius: f32, lift: f32) -> bool {
        let reach = radius + lift + (2.0 * radius + lift) * self.spread;
        let gap = |region: &Rect| (region.min - center).max(center - region.max).max_element();
        self.regions.iter().any(|region| gap(region) <= reach) || reach.is_nan()
    }
}

pub(super) fn look_around(world: &mut World, cameras: &mut QueryState<CameraData, With<Camera2d>>) {
    world.resource_scope(|world, mut sight: Mut<Sight>| {
        let views = cameras.iter(world).filter_map(|camera| View::new(world, camera));
        sight.spread = 0.0;
        sight.regions.clear();
        // Under a tilt or a perspective, what is seen depends on z.
        sight.regions.extend(views.map(|view| match view.depths[0].is_finite() {
            true => view.bounds_in(default()),
            false => EVERYWHERE,
        }));
        if sight.regions.is_empty() {
            sight.regions.push(EVERYWHERE);
        }
    });
}
