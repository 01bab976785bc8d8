//! Actions on a world, with no egui.

mod ids;
#[cfg(feature = "shadows")]
mod places;
mod recovering;
mod saving;
mod seeded;

use std::fs;
use std::sync::Arc;
use std::time::Duration;

use bevy::camera::primitives::Aabb;
use bevy::time::{TimePlugin, TimeUpdateStrategy};

use super::*;
use crate::inspector::model::entries::Problem;
use crate::prelude::{
    AffinePose, AffineTransform2d as Affine, AffineTransform2dPlugin, ApplyPoseFile, PoseReport,
};

struct Game {
    app: App,
    model: Model,
    path: PathBuf,
    folder: Arc<tempfile::TempDir>,
}

impl Game {
    fn new() -> Self {
        Self::in_folder(Arc::new(tempfile::tempdir().unwrap()))
    }

    fn in_folder(folder: Arc<tempfile::TempDir>) -> Self {
        let path = folder.path().join("pose.affine.ron");
        let file_path = folder.path().to_str().unwrap().into();
        let assets =
            AssetPlugin { file_path, watch_for_changes_override: Some(false), ..default() };
        let mut app = App::new();
        app.add_plugins((TaskPoolPlugin::default(), TimePlugin, assets));
        // The look for the default file would race with the tests that write it.
        app.add_plugins((AffineTransform2dPlugin::default().without_pose_file(), FollowGamePlugin));
        app.insert_resource(AffineInspector { pose_path: path.clone(), ..default() });
        app.insert_resource(AssetFolder(folder.path().into()));
        let mut game = Self { app, model: default(), path, folder };
        game.model.history.edits.documents.swap_with_world(game.app.world_mut());
        game.frame();
        game
    }

    /// As after a crash: nothing is told that the game ends.
    fn restart(&mut self) {
        *self = Self::in_folder(self.folder.clone());
    }

    /// Adds the line that applies the file.
    fn apply_file(&mut self) {
        let applier = self.app.world_mut().spawn(ApplyPoseFile::new("pose.affine.ron")).id();
        self.frame();
        let start = std::time::Instant::now();
        while self.path.exists() && self.app.world().get::<PoseReport>(applier).is_none() {
            assert!(start.elapsed() < Duration::from_secs(60), "the file never loaded");
            self.frame();
        }
    }

    /// What a file watcher does, with the text that it read.
    fn reload(&mut self, text: &str) {
        let world = self.app.world_mut();
        let id = world.query::<&crate::ApplyAffinePose>().single(world).map(|pose| pose.0.id());
        let pose = AffinePose::from_bytes(text.as_bytes()).unwrap();
        world.resource_mut::<Assets<AffinePose>>().insert(id.unwrap(), pose).unwrap();
        (0..2).for_each(|_| self.frame());
    }

    fn text(&self) -> String {
        fs::read_to_string(&self.path).unwrap_or_default()
    }

    fn does(&mut self, action: Action) {
        apply(&mut self.model, self.app.world_mut(), action);
        self.frame();
    }

    fn frame(&mut self) {
        end_frame(&mut self.model, self.app.world_mut());
        self.model.history.edits.documents.swap_with_world(self.app.world_mut());
        core::mem::swap(&mut self.model, &mut self.app.world_mut().resource_mut());
        self.app.update();
        core::mem::swap(&mut self.model, &mut self.app.world_mut().resource_mut());
        self.model.history.edits.documents.swap_with_world(self.app.world_mut());
        begin_frame(&mut self.model, self.app.world_mut());
    }

    fn spawn(&mut self, name: &'static str, x: f32) -> Entity {
        let entity =
            self.app.world_mut().spawn((Name::new(name), Transform::from_xyz(x, 0.0, 0.0))).id();
        self.frame();
        entity
    }

    fn lean(&mut self, entity: Entity, shear: f32) {
        self.does(Action::Select(vec![entity]));
        self.does(Action::Paste(format!("1 0 {shear} 1 0 0")));
    }

    fn drag_to(&mut self, entity: Entity, x: f32) {
        let before = self.model.history.snapshot(self.app.world(), entity).unwrap();
        self.does(Action::Preview(vec![
            before.edit_to(before.placed(vec2(x, 0.0)), entity).dragged(),
        ]));
        self.does(Action::Commit);
    }

    fn share(&mut self, entity: Entity) {
        let (target, entry) = self.model.listing().entries_of(Some(entity)).pop().unwrap();
        let fields = storing::shareable(&target, entry);
        self.does(Action::ApplyToAll(target.unwrap(), fields));
    }

    /// Each row's title, and what is wrong with it.
    fn list(&self) -> Vec<(String, Option<Problem>)> {
        let documents = &self.model.history.edits.documents;
        let row = |address: Option<&Address>| {
            (wording::title(address), documents.entry(self.app.world(), &address.cloned()).problem)
        };
        documents.listed().0.into_iter().map(row).collect()
    }

