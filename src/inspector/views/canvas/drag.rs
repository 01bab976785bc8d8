//! The geometry of a drag: pure functions from a pointer position to an edit.

use bevy::prelude::*;
use bevy_egui::egui;

use super::handle::GizmoHandle;
use crate::inspector::model::{MatrixWithParts, Snapshot};
use crate::inspector::views::editor::format_number;
use crate::math::AffineTransform2d;

/// The planes that a drag works in. They are looked up afresh in each frame, so the grabbed point
/// stays under the pointer while the parent moves. The view itself holds still for a drag.
#[derive(Clone, Copy, Default)]
pub struct Frames {
    /// To the plane of `Transform::translation`.
    pub parent_from_screen: AffineTransform2d,
    /// To the plane that the affine maps into.
    pub base_from_screen: AffineTransform2d,
}

#[derive(Clone, Copy, Default)]
pub struct Keys {
    pub snap: bool,
    /// Keep the proportions, or move along one axis.
    pub constrain: bool,
    pub about_pivot: bool,
}

impl From<egui::Modifiers> for Keys {
    fn from(modifiers: egui::Modifiers) -> Self {
        Self { snap: modifiers.command, constrain: modifiers.shift, about_pivot: modifiers.alt }
    }
}

impl Keys {
    /// `per_point` is how much the value changes when the pointer moves by a point.
    fn snapped(self, value: f32, step: f32, per_point: f32) -> f32 {
        if self.snap {
            rounded((value / step).round() * step, step / 10.0)
        } else {
            rounded(value, per_point)
        }
    }
}

/// To the power of ten at or below `per_point`: further digits would say nothing that the user meant.
pub fn rounded(value: f32, per_point: f32) -> f32 {
    let factor = 10f64.powf(-(f64::from(per_point).log10() + 1e-3).floor());
    Some(((f64::from(value) * factor).round() / factor) as f32 + 0.0)
        .filter(|value| value.is_finite())
        .unwrap_or(value)
}

/// The least that a point on the screen is in another plane, near enough.
pub fn per_point(plane_from_screen: AffineTransform2d) -> f32 {
    plane_from_screen.x_axis.length().min(plane_from_screen.y_axis.length())
}

pub struct Drag {
    pub handle: GizmoHandle,
    pub bounds: Rect,
    before: Snapshot,
    /// The affine at the start.
    start: MatrixWithParts,
    grabbed_in_parent: Vec2,
    grabbed_in_base: Vec2,
}

/// An edit, and its value in words.
type Outcome<T> = Option<(T, String)>;

/// The same pose, as a handle can work on it: a zero in the `Transform`'s scale is moved into the
/// affine, and an affine that is not finite is the identity, as which it is drawn.
pub fn revived(mut snapshot: Snapshot) -> Snapshot {
    snapshot.affine = snapshot.affine.filter(|with_parts| with_parts.matrix.is_finite());
    let scale = snapshot.transform.scale;
    let is_zero = scale.xy().cmpeq(Vec2::ZERO);
    if !is_zero.any() {
        return snapshot;
    }
    snapshot.transform.scale = Vec2::select(is_zero, Vec2::ONE, scale.xy()).extend(scale.z);
    let collapse = AffineTransform2d::from_scale(Vec2::select(is_zero, Vec2::ZERO, Vec2::ONE));
    snapshot.with_matrix(collapse * snapshot.affine_or_identity().matrix)
}

impl Drag {
    pub fn new(
        handle: GizmoHandle,
        before: Snapshot,
        bounds: Rect,
        frames: &Frames,
        pointer: Vec2,
    ) -> Self {
        let before = if matches!(handle, GizmoHandle::Body | GizmoHandle::Mirror) {
            before
        } else {
            revived(before)
        };
        Self {
            handle,
            bounds,
            before,
            start: before.affine_or_identity(),
            grabbed_in_parent: frames.parent_from_screen.transform_point(pointer),
            grabbed_in_base: frames.base_from_screen.transform_point(pointer),
        }
    }

