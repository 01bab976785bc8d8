//! The quads of a `TilemapChunk`: one for each cell that shows a tile.

use bevy::prelude::*;
use bevy::sprite_render::{AlphaMode2d, TilemapChunk, TilemapChunkTileData};

use super::{Pictures, Shape};
use crate::compat::flip_signs;
use crate::math::AffineTransform2d;

/// Bevy's shader drops what is clearer than this, whatever cutoff the chunk has.
const ALPHA_CUTOFF: f32 = 0.001;

pub(crate) fn of_chunk(
    pictures: Pictures,
    chunk: &TilemapChunk,
    cells: &TilemapChunkTileData,
    clip: Rect,
    mut emit: impl FnMut(Shape),
) -> Option<()> {
    let tileset = pictures.images.get(&chunk.tileset)?;
    let (count, size) = (chunk.chunk_size, chunk.tile_display_size.as_vec2());
    // Bevy draws nothing for data of another length.
    if cells.len() as u64 != count.as_u64vec2().element_product() {
        return Some(());
    }
    let alpha_mode = match chunk.alpha_mode {
        AlphaMode2d::Blend => AlphaMode2d::Blend,
        _ => AlphaMode2d::Mask(ALPHA_CUTOFF),
    };
    let center = |cell: UVec2| chunk.calculate_tile_transform(cell).translation.xy();
    for cell in cells_within(clip.inflate(size.max_element()), count, center) {
        let index = cell.y as usize * count.x as usize + cell.x as usize;
        let Some(tile) = cells[index].filter(|tile| tile.visible) else {
            continue;
        };
        let turn = tile.orientation;
        let shape = Shape::blank(center(cell), size)
            .with_picture(chunk.tileset.id(), tileset)
            .into_tile([turn.mirror_h(), turn.mirror_v(), turn.mirror_d()]);
        // Bevy's shader takes a tile's sRGB bytes as linear.
        let color = LinearRgba::from_u8_array(tile.color.to_srgba().to_u8_array()).into();
        emit(Shape { tile: tile.tileset_index, color, alpha_mode, ..shape });
    }
    Some(())
}

/// Row by row, all cells of a map whose centres lie in the rectangle, and some near it. Every
/// second row or column may be shifted, as in a hexagonal map.
pub(super) fn cells_within(
    rect: Rect,
    count: UVec2,
    center: impl Fn(UVec2) -> Vec2,
) -> impl Iterator<Item = UVec2> {
    // Measure the lattice over many cells, and an even number, so that shifted rows and rounding cancel out.
    let steps = (count / 2 * 2).max(UVec2::splat(2));
    let first = center(UVec2::ZERO);
    let step = |axis: UVec2| (center(axis * steps) - first) / axis.dot(steps) as f32;
    let lattice = AffineTransform2d::from_cols(step(UVec2::X), step(UVec2::Y), first);
    let cells = lattice.try_inverse().map_or(Rect::EMPTY, |inverse| inverse.transform_rect(rect));
    let (min, end) = ((cells.min - 1.0).as_uvec2(), (cells.max + 2.0).as_uvec2().min(count));
    (min.y..end.y).flat_map(move |y| (min.x..end.x).map(move |x| uvec2(x, y)))
}

impl Shape {
    /// With the flips of Tiled's maps: across, up, and in the diagonal, which comes first.
    #[inline(always)]
    pub(super) fn into_tile(mut self, [across, up, diagonal]: [bool; 3]) -> Self {
        let (flip, place) = (flip_signs(across, up), &mut self.place);
        (place.x_axis, place.y_axis) = (place.x_axis * flip, place.y_axis * flip);
        if diagonal {
            // The image's y runs down, so its diagonal is the one from the top left.
            (place.x_axis, place.y_axis) = (-place.y_axis, -place.x_axis);
        }
        Self { is_tile: true, ..self }
    }
}
