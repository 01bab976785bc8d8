//! The colour that a water's key is compared with, at one point.

use bevy::prelude::*;

use crate::casters::finder::PieceFinder;
use crate::pieces::boundary::Root;
use crate::pieces::geometry::describe;
use crate::world_space::GlobalTransformExt;

/// The colour of the water's foremost piece that is solid at this point of the world.
pub(crate) fn color_at(world: &mut World, water: Entity, point: Vec2) -> Option<Color> {
    let (mut finder, mut found) = (PieceFinder::from_world(world), None);
    finder.for_each(world, water, Root::Water, |piece| {
        let (Some(inverse), true) = (piece.global.to_affine_2d().try_inverse(), piece.is_visible)
        else {
            return;
        };
        let own = inverse.transform_point(point);
        let z = piece.global.translation().z;
        describe(
            world,
            world.entity(piece.entity),
            Rect::from_center_size(own, Vec2::ONE),
            |shape| {
                let z = shape.z.unwrap_or(z);
                if let Some(color) = shape.color_at(world, own)
                    && color.alpha() >= 0.5
                    && found.is_none_or(|(_, front)| z >= front)
                {
                    found = Some((color, z));
                }
            },
        );
    });
    found.map(|(color, _)| color)
}
