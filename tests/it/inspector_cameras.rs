//! The inspector in a real window, among cameras that were not set up for it.

use bevy::camera::visibility::RenderLayers;
use bevy::camera::{RenderTarget, Viewport};
use bevy::prelude::*;
use bevy::render::render_resource::TextureFormat;
use bevy_affine2d::prelude::*;

use crate::player::*;
use crate::support::desktop::Desktop;
use crate::support::*;

fn camera(order: isize, [x, y, width, height]: [u32; 4]) -> impl Bundle {
    let viewport = Viewport {
        physical_position: uvec2(x, y),
        physical_size: uvec2(width, height),
        ..default()
    };
    (Camera2d, Camera { order, viewport: Some(viewport), ..default() })
}

/// As the game, runs `set_up` and gives `None`.
fn play(set_up: impl FnOnce(&mut App, &str), role: &str) -> Option<Player> {
    if let Some(role) = process::role() {
        let mut app = game(default(), |_| ());
        set_up(app.add_plugins(AffineInspectorPlugin::default()), &role);
        assert!(app.run().is_success());
        return None;
    }
    let mut player = Player(Desktop::new());
    player.start(role);
    player.0.wait_to_see("the panel", |screen| has_panel(screen, 1280));
    Some(player)
}

#[test]
#[ignore = "needs Xvfb, xdotool and a Vulkan driver: run scripts/test"]
fn the_panel_is_over_a_later_camera_and_a_first_one_may_come_with_a_state() {
    #[derive(States, Clone, Debug, Default, PartialEq, Eq, Hash)]
    struct Title;
    let set_up = |app: &mut App, _: &str| {
        app.init_state::<Title>();
        app.add_systems(OnEnter(Title), |mut commands: Commands| _ = commands.spawn(Camera2d));
        app.add_systems(Startup, |mut commands: Commands| {
            commands.spawn((Camera2d, Camera { order: 1, ..default() }));
        });
    };
    if let Some(mut player) = play(set_up, "editor") {
        assert!(player.does("mousemove 620 380, click 1").is_selected);
    }
}

#[test]
#[ignore = "needs Xvfb, xdotool and a Vulkan driver: run scripts/test"]
fn the_panel_has_the_window_beside_a_split_screen_and_a_minimap() {
    let set_up = |app: &mut App, _: &str| {
        let zoomed_out =
            OrthographicProjection { scale: 2.0, ..OrthographicProjection::default_2d() };
        app.spawn((camera(2, [20, 20, 200, 200]), Projection::from(zoomed_out)));
        app.spawn(camera(0, [0, 0, 640, 720]));
        app.spawn((camera(1, [640, 0, 640, 720]), at(150.0, 0.0)));
    };
    let Some(mut player) = play(set_up, "editor") else {
        return;
    };
    // The card is at (320, 360), at (810, 360), and at half its size at (120, 120).
    assert!(player.does("mousemove 790 380, click 1").is_selected);
    let drag = |x: i32, y: i32| {
        format!("mousemove {x} {y}, mousedown 1, mousemove {} {y}, mouseup 1", x + 10)
    };
    assert_point(player.does(&drag(790, 380)).position, 10.0, 0.0);
    assert_point(player.does(&drag(310, 380)).position, 20.0, 0.0);
    assert_point(player.does(&drag(118, 132)).position, 40.0, 0.0);
}

#[test]
#[ignore = "needs Xvfb, xdotool and a Vulkan driver: run scripts/test"]
fn the_canvas_works_through_a_small_image_on_a_sprite_or_a_node() {
    let set_up = |app: &mut App, role: &str| {
        let image: Handle<Image> =
            app.asset(Image::new_target_texture(320, 180, TextureFormat::Rgba8UnormSrgb, None));
        app.spawn((
            Camera2d,
            Camera { order: -1, ..default() },
            RenderTarget::Image(image.clone().into()),
        ));
        app.spawn((Camera2d, RenderLayers::layer(1)));
        if role == "sprite" {
            let size = Transform::from_scale(Vec3::splat(4.0));
            app.spawn((Sprite::from_image(image), size, RenderLayers::layer(1)));
        } else {
            app.spawn((
                ImageNode::new(image),
                Node { width: percent(100), height: percent(100), ..default() },
            ));
        }
    };
    for mut player in ["sprite", "node"].into_iter().map_while(|role| play(set_up, role)) {
        assert!(player.does("mousemove 500 500, click 1").is_selected);
        let moved = player.does("mousemove 520 480, mousedown 1, mousemove 480 460, mouseup 1");
        assert_point(moved.position, -10.0, 5.0);
    }
}
