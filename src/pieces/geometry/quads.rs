//! The textured rectangles that Bevy draws for a sprite.

use bevy::prelude::*;
use bevy::sprite::{Anchor, SpriteAlphaMode};
use bevy::sprite_render::AlphaMode2d;

use super::{Pictures, Shape};
use crate::compat::MeshSprite;
use crate::compat::quads::SpriteQuads;
use crate::compat::renderer::sprite_alpha_mode;

/// A `Sprite` or a `MeshSprite`. The asset ids are separate fields, so that they can be those of a
/// `FirstFrame`, which holds no handles.
#[derive(Clone, Copy)]
pub(crate) struct SpritePiece<'a> {
    pub sprite: &'a Sprite,
    pub anchor: Anchor,
    pub image: AssetId<Image>,
    pub layout: Option<AssetId<TextureAtlasLayout>>,
    /// `Some` only for a sprite that is drawn as a mesh.
    mesh_alpha_mode: Option<SpriteAlphaMode>,
}

impl<'a> SpritePiece<'a> {
    #[inline(always)]
    pub fn plain(sprite: &'a Sprite, anchor: Anchor) -> Self {
        let layout = sprite.texture_atlas.as_ref().map(|atlas| atlas.layout.id());
        Self { sprite, anchor, image: sprite.image.id(), layout, mesh_alpha_mode: None }
    }

    pub fn of(entity: EntityRef, sprite: &'a Sprite) -> Self {
        let mesh_alpha_mode = entity.get::<MeshSprite>().map(|mesh| mesh.alpha_mode);
        Self { mesh_alpha_mode, ..Self::plain(sprite, entity.get().copied().unwrap_or_default()) }
    }
}

/// `None` while its image or its atlas is loading.
#[inline(always)]
pub fn of_sprite(
    pictures: Option<Pictures>,
    SpritePiece { sprite, anchor, image: id, layout, mesh_alpha_mode }: SpritePiece,
    clip: Rect,
    mut emit: impl FnMut(Shape),
) -> Option<()> {
    // In an app with no assets, as in a game's tests, a sprite is its rectangle.
    let Some(Pictures { images, atlases }) = pictures else {
        return sprite.custom_size.map(|size| emit(Shape::blank(-anchor.as_vec() * size, size)));
    };
    let image = images.get(id)?;
    let atlas = match layout {
        Some(layout) => Some(atlases.get(layout)?),
        None => None,
    };
    let alpha_mode = match mesh_alpha_mode.unwrap_or(sprite_alpha_mode(sprite)) {
        SpriteAlphaMode::Blend => AlphaMode2d::Blend,
        SpriteAlphaMode::Opaque => AlphaMode2d::Opaque,
        SpriteAlphaMode::Mask(cutoff) => AlphaMode2d::Mask(cutoff),
    };
    let (image_size, is_mesh) = (image.size_f32(), mesh_alpha_mode.is_some());
    let quads = SpriteQuads { sprite, anchor, image_size, atlas, is_mesh, clip };
    quads.for_each_quad(|part, center, size| {
        let quad = Shape::quad(id, image_size, part, center, size).with_picture(id, image);
        emit(Shape { color: sprite.color, alpha_mode, ..quad });
    });
    Some(())
}