    /// `None` where the drag has no meaning, as for a shear of something with no height.
    pub fn result(&self, frames: &Frames, pointer: Vec2, keys: Keys) -> Outcome<Snapshot> {
        let in_base = frames.base_from_screen.transform_point(pointer);
        let point = per_point(frames.base_from_screen);
        let local_point =
            || Some(per_point(self.start.matrix.try_inverse()? * frames.base_from_screen));
        let local_travel = || {
            Some(self.start.matrix.try_inverse()?.transform_vector(in_base - self.grabbed_in_base))
        };
        let (with_parts, readout) = match self.handle {
            GizmoHandle::Body | GizmoHandle::Mirror => {
                return self.translate(frames.parent_from_screen, pointer, keys);
            }
            GizmoHandle::Scale(side) => {
                self.scale(side, in_base - self.grabbed_in_base, keys, point)
            }
            GizmoHandle::Shear(edge) => self.shear(edge, local_travel()?, keys, local_point()?),
            GizmoHandle::Feet | GizmoHandle::ShadowTip | GizmoHandle::Reach | GizmoHandle::Wall => {
                None
            }
            GizmoHandle::Rotate => self.rotate(in_base, keys, point),
            GizmoHandle::Pivot => self.move_pivot(local_travel()?, keys, local_point()?),
        }?;
        // The translation follows from the rounded numbers, and loses only the noise of that sum.
        let matrix = with_parts.matrix;
        let with_parts = match matrix.translation == self.start.matrix.translation {
            true => with_parts,
            false => with_parts.following(
                matrix
                    .with_translation(matrix.translation.map(|value| rounded(value, point / 1e3))),
            ),
        };
        with_parts
            .matrix
            .is_finite()
            .then_some((Snapshot { affine: Some(with_parts), ..self.before }, readout))
    }

    fn translate(
        &self,
        parent_from_screen: AffineTransform2d,
        pointer: Vec2,
        keys: Keys,
    ) -> Outcome<Snapshot> {
        let travel = parent_from_screen.transform_point(pointer) - self.grabbed_in_parent;
        let is_level = travel.x.abs() >= travel.y.abs();
        let moves = if keys.constrain { BVec2::new(is_level, !is_level) } else { BVec2::TRUE };
        let from = self.before.position();
        let to = Vec2::select(
            moves,
            (from + travel).map(|value| keys.snapped(value, 10.0, per_point(parent_from_screen))),
            from,
        );
        to.is_finite().then(|| (self.before.placed(to), format!("position {}", pair(to, 1))))
    }

    /// It works on the parts, so that a scale of zero can grow again.
    fn scale(
        &self,
        side: Vec2,
        travel_in_base: Vec2,
        keys: Keys,
        point: f32,
    ) -> Outcome<MatrixWithParts> {
        let (anchor, arm) = self.lever(side, keys);
        let arm = arm * side.abs();
        let unscaled = self.start.unscaled();
        let travel = unscaled.try_inverse()?.transform_vector(travel_in_base);
        let old = self.start.parts.scale;
        let new = if keys.constrain {
            let shape = if old * arm == Vec2::ZERO { Vec2::ONE } else { old };
            let free = old + shape * travel.dot(shape * arm) / (shape * arm).length_squared();
            if free.x == 0.0 {
                free
            } else {
                free * (keys.snapped(free.x, 0.1, point / arm.length()) / free.x)
            }
        } else {
            Vec2::select(
                arm.cmpne(Vec2::ZERO),
                (old + travel / arm).map(|free| keys.snapped(free, 0.1, point / arm.length())),
                old,
            )
        };
        let mut parts = self.start.parts;
        parts.scale = new;
        parts.translation += unscaled.transform_vector((old - new) * (anchor - parts.pivot));
        (arm != Vec2::ZERO).then(|| (parts.into(), format!("scale {}", pair(new, 2))))
    }

