//! Tile layers that we draw in place of bevy_ecs_tilemap: under affines, in the wind and sorted.

use std::any::TypeId;

use bevy::camera::visibility::{RenderLayers, VisibleEntities};
use bevy::image::ImageSampler;
use bevy::prelude::*;
use bevy::render::render_resource::AsBindGroup;
use bevy::sprite::Anchor;
use bevy_affine2d::prelude::*;
use bevy_ecs_tilemap::prelude::*;
use image::RgbImage;

use crate::engine::set_frame_time;
use crate::support::studio::*;
use crate::support::*;
use crate::tile_layers::{map_types, spawn_layer, textures};
use crate::tiles::*;

fn is_left_to_its_crate(studio: &Studio, layer: Entity) -> bool {
    let seen = studio.app.read::<VisibleEntities>(studio.camera);
    seen.get(TypeId::of::<TilemapRenderSettings>()).contains(&layer)
}

/// `seen` must be `plain` under the matrix.
#[track_caller]
fn assert_image_of(plain: &RgbImage, matrix: Affine, seen: &RgbImage) {
    let inverse = matrix.try_inverse().unwrap();
    assert_picture(seen, |x, y| {
        let from = inverse.transform_point(vec2(x, y));
        let pixel = plain.get_pixel_checked((400.0 + from.x) as u32, (300.0 - from.y) as u32);
        pixel.map_or(BLACK, |pixel| pixel.0)
    });
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn each_kind_of_map_takes_a_shear_and_a_mirror() {
    let mut studio = tile_studio();
    let (textures, root) = (textures(&mut studio.app), studio.app.spawn(Visibility::default()));
    let shears = [kx(0.7), Affine::from_dimetric(CubeFace::Top), Affine::from_shear_y(-0.4)];
    let mirrors = [scale(-1.0, 1.0), scale(1.0, -1.0) * kx(0.3)];
    for (index, kind) in map_types().enumerate() {
        println!("{kind:?}");
        let texture = textures[index % textures.len()].clone();
        let layer = spawn_layer(&mut studio.app, kind, TilemapAnchor::Center, texture);
        studio.app.entity(layer).insert((ChildOf(root), Name::new("Slanted layer")));
        studio.app.entity(root).insert(Affine::IDENTITY);
        let plain = studio.photograph();
        assert!(is_left_to_its_crate(&studio, layer));
        for (matrix, waits) in [(shears[index % 3], true), (mirrors[index % 2], false)] {
            studio.app.entity(root).insert(matrix);
            assert_image_of(
                &plain,
                matrix,
                &if waits { studio.photograph() } else { studio.snap() },
            );
        }
        studio.app.entity(layer).despawn();
    }
    assert_eq!(log::lines_with("Slanted layer"), [""; 0]);
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn in_a_calm_we_draw_the_very_pixels_of_its_own_crate() {
    let mut studio = tile_studio();
    studio.app.insert_resource(Wind2d::default().with_strength(0.0));
    let by_rows = TilemapRenderSettings { render_chunk_size: uvec2(4, 1), y_sort: true };
    for (index, texture) in textures(&mut studio.app).into_iter().enumerate() {
        let layer =
            spawn_layer(&mut studio.app, TilemapType::Square, TilemapAnchor::Center, texture);
        // The tiles overlap, and one is faint.
        studio.app.entity(layer).insert(TilemapGridSize { x: 16.0, y: 12.0 });
        studio.app.entity(layer).insert(if index % 2 == 0 { by_rows } else { default() });
        let tile = studio.app.world().get::<Children>(layer).unwrap()[5];
        studio.app.entity(tile).insert(TileColor(Color::srgba(0.5, 0.8, 1.0, 0.6)));
        let theirs = studio.photograph();
        studio.app.entity(layer).insert(Sway2d::default());
        assert!(studio.photograph() == theirs && !is_left_to_its_crate(&studio, layer), "{index}");
        studio.app.entity(layer).remove::<Sway2d>();
        assert!(studio.snap() == theirs && is_left_to_its_crate(&studio, layer), "{index}");
        studio.app.entity(layer).despawn();
    }
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn the_layers_of_a_tiled_map_are_dressed_by_their_names_and_mirrored_with_the_map() {
    use bevy_ecs_tiled::prelude::{TiledLayer, TiledMap, TiledName, TiledPlugin};
    let file_path = compat::root().join("assets").display().to_string();
    let plugins = windowless_plugins().set(AssetPlugin { file_path, ..default() });
    let mut studio = Studio::of(plugins.disable::<bevy::pbr::PbrPlugin>(), |app| {
        app.add_plugins(TiledPlugin::default());
    });
    studio.app.insert_resource(Wind2d::default().with_strength(0.0));
    set_frame_time(&mut studio.app, 0);
    let village = TiledMap(studio.app.world().load_asset("village/village.tmx"));
    let map = studio.app.spawn((village, TilemapAnchor::Center));
    let mut layers =
        studio.app.world_mut().query_filtered::<(Entity, &TiledName), With<TiledLayer>>();
    studio.app.update_until("the layers", |world| layers.iter(world).count() == 4);
    let plain = studio.photograph();

    let (river, _) = layers.iter(studio.app.world()).find(|(_, name)| name.0 == "River").unwrap();
    studio.app.entity(river).insert(Sway2d::default());
    assert!(studio.photograph() == plain);
    let tiles = studio.app.world().get::<Children>(river).unwrap()[0];
    assert!(!is_left_to_its_crate(&studio, tiles));
    studio.app.entity(map).insert(scale(-1.0, 1.0));
    assert_image_of(&plain, scale(-1.0, 1.0), &studio.snap());
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn no_matrix_opens_a_seam_or_lets_the_next_tile_of_the_sheet_in() {
    let mut studio = tile_studio();
    let row = "~".repeat(120);
    let layer = spawn_rows(&mut studio.app, &[row.as_str(); 120]);
    studio.app.entity(layer).insert(TilemapAnchor::Center);
    // A faint layer shows an overlap too.
    for tile in studio.app.world().get::<Children>(layer).unwrap().to_vec() {
        studio.app.entity(tile).insert(TileColor(Color::WHITE.with_alpha(0.5)));
    }
    let sheet = studio.app.read::<TilemapTexture>(layer).image_handles()[0].clone();
    studio.app.world_mut().resource_mut::<Assets<Image>>().get_mut(&sheet).unwrap().sampler =
        ImageSampler::linear();
    let mut random = fastrand::Rng::with_seed(4);
    for round in 0..4 {
        let [a, b, c] = [(); 3].map(|()| random.f32());
        let matrix = turn(360.0 * a)
            * kx(0.2 + 0.4 * b)
            * scale(if round < 2 { 0.7 } else { -0.9 }, 0.8 + c);
        studio.app.entity(layer).insert(matrix.with_translation(vec2(a, b)));
        studio.app.entity(studio.camera).insert([Msaa::Off, Msaa::Sample4][round % 2]);
        let picture = studio.photograph();
        let first = picture[(0, 0)];
        assert!(first[2].abs_diff(at_alpha(BLUE, 0.5)[2]) < 2);
        assert_eq!(picture.pixels().filter(|&&pixel| pixel != first).count(), 0, "{matrix}");
    }
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn a_sheared_layer_follows_edits_at_once_and_a_replica_copies_it() {
    let mut studio = tile_studio();
    let layer = spawn_rows(&mut studio.app, &["o|o", "o o"]);
    let root = studio.app.spawn((kx(1.0), Visibility::default()));
    studio.app.entity(layer).insert(ChildOf(root));
    let copy = Replica2d::of(root).with_tint(Color::srgb(1.0, 0.0, 0.0));
    let replica = studio.app.spawn((copy, scale(1.0, -1.0)));
    studio.photograph();
    let tiles = studio.app.world().get::<Children>(layer).unwrap().to_vec();
    studio.app.entity(tiles[0]).insert(TileTextureIndex(4));
    studio.app.entity(tiles[1]).insert(TileVisible(false));
    studio.app.entity(tiles[2]).despawn();
    let own = |x: f32, y: f32| color_in(&[" |o", ",  "], x - y, y);
    assert_picture(&studio.snap(), |x, y| if own(x, -y) == WHITE { RED } else { own(x, y) });
    studio.app.entity(replica).insert(RenderLayers::layer(1));
    assert_picture(&studio.snap(), own);
    studio.app.entity(root).insert(Visibility::Hidden);
    assert!(studio.snap().pixels().all(|pixel| pixel.0 == BLACK));
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn tiles_sway_and_are_pushed_and_reflected_as_sprites_of_their_shape_are() {
    let mut studio = tile_studio();
    set_frame_time(&mut studio.app, 100);
    studio.app.insert_resource(Wind2d::default().with_strength(0.8).with_gust_speed(0.0));
    let lake = Water2d::side_view().with_tint(Color::WHITE).with_ripple(0.0);
    studio.app.spawn((patch(BLUE, 800.0, 300.0), Transform::from_xyz(0.0, -150.0, -1.0), lake));
    studio.app.spawn((at(150.0, 0.0), Pusher2d::default().with_reach(50.0)));
    let (sway, caster) = (Sway2d::default().with_duration(0.02), Caster2d::default());

    // Its middle and its foot, and its height. A tuft does not reach the tile above it.
    let plants = [
        (10.0, 0.0, 60.0),
        (70.0, 0.0, 16.0),
        (70.0, 20.0, 16.0),
        (130.0, 0.0, 36.0),
        (190.0, 40.0, 20.0),
    ];
    let sprites = plants.map(|(x, y, height)| {
        studio.app.spawn((patch(WHITE, 6.0, height), Anchor::BOTTOM_CENTER, at(x, y), sway, caster))
    });
    let expected = studio.photograph();
    assert_eq!([2.0, 50.0].map(|y| level(&expected, 10.0, y, 0)), [1.0, 0.0], "the wind bends it");
    sprites.into_iter().for_each(|sprite| studio.app.entity(sprite).despawn());

    let layer = spawn_rows(&mut studio.app, &["|        |", "|  ,  ,   ", "|  ,  |   "]);
    // As in a Tiled map, the layer's parent has the settings.
    let parent = studio.app.spawn((sway, caster));
    studio.app.entity(layer).insert(ChildOf(parent));
    assert_image_of(&expected, Affine::IDENTITY, &studio.photograph());
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn a_hero_walks_between_two_tall_tiles_of_one_layer() {
    let mut studio = tile_studio();
    let layer = spawn_rows(&mut studio.app, &["~", "#"]);
    // Five times as tall as it is wide: the green tile stands at y = 0, and the blue one at 40.
    let grid = (TilemapGridSize { x: TILE, y: 8.0 }, Transform::from_scale(vec3(5.0, 5.0, 1.0)));
    studio.app.entity(layer).insert((grid, YSort2d::default()));
    let hero = studio.app.spawn((patch(RED, 60.0, 170.0), Anchor::BOTTOM_LEFT, YSort2d::default()));
    studio.photograph();
    for (shear, feet) in [(0.0, -10.0), (0.0, 20.0), (0.0, 50.0), (0.5, 30.0)] {
        studio.app.entity(layer).insert(kx(shear));
        studio.app.entity(hero).insert(Transform::from_xyz(60.0, feet, 3.0));
        assert_picture(&studio.snap(), |x, y| {
            let tile = |foot: f32, color| {
                (is_in(x - shear * y, y - foot, [0.0, 0.0, 100.0, 100.0]), foot, color)
            };
            let hero = (is_in(x, y - feet, [60.0, 0.0, 120.0, 170.0]), feet, RED);
            let here = [tile(0.0, GREEN), tile(40.0, BLUE), hero].into_iter().filter(|it| it.0);
            here.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(BLACK, |it| it.2)
        });
    }
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn a_layer_with_too_many_tiles_in_view_goes_back_to_its_crate_until_it_has_fewer() {
    let mut studio = tile_studio();
    let layer = spawn_rows(&mut studio.app, &["o"]);
    // One tile stands in every cell, which spares the test a quarter of a million entities.
    let (size, tile) =
        (TilemapSize { x: 501, y: 500 }, studio.app.read::<TileStorage>(layer).get(&default()));
    let mut storage = TileStorage::empty(size);
    storage.iter_mut().for_each(|cell| *cell = tile);
    studio.app.entity(layer).insert((size, storage, Name::new("Vast layer")));
    for (zoom, is_too_many) in [(0.02, true), (1.0, false), (0.02, true)] {
        studio.app.entity(layer).insert(kx(0.1) * scale(zoom, zoom));
        studio.app.frames(2);
        assert_eq!(is_left_to_its_crate(&studio, layer), is_too_many);
    }
    log::assert_one_line("Vast layer", "over 250,000 tiles");
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn a_layer_with_its_own_material_gets_a_warning_and_one_with_no_affine_is_left_alone() {
    #[derive(Asset, TypePath, AsBindGroup, Clone, Default)]
    struct Lava {}
    impl MaterialTilemap for Lava {}

    let mut studio = Studio::with(|app| {
        app.add_plugins((TilemapPlugin, MaterialTilemapPlugin::<Lava>::default()));
    });
    let [flipped, lava] = [(); 2].map(|()| spawn_rows(&mut studio.app, &["ooooo"; 5]));
    studio.app.entity(flipped).insert(Transform::from_scale(vec3(-1.0, 1.0, 1.0)));
    let material = MaterialTilemapHandle(studio.app.asset::<Lava>(Lava {}));
    studio.app.entity(lava).remove::<MaterialTilemapHandle<StandardTilemapMaterial>>();
    studio.app.entity(lava).insert((material, Name::new("Lava layer"), TilemapAnchor::Center));
    studio.app.entity(studio.camera).insert(kx(-1.0));
    studio.assert_shows(|x, y| square(x - y, y));
    studio.app.entity(lava).insert(kx(1.0));
    studio.app.frames(6);
    log::assert_one_line("Lava layer", "inverse affine on the camera");
    assert!(is_left_to_its_crate(&studio, flipped) && is_left_to_its_crate(&studio, lava));
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn a_shadow_falls_on_the_tiles_of_a_ground_and_of_a_floor_that_is_found() {
    const LEDGE: [&str; 3] = ["oo|oo", "ooooo", "oo  o"];
    let mut studio = tile_studio();
    let sun = Sun2d { cast: vec2(0.0, -1.0), color: Color::srgb(0.0, 1.0, 0.0), ..default() };
    studio
        .app
        .insert_resource(sun)
        .spawn((patch(BLUE, 800.0, 600.0), Transform::from_xyz(0.0, 0.0, -9.0)));
    let layer = spawn_rows(&mut studio.app, &LEDGE);
    studio.app.entity(layer).insert((Ground2d, Transform::from_xyz(0.0, -60.0, 1.0)));
    let hero = (patch(RED, 100.0, 90.0), Anchor::BOTTOM_LEFT, Transform::from_xyz(30.0, 0.0, 2.0));
    studio.app.spawn((hero, Caster2d::default()));
    let paint = |sky_in_shadow: [u8; 3]| {
        move |x, y| match (
            color_in(&LEDGE, x, y + 60.0) == WHITE,
            is_in(x, y, [30.0, -90.0, 130.0, 0.0]),
        ) {
            _ if is_in(x, y, [30.0, 0.0, 130.0, 90.0]) => RED,
            (true, is_shaded) => {
                if is_shaded {
                    GREEN
                } else {
                    WHITE
                }
            }
            (false, is_shaded) => {
                if is_shaded {
                    sky_in_shadow
                } else {
                    BLUE
                }
            }
        }
    };
    studio.assert_shows(paint(BLUE));
    // A tree behind the layer, which is clear and so shows nothing itself.
    studio.app.spawn((Sprite::from_color(Color::NONE, Vec2::splat(9.0)), Caster2d::default()));
    studio.app.entity(layer).remove::<Ground2d>();
    studio.assert_shows(paint(GREEN));
}
