//! A small game in a real window, and a player with a real pointer and keyboard.
//!
//! Each test starts itself again as the game, which prints its state in every frame.

use bevy::diagnostic::FrameCount;
use bevy::prelude::*;
use bevy::window::CursorIcon;
use bevy::winit::WinitPlugin;
use bevy_affine2d::prelude::*;
use image::RgbImage;
use serde::{Deserialize, Serialize};

use crate::support::desktop::Desktop;
use crate::support::*;

#[derive(Resource, Serialize, Deserialize, Default, Debug)]
pub struct Report {
    pub frame: u32,
    pub is_selected: bool,
    pub wants_pointer: bool,
    pub presses: u32,
    /// Frames in which a UI node became `Interaction::Pressed`.
    pub buttons: u32,
    pub cursor: String,
    pub wants_keyboard: bool,
    pub position: Vec2,
    pub affine: Option<Affine>,
    /// In the order in which they were spawned: where each is, its affine, and whether it casts.
    pub trees: Vec<(Vec2, Option<Affine>, bool)>,
}

#[derive(Component)]
pub struct Tree;

#[derive(Component)]
pub struct Card;

/// A red card of 100 by 100 on a backdrop, both pickable. Its assets are not in the usual folder.
pub fn game(window: Window, first: impl FnOnce(&mut App)) -> App {
    let mut app = App::new();
    first(&mut app);
    let plugins = DefaultPlugins
        .set(AssetPlugin { file_path: "data".into(), ..default() })
        .set(WinitPlugin { run_on_any_thread: true })
        .set(WindowPlugin { primary_window: Some(window), ..default() });
    app.add_plugins(plugins).init_resource::<Report>().add_systems(Last, print_report);
    let card = Sprite::from_color(Color::srgb(1.0, 0.0, 0.0), Vec2::splat(100.0));
    let backdrop = Sprite::from_color(Color::WHITE, Vec2::splat(4000.0));
    for entity in [
        app.spawn((Card, Name::new("Card"), card)),
        app.spawn((backdrop, Transform::from_xyz(0.0, 0.0, -1.0))),
    ] {
        let count = |_: compat::OnPress, mut report: ResMut<Report>| report.presses += 1;
        app.entity(entity).insert(Pickable::default()).observe(count);
    }
    app
}

fn print_report(
    cursor: Single<Option<&CursorIcon>, With<Window>>,
    buttons: Query<&compat::Interaction, Changed<compat::Interaction>>,
    mut report: ResMut<Report>,
    frame: Res<FrameCount>,
    inspector: Option<Res<AffineInspector>>,
    card: Single<(Entity, &Transform, Option<&Affine>), With<Card>>,
    trees: Query<EntityRef, (With<Tree>, Without<bevy::ecs::resource::IsResource>)>,
) {
    let mut trees = Vec::from_iter(trees.iter());
    trees.sort_by_key(|tree| tree.id().index_u32());
    let describe = |tree: &EntityRef| {
        #[cfg(feature = "shadows")]
        let casts = tree.contains::<Caster2d>();
        #[cfg(not(feature = "shadows"))]
        let casts = false;
        (tree.get::<Transform>().unwrap().translation.xy(), tree.get().copied(), casts)
    };
    *report = Report {
        frame: frame.0,
        is_selected: inspector
            .as_ref()
            .is_some_and(|inspector| inspector.selection == Some(card.0)),
        buttons: report.buttons
            + buttons.iter().filter(|state| compat::is_pressed(state)).count() as u32,
        cursor: format!("{:?}", *cursor),
        wants_keyboard: inspector.as_ref().is_some_and(|inspector| inspector.wants_keyboard()),
        wants_pointer: inspector_wants_pointer(inspector),
        presses: report.presses,
        position: card.1.translation.xy(),
        affine: card.2.copied(),
        trees: trees.iter().map(describe).collect(),
    };
    println!("report {} end", ron::to_string(&*report).unwrap());
}

pub struct Player(pub Desktop);

impl Player {
    pub fn start(&mut self, role: &str) {
        let root = self.0.folder.path().to_owned();
        std::fs::create_dir_all(root.join("data")).unwrap();
        self.0.launch(process::this_test_as(role).env("BEVY_ASSET_ROOT", root));
        process::wait_for("the first frames", || self.report().frame > 5);
        self.0
            .wait_to_see("the card", |screen| screen.pixels().any(|pixel| pixel.0 == [255, 0, 0]));
        self.does("mousemove 20 580 search --name . windowfocus");
    }

    pub fn report(&mut self) -> Report {
        let log = self.0.healthy_log();
        let last =
            log.lines().rev().find_map(|line| line.strip_prefix("report ")?.strip_suffix(" end"));
        last.map_or_else(default, |text| ron::from_str(text).unwrap())
    }

    /// Runs each command, and lets the game see it.
    pub fn does(&mut self, commands: &str) -> Report {
        for command in commands.split(", ") {
            self.0.xdotool(command);
            let sent = self.report().frame;
            process::wait_for("the game", || self.report().frame > sent + 4);
        }
        self.report()
    }
}

pub fn is_red(screen: &RgbImage, x: u32, y: u32) -> bool {
    screen[(x, y)].0 == [255, 0, 0]
}

/// The panel is dark, and stands in the top right corner of a window this wide.
pub fn has_panel(screen: &RgbImage, width: u32) -> bool {
    screen[(width - 30, 200)][0] < 100
}