    fn shear(&self, edge: Vec2, travel: Vec2, keys: Keys, point: f32) -> Outcome<MatrixWithParts> {
        let (anchor, arm) = self.lever(edge, keys);
        let slides_in_x = edge.x == 0.0;
        let (along, across) = if slides_in_x { (0, 1) } else { (1, 0) };
        let mut factor = Some(travel[along] / arm[across]).filter(|factor| factor.is_finite())?;
        // The shear that the panel shows acts after the scale, and this one before it.
        let (shear, scale) = (self.start.parts.shear[along], self.start.parts.scale);
        let gain = scale[along] / scale[across];
        let mut degrees = (shear + factor * gain).atan().to_degrees();
        if keys.snap {
            degrees = keys.snapped(degrees, 5.0, 0.0).clamp(-85.0, 85.0);
            factor = (degrees.to_radians().tan() - shear) / gain;
        } else if gain.is_normal() {
            factor =
                (rounded(shear + factor * gain, (point * gain / arm[across]).abs()) - shear) / gain;
        }
        let slide = if slides_in_x {
            AffineTransform2d::from_shear_x(factor)
        } else {
            AffineTransform2d::from_shear_y(factor)
        };
        let total = format_number((shear + factor * gain).into(), 2);
        let readout =
            format!("shear {} {total} ({}°)", ["x", "y"][along], format_number(degrees.into(), 1));
        Some((self.preceded_by(slide.about(anchor)), readout))
    }

    /// The turn is rigid outside the `Transform`'s scale, which would otherwise stay in its place
    /// and stretch what is turned.
    fn rotate(&self, pointer: Vec2, keys: Keys, point: f32) -> Outcome<MatrixWithParts> {
        let MatrixWithParts { matrix, parts } = self.start;
        let scale = AffineTransform2d::from_scale(self.before.transform.scale.xy());
        let center = matrix.transform_point(parts.pivot);
        let direction = |point: Vec2| scale.transform_vector(point - center).try_normalize();
        let (from, to) = (direction(self.grabbed_in_base)?, direction(pointer)?);
        let sense = scale.determinant().signum();
        let angle = parts.rotation + sense * from.perp_dot(to).atan2(from.dot(to));
        let angle = keys
            .snapped(angle.to_degrees(), 15.0, (point / pointer.distance(center)).to_degrees())
            .to_radians();
        let turn = scale.try_inverse()?
            * AffineTransform2d::from_rotation(sense * (angle - parts.rotation))
            * scale;
        let with_parts = self.start.following(turn.about(center) * matrix);
        Some((
            with_parts,
            format!(
                "rotation {}°",
                format_number(with_parts.parts.rotation.to_degrees().into(), 1)
            ),
        ))
    }

    fn move_pivot(&self, travel: Vec2, keys: Keys, point: f32) -> Outcome<MatrixWithParts> {
        let mut pivot = (self.start.parts.pivot + travel).map(|value| rounded(value, point));
        if keys.snap {
            let side = ((pivot - self.bounds.center()) / self.bounds.half_size()).round();
            pivot = self
                .point(side.map(|side| if side.is_nan() { 0.0 } else { side.clamp(-1.0, 1.0) }));
        }
        Some((self.start.with_pivot(pivot), format!("pivot {}", pair(pivot, 1))))
    }

    /// The point that stays put, and the way from it to the grabbed side.
    fn lever(&self, side: Vec2, keys: Keys) -> (Vec2, Vec2) {
        let anchor = if keys.about_pivot { self.start.parts.pivot } else { self.point(-side) };
        (anchor, self.point(side) - anchor)
    }

    fn point(&self, side: Vec2) -> Vec2 {
        self.bounds.center() + self.bounds.half_size() * side
    }

    fn preceded_by(&self, local: AffineTransform2d) -> MatrixWithParts {
        self.start.following(self.start.matrix * local)
    }
}

fn pair(value: Vec2, decimals: usize) -> String {
    value.to_array().map(|number| format_number(number.into(), decimals)).join(", ")
}
