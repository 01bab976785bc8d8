//! The part of the world from which something can reach a camera.

use bevy::prelude::*;

use super::geometry::EVERYWHERE;
use super::view::{CameraData, View};

/// As a part of a region's size.
const PADDING: f32 = 0.1;

/// The cameras' rectangles, which shadows, water and replicas then widen.
#[derive(Resource, Default)]
pub(crate) struct Sight {
    /// With no camera, this is everywhere.
    pub regions: Vec<Rect>,
    /// The furthest that a point's shadow or reflection lies from the feet, over its own distance.
    pub spread: f32,
}

impl Sight {
    /// Of a rig that lies within `radius` of `center`, as its ground does, and within `span` of that ground.
    #[inline(always)]
    pub fn reaches(&self, center: Vec2, radius: f32, span: f32) -> bool {
        let reach = radius + span * self.spread;
        let gap = |region: &Rect| (region.min - center).max(center - region.max).max_element();
        self.regions.iter().any(|region| gap(region) <= reach) || reach.is_nan()
    }

    /// Becomes somewhat wider than `inner`, unless it is so already. Says whether it has changed.
    pub(super) fn enclose(&mut self, inner: &Self) -> bool {
        let padding = |region: &Rect| PADDING * region.size().min_element();
        let fits = |(outer, inner): (&Rect, &Rect)| {
            let most = inner.inflate(3.0 * padding(inner));
            outer.union(*inner) == *outer && most.union(*outer) == most
        };
        let is_good = self.regions.len() == inner.regions.len()
            && self.regions.iter().zip(&inner.regions).all(fits)
            && (inner.spread..=2.0 * inner.spread).contains(&self.spread);
        if !is_good {
            self.spread = (1.0 + PADDING) * inner.spread;
            self.regions.clear();
            self.regions.extend(inner.regions.iter().map(|region| region.inflate(padding(region))));
        }
        !is_good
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