    fn transform(&mut self, entity: Entity) -> Mut<'_, Transform> {
        self.app.world_mut().get_mut(entity).unwrap()
    }

    fn x(&self, entity: Entity) -> f32 {
        self.app.world().get::<Transform>(entity).unwrap().translation.x
    }

    fn shear(&self, entity: Entity) -> Option<f32> {
        self.app.world().get::<Affine>(entity).map(|affine| affine.y_axis.x)
    }

    fn has_unsaved_edits(&self) -> bool {
        self.model.document().has_unsaved_edits()
    }

    #[track_caller]
    fn assert_says(&self, words: &str) {
        let notice = format!("{:?}", self.model.notice);
        assert!(notice.contains(words), "{notice}");
    }

    /// Where and how sheared each of these is in a new game that applies the file.
    fn shipped<const N: usize>(&self, cast: [(&'static str, f32); N]) -> [(f32, Option<f32>); N] {
        let mut game = Self::new();
        let cast = cast.map(|(name, x)| game.spawn(name, x));
        AffinePose::load(&self.path).unwrap().apply(game.app.world_mut());
        cast.map(|entity| (game.x(entity), game.shear(entity)))
    }
}

#[test]
fn a_hero_who_walks_away_ships_sheared_at_his_spawn_point() {
    let mut game = Game::new();
    let hero = game.spawn("Hero", 5.0);
    game.lean(hero, 0.5);
    game.app.world_mut().entity_mut(hero).insert(Transform::from_xyz(900.0, 0.0, 0.0));
    assert!(game.has_unsaved_edits());
    game.does(Action::Save);
    assert!(!game.has_unsaved_edits());
    assert_eq!(game.shipped([("Hero", 5.0)]), [(5.0, Some(0.5))]);
}

#[test]
fn an_edit_its_undo_and_its_redo_outlive_a_respawn() {
    let mut game = Game::new();
    let first = game.spawn("Hero", 0.0);
    game.lean(first, 0.5);
    game.app.world_mut().despawn(first);
    game.does(Action::Save);
    let second = game.spawn("Hero", 0.0);
    assert_eq!(
        (game.shear(second), game.shipped([("Hero", 1.0)])),
        (Some(0.5), [(1.0, Some(0.5))])
    );
    game.does(Action::Undo);
    assert_eq!(game.shear(second), None);
    game.does(Action::Redo);
    assert_eq!(game.shear(second), Some(0.5));
}

#[test]
fn an_edit_is_for_one_until_it_is_applied_to_all_and_then_reaches_later_ones() {
    let mut game = Game::new();
    let slimes = [1.0, 2.0].map(|x| game.spawn("Slime", x));
    game.lean(slimes[0], 0.5);
    game.does(Action::Save);
    assert_eq!(game.shipped([("Slime", 1.0), ("Slime", 2.0)]), [(1.0, Some(0.5)), (2.0, None)]);
    assert_eq!(game.shear(slimes[1]), None);

    game.share(slimes[0]);
    let late = game.spawn("Slime", 3.0);
    assert_eq!([slimes[1], late].map(|slime| game.shear(slime)), [Some(0.5); 2]);
    game.lean(late, 0.75);
    game.does(Action::Save);
    assert!(matches!(game.model.notice, Some(Notice::Done(_))));
    assert_eq!(
        game.shipped([("Slime", 1.0), ("Slime", 2.0)]),
        [(1.0, Some(0.75)), (2.0, Some(0.75))]
    );

    game.does(Action::Undo);
    game.does(Action::Undo);
    assert_eq!(
        [slimes[0], slimes[1], late].map(|slime| game.shear(slime)),
        [Some(0.5), None, None]
    );
}

#[test]
fn a_file_is_written_only_when_it_changes_and_an_undone_edit_leaves_it() {
    let mut game = Game::new();
    let text = "// Mine\n(format: 1, entities: [(path: [\"Hero\"], transform: (), affine: (y_axis: (2, 1)))])";
    fs::write(&game.path, text).unwrap();
    let [hero, sign] = ["Hero", "Sign"].map(|name| game.spawn(name, 0.0));
    game.does(Action::Save);
    game.does(Action::Load);
    game.does(Action::Save);
    assert_eq!(fs::read_to_string(&game.path).unwrap(), text);

    game.lean(hero, 0.5);
    game.drag_to(sign, 7.0);
    game.does(Action::Save);
    assert_eq!(game.shipped([("Hero", 3.0), ("Sign", 3.0)]), [(0.0, Some(0.5)), (7.0, None)]);
    (0..3).for_each(|_| game.does(Action::Undo));
    assert!(game.has_unsaved_edits());
    game.does(Action::Save);
    assert_eq!(
        AffinePose::load(&game.path).unwrap(),
        AffinePose::from_bytes(text.as_bytes()).unwrap()
    );
}

#[test]
fn time_pauses_steps_and_slows_and_is_left_as_it_was_found() {
    let mut game = Game::new();
    game.app.insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_millis(100)));
    game.app.world_mut().resource_mut::<Time<Virtual>>().set_relative_speed(2.0);
    game.frame();
    let mut passes = |action: Option<Action>| {
        let clock =
            |game: &Game| game.app.world().resource::<Time<Virtual>>().elapsed().as_millis();
        let before = clock(&game);
        match action {
            Some(action) => game.does(action),
            None => {
                game.model.close(game.app.world_mut());
                game.frame();
            }
        }
        game.frame();
        clock(&game) - before
    };
    assert_eq!(passes(Some(Action::TogglePause)), 0);
    assert_eq!(passes(Some(Action::Step)), 200);
    assert_eq!(passes(Some(Action::SetSpeed(0.25))), 0);
    assert_eq!(passes(Some(Action::TogglePause)), 50);
    assert_eq!(passes(Some(Action::TogglePause)), 0);
    assert_eq!(passes(None), 400);
}

