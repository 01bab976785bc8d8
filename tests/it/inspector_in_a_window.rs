//! The inspector in a real window, driven by a real pointer and keyboard.

use bevy::camera::Viewport;
use bevy::prelude::*;
use bevy::window::{CursorIcon, SystemCursorIcon};
use bevy_affine2d::prelude::*;
use bevy_inspector_egui::bevy_egui::{EguiContexts, EguiPlugin, EguiPrimaryContextPass};
use bevy_inspector_egui::egui;
use bevy_inspector_egui::quick::WorldInspectorPlugin;

use crate::player::*;
use crate::support::desktop::Desktop;
use crate::support::*;

#[test]
#[ignore = "needs Xvfb, xdotool and a Vulkan driver: run scripts/test"]
fn an_edit_is_dragged_undone_redone_saved_and_found_after_a_restart() {
    if let Some(role) = process::role() {
        let mut app = game(default(), |_| ());
        if role == "editor" {
            app.add_plugins(AffineInspectorPlugin::default());
        } else {
            app.add_plugins(AffineTransform2dPlugin::default());
            let pose = app.world().load_asset("pose.affine.ron");
            app.spawn(ApplyAffinePose(pose));
        }
        app.spawn(Camera2d);
        return assert!(app.run().is_success());
    }
    let mut player = Player(Desktop::new());
    player.start("editor");
    assert!(player.does("mousemove 620 360, click 1").is_selected);

    // The top edge is at y = 310, and its shear handle 17 above it.
    let dragged = player.does("mousemove 640 293, mousedown 1, mousemove 690 293, mouseup 1");
    let leaning = [1.0, 0.0, 0.5, 1.0, 25.0, 0.0];
    assert_matrix(dragged.affine.unwrap(), leaning);
    assert_eq!((dragged.presses, dragged.wants_pointer), (1, true));
    assert_eq!(player.does("keydown ctrl, key z").affine, None);
    assert_matrix(player.does("key y, key s, keyup ctrl").affine.unwrap(), leaning);

    let on_panel = player.does("mousemove 1150 110, click 1");
    assert_eq!((on_panel.presses, on_panel.wants_pointer), (1, true));
    let hidden = player.does("key F2, click 1");
    assert_eq!((hidden.presses, hidden.wants_pointer), (2, false));
    player.0.wait_to_see("the panel go", |screen| !has_panel(screen, 1280));
    // The click is on the backdrop, and so takes the selection away.
    assert!(!player.does("mousemove 100 100, key F2, click 1").is_selected);

    player.start("shipped");
    player.0.wait_to_see("the saved shear", |screen| {
        is_red(screen, 725, 315) && !is_red(screen, 600, 315)
    });
    assert_matrix(player.report().affine.unwrap(), leaning);
}

#[test]
#[ignore = "needs Xvfb, xdotool and a Vulkan driver: run scripts/test"]
fn handles_fit_a_viewport_and_the_panel_outlives_the_camera() {
    if process::role().is_some() {
        let window = Window { resolution: (800, 600).into(), ..default() };
        let mut app = game(window, |app| _ = app.add_plugins(AffineInspectorPlugin::default()));
        let viewport = Viewport {
            physical_position: uvec2(200, 0),
            physical_size: uvec2(600, 600),
            ..default()
        };
        app.spawn((Camera2d, Camera { viewport: Some(viewport), ..default() }));
        app.add_systems(Update, replace_camera);
        return assert!(app.run().is_success());
    }
    let mut player = Player(Desktop::new());
    player.start("editor");
    assert!(player.does("mousemove 460 320, click 1").is_selected);
    // The left edge is at x = 450.
    let dragged = player.does("mousemove 450 300, mousedown 1, mousemove 350 300, mouseup 1");
    assert_matrix(dragged.affine.unwrap(), [2.0, 0.0, 0.0, 1.0, -50.0, 0.0]);
    let moved = player.does("mousemove 400 320, mousedown 1, mousemove 380 310, mouseup 1");
    assert_point(moved.position, -20.0, 10.0);

    player.does("key c");
    player.0.wait_to_see("the new camera and the panel", |screen| {
        screen[(100, 500)].0 == [255; 3] && has_panel(screen, 800)
    });
}

/// C despawns the camera, and another comes three frames later.
fn replace_camera(
    keys: Res<ButtonInput<KeyCode>>,
    cameras: Query<Entity, With<Camera>>,
    mut frames_without: Local<u32>,
    mut commands: Commands,
) {
    if keys.just_pressed(KeyCode::KeyC) {
        cameras.iter().for_each(|camera| commands.entity(camera).despawn());
    }
    *frames_without += u32::from(cameras.is_empty());
    if *frames_without == 3 && cameras.is_empty() {
        commands.spawn(Camera2d);
    }
}

