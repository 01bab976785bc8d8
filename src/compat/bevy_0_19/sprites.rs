//! How Bevy 0.19 draws sprites, of which it has two kinds.

use std::borrow::Cow;

use bevy::prelude::*;

use crate::compat::quads::{Panel, ShaderRules, SpriteQuads};

/// For a `SpriteMesh`, the `Sprite` with its fields.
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

impl SpriteQuads<'_> {
    /// The quads that Bevy draws: each one's part of the image, its middle, and its size, which is
    /// negative where it is flipped.
    #[inline(always)]
    pub fn for_each_quad(&self, emit: impl FnMut(Rect, Vec2, Vec2)) {
        if self.is_mesh {
            let corner_zoom = |fit: f32, limit: f32| fit * limit.clamp(f32::EPSILON, 1.0);
            return self.of_shader(ShaderRules { fit_end: Vec2::ONE, corner_zoom }, emit);
        }
        let sprite = self.sprite;
        let frame = (self.atlas.zip(sprite.texture_atlas.as_ref()))
            .and_then(|(layout, own)| layout.textures.get(own.index))
            .map(URect::as_rect);
        let part = frame.or(sprite.rect).unwrap_or(Rect::from_corners(Vec2::ZERO, self.image_size));
        let panel = |natural_size: Vec2| {
            let anchored = sprite.custom_size.unwrap_or(sprite.rect.unwrap_or_default().size());
            let size = sprite.custom_size.unwrap_or(natural_size);
            Panel { part, center: -self.anchor.as_vec() * anchored, size }
        };
        let tile = |texels: f32, stretch: f32, length: f32| {
            ((texels * stretch.max(0.001)).max(1.0) / length).min(1.0)
        };
        match sprite.image_mode {
            SpriteImageMode::Sliced(ref slicer) => {
                let panel = panel(part.size());
                let zoom = (panel.size / part.size()).min_element().min(slicer.max_corner_scale);
                self.sliced(panel, slicer, zoom, tile, emit)
            }
            SpriteImageMode::Tiled { tile_x, tile_y, stretch_value } => {
                let sheet = self.atlas.map_or(self.image_size, |layout| layout.size.as_vec2());
                self.tiled(panel(sheet), [tile_x, tile_y], stretch_value, tile, emit)
            }
            SpriteImageMode::Auto | SpriteImageMode::Scale(_) => {
                let within_frame = |(frame, rect): (Rect, Rect)| rect.translate(frame.min);
                self.single(frame.zip(sprite.rect).map_or(part, within_frame), emit)
            }
        }
    }

    #[inline(always)]
    fn single(&self, mut part: Rect, mut emit: impl FnMut(Rect, Vec2, Vec2)) {
        let mut size = self.sprite.custom_size.unwrap_or(part.size());
        let mut slack = Vec2::ZERO;
        if let Some(mode) = self.sprite.image_mode.scale() {
            use SpriteScalingMode::*;
            let zoom = size / part.size();
            let toward_end = match mode {
                FillStart | FitStart => -1.0,
                FillCenter | FitCenter => 0.0,
                FillEnd | FitEnd => 1.0,
            };
            if matches!(mode, FillStart | FillCenter | FillEnd) {
                let kept = size / zoom.max_element();
                let shift = (part.size() - kept) / 2.0 * toward_end * self.flip();
                part = Rect::from_center_size(part.center() + shift, kept);
            } else {
                let fitted = part.size() * zoom.min_element();
                slack = (size - fitted) * vec2(-toward_end, toward_end);
                size = fitted;
            }
        }
        emit(part, size / 2.0 - (size + slack) * (self.anchor.as_vec() + 0.5), size * self.flip());
    }
}
