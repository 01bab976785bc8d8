//! What shadows, water and replicas need to know of Bevy 0.20's renderer.

use bevy::camera::CompositingSpace;
use bevy::camera::primitives::{Aabb, MeshAabb};
use bevy::ecs::schedule::{InternedSystemSet, ScheduleConfigs};
use bevy::mesh::VertexAttributeValues;
use bevy::prelude::*;
use bevy::render::render_resource::TextureUsages;
use bevy::render::view::ResolvedCompositingSpace;
use bevy::sprite::SpriteAlphaMode;
use bevy::sprite_render::check_entities_needing_specialization;
use bevy::text::TextLayoutInfo;

pub(crate) const TRANSIENT_ATTACHMENT: TextureUsages = TextureUsages::TRANSIENT_ATTACHMENT;

pub(crate) type SpaceOfView = Option<&'static ResolvedCompositingSpace>;

pub(crate) fn compositing_space(
    resolved: Option<&ResolvedCompositingSpace>,
) -> Option<CompositingSpace> {
    resolved?.0
}

/// In logical pixels.
pub(crate) fn text_size(layout: &TextLayoutInfo) -> Vec2 {
    layout.size / layout.scale_factor
}

pub(crate) fn section_index(index: u32) -> usize {
    index as usize
}

pub(crate) fn mesh_aabb(mesh: &Mesh) -> Option<Aabb> {
    mesh.get_aabb()
}

/// The ranges that a mesh's positions and texture coordinates were compressed from.
pub(crate) fn decompression(mesh: &Mesh) -> [Option<Rect>; 2] {
    // A mesh whose vertices have moved to the render world has these bounds too.
    let is_compressed = matches!(
        mesh.try_attribute(Mesh::ATTRIBUTE_POSITION),
        Ok(VertexAttributeValues::Snorm16x4(_))
    );
    [
        mesh.final_aabb
            .filter(|_| is_compressed)
            .map(|range| Rect { min: range.min.xy(), max: range.max.xy() }),
        mesh.final_uv_ranges[0].map(|range| Rect { min: range.min, max: range.max }),
    ]
}

pub(crate) fn sprite_alpha_mode(sprite: &Sprite) -> SpriteAlphaMode {
    sprite.alpha_mode
}

/// Lets a tint's alpha show.
pub(crate) fn blend(sprite: &mut Sprite) {
    sprite.alpha_mode = SpriteAlphaMode::Blend;
}

/// A sprite that has this has no material of the game's.
pub(crate) type PlainMaterial = MeshMaterial2d<SpriteMeshMaterial>;

/// `SpriteMaterial<M>` is generic, so it is known by its name.
pub(crate) fn has_sprite_material(world: &World, entity: EntityRef) -> bool {
    let is_it = |&id| {
        let (registry, kind) = (
            world.get_resource::<AppTypeRegistry>()?.read(),
            world.components().get_info(id)?.type_id()?,
        );
        Some(registry.get_type_info(kind)?.type_path_table().ident()? == "SpriteMaterial")
    };
    entity.contains::<Mesh2d>()
        && !entity.contains::<PlainMaterial>()
        && entity.archetype().components().iter().any(|id| is_it(id) == Some(true))
}

/// Whether its `Mesh2d` is only how Bevy draws a sprite, or once did.
pub(crate) fn is_quad_of_a_sprite(entity: EntityRef) -> bool {
    entity.contains::<PlainMaterial>()
}

/// Puts the sets that give copies their pictures and their places before what reads those.
pub(crate) fn before_sprite_systems(
    _pictures: impl SystemSet,
    places: impl SystemSet,
) -> ScheduleConfigs<InternedSystemSet> {
    places.before(check_entities_needing_specialization::<SpriteMeshMaterial>)
}
