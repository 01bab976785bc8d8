//! Layers of bevy_ecs_tilemap as casters and as water, against what that crate draws.

use std::time::Duration;

use bevy::prelude::*;
use bevy::time::TimeUpdateStrategy;
use bevy_affine2d::prelude::*;
use bevy_ecs_ldtk::prelude::{LayerMetadata, LdtkPlugin, LdtkWorldBundle, LevelSelection};
use bevy_ecs_tilemap::prelude::*;
use image::{RgbImage, Rgba, RgbaImage};

use crate::support::studio::*;
use crate::support::*;
use crate::tiles::{image_of, tile_studio};

const SIDE: u32 = 24;

/// Each tile has another outline, with no symmetry, in red and green.
fn texel(tile: u32, x: u32, y: u32) -> Rgba<u8> {
    match (x / 6, y / 6) {
        (column, row) if column > tile && row == 0 => Rgba([0; 4]),
        (0, _) | (_, 3) => Rgba([0, 255, 0, 255]),
        _ => Rgba([255, 0, 0, 255]),
    }
}

pub fn map_types() -> impl Iterator<Item = TilemapType> {
    use {HexCoordSystem::*, IsoCoordSystem::*, TilemapType::*};
    let hexagons = [Row, RowEven, RowOdd, Column, ColumnEven, ColumnOdd].map(Hexagon);
    [Square, Isometric(Diamond), Isometric(Staggered)].into_iter().chain(hexagons)
}

/// Three tiles, as each kind of texture. The last sheet has the size of an extruded one.
pub fn textures(app: &mut App) -> [(TilemapTexture, f32); 5] {
    let sheet = |gap: u32, last_gap: u32| {
        let step = SIDE + gap;
        image_of(2 * step + last_gap, 2 * step + last_gap, move |x, y| {
            match x % step < gap || y % step < gap {
                true => Rgba([255; 4]),
                false => texel(x / step + 2 * (y / step), x % step - gap, y % step - gap),
            }
        })
    };
    let singles = (0..3).map(|tile| app.asset(image_of(SIDE, SIDE, |x, y| texel(tile, x, y))));
    let singles = TilemapTexture::Vector(singles.collect());
    let mut array = image_of(SIDE, 3 * SIDE, |x, y| texel(y / SIDE, x, y % SIDE));
    array.reinterpret_stacked_2d_as_array(3).unwrap();
    [
        (TilemapTexture::Single(app.asset(sheet(0, 0))), 0.0),
        (TilemapTexture::Single(app.asset(sheet(2, 2))), 2.0),
        (singles, 0.0),
        (TilemapTexture::TextureContainer(app.asset(array)), 0.0),
        (TilemapTexture::Single(app.asset(sheet(2, 0))), 2.0),
    ]
}

/// Of 4 by 3, with each flip, a hole and a hidden tile. No tile overlaps another.
pub fn spawn_layer(
    app: &mut App,
    map_type: TilemapType,
    anchor: TilemapAnchor,
    (texture, gap): (TilemapTexture, f32),
) -> Entity {
    let size = TilemapSize { x: 4, y: 3 };
    let (layer, mut storage) = (app.spawn(()), TileStorage::empty(size));
    for index in 0..11 {
        let position = TilePos { x: index % 4, y: index / 4 };
        let tile = TileBundle {
            position,
            tilemap_id: TilemapId(layer),
            texture_index: TileTextureIndex(index % 3),
            flip: TileFlip { x: index & 1 > 0, y: index & 2 > 0, d: index & 4 > 0 },
            visible: TileVisible(index != 9),
            ..default()
        };
        storage.set(&position, app.spawn((tile, ChildOf(layer))));
    }
    let (tile_size, grid_size) = (Vec2::splat(SIDE as f32).into(), vec2(64.0, 48.0).into());
    let (spacing, transform) = (TilemapSpacing { x: gap, y: gap }, at(0.0, 150.0));
    app.entity(layer).insert(TilemapBundle {
        size,
        storage,
        map_type,
        anchor,
        texture,
        spacing,
        tile_size,
        grid_size,
        transform,
        ..default()
    });
    layer
}

/// Away from edges, each pixel of `seen` must be `image` of that in the top half of `drawn`.
#[track_caller]
fn assert_follows(
    drawn: &RgbImage,
    seen: impl Fn(u32, u32) -> [u8; 3],
    image: fn([u8; 3]) -> [u8; 3],
) {
    let mut lit = 0;
    for (x, y) in (1..799).flat_map(|x| (1 + x % 3..298).step_by(3).map(move |y| (x, y))) {
        let own = drawn[(x, y)].0;
        if [(x - 1, y), (x + 1, y), (x, y - 1), (x, y + 1)].iter().all(|&near| drawn[near].0 == own)
        {
            assert_eq!(seen(x, y), image(own), "at {x}, {y}");
            lit += usize::from(own != BLACK);
        }
    }
    assert!(lit > 100, "only {lit} pixels are lit");
}

fn still() -> Water2d {
    Water2d::top_down().with_tint(Color::WHITE).with_ripple(0.0)
}

