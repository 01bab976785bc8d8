//! What shadows, water and replicas need to know of Bevy 0.19's renderer.

use bevy::camera::CompositingSpace;
use bevy::camera::primitives::{Aabb, MeshAabb};
use bevy::ecs::schedule::{InternedSystemSet, ScheduleConfigs};
use bevy::prelude::*;
use bevy::render::camera::ExtractedCamera;
use bevy::render::render_resource::TextureUsages;
use bevy::sprite::SpriteAlphaMode;
use bevy::sprite_render::SpriteSystems;
use bevy::text::TextLayoutInfo;

pub(crate) const TRANSIENT_ATTACHMENT: TextureUsages = TextureUsages::TRANSIENT;

pub(crate) type SpaceOfView = &'static ExtractedCamera;

pub(crate) fn compositing_space(camera: &ExtractedCamera) -> Option<CompositingSpace> {
    camera.compositing_space
}

/// In logical pixels.
pub(crate) fn text_size(layout: &TextLayoutInfo) -> Vec2 {
    layout.size
}

pub(crate) fn section_index(index: usize) -> usize {
    index
}

pub(crate) fn mesh_aabb(mesh: &Mesh) -> Option<Aabb> {
    mesh.compute_aabb()
}

/// The ranges that a mesh's positions and texture coordinates were compressed from.
pub(crate) fn decompression(_: &Mesh) -> [Option<Rect>; 2] {
    [None; 2]
}

pub(crate) fn sprite_alpha_mode(_: &Sprite) -> SpriteAlphaMode {
    SpriteAlphaMode::Blend
}

/// Lets a tint's alpha show.
pub(crate) fn blend(_: &mut Sprite) {}

/// A sprite that has this has no material of the game's.
pub(crate) type PlainMaterial = Sprite;

pub(crate) fn has_sprite_material(_: &World, _: EntityRef) -> bool {
    false
}

/// Whether its `Mesh2d` is only how Bevy draws a sprite, or once did.
pub(crate) fn is_quad_of_a_sprite(_: EntityRef) -> bool {
    false
}

/// Puts the sets that give copies their pictures and their places before what reads those.
pub(crate) fn before_sprite_systems(
    pictures: impl SystemSet,
    _places: impl SystemSet,
) -> ScheduleConfigs<InternedSystemSet> {
    pictures.before(SpriteSystems::ComputeSlices)
}
