//! The textured rectangles that Bevy draws for a sprite.

use bevy::prelude::*;
use bevy::sprite::Anchor;

use super::{Pictures, Shape};
use crate::sprites::{flip_signs, slices};

/// `None` while its image or its atlas is loading.
#[inline(always)]
pub fn of_sprite(
    Pictures { images, atlases }: Pictures,
    sprite: &Sprite,
    anchor: Anchor,
    mut emit: impl FnMut(Shape),
) -> Option<()> {
    let image_size = images.get(&sprite.image)?.size_f32();
    let frame = match &sprite.texture_atlas {
        Some(atlas) => {
            let layout = atlases.get(&atlas.layout)?;
            layout.textures.get(atlas.index).map(|frame| frame.as_rect())
        }
        None => None,
    };
    let whole = frame.or(sprite.rect).unwrap_or(Rect::from_corners(Vec2::ZERO, image_size));
    let flip = flip_signs(sprite.flip_x, sprite.flip_y);
    let mut emit = |part, center, size: Vec2| {
        emit(Shape {
            color: sprite.color,
            ..Shape::quad(sprite.image.id(), image_size, part, center, size * flip)
        })
    };

    if let Some(slices) = slices(sprite, whole, sprite.custom_size.unwrap_or(image_size)) {
        let shift =
            anchor.as_vec() * sprite.custom_size.unwrap_or(sprite.rect.unwrap_or_default().size());
        slices.iter().for_each(|slice| {
            emit(slice.texture_rect, slice.offset * flip - shift, slice.draw_size)
        });
        return Some(());
    }
    let mut part = frame.zip(sprite.rect).map_or(whole, |(frame, rect)| rect.translate(frame.min));
    let mut size = sprite.custom_size.unwrap_or(part.size());
    let mut slack = Vec2::ZERO;
    if let Some(mode) = sprite.image_mode.scale() {
        use SpriteScalingMode::*;
        let zoom = size / part.size();
        let toward_end = match mode {
            FillStart | FitStart => -1.0,
            FillCenter | FitCenter => 0.0,
            FillEnd | FitEnd => 1.0,
        };
        if matches!(mode, FillStart | FillCenter | FillEnd) {
            let kept = size / zoom.max_element();
            part = Rect::from_center_size(
                part.center() + (part.size() - kept) / 2.0 * toward_end * flip,
                kept,
            );
        } else {
            let fitted = part.size() * zoom.min_element();
            slack = (size - fitted) * vec2(-toward_end, toward_end);
            size = fitted;
        }
    }
    emit(part, size / 2.0 - (size + slack) * (anchor.as_vec() + 0.5), size);
    Some(())
}
