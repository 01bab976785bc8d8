//! The composition rule backwards: local components that give a wanted result in the world.
//!
//! Each function returns `None` if the parent is collapsed.

use bevy::math::{Affine3A, DMat2, DMat3, DQuat, DVec2, DVec3};
use bevy::prelude::*;

use crate::compose::{Inherit2d, Link, with_xy_axes};
use crate::math::AffineTransform2d;

/// A shear or a turn below this is rounding error.
const NOISE: f32 = 4e-6;

/// An entity under its parent. A root counts as a child of the identity.
pub(super) struct Placement {
    link: Link,
    parent: Affine3A,
    plane: AffineTransform2d,
}

impl Placement {
    pub fn new(mut link: Link, parent: Option<Affine3A>) -> Self {
        if parent.is_none() {
            link.inherit = Inherit2d::All;
        }
        let parent = parent.unwrap_or_default();
        Self { link, parent, plane: AffineTransform2d::from_xy_of(parent) }
    }

    /// Changes only the x and y of the translation.
    pub fn move_to(&self, position: Vec2) -> Option<Link> {
        let mut link = self.link;
        link.transform.translation = Vec3::Z * link.transform.translation.z;
        let offset = position - link.world(Some(&self.parent)).translation.xy();
        link.transform.translation +=
            self.plane.try_inverse()?.transform_vector(offset).extend(0.0);
        Some(link)
    }

    /// Changes only the rotation, about z.
    pub fn look_at(&self, target: Vec2) -> Option<Link> {
        let mut link = self.link;
        let from_world = self.plane.try_inverse()?;
        let joint = self.parent.transform_point3(link.transform.translation).xy();
        // Work in the frame in which changing the rotation is a plain turn about the joint.
        let to_frame = match link.inherit {
            Inherit2d::All => from_world,
            Inherit2d::Direction | Inherit2d::Position => AffineTransform2d::IDENTITY,
        };
        let mut at_joint = link;
        at_joint.transform.translation = Vec3::ZERO;
        let axes_only = Affine3A { translation: Vec3A::ZERO, ..self.parent };
        let seen = AffineTransform2d::from_xy_of(at_joint.world(Some(&axes_only)));
        let mut turn = turn_to_aim(
            to_frame.transform_vector(seen.translation),
            to_frame.transform_vector(seen.x_axis),
            to_frame.transform_vector(target - joint),
        );
        if link.inherit == Inherit2d::Direction {
            let wanted = Vec2::from_angle(turn).rotate(self.plane.transform_vector(link.heading()));
            turn = angle(link.heading(), from_world.transform_vector(wanted));
        }
        if turn.is_nan() || turn.abs() > NOISE {
            let rotation = &mut link.transform.rotation;
            *rotation = (Quat::from_rotation_z(turn) * *rotation).normalize();
        }
        Some(link)
    }

    /// Sets the world's x and y, and leaves what the entity does along z.
    pub fn match_plane(&self, wanted: AffineTransform2d) -> Option<Link> {
        // 2D games often leave a scale's z at zero, which does no harm here.
        let mut parent = self.parent;
        if parent.z_axis == Vec3A::ZERO {
            parent.z_axis = Vec3A::Z;
        }
        let mut world = Affine3A::from(wanted);
        let now = self.link.world(Some(&parent));
        world.z_axis.z = now.z_axis.z;
        world.translation.z = now.translation.z;
        Self { parent, ..*self }.match_world(world)
    }

