//! Tile layers as water that has several surfaces, or land among it.

use bevy::prelude::*;
use bevy::sprite::Anchor;
use bevy_affine2d::prelude::*;
use bevy_ecs_tilemap::prelude::*;

use crate::support::studio::*;
use crate::support::*;
use crate::tiles::*;

fn still(water: Water2d) -> Water2d {
    water.with_tint(Color::WHITE).with_ripple(0.0)
}

/// A pipe of water hangs above the second pool, and the last has a cave below it.
const CLIFFS: [&str; 9] = [
    "      ~~            ",
    "                    ",
    "             #---#  ",
    "             #~~~#  ",
    "     #---#   #####  ",
    "     #~~~#          ",
    "#---##~~~#   #---#  ",
    "#~~~######   #~~~#  ",
    "#~~~######   #####  ",
];
/// Each pool's left, bottom, right and surface.
const POOLS: [[f32; 4]; 5] = [
    [20.0, 0.0, 80.0, 56.0],
    [120.0, 40.0, 180.0, 96.0],
    [120.0, 160.0, 160.0, 180.0],
    [280.0, 100.0, 340.0, 136.0],
    [280.0, 20.0, 340.0, 56.0],
];
/// The casters' left, bottom, right and top.
const POSTS: [[f32; 4]; 5] = [
    [30.0, 62.0, 60.0, 110.0],
    [140.0, 104.0, 170.0, 130.0],
    [125.0, 184.0, 140.0, 190.0],
    [290.0, 140.0, 300.0, 160.0],
    [310.0, 60.0, 330.0, 76.0],
];

fn spawn_posts(app: &mut App) {
    for [left, bottom, right, top] in POSTS {
        let post =
            (patch(RED, right - left, top - bottom), Anchor::BOTTOM_LEFT, Caster2d::default());
        app.spawn((post, Transform::from_xyz(left, bottom, 5.0)));
    }
}

fn cliffs(x: f32, y: f32) -> [u8; 3] {
    let mirrored =
        POOLS.iter().find(|&&pool| is_in(x, y, pool)).map_or(y, |pool| 2.0 * pool[3] - y);
    if POSTS.iter().any(|&post| is_in(x, mirrored, post)) { RED } else { color_in(&CLIFFS, x, y) }
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn each_pool_of_a_keyed_layer_has_its_own_surface_wherever_the_camera_is() {
    let mut studio = tile_studio();
    spawn_posts(&mut studio.app);
    let layer = spawn_rows(&mut studio.app, &CLIFFS);
    let water = still(Water2d::side_view()).with_color_key(Color::srgb(0.0, 0.0, 1.0));
    studio.app.entity(layer).insert(water);
    studio.photograph();
    // The last sees only the bottom of the first pool, whose surface is two tiles above the view.
    for (camera, zoom) in [
        (vec2(0.0, 0.0), 1.0),
        (vec2(-250.0, 0.0), 1.0),
        (vec2(600.0, 350.0), 1.0),
        (vec2(50.0, -22.5), 0.125),
    ] {
        let lens = at(camera.x, camera.y).with_scale(vec3(zoom, zoom, 1.0));
        studio.app.entity(studio.camera).insert(lens);
        assert_picture(&studio.snap(), |x, y| cliffs(camera.x + zoom * x, camera.y + zoom * y));
    }
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn a_pool_runs_through_the_parts_of_one_ldtk_layer() {
    let mut studio = tile_studio();
    spawn_posts(&mut studio.app);
    let level = studio.app.spawn((Transform::default(), Visibility::default()));
    let water = still(Water2d::side_view()).with_color_key(Color::srgb(0.0, 0.0, 1.0));
    for (z, left_out) in [(0.0, "-"), (1.0, "~")] {
        let rows = CLIFFS.map(|row| row.replace(left_out, " "));
        let part = spawn_rows(&mut studio.app, &rows.each_ref().map(String::as_str));
        let place = (Transform::from_xyz(0.0, 0.0, z), ChildOf(level));
        studio.app.entity(part).insert((water, Name::new("Walls"), place));
    }
    studio.assert_shows(cliffs);
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn land_in_front_hides_the_water_of_a_layer_that_its_crate_sorts() {
    let mut studio = tile_studio();
    // Its reflection fills the view.
    let sky =
        (patch(RED, 2000.0, 800.0), Transform::from_xyz(0.0, 700.0, 5.0), Caster2d::default());
    studio.app.spawn(sky);
    for y_sort in [false, true] {
        let layer = spawn_rows(&mut studio.app, &["~|~#", "~~|~", "#~,~"]);
        studio.app.entity(layer).insert((
            (TilemapType::Isometric(IsoCoordSystem::Diamond), TilemapGridSize { x: 24.0, y: 12.0 }),
            TilemapRenderSettings { render_chunk_size: uvec2(4, 1), y_sort },
            Transform::from_scale(vec3(4.0, 4.0, 1.0)).with_translation(vec3(-100.0, -100.0, 0.0)),
        ));
        let dry = studio.photograph();
        let water = still(Water2d::top_down()).with_color_key(Color::srgb(0.0, 0.0, 1.0));
        studio.app.entity(layer).insert(water);
        studio.assert_shows(|x, y| {
            match dry.get_pixel_checked((400.0 + x) as u32, (300.0 - y) as u32) {
                Some(pixel) if pixel.0 == BLUE => RED,
                pixel => pixel.map_or(BLACK, |pixel| pixel.0),
            }
        });
        studio.app.entity(layer).despawn();
    }
}
