//! The real renderer draws to an image, and the pixels are compared with geometry.

use bevy::asset::RenderAssetUsages;
use bevy::camera::RenderTarget;
use bevy::core_pipeline::tonemapping::{DebandDither, Tonemapping};
use bevy::prelude::*;
use bevy::render::render_resource::{Extent3d, TextureDimension, TextureFormat};
use bevy::sprite::Anchor;
use image::RgbImage;

use crate::support::studio::*;
use crate::support::*;

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn sprites_and_meshes_are_sheared_in_view_and_at_its_edge() {
    let mut studio = Studio::of(windowless_plugins(), |_| {});
    let mesh = studio.app.asset::<Mesh>(Rectangle::from_length(100.0));
    let flat =
        (Mesh2d(mesh.clone()), MeshMaterial2d::<ColorMaterial>(studio.app.asset(Color::WHITE)));
    let unlit = StandardMaterial { unlit: true, ..default() };
    let solid = (Mesh3d(mesh), MeshMaterial3d::<StandardMaterial>(studio.app.asset(unlit)));

    for kind in ["Sprite", "Mesh2d", "Mesh3d"] {
        let own = studio.app.spawn(kx(1.0));
        let parent = studio.app.spawn((at(475.0, 0.0), kx(-1.0), Visibility::default()));
        let child = studio.app.spawn(ChildOf(parent));
        let collapsed =
            studio.app.spawn((at(-200.0, 0.0), turn(30.0) * scale(1.0, 0.0) * turn(10.0)));
        for entity in [own, child, collapsed] {
            let mut entity = studio.app.entity(entity);
            match kind {
                "Sprite" => entity.insert(Sprite::sized(Vec2::splat(100.0))),
                "Mesh2d" => entity.insert(flat.clone()),
                _ => entity.insert(solid.clone()),
            };
        }
        if kind == "Mesh3d" {
            studio.app.entity(studio.camera).despawn();
            let target = RenderTarget::Image(studio.target.clone().into());
            let lens = Projection::from(OrthographicProjection::default_2d());
            studio.app.spawn((
                Camera3d::default(),
                lens,
                target,
                Msaa::Off,
                Tonemapping::None,
                DebandDither::Disabled,
            ));
        }
        println!("{kind}");
        studio.assert_shows(|x, y| square(x - y, y).max(square(x - 475.0 + y, y)));
        for entity in [own, parent, collapsed] {
            studio.app.entity(entity).despawn();
        }
    }
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn atlases_anchors_flips_and_slices_take_the_shear() {
    let mut studio = Studio::new();
    let layout = TextureAtlasLayout::from_grid(uvec2(2, 1), 2, 1, None, None);
    let atlas = TextureAtlas { layout: studio.app.asset(layout), index: 1 };
    let flipped = Sprite {
        flip_x: true,
        custom_size: Some(Vec2::splat(100.0)),
        ..Sprite::from_atlas_image(studio.strip(&[WHITE, WHITE, RED, GREEN]), atlas)
    };
    studio.app.spawn((flipped, Anchor::BOTTOM_LEFT, at(-300.0, 0.0), kx(0.5)));

    let frame = Image::new_fill(
        Extent3d { width: 30, height: 30, ..default() },
        TextureDimension::D2,
        &[[[255, 0, 0, 255]; 10], [[255; 4]; 10], [[0, 255, 0, 255]; 10]].concat().concat(),
        TextureFormat::Rgba8UnormSrgb,
        RenderAssetUsages::default(),
    );
    let sliced = Sprite {
        image: studio.app.asset(frame),
        custom_size: Some(Vec2::splat(100.0)),
        image_mode: SpriteImageMode::Sliced(TextureSlicer {
            border: BorderRect::all(10.0),
            ..default()
        }),
        ..default()
    };
    studio.app.spawn((sliced, at(100.0, 0.0), kx(0.5)));

    studio.assert_shows(|x, y| match (x - 0.5 * y, y) {
        (-300.0..-250.0, 0.0..100.0) | (140.0..150.0, -50.0..50.0) => GREEN,
        (-250.0..-200.0, 0.0..100.0) | (50.0..60.0, -50.0..50.0) => RED,
        (60.0..140.0, -50.0..50.0) => WHITE,
        _ => BLACK,
    });
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn a_mirrored_child_is_drawn_in_front_of_its_parent() {
    let mut studio = Studio::new();
    let parent =
        (Sprite::sized(Vec2::splat(40.0)), Transform::from_xyz(0.0, 0.0, 1.0), scale(-3.0, 3.0));
    let mesh = studio.app.asset::<Mesh>(Rectangle::from_length(10.0));
    let red = MeshMaterial2d::<ColorMaterial>(studio.app.asset(Color::srgb(1.0, 0.0, 0.0)));
    studio.app.spawn((parent, children![(Mesh2d(mesh), red, Transform::from_xyz(10.0, 5.0, 2.0))]));
    studio.assert_shows(|x, y| match (x, y) {
        (-45.0..-15.0, 0.0..30.0) => RED,
        _ => square(x / 1.2, y / 1.2),
    });
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn a_sheared_or_mirrored_camera_shows_the_inverse() {
    let mut studio = Studio::new();
    for x in [0.0, 520.0] {
        studio.app.spawn((Sprite::sized(Vec2::splat(100.0)), at(x, 200.0)));
    }
    let scene = |x: f32, y: f32| square(x, y - 200.0).max(square(x - 520.0, y - 200.0));
    studio.app.entity(studio.camera).insert(kx(0.5));
    studio.assert_shows(|x, y| scene(x + 0.5 * y, y));
    studio.app.entity(studio.camera).insert(kx(0.5) * scale(-1.0, 1.0));
    studio.assert_shows(|x, y| scene(-x + 0.5 * y, y));
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn each_row_of_a_text_slides_by_its_height() {
    let mut studio = Studio::new();
    let text = studio.app.spawn((Text2d::new("HIL"), TextFont::from_font_size(160.0)));
    let middles = |picture: RgbImage| {
        let middle = |row| {
            let lit: Vec<_> = (0..800).filter(|&column| picture[(column, row)][0] > 128).collect();
            assert!(lit.len() > 20, "row {row} holds no text");
            lit.iter().sum::<u32>() as f32 / lit.len() as f32
        };
        [270, 320].map(middle)
    };
    let upright = middles(studio.photograph());
    studio.app.entity(text).insert(kx(1.0));
    let leaning = middles(studio.photograph());
    let slides = Vec2::from(leaning) - Vec2::from(upright);
    assert!(slides.abs_diff_eq(vec2(29.5, -20.5), 1.5), "{slides}");
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn a_sprite_that_was_collapsed_is_drawn_again() {
    let mut studio = Studio::new();
    studio.app.spawn((patch(RED, 40.0, 40.0), at(200.0, 0.0)));
    let card = studio.app.spawn(patch(WHITE, 100.0, 100.0));
    let marker = |x, y| only(is_in(x, y, [180.0, -20.0, 220.0, 20.0]), RED);
    for _ in 0..2 {
        studio.app.entity(card).insert(scale(0.0, 1.0));
        studio.assert_shows(marker);
        studio.app.entity(card).insert(kx(0.5));
        assert_picture(&studio.snap(), |x, y| square(x - 0.5 * y, y).max(marker(x, y)));
    }
}
