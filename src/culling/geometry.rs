//! Where a box lies against a view: quick filters, and then Bevy's own tests.

use bevy::camera::primitives::{Aabb, Frustum, Sphere};
use bevy::math::Affine3A;
use bevy::prelude::*;

const PARALLEL: f32 = 4.0 * f32::EPSILON;

/// A quick filter: it shows plenty of area along z, as most shapes do, and so is not flattened.
#[inline(always)]
pub fn faces_the_view(world: &Affine3A) -> bool {
    let (x, y) = (world.x_axis, world.y_axis);
    let (longest, head_on) = (x.abs().max(y.abs()), x * y.yxz());
    Vec3A::splat((head_on.x - head_on.y).abs()).cmpgt(longest * longest * (4.0 * PARALLEL)).all()
}

/// Whether a flat shape has no area left. Rounding would still give it a stray pixel or click.
pub fn is_flattened(world: &Affine3A, aabb: &Aabb) -> bool {
    let (x, y) = (world.x_axis, world.y_axis);
    let lengths = || x.abs().max_element() * y.abs().max_element();
    !faces_the_view(world)
        && x.cross(y).abs().cmple(Vec3A::splat(PARALLEL * lengths())).all()
        && aabb.half_extents.z == 0.0
}

/// Whether the box passes Bevy's exact test but failed its sphere test.
pub fn is_wrongly_dropped(frustum: &Frustum, global: &GlobalTransform, aabb: &Aabb) -> bool {
    let world = global.affine();
    let sphere = Sphere {
        center: world.transform_point3a(aabb.center),
        radius: global.radius_vec3a(aabb.half_extents),
    };
    !frustum.intersects_sphere(&sphere, false) && frustum.intersects_obb(aabb, &world, true, false)
}

/// An upright box outside which no view shows anything. Only 2D views have a finite one.
pub struct Footprint {
    min: Vec3A,
    max: Vec3A,
}

impl Footprint {
    pub fn of<'a>(frusta: impl Iterator<Item = &'a Frustum>) -> Self {
        let mut seen = Rect::EMPTY;
        for frustum in frusta {
            let looks_along_z = frustum.half_spaces[..4].iter().all(|side| side.normal().z == 0.0);
            match frustum.corners().filter(|all| looks_along_z && all.iter().all(|c| c.is_finite()))
            {
                Some(corners) => {
                    corners.iter().for_each(|corner| seen = seen.union_point(corner.xy()))
                }
                None => seen = Rect { min: Vec2::MIN, max: Vec2::MAX },
            }
        }
        Self { min: (seen.min, f32::MIN).into(), max: (seen.max, f32::MAX).into() }
    }

    /// A quick filter, by an upright box round the entity's origin that holds all of it.
    #[inline(always)]
    pub fn may_be_reached(&self, world: &Affine3A, aabb: &Aabb) -> bool {
        let reach = world.matrix3.abs() * (aabb.center.abs() + aabb.half_extents.abs());
        let origin = world.translation;
        ((origin + reach).cmpge(self.min) & (origin - reach).cmple(self.max)).all()
    }
}

/// A frustum's four side planes, one to a SIMD lane, and its near plane.
pub struct SidePlanes {
    transposed: Mat4,
    /// `transposed` without its signs.
    magnitudes: Mat4,
    near: Vec4,
}

impl SidePlanes {
    pub fn of(frustum: &Frustum) -> Self {
        let [left, right, top, bottom, near, _] = frustum.half_spaces.map(|plane| plane.normal_d());
        let transposed = Mat4::from_cols(left, right, top, bottom).transpose();
        Self { transposed, magnitudes: transposed.abs(), near }
    }

    /// A quick filter: the box may reach inside all four sides, but its centre is out of view.
    #[inline(always)]
    pub fn straddle(&self, world: &Affine3A, aabb: &Aabb) -> bool {
        let along = |planes: &Mat4, v: Vec3A| {
            planes.x_axis * v.x + planes.y_axis * v.y + planes.z_axis * v.z
        };
        let center = world.transform_point3a(aabb.center);
        let distance = along(&self.transposed, center) + self.transposed.w_axis;
        let reach = along(&self.magnitudes, world.matrix3.abs() * aabb.half_extents.abs());
        let may_reach = (distance + reach).cmpge(Vec4::ZERO).all();
        may_reach && (distance.cmple(Vec4::ZERO).any() || self.near.dot(center.extend(1.0)) <= 0.0)
    }
}