#[test]
#[ignore = "needs Xvfb, xdotool and a Vulkan driver: run scripts/test"]
fn it_lives_beside_other_egui_windows_at_another_scale_factor() {
    if process::role().is_some() {
        let resolution =
            bevy::window::WindowResolution::new(1280, 720).with_scale_factor_override(1.25);
        let mut app = game(Window { resolution, ..default() }, |_| ());
        app.add_plugins((
            AffineInspectorPlugin::default(),
            EguiPlugin::default(),
            WorldInspectorPlugin::new(),
        ));
        app.add_systems(EguiPrimaryContextPass, |mut contexts: EguiContexts| -> Result {
            let own = egui::Window::new("Inventory").fixed_pos([400.0, 480.0]);
            own.show(contexts.ctx_mut()?, |ui| ui.label("Three acorns"));
            Ok(())
        });
        app.spawn(Camera2d);
        return assert!(app.run().is_success());
    }
    let mut player = Player(Desktop::new());
    player.start("editor");
    let screen = player.0.screenshot();
    assert!(has_panel(&screen, 1280) && screen[(40, 30)][0] < 100 && screen[(520, 612)][0] < 100);
    assert!(player.does("mousemove 620 380, click 1").is_selected);
    assert!(player.does("mousemove 560 655, click 1").is_selected, "a click went through a window");
    let moved = player.does("mousemove 620 380, mousedown 1, mousemove 570 355, mouseup 1");
    assert_point(moved.position, -40.0, 20.0);
}

#[test]
#[ignore = "needs Xvfb, xdotool and a Vulkan driver: run scripts/test"]
fn the_games_buttons_keys_and_cursor_stay_its_own() {
    if process::role().is_some() {
        let mut app = game(default(), |_| ());
        app.add_plugins(AffineInspectorPlugin::default()).spawn(Camera2d);
        // One in the open, and one under the panel.
        for left in [100, 1100] {
            let node = Node {
                left: px(left),
                top: px(260),
                width: px(100),
                height: px(60),
                position_type: PositionType::Absolute,
                ..default()
            };
            app.spawn((compat::button(), node, BackgroundColor(Color::srgb(0.0, 0.0, 1.0))));
        }
        // A widget that has no paint, no `Interaction` and no observer of its own.
        let (width, height) = (px(100), px(100));
        app.spawn((bevy::ui_widgets::Button, Node { top: px(400), width, height, ..default() }));
        app.add_systems(Startup, |window: Single<Entity, With<Window>>, mut commands: Commands| {
            commands.entity(*window).insert(CursorIcon::System(SystemCursorIcon::Wait));
        });
        app.world_mut().resource_mut::<Time<Virtual>>().pause();
        return assert!(app.run().is_success());
    }
    let mut player = Player(Desktop::new());
    player.start("editor");
    assert_eq!(player.does("mousemove 1190 300, mousedown 1, mouseup 1").buttons, 0);
    // With the backdrop selected, its cage lies under the button.
    assert!(player.does("mousemove 300 500, click 1").wants_pointer);
    let thrice = player.does(&format!("mousemove 150 300{}", ", mousedown 1, mouseup 1".repeat(3)));
    assert_eq!((thrice.buttons, thrice.wants_pointer), (3, false));
    assert!(!player.does("mousemove 70 450, click 1").wants_pointer);

    assert!(player.does("mousemove 620 380, click 1").cursor.contains("Move"));
    assert!(player.does("mousemove 300 500").cursor.contains("Wait"));
    assert!(!player.does("key Tab").wants_keyboard);
    assert!(player.does("keydown Right").wants_keyboard);
    let nudged = player.does("keyup Right").position;
    assert!(nudged.x >= 1.0);
    assert_eq!(player.does("key F2, key Down, key Down, key Down, key F2").position, nudged);

    let before = player.does("key F3").presses;
    let played =
        player.does("mousemove 620 380, mousedown 1, mousemove 500 380, mouseup 1, keydown Down");
    assert_eq!(
        (played.position, played.presses, played.wants_keyboard),
        (nudged, before + 1, false)
    );
}

