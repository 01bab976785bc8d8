//! How Bevy 0.19 draws sprites, of which it has two kinds.

use std::borrow::Cow;

use bevy::prelude::*;
use bevy::sprite::Anchor;

use crate::compat::flip_signs;

/// A `SpriteMesh` shows the same as the `Sprite` with its fields.
pub(crate) fn sprite_of(entity: EntityRef<'_>) -> Option<Cow<'_, Sprite>> {
    let from_mesh = || {
        let SpriteMesh {
            image,
            texture_atlas,
            color,
            flip_x,
            flip_y,
            custom_size,
            rect,
            image_mode,
            ..
        } = entity.get::<SpriteMesh>()?.clone();
        Some(Cow::Owned(Sprite {
            image,
            texture_atlas,
            color,
            flip_x,
            flip_y,
            custom_size,
            rect,
            image_mode,
        }))
    };
    entity.get().map(Cow::Borrowed).or_else(from_mesh)
}

/// The rectangles that a sliced or tiled sprite is drawn as, before any flip. `source` is its part
/// of the image. `None` in the other modes.
fn slices(sprite: &Sprite, source: Rect, size: Vec2) -> Option<Vec<TextureSlice>> {
    match sprite.image_mode {
        SpriteImageMode::Sliced(ref slicer) => {
            Some(slicer.compute_slices(source, sprite.custom_size))
        }
        SpriteImageMode::Tiled { tile_x, tile_y, stretch_value } => {
            let whole = TextureSlice { texture_rect: source, draw_size: size, offset: Vec2::ZERO };
            Some(whole.tiled(stretch_value, (tile_x, tile_y)))
        }
        SpriteImageMode::Auto | SpriteImageMode::Scale(_) => None,
    }
}

/// The quads that Bevy draws: each one's part of the image, its middle, and its size, which is
/// negative where it is flipped.
#[inline(always)]
pub(crate) fn for_each_quad(
    sprite: &Sprite,
    anchor: Anchor,
    image_size: Vec2,
    atlas: Option<&TextureAtlasLayout>,
    mut emit: impl FnMut(Rect, Vec2, Vec2),
) {
    let frame = atlas
        .zip(sprite.texture_atlas.as_ref())
        .and_then(|(layout, own)| layout.textures.get(own.index))
        .map(URect::as_rect);
    let whole = frame.or(sprite.rect).unwrap_or(Rect::from_corners(Vec2::ZERO, image_size));
    let flip = flip_signs(sprite.flip_x, sprite.flip_y);
    let mut emit = |part, center, size: Vec2| emit(part, center, size * flip);

    if let Some(slices) = slices(sprite, whole, sprite.custom_size.unwrap_or(image_size)) {
        let shift =
            anchor.as_vec() * sprite.custom_size.unwrap_or(sprite.rect.unwrap_or_default().size());
        slices.iter().for_each(|slice| {
            emit(slice.texture_rect, slice.offset * flip - shift, slice.draw_size)
        });
        return;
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
}
