//! Whether an entity paints a point of its own plane.

use bevy::mesh::{PrimitiveTopology, VertexAttributeValues};
use bevy::prelude::*;

use crate::compat::sprites::sprite_of;
use crate::inspector::model::bounds::{mesh_of, own_bounds, positions};
use crate::pieces::geometry::{describe, is_tile_layer, texel_at};

/// A texel must be more opaque than this to take a click.
const ALPHA_CUTOFF: f32 = 0.1;

/// What cannot be read counts as opaque.
pub fn covers(world: &World, entity: Entity, point: Vec2) -> bool {
    let is_mesh = || mesh_of(world, entity).is_some() && sprite_of(world.entity(entity)).is_none();
    let alpha = || {
        if is_mesh() { mesh_alpha(world, entity, point) } else { quad_alpha(world, entity, point) }
    };
    own_bounds(world, entity).is_some_and(|bounds| bounds.contains(point))
        && alpha().is_none_or(|alpha| alpha > ALPHA_CUTOFF)
}

/// For a sprite or a tile layer. A text takes a click anywhere in its box.
fn quad_alpha(world: &World, entity: Entity, point: Vec2) -> Option<f32> {
    let entity = world.entity(entity);
    if entity.contains::<Text2d>() {
        return None;
    }
    let (mut alpha, mut has_shapes) = (0.0, is_tile_layer(entity));
    describe(world, entity, Rect::from_center_size(point, Vec2::ONE), |shape| {
        has_shapes = true;
        if shape.contains(point) {
            let texel = if shape.has_picture { shape.color_at(world, point) } else { None };
            alpha = f32::max(alpha, shape.color.alpha() * texel.map_or(1.0, |it| it.alpha()));
        }
    })?;
    has_shapes.then_some(alpha)
}

fn mesh_alpha(world: &World, entity: Entity, point: Vec2) -> Option<f32> {
    let mesh = mesh_of(world, entity)?;
    let step = match mesh.primitive_topology() {
        PrimitiveTopology::TriangleList => 3,
        PrimitiveTopology::TriangleStrip => 1,
        _ => return None,
    };
    let positions = positions(mesh)?;
    let indices: Vec<usize> = match mesh.try_indices_option().ok()? {
        Some(indices) => indices.iter().collect(),
        None => (0..positions.len()).collect(),
    };
    let corner =
        |index: usize| positions.get(index).map_or(Vec2::NAN, |&[x, y, _]| vec2(x, y) - point);
    let alphas = indices.windows(3).step_by(step).filter_map(|triangle| {
        let areas =
            [1, 2, 0].map(|next| corner(triangle[next]).perp_dot(corner(triangle[(next + 1) % 3])));
        let weights = Vec3::from(areas) / Vec3::from(areas).element_sum();
        weights
            .cmpge(Vec3::ZERO)
            .all()
            .then(|| texture_alpha(world, entity, mesh, triangle, weights).unwrap_or(1.0))
    });
    Some(alphas.fold(0.0, f32::max))
}

fn texture_alpha(
    world: &World,
    entity: Entity,
    mesh: &Mesh,
    triangle: &[usize],
    weights: Vec3,
) -> Option<f32> {
    let material = world.get::<MeshMaterial2d<ColorMaterial>>(entity)?;
    let material = world.get_resource::<Assets<ColorMaterial>>()?.get(material)?;
    let image = world.get_resource::<Assets<Image>>()?.get(material.texture.as_ref()?)?;
    let VertexAttributeValues::Float32x2(uvs) = mesh.try_attribute(Mesh::ATTRIBUTE_UV_0).ok()?
    else {
        return None;
    };
    let weighted = |corner: usize| Some(Vec2::from(*uvs.get(triangle[corner])?) * weights[corner]);
    let uv = material.uv_transform.transform_point2(weighted(0)? + weighted(1)? + weighted(2)?);
    Some(texel_at(image, (uv.fract_gl() * image.size_f32()).as_uvec2(), 0)?.alpha())
}
