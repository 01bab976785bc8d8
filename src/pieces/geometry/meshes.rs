//! The shape of a `Mesh2d`.

use bevy::camera::primitives::Aabb;
use bevy::prelude::*;

use super::{Shape, Source, rect_of};
use crate::compat::renderer::{decompression, mesh_aabb};
use crate::math::AffineTransform2d;

pub(crate) fn of_mesh(world: &World, entity: EntityRef, id: AssetId<Mesh>) -> Option<Shape> {
    let mesh = world.get_resource::<Assets<Mesh>>()?.get(id)?;
    let aabb = entity.get::<Aabb>().copied().or_else(|| mesh_aabb(mesh))?;
    let bounds = rect_of(&aabb);
    let mut shape = Shape { bounds, has_own_material: true, ..Shape::blank(Vec2::ZERO, Vec2::ONE) };
    shape.source = Source { mesh: Some(id), ..shape.source };
    if let Some(material) = entity.get::<MeshMaterial2d<ColorMaterial>>() {
        let material = world.resource::<Assets<ColorMaterial>>().get(material)?;
        if let Some(texture) = &material.texture {
            shape =
                shape.with_picture(texture.id(), world.resource::<Assets<Image>>().get(texture)?);
        }
        (shape.uv, shape.color) = (material.uv_transform.into(), material.color);
        (shape.alpha_mode, shape.has_own_material) = (material.alpha_mode, false);
    }
    // The renderer gets the vertices as they are stored.
    let [positions, uvs] = decompression(mesh);
    if let Some(stored) = positions {
        shape.place =
            AffineTransform2d::from_scale(stored.half_size()).with_translation(stored.center());
        shape.bounds = Rect::new(-1.0, -1.0, 1.0, 1.0);
    }
    if let Some(stored) = uvs {
        shape.uv *= AffineTransform2d::from_scale(stored.size()).with_translation(stored.min);
    }
    Some(shape)
}
