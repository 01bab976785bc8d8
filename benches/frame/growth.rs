//! How the cost of shadows, water and springs grows with their size, and with what is out of view.

use bevy::prelude::*;
use bevy::sprite::Anchor;
use bevy::sprite_render::{TileData, TilemapChunk, TilemapChunkTileData};
use bevy_affine2d::prelude::*;

use crate::levels::{disc, level};
use crate::rendered::{SCREEN, frame, insert_if};
use crate::timing::medians;

/// It gets the size, and whether to do what is measured.
type Scene = fn(u32, bool) -> App;

pub fn report() {
    println!("\n## What a thing adds to a frame, in milliseconds\n");
    println!("| What | First | Second | Ratio |\n|---|--:|--:|--:|");
    let scenes: &[(&str, Scene, [u32; 2])] = &[
        #[cfg(feature = "bevy_ecs_tilemap")]
        ("A tile layer as water: 100 by 100, and 1,000 by 1,000", tile_layer, [100, 1000]),
        #[cfg(feature = "bevy_ecs_tilemap")]
        ("A sheared tile layer: 100 by 100, and 1,000 by 1,000", sheared_layer, [100, 1000]),
        #[cfg(feature = "bevy_ecs_tilemap")]
        (
            "A casting layer that loses a tile a frame: 100 by 100, and 300 by 300",
            dug_layer,
            [100, 300],
        ),
        ("A `TilemapChunk` as water: 80 by 80, and 256 by 256", chunk, [80, 256]),
        ("A tiled sea: 2,000 wide, and 100,000", sea, [2000, 100_000]),
        ("2,000 lamps, of which 60% reach 300, and then 30", lamps, [300, 30]),
        ("Casters whose images all change: 800, and 8,000", changing_images, [800, 8000]),
        ("20 ropes of springs: 50 long, and 500", ropes, [50, 500]),
    ];
    for &(name, scene, [a, b]) in scenes {
        let mut games =
            [(a, false), (a, true), (b, false), (b, true)].map(|(size, is_on)| scene(size, is_on));
        let [first, second] = medians(61, || {
            let [a, b, c, d] = games.each_mut().map(frame);
            [b - a, d - c]
        });
        println!("| {name} | {first:.2} | {second:.2} | {:.2} |", second / first);
    }
}

fn casters() -> App {
    level(400, 1, 16, |entity| _ = entity.insert(Caster2d::default()))
}

/// Their top swings, and they are wholly in view.
fn ropes(links: u32, has_springs: bool) -> App {
    let mut app = level(0, 1, 16, |_| {});
    let top = app.world_mut().spawn((Transform::default(), Visibility::default())).id();
    (0..20 * links).fold(top, |above, index| {
        let above = if index % links == 0 { top } else { above };
        let link = (Sprite::sized(Vec2::splat(0.5)), Anchor::TOP_CENTER, ChildOf(above));
        let link = app.world_mut().spawn((link, Transform::from_xyz(0.0, -0.5, 0.0)));
        insert_if(link, has_springs, Spring2d::default().with_inertia(0.002))
    });
    app.add_systems(Update, move |time: Res<Time>, mut all: Query<&mut Transform>| {
        all.get_mut(top).unwrap().translation.x = ops::sin(5.0 * time.elapsed_secs());
    });
    app
}

fn with_water(mut app: App, is_water: bool, water: impl Bundle) -> App {
    insert_if(app.world_mut().spawn(water), is_water, Water2d::top_down());
    app
}

/// That crate's own drawing is left out, since it would hide our share.
#[cfg(feature = "bevy_ecs_tilemap")]
fn tile_layer(side: u32, is_water: bool) -> App {
    layer_with(side, is_water, Water2d::top_down())
}

#[cfg(feature = "bevy_ecs_tilemap")]
fn sheared_layer(side: u32, is_sheared: bool) -> App {
    layer_with(side, is_sheared, crate::tiles::SHEAR)
}

#[cfg(feature = "bevy_ecs_tilemap")]
fn dug_layer(side: u32, casts: bool) -> App {
    use bevy_ecs_tilemap::prelude::{TilePos, TileStorage};
    let mut app = layer_with(side, casts, Caster2d::flat().with_height(8.0));
    app.add_systems(Update, move |mut storage: Single<&mut TileStorage>, mut dug: Local<u32>| {
        *dug += 1;
        storage.remove(&TilePos { x: *dug % side, y: side / 2 });
    });
    app
}

/// Without that crate's plugin, whose own scan of a million tiles would drown what we add.
#[cfg(feature = "bevy_ecs_tilemap")]
fn layer_with(side: u32, condition: bool, bundle: impl Bundle) -> App {
    let mut app = casters();
    // The smaller layer must fill the view too, wherever the camera pans.
    let layer = crate::tiles::spawn_layer(app.world_mut(), side, 20);
    insert_if(app.world_mut().entity_mut(layer), condition, bundle);
    app
}

fn chunk(side: u32, is_water: bool) -> App {
    let (mut app, mut tileset) = (casters(), disc(16));
    tileset.reinterpret_stacked_2d_as_array(2).unwrap();
    let (chunk_size, tileset) = (UVec2::splat(side), app.world_mut().add_asset(tileset));
    let chunk =
        TilemapChunk { chunk_size, tile_display_size: UVec2::splat(16), tileset, ..default() };
    let cells = TilemapChunkTileData(vec![Some(TileData::default()); (side * side) as usize]);
    with_water(app, is_water, (chunk, cells))
}

fn sea(side: u32, is_water: bool) -> App {
    // The kind of sprite that Bevy itself can tile at any size.
    #[cfg(not(bevy_0_20))]
    type Sea = SpriteMesh;
    #[cfg(bevy_0_20)]
    type Sea = Sprite;
    let mut app = casters();
    let image_mode = SpriteImageMode::Tiled { tile_x: true, tile_y: true, stretch_value: 1.0 };
    let (image, custom_size) =
        (app.world_mut().add_asset(disc(16)), Some(Vec2::splat(side as f32)));
    with_water(app, is_water, Sea { image, image_mode, custom_size, ..default() })
}

/// They are spread over a hundred screens.
fn lamps(reach: u32, are_lit: bool) -> App {
    let (mut app, mut random) = (casters(), fastrand::Rng::with_seed(2));
    for index in (0..2000).filter(|_| are_lit) {
        let lamp = Lamp2d::default().with_reach(if index % 5 < 3 { reach as f32 } else { 300.0 });
        let place = (vec2(random.f32(), random.f32()) - 0.5) * SCREEN * 10.0;
        app.world_mut().spawn((lamp, Transform::from_translation(place.extend(0.0))));
    }
    app
}

fn changing_images(count: u32, do_cast: bool) -> App {
    let mut app = casters();
    for _ in 0..count {
        let sprite = Sprite::from_image(app.world_mut().add_asset(disc(4)));
        insert_if(
            app.world_mut().spawn((sprite, Name::new("Changing"))),
            do_cast,
            Caster2d::default(),
        );
    }
    // Bevy's uploads would take far longer, so only the news is sent, and only we read it.
    let change = |sprites: Query<&Sprite, With<Name>>,
                  mut news: MessageWriter<AssetEvent<Image>>| {
        news.write_batch(
            sprites.iter().map(|sprite| AssetEvent::Modified { id: sprite.image.id() }),
        );
    };
    app.add_systems(Update, change);
    app.add_systems(
        Last,
        |mut news: ResMut<Messages<AssetEvent<Image>>>,
         frames: Res<bevy::diagnostic::FrameCount>| {
            if frames.0 > 1 {
                news.clear();
            }
        },
    );
    app
}
