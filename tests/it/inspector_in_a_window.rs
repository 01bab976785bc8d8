//! The inspector in a real window, driven by a real pointer and keyboard.
//!
//! Each test starts itself again as the game, which prints its state in every frame.

use bevy::camera::Viewport;
use bevy::diagnostic::FrameCount;
use bevy::prelude::*;
use bevy::winit::WinitPlugin;
use bevy_affine2d::prelude::*;
use bevy_inspector_egui::bevy_egui::{EguiContexts, EguiPlugin, EguiPrimaryContextPass};
use bevy_inspector_egui::quick::WorldInspectorPlugin;
use image::RgbImage;
use serde::{Deserialize, Serialize};

use crate::support::desktop::Desktop;
use crate::support::*;

#[derive(Resource, Serialize, Deserialize, Default, Debug)]
struct Report {
    frame: u32,
    is_selected: bool,
    wants_pointer: bool,
    presses: u32,
    position: Vec2,
    affine: Option<Affine>,
}

#[derive(Component)]
struct Card;

/// A red card of 100 by 100 on a backdrop, both pickable.
fn game(window: Window, first: impl FnOnce(&mut App)) -> App {
    let mut app = App::new();
    first(&mut app);
    let plugins = DefaultPlugins
        .set(WinitPlugin { run_on_any_thread: true })
        .set(WindowPlugin { primary_window: Some(window), ..default() });
    app.add_plugins(plugins).init_resource::<Report>().add_systems(Last, print_report);
    let card = Sprite::from_color(Color::srgb(1.0, 0.0, 0.0), Vec2::splat(100.0));
    let backdrop = Sprite::from_color(Color::WHITE, Vec2::splat(4000.0));
    for entity in [
        app.spawn((Card, Name::new("Card"), card)),
        app.spawn((backdrop, Transform::from_xyz(0.0, 0.0, -1.0))),
    ] {
        let count = |_: On<Pointer<Press>>, mut report: ResMut<Report>| report.presses += 1;
        app.entity(entity).insert(Pickable::default()).observe(count);
    }
    app
}

fn print_report(
    mut report: ResMut<Report>,
    frame: Res<FrameCount>,
    inspector: Option<Res<AffineInspector>>,
    card: Single<(Entity, &Transform, Option<&Affine>), With<Card>>,
) {
    *report = Report {
        frame: frame.0,
        is_selected: inspector
            .as_ref()
            .is_some_and(|inspector| inspector.selection == Some(card.0)),
        wants_pointer: inspector_wants_pointer(inspector),
        presses: report.presses,
        position: card.1.translation.xy(),
        affine: card.2.copied(),
    };
    println!("report {} end", ron::to_string(&*report).unwrap());
}

struct Player(Desktop);

impl Player {
    fn start(&mut self, role: &str) {
        let root = self.0.folder.path().to_owned();
        std::fs::create_dir_all(root.join("assets")).unwrap();
        self.0.launch(process::this_test_as(role).env("BEVY_ASSET_ROOT", root));
        process::wait_for("the first frames", || self.report().frame > 5);
        self.0
            .wait_to_see("the card", |screen| screen.pixels().any(|pixel| pixel.0 == [255, 0, 0]));
        self.does("mousemove 20 580 search --name . windowfocus");
    }

    fn report(&mut self) -> Report {
        let log = self.0.healthy_log();
        let last =
            log.lines().rev().find_map(|line| line.strip_prefix("report ")?.strip_suffix(" end"));
        last.map_or_else(default, |text| ron::from_str(text).unwrap())
    }

    /// Runs each command, and lets the game see it.
    fn does(&mut self, commands: &str) -> Report {
        for command in commands.split(", ") {
            self.0.xdotool(command);
            let sent = self.report().frame;
            process::wait_for("the game", || self.report().frame > sent + 4);
        }
        self.report()
    }
}

fn is_red(screen: &RgbImage, x: u32, y: u32) -> bool {
    screen[(x, y)].0 == [255, 0, 0]
}

/// The panel is dark, and stands in the top right corner of a window this wide.
fn has_panel(screen: &RgbImage, width: u32) -> bool {
    screen[(width - 30, 200)][0] < 100
}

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
    // egui sleeps through the move. The click is on the backdrop, and so takes the selection away.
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
            let own = bevy_affine2d::egui::Window::new("Inventory").fixed_pos([400.0, 480.0]);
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
