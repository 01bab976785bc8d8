//! Tile layers for the tests, made from rows of letters.

use bevy::prelude::*;
use bevy_ecs_tilemap::prelude::*;
use image::{Rgba, RgbaImage};

use crate::support::studio::*;
use crate::support::*;

pub const TILE: f32 = 20.0;

/// Each tile's letter, its colour, and what it covers: left, top, right and bottom, in texels.
const KINDS: [(char, [u8; 3], [u32; 4]); 6] = [
    ('#', GREEN, [0, 0, 20, 20]),
    ('~', BLUE, [0, 0, 20, 20]),
    ('-', BLUE, [0, 4, 20, 20]),
    ('|', WHITE, [7, 0, 13, 20]),
    (',', WHITE, [7, 4, 13, 20]),
    ('o', WHITE, [0, 0, 20, 20]),
];

pub fn image_of(width: u32, height: u32, texel: impl Fn(u32, u32) -> Rgba<u8>) -> Image {
    Image::from_dynamic(RgbaImage::from_fn(width, height, texel).into(), true, default())
}

pub fn tile_studio() -> Studio {
    let mut studio = Studio::with(|app| _ = app.add_plugins(TilemapPlugin));
    studio.app.insert_resource(bevy_affine2d::Sun2d { cast: Vec2::ZERO, ..default() });
    studio
}

/// The bottom left corner of the last row is at the origin.
pub fn spawn_rows(app: &mut App, rows: &[&str]) -> Entity {
    let sheet = image_of(20 * KINDS.len() as u32, 20, |x, y| {
        let (_, [r, g, b], [left, top, right, bottom]) = KINDS[x as usize / 20];
        let is_solid = (left..right).contains(&(x % 20)) && (top..bottom).contains(&y);
        Rgba([r, g, b, 255 * u8::from(is_solid)])
    });
    let size = TilemapSize { x: rows[0].len() as u32, y: rows.len() as u32 };
    let (layer, mut storage) = (app.spawn(()), TileStorage::empty(size));
    for (row, y) in rows.iter().rev().zip(0..) {
        for (letter, x) in row.chars().zip(0..) {
            if let Some(index) = KINDS.iter().position(|kind| kind.0 == letter) {
                let (position, texture_index) = (TilePos { x, y }, TileTextureIndex(index as u32));
                let tile = TileBundle {
                    position,
                    texture_index,
                    tilemap_id: TilemapId(layer),
                    ..default()
                };
                storage.set(&position, app.spawn((tile, ChildOf(layer))));
            }
        }
    }
    let (texture, tile_size) = (TilemapTexture::Single(app.asset(sheet)), Vec2::splat(TILE).into());
    let (grid_size, anchor) = (Vec2::splat(TILE).into(), TilemapAnchor::BottomLeft);
    let map = TilemapBundle { size, storage, texture, tile_size, grid_size, anchor, ..default() };
    app.entity(layer).insert(map).id()
}

/// The colour that [`spawn_rows`] has at a point of its own plane.
pub fn color_in(rows: &[&str], x: f32, y: f32) -> [u8; 3] {
    let found = || {
        let row = rows.iter().rev().nth((y >= 0.0).then_some(y / TILE)? as usize)?;
        let letter = row.chars().nth((x >= 0.0).then_some(x / TILE)? as usize)?;
        let &(_, color, bounds) = KINDS.iter().find(|kind| kind.0 == letter)?;
        is_in(x % TILE, TILE - y % TILE, bounds.map(|it| it as f32)).then_some(color)
    };
    found().unwrap_or(BLACK)
}
