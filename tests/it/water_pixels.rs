//! `Water2d` on the real renderer. The water is black, and the sun is off.

use std::time::Duration;

use bevy::core_pipeline::tonemapping::Tonemapping;
use bevy::prelude::*;
use bevy::time::TimeUpdateStrategy;
use bevy_affine2d::prelude::*;

use crate::replica_pixels::{assert_mirrored, each_kind_of_piece, stage};
use crate::shadow_pixels::{lit_by, post};
use crate::support::studio::*;
use crate::support::*;

const POST: [f32; 4] = [-20.0, 0.0, 20.0, 100.0];

pub fn still(water: Water2d) -> Water2d {
    water.with_tint(Color::WHITE).with_ripple(0.0)
}

fn pool([left, bottom, right, top]: [f32; 4]) -> impl Bundle {
    (
        Sprite::from_color(Color::NONE, vec2(right - left, top - bottom)),
        at((left + right) / 2.0, (bottom + top) / 2.0),
    )
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn both_waters_reflect_each_kind_of_piece() {
    let (mut studio, walker) = stage(Vec2::ZERO, Color::WHITE);
    studio
        .app
        .entity(walker)
        .insert((Name::new("Bather"), Caster2d::default().with_feet(vec2(0.0, -150.0))));
    let lake = studio.app.spawn(pool([-400.0, -300.0, 400.0, 0.0]));
    each_kind_of_piece(&mut studio, walker, |studio, name| {
        for water in [Water2d::top_down(), Water2d::side_view()] {
            studio.app.entity(lake).insert(still(water));
            assert_mirrored(&studio.photograph(), name, |color| {
                only(name != "own material", color)
            });
        }
    });
    assert_eq!(log::lines_with("use a Replica2d").len(), 1);
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn a_reflection_is_tonemapped_as_its_sprite_is() {
    let mut studio = lit_by(Vec2::ZERO);
    studio.app.spawn((pool([-400.0, -300.0, 400.0, 0.0]), still(Water2d::top_down())));
    studio.app.spawn(post());
    // Reinhard's curve halves full red.
    for (tonemapping, red) in [(Tonemapping::Reinhard, 0.5), (Tonemapping::None, 1.0)] {
        studio.app.entity(studio.camera).insert(tonemapping);
        let photo = studio.photograph();
        for y in [50.0, -50.0] {
            let seen = level(&photo, 0.0, y, 0);
            assert!((seen - red).abs() < 0.02, "{seen} at {y} with {tonemapping:?}");
        }
    }
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn each_kind_of_piece_can_be_the_water() {
    let (mut studio, walker) = stage(Vec2::ZERO, Color::WHITE);
    studio.app.entity(studio.camera).insert(Msaa::default());
    // It stands above the view, and its reflection would fill all of it.
    studio.app.spawn((
        patch(BLUE, 2000.0, 1000.0),
        Transform::from_xyz(0.0, 900.0, 5.0),
        Caster2d::default(),
    ));
    studio.app.spawn((Replica2d::of(walker), Affine::from_reflection(Dir2::X)));
    studio.app.entity(walker).insert(still(Water2d::top_down()));
    each_kind_of_piece(&mut studio, walker, |studio, name| {
        let upside_down = image::imageops::flip_vertical(&studio.photograph());
        assert_mirrored(&upside_down, name, |color| only(color != BLACK, BLUE));
    });
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn top_down_water_mirrors_each_caster_in_its_own_feet_and_only_within_itself() {
    let mut studio = lit_by(Vec2::ZERO);
    studio.app.spawn(post());
    let standing =
        |x: f32, y: f32| (patch(GREEN, 40.0, 100.0), Transform::from_xyz(x, y + 50.0, 1.0));
    studio.app.spawn((standing(-100.0, 40.0), Caster2d::default().with_height(20.0)));
    studio.app.spawn((standing(-200.0, 0.0), Caster2d::default().with_reflection(false)));
    studio.app.spawn((standing(100.0, 0.0), Caster2d::default().with_height(-40.0)));
    let shore = [-300.0, -80.0, 110.0, 200.0];
    studio.app.spawn((pool(shore), still(Water2d::top_down())));
    studio.assert_shows(|x, y| {
        let is_body = is_in(x + 100.0, y - 40.0, POST)
            || is_in(x + 200.0, y, POST)
            || is_in(x - 100.0, y, POST);
        let is_jumper = is_in(x + 100.0, -y, POST);
        // The wader's legs are below the mirror line at 40, and must not show above it.
        let is_wader = y < 40.0 && is_in(x - 100.0, 80.0 - y, POST);
        let reflected = only(is_in(x, -y, POST), RED).max(only(is_jumper || is_wader, GREEN));
        only(is_in(x, y, POST), RED)
            .max(only(is_body, GREEN))
            .max(only(is_in(x, y, shore), reflected))
    });
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn each_side_view_has_its_own_mirror_and_shows_what_is_off_screen() {
    let mut studio = lit_by(Vec2::ZERO);
    studio.app.spawn((
        patch(RED, 2000.0, 40.0),
        Transform::from_xyz(0.0, 330.0, 1.0),
        Caster2d::default(),
    ));
    studio.app.spawn((
        patch(GREEN, 2000.0, 20.0),
        Transform::from_xyz(0.0, 100.0, 1.0),
        Caster2d::default(),
    ));
    let top_of = |x: f32| 200.0 - 3.0 * ((x + 400.0) / 8.0).floor();
    for left in (0..100).map(|index| index as f32 * 8.0 - 400.0) {
        studio
            .app
            .spawn((pool([left, -300.0, left + 8.0, top_of(left)]), still(Water2d::side_view())));
    }
    studio.assert_shows(|x, y| {
        let shown = 2.0 * top_of(x) - y;
        let reflected = only((310.0..350.0).contains(&shown), RED)
            .max(only((90.0..110.0).contains(&shown), GREEN));
        if (90.0..110.0).contains(&y) { GREEN } else { only(y < top_of(x), reflected) }
    });
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn tint_and_fade_act_on_the_whole_picture_and_overlapping_pieces_of_water_count_once() {
    let mut studio = lit_by(Vec2::ZERO);
    let arm = (patch(GREEN, 100.0, 40.0), Transform::from_xyz(0.0, 0.0, -0.5));
    let hero = studio.app.spawn((post(), children![arm]));
    let halves = children![pool([-100.0, -200.0, 10.0, 0.0]), pool([-10.0, -200.0, 100.0, 0.0])];
    let pond = studio.app.spawn((Transform::default(), Visibility::default(), halves));
    for (water, is_arm_in_front) in [(Water2d::top_down(), false), (Water2d::side_view(), true)] {
        let arm = studio.app.world().get::<Children>(hero).unwrap()[0];
        studio.app.entity(arm).insert(Transform::from_xyz(
            0.0,
            0.0,
            if is_arm_in_front { 0.5 } else { -0.5 },
        ));
        let tint = Color::linear_rgba(1.0, 0.5, 1.0, 0.8);
        studio.app.entity(pond).insert(still(water).with_tint(tint).with_fade(160.0));
        let photo = studio.photograph();
        for (x, height) in [(0.5, 10.5), (0.5, 50.5), (15.5, 50.5), (40.5, 50.5), (0.5, 90.5)] {
            let is_arm = (30.0..70.0).contains(&height) && (x > 20.0 || is_arm_in_front);
            let opacity = 0.8 * (1.0 - height / 160.0);
            let expected = if is_arm { vec2(0.0, 0.5 * opacity) } else { vec2(opacity, 0.0) };
            let seen = Vec2::from([0, 1].map(|channel| level(&photo, x, -height, channel)));
            assert!(
                seen.abs_diff_eq(expected, 0.015),
                "{seen} and not {expected} at {x}, {height}"
            );
        }
    }
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn a_ripple_shifts_rows_by_whole_cells_and_stops_when_the_game_is_paused() {
    let mut studio = lit_by(Vec2::ZERO);
    studio.app.insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_millis(30)));
    studio.app.spawn((
        patch(RED, 40.0, 280.0),
        Transform::from_xyz(0.0, 140.0, 1.0),
        Caster2d::default(),
    ));
    let pond = studio.app.spawn(pool([-100.0, -280.0, 100.0, 0.0]));
    let rippling = still(Water2d::top_down()).with_ripple(8.0);
    for (water, cell) in [
        (rippling, 1),
        (rippling.with_pixel_size(4.0), 4),
        (rippling.with_is_side_view(true).with_pixel_size(4.0), 4),
    ] {
        studio.app.entity(pond).insert(water);
        let photo = studio.photograph();
        let shifts = Vec::from_iter((300..580).map(|row| {
            let lit = Vec::from_iter((0..800).filter(|&x| photo[(x, row)].0[0] > 188));
            assert!(lit.len().abs_diff(40) <= 1, "row {row} has {}", lit.len());
            lit[0] as i32 - 380
        }));
        assert!(shifts.iter().all(|shift| shift.abs() <= 8 && shift % cell == 0), "{shifts:?}");
        assert!(shifts.iter().any(|&shift| shift >= 4) && shifts.iter().any(|&shift| shift <= -4));
        assert!(
            shifts.chunks(cell as usize).all(|rows| rows.iter().all(|&shift| shift == rows[0]))
        );
        assert!(studio.photograph() != photo);
    }
    studio.app.world_mut().resource_mut::<Time<Virtual>>().pause();
    assert!(studio.photograph() == studio.photograph());
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn a_reflection_follows_its_caster_in_the_same_frame() {
    let mut studio = lit_by(Vec2::ZERO);
    let hero = studio.app.spawn(post());
    studio.app.spawn((pool([-300.0, -200.0, 300.0, 0.0]), still(Water2d::top_down())));
    studio.app.frames(8);
    studio
        .app
        .entity(hero)
        .insert((patch(GREEN, 40.0, 100.0), Transform::from_xyz(90.0, 50.0, 1.0)));
    assert_picture(&studio.snap(), |x, y| only(is_in(x - 90.0, y.abs(), POST), GREEN));
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn only_what_is_near_the_key_is_water_in_each_kind_of_piece() {
    let (mut studio, walker) = stage(Vec2::ZERO, Color::WHITE);
    studio.app.spawn((
        patch(BLUE, 2000.0, 1000.0),
        Transform::from_xyz(0.0, 900.0, 5.0),
        Caster2d::default(),
    ));
    studio.app.spawn((Replica2d::of(walker), Affine::from_reflection(Dir2::X)));
    let reddish = Color::srgb(0.9, 0.1, 0.1);
    studio.app.entity(walker).insert(still(Water2d::top_down()).with_color_key(reddish));
    each_kind_of_piece(&mut studio, walker, |studio, name| {
        // One of the scaled ones will do. The colours of a game's own material cannot be known.
        if !name.contains("Scale(Fi") && name != "own material" {
            let upside_down = image::imageops::flip_vertical(&studio.photograph());
            assert_mirrored(&upside_down, name, |color| if color == RED { BLUE } else { color });
        }
    });
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn a_side_view_mirrors_in_its_surface_and_a_tiled_sea_is_quiet() {
    let mut studio = lit_by(Vec2::ZERO);
    studio.app.spawn(post());
    let image = studio.app.asset(crate::feet_pixels::art(4, 212, |_, y| y >= 12));
    let lake =
        Sprite { image, color: Color::NONE, custom_size: Some(vec2(400.0, 212.0)), ..default() };
    let lake = studio.app.spawn((lake, at(0.0, -94.0), still(Water2d::side_view())));
    let mirrored = |x: f32, y: f32| only(is_in(x, y.abs(), POST), RED);
    studio.assert_shows(mirrored);

    let image_mode = SpriteImageMode::Tiled { tile_x: true, tile_y: true, stretch_value: 16.0 };
    let (image, custom_size) = (studio.strip(&[BLACK]), Some(Vec2::splat(100_000.0)));
    // Bevy slices this kind in a shader, and so can draw it at any size.
    let sea = compat::MeshSprite { image, image_mode, custom_size, ..default() };
    studio.app.entity(lake).despawn();
    studio.app.spawn((sea, at(0.0, -50_000.0), still(Water2d::side_view())));
    studio.assert_shows(mirrored);
    assert_eq!(log::own_lines_with("slices"), [""; 0]);
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn fine_stripes_with_mipmaps_are_reflected_as_bevy_draws_them_and_frames_do_not_bleed() {
    let mut studio = lit_by(Vec2::ZERO);
    // Stripes of red and black on the left, and a green frame on the right.
    let texel = |level: u32, x: u32| match x << level < 512 {
        true if level == 0 => [255 * (x % 2) as u8, 0, 0, 255],
        true => [188, 0, 0, 255],
        false => [0, 255, 0, 255],
    };
    let mut image = crate::feet_pixels::art(1024, 512, |_, _| true);
    let level_of = |level: u32| {
        (0..(1024 >> level) * (512 >> level)).flat_map(move |it| texel(level, it % (1024 >> level)))
    };
    (image.data, image.texture_descriptor.mip_level_count) =
        (Some((0..6).flat_map(level_of).collect()), 6);
    image.sampler = bevy::image::ImageSampler::linear();
    let (rect, custom_size) = (Some(Rect::new(0.0, 0.0, 512.0, 512.0)), Some(vec2(41.3, 100.0)));
    let stripes = Sprite { image: studio.app.asset(image), rect, custom_size, ..default() };
    studio.app.spawn((stripes, Transform::from_xyz(0.0, 50.0, 1.0), Caster2d::default()));
    studio.app.spawn((pool([-100.0, -200.0, 100.0, 0.0]), still(Water2d::top_down())));
    let photo = studio.photograph();
    for x in -20..20 {
        let [red, green] = [0, 1].map(|channel| level(&photo, x as f32 + 0.5, -50.0, channel));
        assert!((red - 0.5).abs() < 0.02 && green == 0.0, "{red} and {green} at {x}");
    }
}
