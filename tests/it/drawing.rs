//! The real renderer draws to an image, and the pixels are compared with geometry.

use std::sync::mpsc;

use bevy::asset::RenderAssetUsages;
use bevy::camera::RenderTarget;
use bevy::core_pipeline::tonemapping::{DebandDither, Tonemapping};
use bevy::prelude::*;
use bevy::render::RenderPlugin;
use bevy::render::render_resource::{Extent3d, TextureDimension, TextureFormat};
use bevy::render::view::screenshot::{Screenshot, ScreenshotCaptured};
use bevy::sprite::Anchor;
use bevy_affine2d::prelude::*;
use image::RgbImage;

use crate::support::*;

const BLACK: [u8; 3] = [0, 0, 0];
const WHITE: [u8; 3] = [255, 255, 255];
const RED: [u8; 3] = [255, 0, 0];
const GREEN: [u8; 3] = [0, 255, 0];

struct Studio {
    app: App,
    target: Handle<Image>,
    camera: Entity,
}

impl Studio {
    fn new() -> Self {
        let mut app = App::new();
        let renderer = RenderPlugin { synchronous_pipeline_compilation: true, ..default() };
        let plugins = windowless_plugins().set(renderer).set(ImagePlugin::default_nearest());
        app.add_plugins((plugins, AffineTransform2dPlugin::default()));
        app.insert_resource(ClearColor(Color::BLACK)).start();
        let target =
            app.asset(Image::new_target_texture(800, 600, TextureFormat::Rgba8UnormSrgb, None));
        let camera = app.spawn((camera_on(RenderTarget::Image(target.clone().into())), Msaa::Off));
        Self { app, target, camera }
    }

    /// A picture that is one pixel high.
    fn strip(&mut self, colors: &[[u8; 3]]) -> Handle<Image> {
        let size = Extent3d { width: colors.len() as u32, ..default() };
        let bytes = colors.iter().flat_map(|&[r, g, b]| [r, g, b, 255]).collect();
        let format = TextureFormat::Rgba8UnormSrgb;
        self.app.asset(Image::new(
            size,
            TextureDimension::D2,
            bytes,
            format,
            RenderAssetUsages::default(),
        ))
    }

    fn photograph(&mut self) -> RgbImage {
        self.app.frames(8);
        let (sender, receiver) = mpsc::channel();
        let deliver = move |shot: On<ScreenshotCaptured>| _ = sender.send(shot.image.clone());
        self.app.world_mut().spawn(Screenshot::image(self.target.clone())).observe(deliver);
        let mut shot = None;
        self.app.update_until("the screenshot", |_| {
            shot = receiver.try_recv().ok();
            shot.is_some()
        });
        shot.unwrap().try_into_dynamic().unwrap().to_rgb8()
    }

    /// Checks every pixel that is not on an edge. `paint` gets points from the middle, with y up.
    #[track_caller]
    fn assert_shows(&mut self, paint: impl Fn(f32, f32) -> [u8; 3]) {
        let mut painted = 0;
        for (column, row, pixel) in self.photograph().enumerate_pixels() {
            let (x, y) = (column as f32 - 399.5, 299.5 - row as f32);
            let expected = paint(x, y);
            let around = [(0.6, 0.0), (-0.6, 0.0), (0.0, 0.6), (0.0, -0.6)];
            if around.iter().all(|(dx, dy)| paint(x + dx, y + dy) == expected) {
                let close = pixel.0.iter().zip(expected).all(|(a, b)| a.abs_diff(b) < 8);
                assert!(close, "({x}, {y}) is {pixel:?}, and should be {expected:?}");
                painted += usize::from(expected != BLACK);
            }
        }
        assert!(painted > 200, "the test paints only {painted} pixels");
    }
}

/// A white square of 100 by 100 around the origin.
fn square(x: f32, y: f32) -> [u8; 3] {
    if x.abs() < 50.0 && y.abs() < 50.0 { WHITE } else { BLACK }
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn sprites_and_meshes_are_sheared_in_view_and_at_its_edge() {
    let mut studio = Studio::new();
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
