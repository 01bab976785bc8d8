//! The real renderer, drawing to an image of 800 by 600.

use std::sync::mpsc;

use bevy::app::PluginGroupBuilder;
use bevy::asset::RenderAssetUsages;
use bevy::camera::RenderTarget;
use bevy::pbr::PbrPlugin;
use bevy::prelude::*;
use bevy::render::render_resource::{Extent3d, PipelineCache, TextureDimension, TextureFormat};
use bevy::render::view::screenshot::{Screenshot, ScreenshotCaptured};
use bevy::render::{RenderApp, RenderPlugin};
use bevy_affine2d::prelude::*;
use image::RgbImage;

use super::*;

pub const BLACK: [u8; 3] = [0, 0, 0];
pub const WHITE: [u8; 3] = [255, 255, 255];
pub const RED: [u8; 3] = [255, 0, 0];
pub const GREEN: [u8; 3] = [0, 255, 0];

pub const BLUE: [u8; 3] = [0, 0, 255];

pub struct Studio {
    pub app: App,
    pub target: Handle<Image>,
    pub camera: Entity,
}

impl Studio {
    pub fn new() -> Self {
        Self::with(|_| {})
    }

    /// Without the 3D renderer, whose start and frames are slow in a debug build.
    pub fn with(more_plugins: impl FnOnce(&mut App)) -> Self {
        Self::of(windowless_plugins().disable::<PbrPlugin>(), more_plugins)
    }

    pub fn of(plugins: PluginGroupBuilder, more_plugins: impl FnOnce(&mut App)) -> Self {
        let mut app = App::new();
        let renderer = RenderPlugin { synchronous_pipeline_compilation: true, ..default() };
        let plugins = plugins.set(renderer).set(ImagePlugin::default_nearest());
        app.add_plugins((plugins, AffineTransform2dPlugin::default()));
        more_plugins(&mut app);
        app.insert_resource(ClearColor(Color::BLACK)).start();
        let target =
            app.asset(Image::new_target_texture(800, 600, TextureFormat::Rgba8UnormSrgb, None));
        let camera = app.spawn((camera_on(RenderTarget::Image(target.clone().into())), Msaa::Off));
        Self { app, target, camera }
    }

    /// A picture that is one pixel high.
    pub fn strip(&mut self, colors: &[[u8; 3]]) -> Handle<Image> {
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

    pub fn photograph(&mut self) -> RgbImage {
        self.app.frames(6);
        // Shaders are assets, which load on other threads.
        for _ in 0..2 {
            super::process::wait_for("the shaders", || {
                self.app.update();
                let cache = self.app.sub_app(RenderApp).world().resource::<PipelineCache>();
                cache.waiting_pipelines().next().is_none()
            });
        }
        self.snap()
    }

    /// The very next frame.
    pub fn snap(&mut self) -> RgbImage {
        let (sender, receiver) = mpsc::channel();
        let deliver = move |shot: On<ScreenshotCaptured>| _ = sender.send(shot.image.clone());
        // The camera's target has a scale factor too.
        let own = self
            .app
            .world()
            .get::<RenderTarget>(self.camera)
            .filter(|own| own.as_image() == Some(&self.target));
        let target = own.cloned().unwrap_or(RenderTarget::Image(self.target.clone().into()));
        self.app.world_mut().spawn(Screenshot(target)).observe(deliver);
        let mut shot = None;
        self.app.update_until("the screenshot", |_| {
            shot = receiver.try_recv().ok();
            shot.is_some()
        });
        shot.unwrap().try_into_dynamic().unwrap().to_rgb8()
    }

    /// Checks the pixels that are not on an edge. `paint` gets points from the middle, with y up.
    #[track_caller]
    pub fn assert_shows(&mut self, paint: impl Fn(f32, f32) -> [u8; 3]) {
        assert_picture(&self.photograph(), paint);
    }
}

#[track_caller]
pub fn assert_picture(picture: &RgbImage, paint: impl Fn(f32, f32) -> [u8; 3]) {
    let mut painted = 0;
    // Every third pixel meets every row and every column, and this is a debug build.
    for index in (0..800 * 600).step_by(3) {
        let (column, row) = (index % 800, index / 800);
        let pixel = picture[(column, row)];
        let (x, y) = (column as f32 - 399.5, 299.5 - row as f32);
        let expected = paint(x, y);
        let around = [(0.6, 0.0), (-0.6, 0.0), (0.0, 0.6), (0.0, -0.6)];
        if around.iter().all(|(dx, dy)| paint(x + dx, y + dy) == expected) {
            let close = pixel.0.iter().zip(expected).all(|(a, b)| a.abs_diff(b) < 8);
            assert!(close, "({x}, {y}) is {pixel:?}, and should be {expected:?}");
            painted += usize::from(expected != BLACK);
        }
    }
    assert!(painted > 66, "the test paints only {painted} pixels");
}

/// A white square of 100 by 100 around the origin.
pub fn square(x: f32, y: f32) -> [u8; 3] {
    if x.abs() < 50.0 && y.abs() < 50.0 { WHITE } else { BLACK }
}

/// A colour at this alpha, on black.
pub fn at_alpha(color: [u8; 3], alpha: f32) -> [u8; 3] {
    let linear = Color::srgb_u8(color[0], color[1], color[2]).to_linear() * alpha.clamp(0.0, 1.0);
    Srgba::from(linear).to_u8_array_no_alpha()
}

/// How much of a channel a point has, from 0 to 1 in linear light. The point is from the middle, with y up.
pub fn level(picture: &RgbImage, x: f32, y: f32, channel: usize) -> f32 {
    let byte = picture[((400.0 + x) as u32, (300.0 - y) as u32)].0[channel];
    Srgba::gamma_function(f32::from(byte) / 255.0)
}

pub fn is_in(x: f32, y: f32, [left, bottom, right, top]: [f32; 4]) -> bool {
    (left..right).contains(&x) && (bottom..top).contains(&y)
}

pub fn only(is_inside: bool, color: [u8; 3]) -> [u8; 3] {
    if is_inside { color } else { BLACK }
}

pub fn patch([r, g, b]: [u8; 3], width: f32, height: f32) -> Sprite {
    Sprite::from_color(Color::srgb_u8(r, g, b), vec2(width, height))
}
