//! The shape of a `Mesh2d`.

use bevy::camera::primitives::{Aabb, MeshAabb};
use bevy::prelude::*;

use super::{Shape, Source};

pub(super) fn of_mesh(world: &World, entity: EntityRef, id: AssetId<Mesh>) -> Option<Shape> {
    let mesh = world.get_resource::<Assets<Mesh>>()?.get(id)?;
    let aabb = entity.get::<Aabb>().copied().or_else(|| mesh.compute_aabb())?;
    let bounds = Rect::from_center_half_size(aabb.center.xy(), aabb.half_extents.xy().abs());
    let mut shape = Shape { bounds, has_own_material: true, ..Shape::blank(Vec2::ZERO, Vec2::ONE) };
    shape.source = Source { mesh: Some(id), ..shape.source };
    if let Some(material) = entity.get::<MeshMaterial2d<ColorMaterial>>() {
        let material = world.resource::<Assets<ColorMaterial>>().get(material)?;
        if let Some(texture) = &material.texture {
            world.resource::<Assets<Image>>().get(texture)?;
            shape.source.image = texture.id();
        }
        (shape.uv, shape.color) = (material.uv_transform.into(), material.color);
        (shape.opacity, shape.has_own_material) = (material.alpha_mode.into(), false);
    }
    Some(shape)
}
