//! The numbers of a `Transform` and an affine by the names of their fields, so that one entry can
//! go to each of several entities and leave its other numbers alone.

use bevy::prelude::*;

use super::matrix_with_parts::MatrixWithParts;
use super::snapshot::Snapshot;
use crate::math::AffineTransform2d;

pub const MATRIX_NAMES: [&str; 6] =
    ["Matrix a", "Matrix b", "Matrix c", "Matrix d", "Matrix e", "Matrix f"];
const ROTATION: &str = "Transform Rotation";

/// The turn about z alone, so that a tilt in 3D survives an edit.
pub fn angle_of(rotation: Quat) -> f32 {
    2.0 * rotation.z.atan2(rotation.w)
}

impl Snapshot {
    pub fn numbers(mut self) -> Vec<(&'static str, f32)> {
        let (mut typed, angle) = (self.typed(), angle_of(self.transform.rotation));
        let matrix = MATRIX_NAMES.into_iter().zip(typed.matrix.to_cols_array());
        let plain = self.slots(&mut typed).into_iter().map(|(name, value)| (name, *value));
        plain.chain(matrix).chain([(ROTATION, angle)]).collect()
    }

    pub fn with_number(mut self, name: &str, value: f32) -> Self {
        let mut typed = self.typed();
        if let Some(index) = MATRIX_NAMES.iter().position(|&entry| entry == name) {
            let mut entries = typed.matrix.to_cols_array();
            entries[index] = value;
            return self.with_matrix(AffineTransform2d::from_cols_array(entries));
        }
        if name == ROTATION {
            let rotation = &mut self.transform.rotation;
            let turned = Quat::from_rotation_z(value - angle_of(*rotation)) * *rotation;
            let is_tilted = turned.is_finite() && turned.xyz().xy() != Vec2::ZERO;
            *rotation = if is_tilted { turned } else { Quat::from_rotation_z(value) };
        } else if let Some((_, slot)) =
            self.slots(&mut typed).into_iter().find(|slot| slot.0 == name)
        {
            *slot = value;
        }
        if typed.parts != self.typed().parts {
            self.affine = Some(typed.parts.into());
        }
        self
    }

    fn slots<'a>(
        &'a mut self,
        typed: &'a mut MatrixWithParts,
    ) -> [(&'static str, &'a mut f32); 14] {
        let (Transform { translation, scale, .. }, parts) = (&mut self.transform, &mut typed.parts);
        [
            ("Transform Position x", &mut translation.x),
            ("Transform Position y", &mut translation.y),
            ("Transform Position z", &mut translation.z),
            ("Transform Scale x", &mut scale.x),
            ("Transform Scale y", &mut scale.y),
            ("Translate x", &mut parts.translation.x),
            ("Translate y", &mut parts.translation.y),
            ("Rotate", &mut parts.rotation),
            ("Shear x", &mut parts.shear.x),
            ("Shear y", &mut parts.shear.y),
            ("Scale x", &mut parts.scale.x),
            ("Scale y", &mut parts.scale.y),
            ("Pivot x", &mut parts.pivot.x),
            ("Pivot y", &mut parts.pivot.y),
        ]
    }
}
