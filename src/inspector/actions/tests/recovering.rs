//! Unsaved edits outlive the game.

use super::*;

fn files(game: &Game) -> Vec<String> {
    let names = fs::read_dir(game.folder.path()).unwrap().map(|entry| entry.unwrap().file_name());
    let mut names: Vec<_> = names.map(|name| name.into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn they_are_offered_until_they_are_saved_and_nothing_else_is_written() {
    let mut game = Game::new();
    let hero = game.spawn("Hero", 0.0);
    game.does(Action::Save);
    game.lean(hero, 0.5);
    game.does(Action::Undo);
    assert_eq!(files(&game), [""; 0]);
    game.does(Action::Redo);

    // A run that ignores the offer adds to it.
    game.restart();
    let [hero, sign] = ["Hero", "Sign"].map(|name| game.spawn(name, 0.0));
    game.drag_to(sign, 7.0);
    assert_eq!(game.shear(hero), None);

    game.restart();
    let hero = game.spawn("Hero", 0.0);
    game.does(Action::Restore);
    let sign = game.spawn("Sign", 0.0);
    assert_eq!((game.shear(hero), game.x(sign)), (Some(0.5), 7.0));
    assert_eq!(files(&game), ["pose.affine.ron.unsaved"]);
    game.does(Action::Save);
    assert_eq!(files(&game), ["pose.affine.ron"]);
    assert_eq!(game.shipped([("Hero", 0.0), ("Sign", 0.0)]), [(0.0, Some(0.5)), (7.0, None)]);
}

#[test]
fn they_can_be_discarded() {
    let mut game = Game::new();
    let hero = game.spawn("Hero", 0.0);
    game.lean(hero, 0.5);
    game.does(Action::SetPosePath(game.path.with_file_name("other.affine.ron")));
    game.restart();
    assert_eq!(game.model.history.edits.documents.side_files().offered.len(), 1);
    game.does(Action::DiscardOffered);
    assert_eq!(files(&game), [""; 0]);
}

#[test]
fn a_broken_recovery_file_is_reported_and_kept() {
    let mut game = Game::new();
    fs::write(game.path.with_added_extension("unsaved"), "(format: 1, edits: [(pa").unwrap();
    game.restart();
    game.assert_says("Cannot restore");
    let hero = game.spawn("Hero", 0.0);
    game.lean(hero, 0.5);
    assert_eq!(files(&game), ["pose.affine.ron.unsaved", "pose.affine.ron.unsaved.broken"]);
}

#[test]
fn a_run_that_saves_leaves_the_edits_of_another_run() {
    for name in ["Hero", "Sign"] {
        let mut first = Game::new();
        let mut second = Game::in_folder(first.folder.clone());
        let (hero, other) = (first.spawn("Hero", 0.0), second.spawn(name, 0.0));
        first.lean(hero, 0.5);
        second.lean(other, 2.0);
        second.does(Action::Save);

        first.restart();
        let hero = first.spawn("Hero", 0.0);
        first.does(Action::Restore);
        assert_eq!(first.shear(hero), Some(0.5));
    }
}

#[test]
fn a_recovery_file_of_the_last_release_is_restored() {
    let mut game = Game::new();
    let text = r#"(format: 1, edits: [
        (path: Some(["Hero"]), field: "position", from: None, to: Some(Vec2((7.0, 8.0)))),
        (path: Some(["Hero"]), field: "z", from: None, to: Some(Number(9.0))),
        (path: Some(["Hero"]), field: "scale", from: None, to: Some(Vec3((2.0, 3.0, 4.0)))),
    ])"#;
    fs::write(game.path.with_added_extension("unsaved"), text).unwrap();
    game.restart();
    let hero = game.spawn("Hero", 0.0);
    game.does(Action::Restore);
    assert_eq!(
        *game.transform(hero),
        Transform::from_xyz(7.0, 8.0, 9.0).with_scale(vec3(2.0, 3.0, 4.0))
    );
}
