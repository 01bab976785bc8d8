//! A matrix together with the user's choice among its sets of parts.

use core::f32::consts::{PI, TAU};

use bevy::math::FloatOrd;
use bevy::prelude::*;

use crate::math::{AffineParts2d, AffineTransform2d};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct MatrixWithParts {
    pub matrix: AffineTransform2d,
    /// Always finite. They multiply to `matrix`, if any parts can.
    pub parts: AffineParts2d,
}

impl From<AffineParts2d> for MatrixWithParts {
    fn from(parts: AffineParts2d) -> Self {
        Self { matrix: parts.to_affine(), parts }
    }
}

impl MatrixWithParts {
    /// `matrix`, with the parts that are nearest to these. The pivot stays.
    pub fn following(self, matrix: AffineTransform2d) -> Self {
        if matrix == self.matrix {
            return self;
        }
        if !matrix.is_finite() {
            return Self { matrix, ..default() };
        }
        let axes = matrix.with_translation(Vec2::ZERO);
        let parts =
            self.with_one_part_changed(axes).unwrap_or_else(|| self.nearest_single_shear(axes));
        Self { matrix, parts }.with_pivot(self.parts.pivot)
    }

    /// The turn and the shear alone. They still have a direction where the scale is zero.
    pub fn unscaled(self) -> AffineTransform2d {
        AffineParts2d { scale: Vec2::ONE, ..self.parts }.to_affine().with_translation(Vec2::ZERO)
    }

    /// The same matrix about another pivot. The translation makes up for it.
    pub fn with_pivot(mut self, pivot: Vec2) -> Self {
        let translation = self.matrix.transform_point(pivot) - pivot;
        if translation.is_finite() {
            self.parts = AffineParts2d { translation, pivot, ..self.parts };
        }
        self
    }

    /// These parts as they are, or with only the rotation, the scale or one shear changed.
    fn with_one_part_changed(self, axes: AffineTransform2d) -> Option<AffineParts2d> {
        let parts = self.parts;
        let old = parts.to_affine();
        let turn = old.x_axis.perp_dot(axes.x_axis).atan2(old.x_axis.dot(axes.x_axis));
        let growth = |old: Vec2, new: Vec2| old.dot(new) / old.length_squared();
        let growth = Vec2::new(growth(old.x_axis, axes.x_axis), growth(old.y_axis, axes.y_axis));
        let rotation = PI - (PI - parts.rotation - turn).rem_euclid(TAU);
        let unturned = AffineTransform2d::from_rotation(-parts.rotation) * axes;
        let shear = Vec2::new(unturned.y_axis.x, unturned.x_axis.y) / parts.scale.yx();
        let close = |a: Vec2, b: Vec2| a.distance(b) <= 2e-6 * b.length();
        [
            parts,
            AffineParts2d { rotation, ..parts },
            AffineParts2d { scale: parts.scale * growth, ..parts },
            AffineParts2d { shear: parts.shear.with_x(shear.x), ..parts },
            AffineParts2d { shear: parts.shear.with_y(shear.y), ..parts },
        ]
        .into_iter()
        .find(|parts| {
            let rebuilt = parts.to_affine();
            close(rebuilt.x_axis, axes.x_axis) && close(rebuilt.y_axis, axes.y_axis)
        })
    }

    /// The shear may be all in x or all in y, and the mirror in either axis. The set with the
    /// fewest changed fields is the nearest.
    fn nearest_single_shear(self, axes: AffineTransform2d) -> AffineParts2d {
        // With x and y swapped, an x-shear is a y-shear and a turn goes the other way.
        let swapped = AffineTransform2d::from_axes(axes.y_axis.yx(), axes.x_axis.yx()).to_parts();
        let y_sheared = AffineParts2d {
            rotation: 0.0 - swapped.rotation,
            shear: swapped.shear.yx(),
            scale: swapped.scale.yx(),
            ..swapped
        };
        let old = self.parts;
        let distance = |new: &AffineParts2d| {
            let differing =
                |a: Vec2, b: Vec2| (a - b).abs().cmpgt(Vec2::splat(1e-4)).bitmask().count_ones();
            let turn = (PI - (PI - new.rotation + old.rotation).rem_euclid(TAU)).abs();
            let flips = differing(new.scale.signum(), old.scale.signum());
            let changes = u32::from(turn > 1e-4)
                + differing(new.shear, old.shear)
                + differing(new.scale.abs(), old.scale.abs());
            // On a tie, agree with `to_parts`.
            (flips, changes, new.shear.y != 0.0, FloatOrd(turn))
        };
        let x_sheared = axes.to_parts();
        [x_sheared, y_sheared, x_sheared.with_opposite_signs(), y_sheared.with_opposite_signs()]
            .into_iter()
            .min_by_key(distance)
            .unwrap_or(x_sheared)
    }
}
