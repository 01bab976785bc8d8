//! The copies of sprites on Bevy 0.20.

use std::sync::Arc;

use bevy::camera::primitives::Aabb;
use bevy::camera::visibility::NoAutoAabb;
use bevy::platform::collections::HashMap;
use bevy::prelude::*;
use bevy::sprite::Anchor;

use crate::compat::renderer::PlainMaterial;

/// Shows sprites on the entities of a replica, as meshes with Bevy's sprite material. With a
/// `Sprite`, Bevy would give a copy a `Transform`, and might show its picture a frame late.
#[derive(Default)]
pub(crate) struct SpriteCopies {
    quad: Option<Handle<Mesh>>,
    /// By image, atlas frame and a hash of the numbers that differ most.
    materials:
        HashMap<(AssetId<Image>, usize, u32), Vec<(Sprite, Anchor, Handle<SpriteMeshMaterial>)>>,
}

impl SpriteCopies {
    pub fn blank(&mut self, world: &mut World) -> impl Bundle + use<> {
        let quad =
            self.quad.get_or_insert_with(|| world.add_asset(Rectangle::from_length(1.0))).clone();
        let half = vec3(0.5, 0.5, 0.0);
        (
            Mesh2d(quad),
            PlainMaterial::default(),
            Aabb::from_min_max(-half, half),
            NoAutoAabb,
            Pickable::IGNORE,
        )
    }

    pub fn show(
        &mut self,
        world: &mut World,
        copy: Entity,
        sprite: Sprite,
        anchor: Anchor,
    ) -> Option<()> {
        let numbers = sprite
            .color
            .to_linear()
            .to_f32_array()
            .into_iter()
            .chain(sprite.rect.unwrap_or_default().min.to_array());
        let hash = numbers.fold(0u32, |hash, number| hash.rotate_left(5) ^ number.to_bits());
        let index = sprite.texture_atlas.as_ref().map_or(0, |atlas| atlas.index);
        let similar = self.materials.entry((sprite.image.id(), index, hash)).or_default();
        let known = similar
            .iter()
            .position(|known| (&known.0, known.1) == (&sprite, anchor))
            .unwrap_or_else(|| {
                let layout = sprite.texture_atlas.as_ref().and_then(|atlas| {
                    world.resource::<Assets<TextureAtlasLayout>>().get(&atlas.layout).cloned()
                });
                let material = SpriteMeshMaterial {
                    anchor: anchor.as_vec(),
                    texture_atlas_layout: layout.filter(|layout| !layout.is_empty()),
                    texture_atlas_index: index,
                    ..SpriteMeshMaterial::from_sprite(sprite.clone())
                };
                similar.push((sprite, anchor, world.add_asset(material)));
                similar.len() - 1
            });
        world.get_mut::<PlainMaterial>(copy)?.set_if_neq(MeshMaterial2d(similar[known].2.clone()));
        Some(())
    }

    pub fn drop_unused(&mut self) {
        self.materials.retain(|_, similar| {
            similar.retain(|(.., material)| matches!(material, Handle::Strong(shared) if Arc::strong_count(shared) > 1));
            !similar.is_empty()
        });
    }
}
