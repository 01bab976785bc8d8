//! Tile layers that we draw, beside as many plain sprites.

use bevy::prelude::*;
use bevy_affine2d::prelude::*;
use bevy_ecs_tilemap::prelude::*;

use crate::levels::disc;
use crate::rendered::{SCREEN, frame, rendered_game_with};
use crate::timing::medians;

/// About 4,000 of these fill the screen.
const TILE: u32 = 15;
pub const SHEAR: AffineTransform2d = AffineTransform2d::from_shear_x(0.3);

pub fn report() {
    println!("\n## 4000 tiles in view, in milliseconds a frame\n");
    println!("| The layer is | Sprites | Ours | Ratio |\n|---|--:|--:|--:|");
    let looks: [(&str, fn(&mut EntityWorldMut)); 4] = [
        ("Sheared", |layer| _ = layer.insert(SHEAR)),
        ("Swaying", |layer| _ = layer.insert(Sway2d::default())),
        ("Sorted", |layer| _ = layer.insert(YSort2d::default())),
        ("All three", |layer| _ = layer.insert((SHEAR, Sway2d::default(), YSort2d::default()))),
    ];
    for (name, dress) in looks {
        let mut ours = rendered_game_with(TilemapPlugin);
        let layer = spawn_layer(ours.world_mut(), 100, TILE);
        dress(&mut ours.world_mut().entity_mut(layer));
        let mut games = [sprites(), ours];
        let [sprites, ours] = medians(101, || games.each_mut().map(frame));
        println!("| {name} | {sprites:.2} | {ours:.2} | {:.2} |", ours / sprites);
    }
}

fn sprites() -> App {
    let mut app = rendered_game_with(());
    let (image, columns) = (app.world_mut().add_asset(disc(TILE)), SCREEN.x as u32 / TILE);
    for index in 0..4000 {
        let place = (uvec2(index % columns, index / columns) * TILE).as_vec2() - SCREEN / 2.0;
        let place = Transform::from_translation(place.extend(0.0));
        app.world_mut().spawn((Sprite::from_image(image.clone()), place));
    }
    app
}

/// A square that is full of tufts. They do not reach each other, so each sways by itself.
pub fn spawn_layer(world: &mut World, side: u32, tile: u32) -> Entity {
    let (layer, size) = (world.spawn_empty().id(), TilemapSize { x: side, y: side });
    let mut storage = TileStorage::empty(size);
    for position in (0..side * side).map(|index| TilePos { x: index % side, y: index / side }) {
        let tile = TileBundle { position, tilemap_id: TilemapId(layer), ..default() };
        storage.set(&position, world.spawn(tile).id());
    }
    let mut tuft = disc(tile);
    (0..tile).for_each(|x| _ = tuft.set_color_at(x, 0, Color::NONE));
    let texture = TilemapTexture::Single(world.add_asset(tuft));
    let tile_size = TilemapTileSize::from(Vec2::splat(tile as f32));
    let (grid_size, anchor) = (tile_size.into(), TilemapAnchor::Center);
    let map = TilemapBundle { size, storage, texture, tile_size, grid_size, anchor, ..default() };
    world.entity_mut(layer).insert(map).id()
}