#[test]
#[ignore = "needs Xvfb, xdotool and a Vulkan driver: run scripts/test"]
fn a_ui_node_is_sheared_and_moved_by_its_handles_and_found_so_after_a_restart() {
    if let Some(role) = process::role() {
        let mut app = game(default(), |_| ());
        app.add_plugins(AffineInspectorPlugin::default()).insert_resource(UiScale(2.0));
        let node = Node { left: px(100), top: px(100), width: px(50), height: px(50), ..default() };
        let button =
            app.spawn((Name::new("Play"), compat::button(), node, BackgroundColor(Color::BLACK)));
        if role == "editor" {
            app.world_mut().resource_mut::<AffineInspector>().selection = Some(button);
        } else {
            let pose = app.world().load_asset("pose.affine.ron");
            app.spawn(ApplyAffinePose(pose));
        }
        app.spawn(Camera2d);
        return assert!(app.run().is_success());
    }
    let mut player = Player(Desktop::new());
    player.start("editor");
    // It spans 200 to 300 both ways. The top slides 50 to the right, and then all goes 100 down.
    player.does("mousemove 250 183, mousedown 1, mousemove 300 183, mouseup 1");
    let moved = player.does("mousemove 260 280, mousedown 1, mousemove 260 380, mouseup 1");
    assert_eq!(moved.buttons, 0);
    player.does("keydown ctrl, key s, keyup ctrl");
    player.start("shipped");
    player.0.wait_to_see("the saved shear", |screen| {
        let is_black = |x, y| screen[(x, y)].0 == [0, 0, 0];
        is_black(342, 305) && !is_black(242, 305) && is_black(208, 395) && !is_black(308, 395)
    });
}

#[test]
#[ignore = "needs Xvfb, xdotool and a Vulkan driver: run scripts/test"]
fn the_game_chooses_the_keys_that_show_it_and_play() {
    if process::role().is_some() {
        let mut app = game(default(), |_| ());
        let inspector = AffineInspectorPlugin::default().hidden();
        app.add_plugins(inspector.with_toggle_key(KeyCode::F9).with_play_key(KeyCode::F10));
        app.spawn(Camera2d);
        return assert!(app.run().is_success());
    }
    let mut player = Player(Desktop::new());
    player.start("editor");
    assert!(!player.does("key F2, mousemove 620 360, click 1").is_selected);
    assert!(!player.does("key F9, key F10, click 1").is_selected);
    assert!(player.does("key F10, key F3, mousemove 660 380, click 1").is_selected);
}

#[test]
#[cfg(feature = "shadows")]
#[ignore = "needs Xvfb, xdotool and a Vulkan driver: run scripts/test"]
fn of_twenty_trees_three_are_moved_one_is_sheared_and_all_get_a_shadow() {
    let place =
        |index: usize| vec2((index % 5) as f32 * 180.0 - 560.0, (index / 5) as f32 * 160.0 - 240.0);
    if process::role().is_some() {
        let mut app = game(default(), |_| ());
        app.add_plugins(AffineInspectorPlugin::default()).spawn(Camera2d);
        for at in (0..20).map(place) {
            let green = Sprite::from_color(Color::srgb(0.1, 0.5, 0.2), vec2(40.0, 80.0));
            app.spawn((
                Tree,
                Name::new("Tree"),
                green,
                Transform::from_translation(at.extend(1.0)),
            ));
        }
        return assert!(app.run().is_success());
    }
    let mut player = Player(Desktop::new());
    player.start("editor");
    let mut expected = Vec::from_iter((0..20).map(|index| (place(index), None, true)));
    let on_screen = |at: Vec2| format!("mousemove {} {}", 640.0 + at.x, 360.0 - at.y);
    for (index, by) in [(0, vec2(30.0, 20.0)), (7, vec2(-50.0, 0.0)), (19, vec2(0.0, 40.0))] {
        let [from, to] = [place(index), place(index) + by].map(on_screen);
        player.does(&format!("{from}, mousedown 1, {to}, mouseup 1"));
        expected[index].0 += by;
    }
    // The affine's switch, and the field of the shear in x.
    player.does(&format!(
        "{}, click 1, mousemove 986 216, click 1, mousemove 1067 279, click 1, type 0.5, key Return",
        on_screen(place(11))
    ));
    expected[11].1 = Some(kx(0.5).about(vec2(0.0, -40.0)));
    // Add, Shadow, and Apply to all.
    player.does(&format!("{}, click 1, mousemove 1258 175, click 1", on_screen(place(16))));
    player.does("mousemove 1170 201, click 1, mousemove 1240 195, click 1");
    assert_eq!(player.does("keydown ctrl, key s, keyup ctrl").trees, expected);

    player.start("editor");
    process::wait_for("the saved edits", || player.report().trees[0].2);
    assert_eq!(player.report().trees, expected);
}
