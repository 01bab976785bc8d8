//! The numbers of a `Transform` and an affine, one by one, so that an entry can go to each of
//! several entities and leave their other numbers alone.

use bevy::prelude::*;

use super::snapshot::Snapshot;
use crate::math::{AffineParts2d, AffineTransform2d};
use crate::pose::field::turn_about_z;

/// An index is an axis, or a place in `AffineTransform2d::to_cols_array`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Number {
    Position(usize),
    Rotation,
    Scale(usize),
    AffineTranslation(usize),
    AffineRotation,
    Shear(usize),
    AffineScale(usize),
    Pivot(usize),
    Matrix(usize),
}

impl Number {
    pub fn axis(self) -> Option<usize> {
        match self {
            Self::Position(axis)
            | Self::Scale(axis)
            | Self::AffineTranslation(axis)
            | Self::Shear(axis)
            | Self::AffineScale(axis)
            | Self::Pivot(axis) => Some(axis),
            Self::Rotation | Self::AffineRotation | Self::Matrix(_) => None,
        }
    }

    /// `None` for a number that is no part of an affine.
    pub fn in_parts(self, parts: &mut AffineParts2d) -> Option<&mut f32> {
        Some(match self {
            Self::AffineTranslation(axis) => &mut parts.translation[axis],
            Self::AffineRotation => &mut parts.rotation,
            Self::Shear(axis) => &mut parts.shear[axis],
            Self::AffineScale(axis) => &mut parts.scale[axis],
            Self::Pivot(axis) => &mut parts.pivot[axis],
            Self::Position(_) | Self::Rotation | Self::Scale(_) | Self::Matrix(_) => return None,
        })
    }
}

/// The turn about z alone, so that a tilt in 3D survives an edit.
fn angle_of(rotation: Quat) -> f32 {
    2.0 * rotation.z.atan2(rotation.w)
}

impl Snapshot {
    pub fn number(&self, number: Number) -> f32 {
        let mut affine = self.affine_or_identity();
        match number {
            Number::Position(axis) => self.transform.translation[axis],
            Number::Rotation => angle_of(self.transform.rotation),
            Number::Scale(axis) => self.transform.scale[axis],
            Number::Matrix(index) => affine.matrix.to_cols_array()[index],
            part => part.in_parts(&mut affine.parts).map_or(0.0, |value| *value),
        }
    }

    pub fn with_number(mut self, number: Number, value: f32) -> Self {
        let mut affine = self.affine_or_identity();
        match number {
            Number::Position(axis) => self.transform.translation[axis] = value,
            Number::Rotation => {
                let rotation = &mut self.transform.rotation;
                let turned = Quat::from_rotation_z(value - angle_of(*rotation)) * *rotation;
                // As it was typed, before it became radians, so that a file can say just that.
                let degrees = (f64::from(value).to_degrees() * 1e4).round() / 1e4;
                let is_tilted = turned.is_finite() && turned.xyz().xy() != Vec2::ZERO;
                *rotation = if is_tilted { turned } else { turn_about_z(degrees) };
            }
            Number::Scale(axis) => self.transform.scale[axis] = value,
            Number::Matrix(index) => {
                let mut entries = affine.matrix.to_cols_array();
                entries[index] = value;
                return self.with_matrix(AffineTransform2d::from_cols_array(entries));
            }
            part => {
                if let Some(old) = part.in_parts(&mut affine.parts).filter(|old| **old != value) {
                    *old = value;
                    self.affine = Some(affine.parts.into());
                }
            }
        }
        self
    }
}