/// On a sprite of 200 by 100.
fn paste(text: &str, y_down: bool) -> Result<[f32; 6], String> {
    let mut game = Game::new();
    let card = game.spawn("Card", 0.0);
    game.app
        .world_mut()
        .entity_mut(card)
        .insert(Aabb::from_min_max(Vec3::ZERO, vec3(200.0, 100.0, 0.0)));
    for action in [Action::Select(vec![card]), Action::SetYDown(y_down), Action::Paste(text.into())]
    {
        game.does(action);
    }
    match (game.app.world().get::<Affine>(card), game.model.notice.clone()) {
        (Some(affine), None) => Ok(affine.to_cols_array()),
        (None, Some(Notice::Failed(message))) => Err(message),
        other => panic!("{text}: {other:?}"),
    }
}

#[test]
fn paste_reads_other_tools_text() {
    assert_eq!(paste("translate(-50%, -50%)", false), Ok([1.0, 0.0, 0.0, 1.0, -100.0, -50.0]));
    for text in [
        "[[1, 3, 5], [2, 4, 6]]",
        "\"relativeTransform\": [\n  [\n 1,\n 3,\n 5\n ],\n  [2, 4, 6]\n],",
        "Transform2D(1, 2, 3, 4, 5, 6)",
        "[node name=\"A\"]\ntransform = Transform2D(1, 2, 3, 4, 5, 6)\nz_index = 3",
        "Transform2D(Vector2(1, 2), Vector2(3, 4), Vector2(5, 6))",
        "[X: (1.0, 2.0), Y: (3.0, 4.0), O: (5.0, 6.0)]",
    ] {
        assert_eq!(paste(text, false), Ok([1.0, 2.0, 3.0, 4.0, 5.0, 6.0]), "{text}");
        assert_eq!(paste(text, true), Ok([1.0, -2.0, -3.0, 4.0, 5.0, -6.0]), "{text}");
    }
    for text in
        ["[[1, 2], [3, 4], [5, 6]]", "1 3 5\n2 4 6\n0 0 1", "[1, 2, 0], [3, 4, 0], [5, 6, 1]"]
    {
        assert_eq!(paste(text, true), Ok([1.0, 2.0, 3.0, 4.0, 5.0, 6.0]), "{text}");
    }
    for text in [
        "-webkit-transform: scale(2); transform: scale(2) !important;",
        "<p style=\"color: red; -webkit-transform: scale(2); transform: scale(2) !important;\">",
        "gradientTransform=\"scale(2)\"",
        ".é { text-transform: none; /* transform: scale(3); */ TRANSFORM : scale(2) }",
    ] {
        assert_eq!(paste(text, false), Ok([2.0, 0.0, 0.0, 2.0, 0.0, 0.0]), "{text}");
    }
}

#[test]
fn text_with_two_readings_is_refused() {
    for (text, message) in [
        ("1 0 24\n0 1 16", "rows or columns"),
        ("[[1, 2, 0], [3, 4, 0], [0, 0, 1]]", "rows or columns"),
        ("Transform2D(0.5, Vector2(1, 1), 0, Vector2(8, 9))", "three columns"),
        (
            "transform: scale(2);\n-ms-transform: scale(3)",
            "line 2, column 16: this transform differs",
        ),
        ("transform: scale(2); transform-origin: left", "transform-origin"),
        ("é: 1; transform: scale(2) oops(1)", "column 27"),
    ] {
        assert!(
            paste(text, false).is_err_and(|error| error.contains(message)),
            "{text}: {:?}",
            paste(text, false)
        );
    }
}
