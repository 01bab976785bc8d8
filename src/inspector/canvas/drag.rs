//! The geometry of a drag: pure functions from a pointer position to an edit.

use bevy::prelude::*;
use bevy_egui::egui;

use super::cage::Handle;
use crate::inspector::editor::{Typed, format_number};
use crate::inspector::history::Snapshot;
use crate::math::AffineTransform2d;

/// The planes that a drag works in. They are looked up afresh in each frame, so the grabbed point
/// stays under the pointer while the parent or the camera moves.
#[derive(Clone, Copy, Default)]
pub(super) struct Frames {
    /// To the plane of `Transform::translation`.
    pub parent_from_screen: AffineTransform2d,
    /// To the plane that the affine maps into.
    pub base_from_screen: AffineTransform2d,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Keys {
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
    fn snapped(self, value: f32, step: f32) -> f32 {
        if self.snap { (value / step).round() * step } else { value }
    }
}

pub(super) struct Drag {
    pub handle: Handle,
    pub bounds: Rect,
    before: Snapshot,
    /// The affine at the start. One that is not finite is drawn as the identity, and edited as it.
    start: Typed,
    grabbed_in_parent: Vec2,
    grabbed_in_base: Vec2,
}

/// An edit, and its value in words.
type Outcome<T> = Option<(T, String)>;

impl Drag {
    pub fn new(
        handle: Handle,
        before: Snapshot,
        bounds: Rect,
        frames: &Frames,
        pointer: Vec2,
    ) -> Self {
        Self {
            handle,
            bounds,
            before,
            start: before.affine.filter(|typed| typed.matrix.is_finite()).unwrap_or_default(),
            grabbed_in_parent: frames.parent_from_screen.transform_point(pointer),
            grabbed_in_base: frames.base_from_screen.transform_point(pointer),
        }
    }

    /// `None` where the drag has no meaning, as for a shear of something with no height.
    pub fn result(&self, frames: &Frames, pointer: Vec2, keys: Keys) -> Outcome<Snapshot> {
        let in_base = frames.base_from_screen.transform_point(pointer);
        let local_travel = || {
            Some(self.start.matrix.try_inverse()?.transform_vector(in_base - self.grabbed_in_base))
        };
        let (typed, readout) = match self.handle {
            Handle::Body => {
                return self.translate(frames.parent_from_screen.transform_point(pointer), keys);
            }
            Handle::Scale(side) => self.scale(side, local_travel()?, keys),
            Handle::Shear(edge) => self.shear(edge, local_travel()?, keys),
            Handle::Rotate => self.rotate(in_base, keys),
            Handle::Pivot => self.move_pivot(local_travel()?, keys),
        }?;
        typed
            .matrix
            .is_finite()
            .then_some((Snapshot { affine: Some(typed), ..self.before }, readout))
    }

    fn translate(&self, pointer: Vec2, keys: Keys) -> Outcome<Snapshot> {
        let travel = pointer - self.grabbed_in_parent;
        let is_level = travel.x.abs() >= travel.y.abs();
        let moves = if keys.constrain { BVec2::new(is_level, !is_level) } else { BVec2::TRUE };
        let mut after = self.before;
        let from = after.transform.translation;
        let to = Vec2::select(
            moves,
            (from.xy() + travel).map(|value| keys.snapped(value, 10.0)),
            from.xy(),
        );
        after.transform.translation = to.extend(from.z);
        to.is_finite().then(|| (after, format!("position {}", pair(to, 1))))
    }

    fn scale(&self, side: Vec2, travel: Vec2, keys: Keys) -> Outcome<Typed> {
        let (anchor, arm) = self.lever(side, keys);
        let arm = arm * side.abs();
        if arm == Vec2::ZERO {
            return None;
        }
        let old = self.start.parts.scale;
        let snapped = |factor: f32, old: f32| keys.snapped(factor * old, 0.1) / old;
        let factor = if keys.constrain {
            Vec2::splat(snapped(1.0 + travel.dot(arm) / arm.length_squared(), old.x))
        } else {
            let free = Vec2::ONE + travel / arm;
            Vec2::select(
                arm.cmpne(Vec2::ZERO),
                Vec2::new(snapped(free.x, old.x), snapped(free.y, old.y)),
                Vec2::ONE,
            )
        };
        let typed = self.preceded_by(AffineTransform2d::from_scale(factor).about(anchor));
        Some((typed, format!("scale {}", pair(typed.parts.scale, 2))))
    }

    fn shear(&self, edge: Vec2, travel: Vec2, keys: Keys) -> Outcome<Typed> {
        let (anchor, arm) = self.lever(edge, keys);
        let slides_in_x = edge.x == 0.0;
        let (along, across) = if slides_in_x { (0, 1) } else { (1, 0) };
        let mut factor = Some(travel[along] / arm[across]).filter(|factor| factor.is_finite())?;
        // The shear that the panel shows acts after the scale, and this one before it.
        let (shear, scale) = (self.start.parts.shear[along], self.start.parts.scale);
        let gain = scale[along] / scale[across];
        let mut degrees = (shear + factor * gain).atan().to_degrees();
        if keys.snap {
            degrees = keys.snapped(degrees, 5.0).clamp(-85.0, 85.0);
            factor = (degrees.to_radians().tan() - shear) / gain;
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

    fn rotate(&self, pointer: Vec2, keys: Keys) -> Outcome<Typed> {
        let Typed { matrix, parts } = self.start;
        let center = matrix.transform_point(parts.pivot);
        let (from, to) =
            ((self.grabbed_in_base - center).try_normalize()?, (pointer - center).try_normalize()?);
        let angle = parts.rotation + from.perp_dot(to).atan2(from.dot(to));
        let angle = keys.snapped(angle, 15f32.to_radians());
        let typed = self.start.following(
            AffineTransform2d::from_rotation(angle - parts.rotation).about(center) * matrix,
        );
        Some((
            typed,
            format!("rotation {}°", format_number(typed.parts.rotation.to_degrees().into(), 1)),
        ))
    }

    fn move_pivot(&self, travel: Vec2, keys: Keys) -> Outcome<Typed> {
        let mut pivot = self.start.parts.pivot + travel;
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

    fn preceded_by(&self, local: AffineTransform2d) -> Typed {
        self.start.following(self.start.matrix * local)
    }
}

fn pair(value: Vec2, decimals: usize) -> String {
    value.to_array().map(|number| format_number(number.into(), decimals)).join(", ")
}
