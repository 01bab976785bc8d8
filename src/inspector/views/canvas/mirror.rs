//! The line that a replica mirrors in.

use bevy::prelude::*;

use crate::math::AffineTransform2d;

/// All on the screen.
#[derive(Clone, Copy)]
pub struct Mirror {
    pub along: Vec2,
    through: Vec2,
    /// From a point to its image, less the point.
    displacement: AffineTransform2d,
}

impl Mirror {
    /// `None` unless the map reverses, and leaves some direction as it is. It may squash or shear
    /// across that, as rippling water does.
    pub fn of(map: AffineTransform2d) -> Option<Self> {
        let displacement = AffineTransform2d::from_cols(
            map.x_axis - Vec2::X,
            map.y_axis - Vec2::Y,
            map.translation,
        );
        let [a, b, c, d, e, f] = displacement.to_cols_array();
        let (normal, offset) = if vec2(a, c).length() > vec2(b, d).length() {
            (vec2(a, c), e)
        } else {
            (vec2(b, d), f)
        };
        let along = normal.perp().try_normalize()?;
        (map.is_mirrored() && displacement.transform_vector(along).length() < 1e-3).then_some(
            Self { along, through: -normal * offset / normal.length_squared(), displacement },
        )
    }

    pub fn nearest(self, point: Vec2) -> Vec2 {
        self.through + self.along * self.along.dot(point - self.through)
    }

    /// How far the image moves when the line is moved by `shift`.
    pub fn image_travel(self, shift: Vec2) -> Vec2 {
        -self.displacement.transform_vector(shift)
    }
}
