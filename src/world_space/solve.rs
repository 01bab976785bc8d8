//! The composition rule backwards: local components that give a wanted result in the world.
//!
//! Each function returns `None` if the parent is collapsed.

use bevy::math::{Affine3A, DMat2, DMat3, DQuat, DVec2, DVec3};
use bevy::prelude::*;

use crate::compose::{Inherit2d, Link, with_xy_axes};
use crate::math::{AffineParts2d, AffineTransform2d};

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
        let axes = Affine3A { matrix3: link.translation_axes(&self.parent), ..self.parent };
        let from_world = AffineTransform2d::from_xy_of(axes).try_inverse()?;
        link.transform.translation += from_world.transform_vector(offset).extend(0.0);
        Some(link)
    }

    /// Changes only the rotation, about z.
    pub fn look_at(&self, target: Vec2) -> Option<Link> {
        let mut link = self.link;
        let from_world = self.plane.try_inverse()?;
        let joint = link.joint(&self.parent).xy();
        // Work in the frame in which changing the rotation is a plain turn about the joint.
        let to_frame = match link.inherit {
            Inherit2d::All => from_world,
            _ => AffineTransform2d::IDENTITY,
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
        let mut world = Affine3A::from(wanted);
        let now = self.link.world(Some(&self.parent));
        world.z_axis.z = now.z_axis.z;
        world.translation.z = now.translation.z;
        self.match_world(world, None)
    }

    /// Stays where it was under `old_parent`. The affine and the signs of the scale change only
    /// if they must.
    pub fn stay_in_place(&self, old_parent: Option<Affine3A>, old: Link) -> Option<Link> {
        let old_plane = AffineTransform2d::from_xy_of(old_parent.unwrap_or_default());
        let change = self.plane.try_inverse()? * old_plane;
        let world = Link { affine: None, ..old }.world(old_parent.as_ref());
        self.keep_world(world, old, change.to_parts().scale.y < 0.0)
    }

    /// Keeps `world`, which is the entity's world matrix without `old`'s affine. If a mirror comes
    /// or goes, `prefers_y` says which axis of the scale changes its sign.
    pub fn keep_world(&self, world: Affine3A, old: Link, prefers_y: bool) -> Option<Link> {
        let flips = Flips { scale: old.transform.scale.xy(), prefers_y };
        let mut link = self.match_world(world, Some(flips))?;
        link.affine = match (link.affine, old.affine) {
            // A shear that the last parent called for cancels when the entity leaves it.
            (Some(rest), Some(own)) => {
                Some(rest * own).filter(|all| !all.abs_diff_eq(AffineTransform2d::IDENTITY, NOISE))
            }
            (rest, own) => rest.or(own),
        };
        Some(link)
    }

    /// Puts as much as possible into the `Transform`. The affine is `None` if that is everything.
    fn match_world(&self, world: Affine3A, flips: Option<Flips>) -> Option<Link> {
        // 2D games often leave a scale's z at zero. Then no local z matters, and it stays as it is.
        if self.parent.z_axis == Vec3A::ZERO {
            let mut parent = self.parent;
            parent.z_axis = Vec3A::Z;
            let mut link = Self { parent, ..*self }.match_world(world, flips)?;
            link.transform.translation.z = self.link.transform.translation.z;
            link.transform.scale.z = self.link.transform.scale.z;
            return Some(link);
        }
        let from_world = inverse(self.parent.matrix3)?;
        let mirror = AffineTransform2d::from_scale(Vec2::new(1.0, -1.0));
        let frame = match self.link.inherit {
            Inherit2d::All => None,
            Inherit2d::Direction if self.plane.is_mirrored() => Some(mirror),
            _ => Some(AffineTransform2d::IDENTITY),
        };
        let axes_from_world = match frame {
            Some(frame) => inverse(with_xy_axes(&self.parent, frame))?,
            None => from_world,
        };
        let mut link = split(
            DMat3::from_cols(
                axes_from_world * world.x_axis.as_dvec3(),
                axes_from_world * world.y_axis.as_dvec3(),
                from_world * world.z_axis.as_dvec3(),
            ),
            flips,
        );
        link.inherit = self.link.inherit;
        let offset = world.translation.as_dvec3() - self.parent.translation.as_dvec3();
        link.transform.translation =
            (inverse(link.translation_axes(&self.parent))? * offset).as_vec3();

        if let (Inherit2d::Direction, Some(frame)) = (link.inherit, frame) {
            // The parent bends the heading, so start from the one that it bends into ours.
            let wanted = frame.transform_vector(link.heading());
            let turn = angle(link.heading(), self.plane.try_inverse()?.transform_vector(wanted));
            link.transform.rotation = Quat::from_rotation_z(turn) * link.transform.rotation;
        }
        Some(link)
    }
}

/// The game's choice of which axes of a scale are negative.
#[derive(Clone, Copy)]
struct Flips {
    scale: Vec2,
    /// Which axis changes its sign if a mirror comes or goes.
    prefers_y: bool,
}

impl Flips {
    fn apply(self, parts: AffineParts2d) -> AffineParts2d {
        let is_mirror = |scale: Vec2| (scale.x < 0.0) != (scale.y < 0.0);
        let toggles_y = self.prefers_y && is_mirror(self.scale) != is_mirror(parts.scale);
        let is_y_negative = (self.scale.y < 0.0) != toggles_y;
        if is_y_negative == (parts.scale.y < 0.0) { parts } else { parts.with_opposite_signs() }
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
fn split(axes: DMat3, flips: Option<Flips>) -> Link {
    let normal = axes.x_axis.cross(axes.y_axis).try_normalize();
    let normal = normal.or(axes.z_axis.try_normalize()).unwrap_or(DVec3::Z);
    let normal = if normal.z < 0.0 { -normal } else { normal };
    let tilt = DQuat::from_rotation_arc(DVec3::Z, normal);
    let in_plane = |axis: DVec3| (tilt.inverse() * axis).truncate();
    let flat = DMat2::from_cols(in_plane(axes.x_axis), in_plane(axes.y_axis));

    let matrix = AffineTransform2d::from_f64_axes(flat);
    let parts = flips.map_or(matrix.to_parts(), |flips| flips.apply(matrix.to_parts()));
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