    /// Puts as much as possible into the `Transform`. The affine is `None` if that is everything.
    pub fn match_world(&self, world: Affine3A) -> Option<Link> {
        let from_world = inverse(self.parent.matrix3)?;
        let mirror = AffineTransform2d::from_scale(Vec2::new(1.0, -1.0));
        let frame = match self.link.inherit {
            Inherit2d::All => None,
            Inherit2d::Direction if self.plane.is_mirrored() => Some(mirror),
            Inherit2d::Direction | Inherit2d::Position => Some(AffineTransform2d::IDENTITY),
        };
        let axes_from_world = match frame {
            Some(frame) => inverse(with_xy_axes(&self.parent, frame))?,
            None => from_world,
        };
        let mut link = split(DMat3::from_cols(
            axes_from_world * world.x_axis.as_dvec3(),
            axes_from_world * world.y_axis.as_dvec3(),
            from_world * world.z_axis.as_dvec3(),
        ));
        link.inherit = self.link.inherit;
        let offset = world.translation.as_dvec3() - self.parent.translation.as_dvec3();
        link.transform.translation = (from_world * offset).as_vec3();

        if let (Inherit2d::Direction, Some(frame)) = (link.inherit, frame) {
            // The parent bends the heading, so start from the one that it bends into ours.
            let wanted = frame.transform_vector(link.heading());
            let turn = angle(link.heading(), self.plane.try_inverse()?.transform_vector(wanted));
            link.transform.rotation = Quat::from_rotation_z(turn) * link.transform.rotation;
        }
        Some(link)
    }
}

/// The turn about the origin that makes the ray from `start` along `axis` pass through `target`.
/// For a target that the ray cannot reach, it makes the ray parallel to the way there.
fn turn_to_aim(start: Vec2, axis: Vec2, target: Vec2) -> f32 {
    let axis = axis.normalize_or_zero();
    let (ahead, aside) = (axis.dot(start), axis.perp_dot(start));
    let reach = (target.length_squared() - aside * aside).sqrt();
    let sight = if reach > ahead { axis * reach + axis.perp() * aside } else { axis };
    angle(sight, target)
}

/// Zero if either is zero. `Vec2::angle_to` is too coarse near zero.
fn angle(from: Vec2, to: Vec2) -> f32 {
    let (from, to) = (from.as_dvec2(), to.as_dvec2());
    from.perp_dot(to).atan2(from.dot(to) + 0.0) as f32
}

fn inverse(matrix: Mat3A) -> Option<DMat3> {
    let matrix = Mat3::from(matrix).as_dmat3();
    let volume = matrix.x_axis.length() * matrix.y_axis.length() * matrix.z_axis.length();
    (matrix.determinant().abs() > 4.0 * f64::from(f32::EPSILON) * volume).then(|| matrix.inverse())
}

/// `axes` as rotation · scale · affine. The x and y axes are exact. A z axis that leans over their
/// plane, which only 3D rotations can cause, is stood upright.
fn split(axes: DMat3) -> Link {
    let normal = axes.x_axis.cross(axes.y_axis).try_normalize();
    let normal = normal.or(axes.z_axis.try_normalize()).unwrap_or(DVec3::Z);
    let normal = if normal.z < 0.0 { -normal } else { normal };
    let tilt = DQuat::from_rotation_arc(DVec3::Z, normal);
    let in_plane = |axis: DVec3| (tilt.inverse() * axis).truncate();
    let flat = DMat2::from_cols(in_plane(axes.x_axis), in_plane(axes.y_axis));

    let matrix = AffineTransform2d::from_f64_axes(flat);
    let parts = matrix.to_parts();
    let has_parts =
        !matrix.is_collapsed() || flat.x_axis == DVec2::ZERO || flat.y_axis == DVec2::ZERO;
    let (rotation, scale, affine) = if has_parts && matrix.is_finite() {
        // The affine acts before the scale, and the shear of the parts after it.
        let shear = parts.shear.x * parts.scale.y / parts.scale.x;
        let affine = (parts.shear.x.abs() > NOISE).then(|| AffineTransform2d::from_shear_x(shear));
        (parts.rotation, parts.scale, affine)
    } else {
        (0.0, Vec2::ONE, Some(matrix))
    };
    Link {
        transform: Transform {
            translation: Vec3::ZERO,
            rotation: (tilt * DQuat::from_rotation_z(rotation.into())).as_quat(),
            scale: scale.extend(axes.z_axis.dot(normal) as f32),
        },
        affine,
        inherit: Inherit2d::All,
    }
}
