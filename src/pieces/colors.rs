//! The colour that a water's key is compared with, at one point.

use bevy::prelude::*;

use super::finder::{PieceFinder, Root};
use super::geometry::{Shape, describe};
use super::outlines::texel_at;
use crate::world_space::GlobalTransformExt;

/// Of the foremost piece that is solid at this point of the world.
pub(crate) fn color_at(world: &mut World, water: Entity, point: Vec2) -> Option<Color> {
    let (mut finder, mut found) = (PieceFinder::from_world(world), None);
    finder.for_each(world, water, Root::Water, |piece| {
        let inverse = piece.global.to_affine_2d().try_inverse().filter(|_| piece.is_visible);
        let Some(own) = inverse.map(|inverse| inverse.transform_point(point)) else {
            return;
        };
        let z = piece.global.translation().z;
        describe(
            world,
            world.entity(piece.entity),
            Rect::from_center_size(own, Vec2::ONE),
            |shape| {
                let color = color_of(world, &shape, own).filter(|color| color.alpha() >= 0.5);
                if let Some(color) = color.filter(|_| found.is_none_or(|(_, front)| z >= front)) {
                    found = Some((color, z));
                }
            },
        );
    });
    found.map(|(color, _)| color)
}

/// A mesh is taken to show its image once over its bounds.
fn color_of(world: &World, shape: &Shape, point: Vec2) -> Option<Color> {
    let point = shape.place.try_inverse()?.transform_point(point);
    if !shape.bounds.contains(point) || shape.has_own_material {
        return None;
    }
    if !shape.has_picture {
        return Some(shape.color);
    }
    let image = world.resource::<Assets<Image>>().get(shape.source.image)?;
    let uv = (point - shape.bounds.center()) / shape.bounds.size() * vec2(1.0, -1.0) + 0.5;
    texel_at(
        image,
        (shape.uv.transform_point(uv).fract_gl() * image.size_f32()).as_uvec2(),
        shape.tile,
    )
}
