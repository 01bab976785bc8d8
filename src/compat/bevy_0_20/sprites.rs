//! How Bevy 0.20 draws sprites. It slices and tiles them in a shader, so this follows that shader.

use std::borrow::Cow;

use bevy::prelude::*;
use bevy::sprite::Anchor;

use crate::compat::flip_signs;

/// Tiles that would be more than this many along an axis are taken as one stretched tile.
const MOST_TILES: f32 = 256.0;

pub(crate) fn sprite_of(entity: EntityRef<'_>) -> Option<Cow<'_, Sprite>> {
    entity.get().map(Cow::Borrowed)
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
        .and_then(|(layout, own)| layout.textures.get(own.index).or(layout.textures.last()));
    let frame = frame.map_or(Rect::from_corners(Vec2::ZERO, image_size), URect::as_rect);
    let part = sprite.rect.map_or(frame, |rect| rect.translate(frame.min));
    let (size, flip) =
        (sprite.custom_size.unwrap_or(part.size()), flip_signs(sprite.flip_x, sprite.flip_y));
    let center = -anchor.as_vec() * size;
    let mut emit_cells = |cell: [Span; 2]| {
        for (x, y) in cell[0].tiles().flat_map(|x| cell[1].tiles().map(move |y| (x, y))) {
            let [on_quad, on_image] =
                [0, 1].map(|side| Rect::new(x[side].x, y[side].x, x[side].y, y[side].y));
            let texels = Rect {
                min: part.min + on_image.min * part.size(),
                max: part.min + on_image.max * part.size(),
            };
            emit(
                texels,
                center + (on_quad.center() - 0.5) * size * flip * vec2(1.0, -1.0),
                on_quad.size() * size * flip,
            );
        }
    };
    match sprite.custom_size.map(|_| &sprite.image_mode) {
        Some(&SpriteImageMode::Tiled { tile_x, tile_y, stretch_value }) => {
            let tile = Vec2::select(
                BVec2::new(tile_x, tile_y),
                part.size() * stretch_value / size,
                Vec2::ONE,
            );
            emit_cells([tile.x, tile.y].map(|tile| Span {
                on_quad: Vec2::Y,
                on_image: Vec2::Y,
                tile,
            }));
        }
        Some(mode @ SpriteImageMode::Sliced(slicer))
            if !mode.slice_border_out_of_bounds(part.size()) =>
        {
            (0..9).for_each(|cell| {
                emit_cells(slice(slicer, part.size(), size, [cell % 3, cell / 3]))
            });
        }
        Some(&SpriteImageMode::Scale(mode)) => {
            let (part, shift, size) = scaled(mode, part, size);
            emit(part, shift - anchor.as_vec() * size, size * flip);
        }
        _ => emit(part, center, size * flip),
    }
}

/// The part of the image, how far the quad is moved, and its size.
fn scaled(mode: SpriteScalingMode, part: Rect, size: Vec2) -> (Rect, Vec2, Vec2) {
    use SpriteScalingMode::*;
    let zoom = size / part.size();
    let (kept, fitted) = (size / zoom.max_element(), part.size() * zoom.min_element());
    let crop = |share: f32| {
        let min = part.min + (part.size() - kept) * share;
        (Rect { min, max: min + kept }, Vec2::ZERO, size)
    };
    match mode {
        FillStart => crop(0.0),
        FillCenter => crop(0.5),
        FillEnd => crop(1.0),
        FitStart => (part, (size - fitted) * vec2(-0.5, 0.5), fitted),
        FitCenter => (part, Vec2::ZERO, fitted),
        FitEnd => (part, (size - fitted) * vec2(0.5, -0.5), fitted),
    }
}

/// A stretch along one axis, from its start in `x` to its end in `y`, as parts of the whole.
#[derive(Clone, Copy)]
struct Span {
    on_quad: Vec2,
    on_image: Vec2,
    /// The length of a tile, as a part of the stretch.
    tile: f32,
}

impl Span {
    /// Each one's stretch on the quad and on the image. The last may be cut short.
    fn tiles(self) -> impl Iterator<Item = [Vec2; 2]> {
        let tile = if self.tile >= MOST_TILES.recip() { self.tile } else { 1.0 };
        let count = if self.on_quad.x < self.on_quad.y { tile.recip().ceil() as u32 } else { 0 };
        let within = |span: Vec2, from: f32, to: f32| span.x + (span.y - span.x) * vec2(from, to);
        (0..count).map(move |index| {
            let (from, to) = (index as f32 * tile, ((index + 1) as f32 * tile).min(1.0));
            [within(self.on_quad, from, to), within(self.on_image, 0.0, (to - from) / tile)]
        })
    }
}

/// One of the nine cells, by its column and its row.
fn slice(slicer: &TextureSlicer, image: Vec2, size: Vec2, cell: [usize; 2]) -> [Span; 2] {
    let corner = (size / image).min_element().min(slicer.max_corner_scale).max(f32::EPSILON);
    let mode = if cell == [1, 1] { slicer.center_scale_mode } else { slicer.sides_scale_mode };
    [0, 1].map(|axis| {
        let (start, end) = (slicer.border.min_inset[axis], slicer.border.max_inset[axis]);
        let span = |length: f32, zoom: f32| {
            let cuts = [0.0, start * zoom, length - end * zoom, length];
            vec2(cuts[cell[axis]], cuts[cell[axis] + 1]) / length
        };
        let tile = match mode {
            SliceScaleMode::Tile { stretch_value } if cell[axis] == 1 => {
                stretch_value * (image[axis] - start - end) / (size[axis] - (start + end) * corner)
            }
            _ => 1.0,
        };
        Span { on_quad: span(size[axis], corner), on_image: span(image[axis], 1.0), tile }
    })
}
