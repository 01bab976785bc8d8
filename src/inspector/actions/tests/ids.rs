//! Edits that go by an id, and the file that the inspector chooses.

use fastrand::Rng;

use super::*;
use crate::prelude::PoseId;

impl Game {
    fn object(&mut self, id: &str, name: &str, x: f32) -> Entity {
        let object = (PoseId::new(id.to_owned()), Name::new(name.to_owned()));
        let entity = self.app.world_mut().spawn((object, Transform::from_xyz(x, 0.0, 0.0))).id();
        self.frame();
        entity
    }

    fn child(&mut self, parent: Entity, x: f32) -> Entity {
        let leaf = (Name::new("Leaf"), Transform::from_xyz(x, 0.0, 0.0), ChildOf(parent));
        let entity = self.app.world_mut().spawn(leaf).id();
        self.frame();
        entity
    }
}

#[test]
fn a_move_is_an_offset_and_outlives_a_new_name_and_place() {
    let id = "a \"door\"\n// é)";
    let mut game = Game::new();
    let door = game.object(id, "Door", 100.1);
    game.drag_to(door, 104.1);
    game.does(Action::Save);
    assert!(game.text().contains("transform: (offset: (4.0, 0.0))"), "{}", game.text());
    game.restart();
    let [other, door] = [game.object("other", "Door", 100.1), game.object(id, "Gate", 20.0)];
    assert_eq!([other, door].map(|it| game.x(it)), [100.1, 24.0]);
    game.drag_to(door, 30.0);
    game.does(Action::Undo);
    assert_eq!((game.x(door), game.has_unsaved_edits()), (24.0, false));
}

#[test]
fn two_entities_with_one_id_are_reported_and_neither_is_posed() {
    let mut game = Game::new();
    let twins = [1.0, 2.0].map(|x| game.object("twin", "Twin", x));
    fs::write(&game.path, r#"(format: 5, entities: [(id: "twin", affine: (y_axis: (1, 1)))])"#)
        .unwrap();
    game.does(Action::Load);
    assert_eq!(twins.map(|twin| game.shear(twin)), [None; 2]);
    assert_eq!(game.list(), [("twin".into(), Some(Problem::MatchesSeveral(2)))]);
}

#[test]
fn save_gives_an_older_entry_its_id_in_place_and_undo_goes_on() {
    let mut game = Game::new();
    let old = r#"(format: 4, entities: [
    // The crooked one
    (path: ["Tree"], at: (16, 0), transform: (x: 20 /* nudged */)),
])"#;
    fs::write(&game.path, old).unwrap();
    game.restart();
    let trees = [game.object("a", "Tree", 0.0), game.object("b", "Tree", 16.0)];
    game.drag_to(trees[1], 25.0);
    game.transform(trees[1]).translation.x = 26.0;
    game.does(Action::Save);
    let text = game.text();
    assert!(text.contains("one\n    (path: [\"Tree\"], id: \"b\", transform: ("), "{text}");
    assert!(
        text.contains("offset: (9.0, 0.0)") && text.contains("nudged") && !text.contains(" at:"),
        "{text}"
    );
    assert_eq!((game.x(trees[1]), game.has_unsaved_edits()), (26.0, false));
    game.does(Action::Undo);
    game.does(Action::Save);
    assert!(game.x(trees[1]) == 20.0 && game.text().contains("offset_x: 4.0"), "{}", game.text());
}

#[test]
fn the_edit_of_one_object_can_be_applied_to_all_of_its_name() {
    let mut game = Game::new();
    let trees = [game.object("a", "Tree", 0.0), game.object("b", "Tree", 16.0)];
    game.lean(trees[1], 2.0);
    game.lean(trees[0], 0.5);
    game.share(trees[0]);
    let late = game.object("c", "Tree", 32.0);
    assert_eq!([trees[0], trees[1], late].map(|it| game.shear(it)), [Some(0.5); 3]);
}

