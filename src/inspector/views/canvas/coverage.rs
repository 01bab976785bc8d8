//! Whether an entity paints a point of its own plane.

use bevy::mesh::{PrimitiveTopology, VertexAttributeValues};
use bevy::prelude::*;
use bevy::sprite::Anchor;

use crate::compat::quads::SpriteQuads;
use crate::compat::sprites::sprite_of;
use crate::inspector::model::bounds::{mesh_of, own_bounds, positions};

/// A texel must be more opaque than this to take a click.
const ALPHA_CUTOFF: f32 = 0.1;

/// What cannot be read counts as opaque.
pub fn covers(world: &World, entity: Entity, point: Vec2) -> bool {
    let alpha = || match sprite_of(world.entity(entity)) {
        Some(sprite) => {
            sprite.color.alpha() * sprite_alpha(world, entity, &sprite, point).unwrap_or(1.0)
        }
        None => mesh_alpha(world, entity, point).unwrap_or(1.0),
    };
    own_bounds(world, entity).is_some_and(|bounds| bounds.contains(point) && alpha() > ALPHA_CUTOFF)
}

fn sprite_alpha(world: &World, entity: Entity, sprite: &Sprite, point: Vec2) -> Option<f32> {
    let image = world.get_resource::<Assets<Image>>()?.get(&sprite.image)?;
    let atlas = sprite
        .texture_atlas
        .as_ref()
        .and_then(|atlas| world.get_resource::<Assets<TextureAtlasLayout>>()?.get(&atlas.layout));
    let anchor = world.get::<Anchor>(entity).copied().unwrap_or_default();
    let mut alpha = Some(0.0);
    let (is_mesh, clip) =
        (world.get::<Sprite>(entity).is_none(), Rect::from_center_size(point, Vec2::ONE));
    let quads = SpriteQuads { sprite, anchor, image_size: image.size_f32(), atlas, is_mesh, clip };
    quads.for_each_quad(|part, center, size| {
        let inside = (point - center) / size;
        if inside.abs().max_element() <= 0.5 {
            alpha = alpha_at(image, part.center() + inside * vec2(1.0, -1.0) * part.size());
        }
    });
    alpha
}

fn alpha_at(image: &Image, texel: Vec2) -> Option<f32> {
    Some(image.get_color_at(texel.x as u32, texel.y as u32).ok()?.alpha())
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
    alpha_at(image, uv.fract_gl() * image.size_f32())
}
