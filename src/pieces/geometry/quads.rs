//! The textured rectangles that Bevy draws for a sprite.

use bevy::prelude::*;
use bevy::sprite::Anchor;

use super::{Pictures, Shape};
use crate::compat::renderer::sprite_alpha_mode;
use crate::compat::sprites::for_each_quad;

/// `None` while its image or its atlas is loading.
#[inline(always)]
pub fn of_sprite(
    Pictures { images, atlases }: Pictures,
    sprite: &Sprite,
    anchor: Anchor,
    mut emit: impl FnMut(Shape),
) -> Option<()> {
    let image_size = images.get(&sprite.image)?.size_f32();
    let atlas = match &sprite.texture_atlas {
        Some(atlas) => Some(atlases.get(&atlas.layout)?),
        None => None,
    };
    let (color, alpha_mode) = (sprite.color, sprite_alpha_mode(sprite));
    for_each_quad(sprite, anchor, image_size, atlas, |part, center, size| {
        emit(Shape {
            color,
            alpha_mode,
            ..Shape::quad(sprite.image.id(), image_size, part, center, size)
        });
    });
    Some(())
}
