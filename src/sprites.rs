//! Bevy's two kinds of sprite, as one.

use std::borrow::Cow;

use bevy::prelude::*;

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
pub(crate) fn slices(sprite: &Sprite, source: Rect, size: Vec2) -> Option<Vec<TextureSlice>> {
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

/// −1 along each flipped axis, and 1 along the others.
pub(crate) fn flip_signs(flip_x: bool, flip_y: bool) -> Vec2 {
    Vec2::select(BVec2::new(flip_x, flip_y), Vec2::NEG_ONE, Vec2::ONE)
}

/// What Bevy does with a piece's alpha.
#[cfg(feature = "replica")]
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Opacity {
    Blend,
    /// It is opaque from this alpha on, and clear below.
    Cutoff(f32),
}

#[cfg(feature = "replica")]
impl From<bevy::sprite_render::AlphaMode2d> for Opacity {
    fn from(mode: bevy::sprite_render::AlphaMode2d) -> Self {
        use bevy::sprite_render::AlphaMode2d;
        match mode {
            AlphaMode2d::Blend => Self::Blend,
            AlphaMode2d::Mask(cutoff) => Self::Cutoff(cutoff.max(0.0)),
            AlphaMode2d::Opaque => Self::Cutoff(0.0),
        }
    }
}
