//! The quads of a `TilemapChunk`: one for each cell that shows a tile.

use bevy::prelude::*;
use bevy::sprite_render::{TilemapChunk, TilemapChunkTileData};

use super::{Pictures, Shape};
use crate::compat::flip_signs;

pub(crate) fn of_chunk(
    pictures: Pictures,
    chunk: &TilemapChunk,
    cells: &TilemapChunkTileData,
    mut emit: impl FnMut(Shape),
) -> Option<()> {
    pictures.images.get(&chunk.tileset)?;
    let (columns, size) = (chunk.chunk_size.x, chunk.tile_display_size.as_vec2());
    // Bevy draws nothing for data of another length.
    if cells.len() as u64 != u64::from(columns) * u64::from(chunk.chunk_size.y) {
        return Some(());
    }
    for (index, cell) in (0..).zip(cells.iter()) {
        let Some(tile) = cell.filter(|tile| tile.visible) else {
            continue;
        };
        let center = chunk
            .calculate_tile_transform(uvec2(index % columns, index / columns))
            .translation
            .xy();
        let turn = tile.orientation;
        let mut shape = Shape::blank(center, size * flip_signs(turn.mirror_h(), turn.mirror_v()));
        if turn.mirror_d() {
            // The image's y runs down, so its diagonal is the one from the top left.
            (shape.place.x_axis, shape.place.y_axis) = (-shape.place.y_axis, -shape.place.x_axis);
        }
        shape.source.image = chunk.tileset.id();
        // Bevy's shader takes a tile's sRGB bytes as linear.
        let color = LinearRgba::from_u8_array(tile.color.to_srgba().to_u8_array()).into();
        emit(Shape { tile: tile.tileset_index, color, ..shape });
    }
    Some(())
}
