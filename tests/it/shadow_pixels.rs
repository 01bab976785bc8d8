//! `Caster2d`, `Lamp2d` and `ShadowStyle2d` on the real renderer. Shadows are blue, on black.

use bevy::prelude::*;
use bevy::render::render_resource::{TextureDimension, TextureFormat};
use bevy_affine2d::prelude::*;

use crate::replica_pixels::{assert_mirrored, each_kind_of_piece, picture, stage};
use crate::support::studio::*;
use crate::support::*;

/// With Bevy's default MSAA.
pub fn lit_by(cast: Vec2) -> Studio {
    let mut studio = Studio::new();
    studio.app.entity(studio.camera).insert(Msaa::default());
    studio.app.insert_resource(Sun2d { cast, color: Color::srgb(0.0, 0.0, 1.0), ..default() });
    studio
}

/// A red block of 40 by 100 that stands at the origin.
pub fn post() -> impl Bundle {
    (patch(RED, 40.0, 100.0), Transform::from_xyz(0.0, 50.0, 1.0), Caster2d::default())
}

/// The post, and its shadow for a cast of (1, −1).
pub fn post_and_shadow(x: f32, y: f32) -> [u8; 3] {
    only(is_in(x, y, [-20.0, 0.0, 20.0, 100.0]), RED)
        .max(only(is_in(x + y, -y, [-20.0, 0.0, 20.0, 100.0]), BLUE))
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn a_centred_sprite_casts_from_its_feet_onto_any_floor() {
    let mut studio = lit_by(vec2(1.0, -1.0));
    let hero = studio.app.spawn(post());
    let floor = studio.app.spawn(patch(BLACK, 900.0, 900.0));
    for msaa in [Msaa::Off, Msaa::Sample4] {
        studio.app.entity(studio.camera).insert(msaa);
        studio.assert_shows(post_and_shadow);
    }
    let mesh = Mesh2d(studio.app.asset(Rectangle::from_length(900.0)));
    let black = MeshMaterial2d(studio.app.asset::<ColorMaterial>(Color::BLACK));
    studio.app.entity(floor).despawn();
    studio.app.spawn((mesh, black, Transform::from_xyz(0.0, 0.0, 499.99)));
    studio.app.entity(hero).insert(Transform::from_xyz(0.0, 50.0, 500.0));
    studio.assert_shows(post_and_shadow);
    // A shadow that falls away from us is behind its caster.
    studio.app.world_mut().resource_mut::<Sun2d>().cast = Vec2::Y * 2.0;
    studio.assert_shows(|x, y| {
        only(is_in(x, y, [-20.0, 0.0, 20.0, 200.0]), if y < 100.0 { RED } else { BLUE })
    });
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn a_caster_has_the_outline_of_each_kind_of_piece() {
    let (mut studio, walker) = stage(Vec2::NEG_Y, Color::srgb(0.0, 0.0, 1.0));
    studio.app.entity(studio.camera).insert(Msaa::default());
    studio.app.entity(walker).insert(Caster2d::default().with_feet(vec2(0.0, -150.0)));
    each_kind_of_piece(&mut studio, walker, |studio, name| {
        assert_mirrored(&studio.photograph(), name, |color| only(color != BLACK, BLUE));
    });
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn feet_are_the_lowest_solid_texels_until_the_image_reloads() {
    let mut studio = lit_by(Vec2::NEG_Y);
    let column = |solid_rows: std::ops::Range<u32>, height| {
        let texel = |_, y| image::Rgba([255, 0, 0, if solid_rows.contains(&y) { 255 } else { 0 }]);
        Image::from_dynamic(image::RgbaImage::from_fn(40, height, texel).into(), true, default())
    };
    let (image, next_frame) =
        (studio.app.asset(column(0..60, 100)), studio.app.asset(column(0..40, 100)));
    let bar = (patch(GREEN, 20.0, 20.0), at(100.0, -200.0), NoCast2d);
    let hero =
        studio.app.spawn((Sprite::from_image(image.clone()), Caster2d::default(), children![bar]));
    // Solid from `low` to `top`, and mirrored in `feet`.
    let scene = |feet: f32, low: f32, top: f32| {
        move |x, y| {
            let body = [-20.0, low, 20.0, top];
            only(is_in(x, y, body), RED)
                .max(only(is_in(x, 2.0 * feet - y, body), BLUE))
                .max(only(is_in(x, y, [90.0, -210.0, 110.0, -190.0]), GREEN))
        }
    };
    studio.assert_shows(scene(-10.0, -10.0, 50.0));
    studio.app.entity(hero).insert(Sprite::from_image(next_frame));
    studio.assert_shows(scene(-10.0, 10.0, 50.0));
    studio.app.entity(hero).insert(Sprite::from_image(image.clone()));
    studio
        .app
        .world_mut()
        .resource_mut::<Assets<Image>>()
        .insert(&image, column(0..130, 200))
        .unwrap();
    studio.assert_shows(scene(-30.0, -30.0, 100.0));
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn height_and_given_feet_move_the_ground() {
    let mut studio = lit_by(vec2(1.0, -1.0));
    let hero = studio.app.spawn(post());
    let body = [-20.0, 0.0, 20.0, 100.0];
    for (caster, ground) in [
        (Caster2d::default().with_height(30.0), -30.0),
        (Caster2d::default().with_height(-30.0), 30.0),
        (Caster2d::default().with_feet(vec2(0.0, -10.0)), 40.0),
    ] {
        studio.app.entity(hero).insert(caster);
        studio.assert_shows(|x, y| {
            let height = ground - y;
            only(is_in(x, y, body), RED)
                .max(only(height > 0.0 && is_in(x - height, ground + height, body), BLUE))
        });
    }
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn a_slanted_wall_casts_from_its_base_and_a_rolling_box_from_below_it() {
    let mut studio = lit_by(Vec2::NEG_Y);
    let wall = studio.app.spawn((
        patch(RED, 160.0, 100.0),
        Affine::from_shear_y(0.5),
        Caster2d::default(),
    ));
    studio.assert_shows(|x, y| match y - 0.5 * x {
        -50.0..50.0 => only(x.abs() < 80.0, RED),
        below => only(x.abs() < 80.0 && (-150.0..-50.0).contains(&below), BLUE),
    });
    studio.app.entity(wall).remove::<Affine>().insert((patch(RED, 100.0, 100.0), turned(180.0)));
    studio.assert_shows(|x, y| {
        only(square(x, y) == WHITE, RED).max(only(square(x, y + 100.0) == WHITE, BLUE))
    });
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn strength_is_the_product_of_the_alphas_and_overlaps_take_the_darker() {
    let mut studio = lit_by(Vec2::NEG_Y);
    let faint = Color::BLACK.with_alpha(0.3);
    let texel = Image::new_fill(
        default(),
        TextureDimension::D2,
        &[0, 0, 0, 128],
        TextureFormat::Rgba8UnormSrgb,
        default(),
    );
    let half = Sprite {
        image: studio.app.asset(texel),
        custom_size: Some(vec2(100.0, 100.0)),
        ..default()
    };
    let mesh = (
        Mesh2d(studio.app.asset(Rectangle::from_length(100.0))),
        MeshMaterial2d(studio.app.asset::<ColorMaterial>(faint.with_alpha(0.05))),
    );
    studio.app.spawn((
        Sprite::from_color(faint, vec2(100.0, 100.0)),
        at(-50.0, 50.0),
        Caster2d::default(),
    ));
    studio.app.spawn((half, at(0.0, 50.0), Caster2d::default()));
    studio.app.spawn((
        patch(BLACK, 100.0, 100.0),
        at(150.0, 50.0),
        Caster2d::default().with_shadow(0.7),
    ));
    studio.app.spawn((mesh, at(-250.0, 50.0), Caster2d::default()));
    studio.app.spawn((
        patch(BLACK, 100.0, 100.0),
        at(300.0, 50.0),
        Caster2d::default().with_shadow(0.0),
    ));
    studio.assert_shows(|x, y| {
        let alpha = match x {
            -300.0..-200.0 => 0.05,
            -100.0..-50.0 => 0.3,
            -50.0..50.0 => 0.5,
            100.0..200.0 => 0.7,
            _ => 0.0,
        };
        only((-100.0..0.0).contains(&y), at_alpha(BLUE, alpha))
    });
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn a_level_light_gives_a_shadow_only_to_a_thick_caster() {
    let mut studio = lit_by(Vec2::X * 2.0);
    let hero = studio.app.spawn(post());
    let body = |x, y| only(is_in(x, y, [-20.0, 0.0, 20.0, 100.0]), RED);
    studio.app.entity(hero).insert(Caster2d::default().with_thickness(0.5));
    studio.assert_shows(|x, y| body(x, y).max(only(is_in(x, y, [0.0, -10.0, 200.0, 10.0]), BLUE)));
    studio.app.entity(hero).insert(Caster2d::default().with_thickness(0.0));
    studio.assert_shows(body);
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn lamps_cast_away_from_themselves_as_far_as_they_reach() {
    let mut studio = lit_by(Vec2::ZERO);
    studio.app.spawn(post());
    let lamp = Lamp2d::default().with_height(100.0).with_strength(0.8).with_reach(10_000.0);
    let near = studio.app.spawn((lamp, at(-100.0, 100.0)));
    studio.app.spawn((lamp.with_strength(0.4).with_height(200.0), at(0.0, 400.0)));
    for index in 0..300 {
        studio.app.spawn((
            lamp.with_reach(99.0),
            Transform::from_translation((Vec2::from_angle(index as f32) * 100.0).extend(0.0)),
        ));
    }
    let scene = |alpha: f32| {
        move |x, y| match post_and_shadow(x, y) {
            RED => RED,
            BLUE if alpha > 0.0 => at_alpha(BLUE, alpha),
            _ => only(is_in(x, y, [-20.0, -200.0, 20.0, 0.0]), at_alpha(BLUE, 0.4)),
        }
    };
    studio.assert_shows(scene(0.8));
    studio.app.entity(near).insert(Visibility::Hidden);
    studio.assert_shows(scene(0.0));
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn edges_are_smooth_with_no_seam_and_no_trace_of_other_frames() {
    let mut studio = lit_by(vec2(0.37, -1.0));
    let layout = studio.app.asset(TextureAtlasLayout::from_grid(UVec2::ONE, 4, 2, None, None));
    let image = picture(&mut studio);
    let frame = |index| Sprite {
        custom_size: Some(Vec2::splat(64.0)),
        color: Color::BLACK,
        ..Sprite::from_atlas_image(image.clone(), TextureAtlas { layout: layout.clone(), index })
    };
    // Frame 6 is clear, and has solid neighbours.
    let pieces = children![
        (frame(1), at(0.3, 32.0)),
        (frame(2), at(64.3, 32.0)),
        (frame(6), at(-100.4, 32.3))
    ];
    studio.app.spawn((Caster2d::default().with_feet(Vec2::ZERO), pieces));
    for msaa in [Msaa::Sample4, Msaa::Off] {
        studio.app.entity(studio.camera).insert(msaa);
        let photo = studio.photograph();
        assert_picture(&photo, |x, y| {
            only(is_in(x + 0.37 * y, -y, [-31.7, 0.0, 96.3, 64.0]), BLUE)
        });
        let partial = photo.pixels().filter(|pixel| (40..240).contains(&pixel.0[2])).count();
        assert!((64..260).contains(&partial), "{partial} pixels along two edges of 64");
    }
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn softness_is_two_standard_deviations_and_fade_is_a_height() {
    let mut studio = lit_by(Vec2::NEG_Y);
    studio.app.spawn((patch(BLACK, 200.0, 250.0), at(0.0, 125.0), Caster2d::default()));
    for softness in [8.0, 30.0] {
        studio.app.insert_resource(ShadowStyle2d::default().with_softness(softness));
        let photo = studio.photograph();
        // The normal distribution, at −2 to 2 standard deviations.
        for (deviations, expected) in
            [(-2.0, 0.977), (-1.0, 0.841), (0.0, 0.5), (1.0, 0.159), (2.0, 0.023)]
        {
            let x = 100.0 + deviations * softness / 2.0;
            let seen =
                (level(&photo, x - 0.5, -150.0, 2) + level(&photo, x + 0.5, -150.0, 2)) / 2.0;
            assert!((seen - expected).abs() < 0.03, "{seen} at {x}");
        }
        assert!(level(&photo, 0.0, -2.5, 2) > 0.85, "it is firm at the feet");
    }
    studio.app.insert_resource(ShadowStyle2d::default().with_fade(200.0));
    let photo = studio.photograph();
    for height in [10.5, 100.5, 150.5, 220.5] {
        assert!((level(&photo, 0.0, -height, 2) - (1.0 - height / 200.0).max(0.0)).abs() < 0.02);
    }
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn on_a_grid_a_shadow_has_whole_cells_and_keeps_them_as_it_moves() {
    let mut studio = lit_by(vec2(0.7, -0.6));
    studio.app.insert_resource(ShadowStyle2d::default().with_pixel_size(8.0));
    let hero = studio.app.spawn((patch(BLACK, 40.0, 96.0), Caster2d::default()));
    let photos = [0.0, 1.3, -3.1].map(|x| {
        studio.app.entity(hero).insert(at(x, 48.0));
        studio.photograph()
    });
    assert!(photos[0] == photos[1] && photos[0] == photos[2]);
    for (column, row, pixel) in photos[0].enumerate_pixels() {
        let middle = (vec2(column as f32 - 400.0, 299.0 - row as f32) / 8.0).floor() * 8.0 + 4.0;
        let height = middle.y / -0.6;
        let across = (middle.x - 0.7 * height).abs();
        if (across - 20.0).abs() > 0.5 {
            assert_eq!(
                pixel.0,
                only(across < 20.0 && (0.0..96.0).contains(&height), BLUE),
                "{middle}"
            );
        }
    }
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn a_bad_sun_draws_no_shadow_and_a_good_one_brings_it_back() {
    let mut studio = lit_by(vec2(1.0, -1.0));
    studio.app.spawn(post());
    let good = *studio.app.world().resource::<Sun2d>();
    for bad in [
        Sun2d { cast: Vec2::NAN, ..good },
        Sun2d { z: Some(f32::INFINITY), ..good },
        Sun2d { color: Color::srgb(0.0, f32::NAN, 1.0), ..good },
    ] {
        studio.app.insert_resource(bad);
        studio.assert_shows(|x, y| only(is_in(x, y, [-20.0, 0.0, 20.0, 100.0]), RED));
    }
    studio.app.insert_resource(good);
    studio.assert_shows(post_and_shadow);
}