#[test]
fn a_lost_entry_is_given_to_another_entity_in_one_step() {
    let mut game = Game::new();
    let old = game.object("old", "Sign", 10.0);
    game.lean(old, 0.5);
    game.drag_to(old, 13.0);
    game.does(Action::Save);
    game.restart();
    let new = game.object("new", "Post", 50.0);
    let lost = game.model.listing().table.0.keys().next().unwrap().clone();
    game.does(Action::Reassign(lost, new));
    assert_eq!((game.x(new), game.shear(new)), (53.0, Some(0.5)));
    game.does(Action::Undo);
    assert_eq!((game.x(new), game.shear(new)), (50.0, None));
    game.does(Action::Redo);
    game.does(Action::Save);
    assert_eq!(game.list(), [("Post".into(), None)]);
}

#[test]
fn the_last_of_two_coins_keeps_its_edit() {
    let mut game = Game::new();
    let coins = [1.0, 2.0].map(|x| game.spawn("Coin", x));
    game.app.world_mut().despawn(coins[0]);
    game.lean(coins[1], 0.5);
    game.does(Action::Save);
    assert_eq!(game.shipped([("Coin", 1.0), ("Coin", 2.0)]), [(1.0, None), (2.0, Some(0.5))]);
}

#[test]
fn the_inspector_saves_to_the_file_that_the_game_applies() {
    for setting in [AffineInspector::default().pose_path, "two.affine.ron".into()] {
        let mut game = Game::new();
        game.does(Action::SetPosePath(setting));
        let first = game.app.world_mut().spawn(ApplyPoseFile::new("one.affine.ron")).id();
        game.frame();
        game.app.world_mut().despawn(first);
        game.app.world_mut().spawn(ApplyPoseFile::new("two.affine.ron"));
        let hero = game.spawn("Hero", 0.0);
        game.lean(hero, 0.5);
        game.does(Action::Save);
        let names = fs::read_dir(game.folder.path()).unwrap().map(|it| it.unwrap().file_name());
        assert_eq!(Vec::from_iter(names), ["two.affine.ron"]);
    }
}

/// The model is what the user has done to each id: an offset, a shear, and the shear of its second leaf.
#[test]
fn after_any_edits_and_changes_to_the_map_each_edit_is_on_its_own_object() {
    for seed in 0..6 {
        let (mut random, mut game) = (Rng::with_seed(seed), Game::new());
        let mut edits = [(0.0, None, None); 6];
        for round in 0..8 {
            game.restart();
            let mut objects = Vec::new();
            for id in (0..6).filter(|_| random.u8(..4) > 0).collect::<Vec<_>>() {
                let (name, x) =
                    (["Tree", "Rock"][random.usize(..2)], 16.0 * f32::from(random.u8(..4)));
                let object = game.object(&id.to_string(), name, x);
                objects.push((id, x, object, [1.0, 2.0].map(|x| game.child(object, x))));
            }
            for &(id, x, object, leaves) in &objects {
                let (offset, shear, leaf) = &mut edits[id];
                let seen = (game.x(object), game.shear(object), leaves.map(|it| game.shear(it)));
                assert_eq!(
                    seen,
                    (x + *offset, *shear, [None, *leaf]),
                    "seed {seed}, round {round}"
                );
                let value = f32::from(random.u8(1..));
                match random.u8(..5) {
                    0 => {
                        *offset = value;
                        game.drag_to(object, x + value);
                    }
                    1 => game.lean(object, *shear.insert(value)),
                    2 => game.lean(leaves[1], *leaf.insert(value)),
                    _ => {}
                }
            }
            game.does(Action::Save);
            let is_gone = |id| objects.iter().all(|it| it.0 != id);
            let entries = |(offset, shear, leaf): (f32, Option<f32>, Option<f32>)| {
                usize::from(offset != 0.0 || shear.is_some()) + usize::from(leaf.is_some())
            };
            let lost: usize = (0..6).filter(|&id| is_gone(id)).map(|id| entries(edits[id])).sum();
            assert_eq!(game.list().iter().filter(|(_, problem)| problem.is_some()).count(), lost);
        }
    }
}