/// With a lake in its lower half.
fn studio() -> Studio {
    let mut studio = tile_studio();
    studio.app.spawn((patch(BLACK, 800.0, 300.0), Transform::from_xyz(0.0, -150.0, -5.0), still()));
    studio
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn each_kind_of_map_and_texture_is_reflected_and_is_water() {
    let mut studio = studio();
    let textures = textures(&mut studio.app);
    let anchors =
        [TilemapAnchor::Center, TilemapAnchor::CenterLeft, TilemapAnchor::Custom(vec2(0.2, 0.1))];
    // It stands above the view, and its reflection would fill the upper half.
    let sky =
        (patch(BLUE, 2000.0, 400.0), Transform::from_xyz(0.0, 600.0, 5.0), Caster2d::default());
    studio.app.spawn(sky);
    for (index, kind) in map_types().enumerate() {
        println!("{kind:?}");
        let layer =
            spawn_layer(&mut studio.app, kind, anchors[index % 3], textures[index % 5].clone());
        studio.app.entity(layer).insert(Caster2d::default().with_feet(vec2(0.0, -150.0)));
        let drawn = studio.photograph();
        assert_follows(&drawn, |x, y| drawn[(x, 599 - y)].0, |color| color);
        let key = still().with_color_key(Color::srgb(1.0, 0.0, 0.0));
        studio.app.entity(layer).remove::<Caster2d>().insert(key);
        let wet = studio.photograph();
        assert_follows(
            &drawn,
            |x, y| wet[(x, y)].0,
            |color| if color == RED { BLUE } else { color },
        );
        studio.app.entity(layer).despawn();
    }
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn animated_and_edited_tiles_are_followed_in_the_same_frame() {
    let mut studio = studio();
    studio.app.insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_millis(110)));
    let [texture, ..] = textures(&mut studio.app);
    let layer = spawn_layer(&mut studio.app, TilemapType::Square, TilemapAnchor::Center, texture);
    let map = studio.app.spawn(Caster2d::default().with_feet(Vec2::ZERO));
    studio.app.entity(layer).insert(ChildOf(map));
    let tiles = studio.app.world().get::<Children>(layer).unwrap().to_vec();
    studio.app.entity(tiles[0]).insert(AnimatedTile { start: 0, end: 3, speed: 2.3 });
    studio.photograph();
    for step in 0..5 {
        studio.app.entity(tiles[1]).insert(TileTextureIndex(step % 3));
        studio.app.entity(tiles[2]).insert(TileVisible(step % 2 == 0));
        let drawn = studio.snap();
        assert_follows(&drawn, |x, y| drawn[(x, 599 - y)].0, |color| color);
    }
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn a_layer_of_an_ldtk_level_is_water() {
    use bevy_ecs_ldtk::ldtk::*;
    let folder = tempfile::tempdir().unwrap();
    RgbaImage::from_fn(SIDE, SIDE, |x, y| texel(1, x, y))
        .save(folder.path().join("tiles.png"))
        .unwrap();
    let side = SIDE as i32;
    let tile = |x: i32| TileInstance { px: ivec2(x * side, side), f: x, a: 1.0, ..default() };
    let layer = LayerInstance {
        layer_instance_type: Type::Tiles,
        layer_def_uid: 1,
        tileset_def_uid: Some(2),
        c_wid: 4,
        c_hei: 4,
        grid_size: side,
        visible: true,
        opacity: 1.0,
        grid_tiles: (0..4).map(tile).collect(),
        ..default()
    };
    let level = Level {
        iid: "room".into(),
        px_wid: 4 * side,
        px_hei: 4 * side,
        layer_instances: Some(vec![layer]),
        ..default()
    };
    let tileset = TilesetDefinition {
        uid: 2,
        rel_path: Some("tiles.png".into()),
        tile_grid_size: side,
        px_wid: side,
        px_hei: side,
        c_wid: 1,
        c_hei: 1,
        ..default()
    };
    let layers = vec![LayerDefinition { uid: 1, purple_type: Type::Tiles, ..default() }];
    let defs = Definitions { tilesets: vec![tileset], layers, ..default() };
    let project = serde_json::to_string(&LdtkJson { defs, levels: vec![level], ..default() });
    std::fs::write(folder.path().join("room.ldtk"), project.unwrap()).unwrap();

    let assets = AssetPlugin { file_path: folder.path().display().to_string(), ..default() };
    let plugins = windowless_plugins().set(assets).disable::<bevy::pbr::PbrPlugin>();
    let mut studio = Studio::of(plugins, |app| _ = app.add_plugins(LdtkPlugin));
    let ldtk_handle = studio.app.world().load_asset("room.ldtk").into();
    studio
        .app
        .insert_resource(LevelSelection::index(0))
        .insert_resource(Sun2d { cast: Vec2::ZERO, ..default() });
    studio.app.spawn(LdtkWorldBundle { ldtk_handle, ..default() });
    studio.app.spawn((
        patch(BLUE, 2000.0, 400.0),
        Transform::from_xyz(0.0, 600.0, 50.0),
        Caster2d::default(),
    ));
    let mut layers = studio.app.world_mut().query_filtered::<Entity, With<LayerMetadata>>();
    studio.app.update_until("the layer", |world| layers.single(world).is_ok());
    let drawn = studio.photograph();
    let layer = layers.single(studio.app.world()).unwrap();
    studio.app.entity(layer).insert(still());
    let wet = studio.photograph();
    assert_follows(
        &drawn,
        |x, y| wet[(x, y)].0,
        |color| if [RED, GREEN].contains(&color) { BLUE } else { color },
    );
}
