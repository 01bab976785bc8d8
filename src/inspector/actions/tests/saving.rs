//! A save changes the file only where the user has edited it.

use super::*;

fn file_of(entries: &[&str]) -> String {
    let lines: String = entries.iter().map(|entry| format!("        {entry},\n")).collect();
    format!("(\n    format: 5,\n    entities: [\n{lines}    ],\n)\n")
}

fn leaning(name: &str, shear: f32) -> String {
    format!("(path: [{name:?}], affine: (y_axis: ({shear:?}, 1.0)))")
}

#[test]
fn someone_elses_change_stays_unless_the_user_edited_that_very_field() {
    let mut game = Game::new();
    let [hero, sign] = ["Hero", "Sign"].map(|name| game.spawn(name, 0.0));
    game.lean(hero, 0.5);
    game.lean(sign, 0.5);
    game.does(Action::Save);
    let theirs = file_of(&[&leaning("Hero", 0.25)]);
    fs::write(&game.path, &theirs).unwrap();
    game.does(Action::Save);
    assert_eq!(game.text(), theirs);

    game.lean(hero, 2.0);
    fs::write(&game.path, file_of(&[&leaning("Hero", 3.0)])).unwrap();
    game.does(Action::Save);
    game.assert_says("someone else's change to [\\\"Hero\\\"] affine");
    assert_eq!(game.text(), file_of(&[&leaning("Hero", 2.0)]));
}

#[test]
fn undoing_a_load_is_no_edit() {
    let mut game = Game::new();
    let [hero, sign] = ["Hero", "Sign"].map(|name| game.spawn(name, 0.0));
    game.lean(hero, 0.5);
    game.does(Action::Save);
    let theirs = file_of(&[&leaning("Hero", 0.5), &leaning("Sign", 2.0)]);
    fs::write(&game.path, &theirs).unwrap();
    game.does(Action::Load);
    assert_eq!(game.shear(sign), Some(2.0));
    game.does(Action::Undo);
    game.does(Action::Save);
    assert_eq!((game.shear(sign), game.text()), (None, theirs));
}

#[test]
fn an_edit_belongs_to_the_file_that_it_was_made_for() {
    let mut game = Game::new();
    let (first, second) = (game.path.clone(), game.path.with_file_name("two.affine.ron"));
    let door = game.spawn("Door", 0.0);
    game.drag_to(door, 40.0);
    game.does(Action::Save);
    game.lean(door, 0.5);
    game.app.world_mut().despawn(door);

    game.does(Action::SetPosePath(second.clone()));
    let [door, tree] = ["Door", "Tree"].map(|name| game.spawn(name, 3.0));
    game.lean(tree, 1.0);
    game.does(Action::Save);
    assert_eq!((game.x(door), game.shear(door)), (3.0, None));
    assert!(!fs::read_to_string(second).unwrap().contains("Door"));

    game.does(Action::SetPosePath(first));
    game.does(Action::Save);
    assert_eq!(game.shipped([("Door", 0.0), ("Tree", 0.0)]), [(40.0, Some(0.5)), (0.0, None)]);
}

#[test]
fn a_read_only_file_is_refused_and_its_edits_can_go_elsewhere() {
    let mut game = Game::new();
    fs::write(&game.path, "").unwrap();
    let mut permissions = fs::metadata(&game.path).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(&game.path, permissions).unwrap();
    let hero = game.spawn("Hero", 0.0);
    game.lean(hero, 0.5);
    game.does(Action::Save);
    game.assert_says("read-only");
    assert!(game.text().is_empty() && game.has_unsaved_edits());

    game.path.set_file_name("mine.affine.ron");
    game.does(Action::SetPosePath(game.path.clone()));
    game.does(Action::MoveEdits(
        game.model.history.edits.documents.left_behind().unwrap().0.clone(),
    ));
    game.does(Action::Save);
    assert_eq!(game.shipped([("Hero", 0.0)]), [(0.0, Some(0.5))]);
}

const COMMENTED: &str = r#"// Level one (draft), by hand
AffinePose(
    format: 2, // do not touch
    entities: [
        // The way in, [north]
        (path: ["Door"], /* stiff, */ affine: Some((y_axis: (1, 1) /* 45° */))), // keep
        // (path: ["Ghost"], affine: None),
        (
            path: ["Hero"],
            transform: Transform(
                // scale: (2, 2, 1),
                rotation: (0, 0, 0, 1) // upright, for now
            ),
        ),
        (path: ["Well // old"], inherit: Origin) /* last,
        of all */
    ],
)
// The end"#;

#[test]
fn all_text_that_was_not_edited_stays_and_an_undo_takes_back_only_ours() {
    let expected = COMMENTED
        .replace("format: 2", "format: 5")
        .replace("y_axis: (1, 1)", "y_axis: (0.5, 1.0)")
        .replace("(0, 0, 0, 1) // upright, for now\n", "(0, 0, 0, 1), // upright, for now\n                xy: (7.0, 0.0),\n")
        .replace("        (path: [\"Well", "        (\n            path: [\"Sign\"],\n            transform: (xy: (8.0, 0.0)),\n        ),\n        (path: [\"Well");
    // Each has the line ending that Save keeps. It writes UTF-8 with no byte-order mark.
    let encodings: [(fn(&str) -> Vec<u8>, &str); 4] = [
        (|text| text.into(), "\n"),
        (|text| format!("\u{feff}{}", text.replace('\n', "\r\n")).into(), "\r\n"),
        (|text| text.replace('\n', "\r").into(), "\n"),
        (
            |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
            "\n",
        ),
    ];
    for (encode, line_ending) in encodings {
        let mut game = Game::new();
        fs::write(&game.path, encode(COMMENTED)).unwrap();
        game.restart();
        let [door, hero, sign] = ["Door", "Hero", "Sign"].map(|name| game.spawn(name, 0.0));
        game.lean(door, 0.5);
        game.drag_to(hero, 7.0);
        game.drag_to(sign, 8.0);
        game.does(Action::Save);
        let on_disk =
            |game: &Game| String::from_utf8_lossy(&fs::read(&game.path).unwrap()).into_owned();
        assert_eq!(on_disk(&game), expected.replace('\n', line_ending));

        (0..2).for_each(|_| game.does(Action::Undo));
        game.does(Action::Save);
        let left = COMMENTED
            .replace("format: 2", "format: 5")
            .replace("y_axis: (1, 1)", "y_axis: (0.5, 1.0)")
            .replace("(0, 0, 0, 1) //", "(0, 0, 0, 1), //");
        assert_eq!(on_disk(&game), left.replace('\n', line_ending));
    }
}

#[test]
fn a_file_of_any_layout_takes_an_entry_and_gives_it_up_again() {
    for text in [
        "// Nothing yet",
        "/* Nothing */\n",
        "(format:3,entities:[])",
        "(format:3,entities:[/* ] */])",
        "(format: 3, entities: [ // ]\n])",
        "(format:2,entities:[(path:[\"A\"]),(path:[\"Z\"],transform:())])",
        "(entities:[(path:[\"Z\"],affine:None,),],format:2)",
        "#![enable(implicit_some)]\n(format:3,entities:[(path:[\"Hero\"],transform:(/* ( */))])",
        "(format:3,entities:[(transform:(xy:(1,2),z:3),path:[\"Hero\"])])",
        "(format:1,entities:[(path:[\"A\"],transform:(/* still */))])",
    ] {
        let mut game = Game::new();
        fs::write(&game.path, text).unwrap();
        game.restart();
        let meaning = |text: &str| {
            let mut pose = AffinePose::from_bytes(text.as_bytes()).unwrap();
            pose.table.0.retain(|_, entry| !entry.is_empty());
            pose
        };
        let hero = game.spawn("Hero", 0.0);
        game.drag_to(hero, 7.0);
        game.does(Action::Save);
        game.assert_says("Saved");
        assert_eq!(game.shipped([("Hero", 0.0)]), [(7.0, None)], "{text}");
        game.does(Action::Undo);
        game.does(Action::Save);
        assert_eq!(meaning(&game.text()), meaning(text), "{text}");
        for mark in ["//", "/*"] {
            assert_eq!(game.text().matches(mark).count(), text.matches(mark).count(), "{text}");
        }
    }
}

#[test]
fn a_drag_leaves_z_to_the_game() {
    let mut game = Game::new();
    let hero = game.spawn("Hero", 0.0);
    game.drag_to(hero, 7.0);
    game.does(Action::Save);
    game.restart();
    let hero = game.spawn("Hero", 0.0);
    game.transform(hero).translation.z = 5.0;
    game.apply_file();
    assert_eq!(game.transform(hero).translation, vec3(7.0, 0.0, 5.0));
}

#[test]
fn arrow_keys_that_also_walk_the_hero_are_no_edit() {
    for delay in [0, 1, 3] {
        let mut game = Game::new();
        let hero = game.spawn("Hero", 5.0);
        game.lean(hero, 0.5);
        for frame in 0..30 {
            apply(&mut game.model, game.app.world_mut(), Action::Nudge(vec![(hero, Vec2::X)]));
            end_frame(&mut game.model, game.app.world_mut());
            game.transform(hero).translation.x += if frame >= delay { 4.0 } else { 0.0 };
            begin_frame(&mut game.model, game.app.world_mut());
        }
        game.does(Action::Save);
        assert_eq!(game.shipped([("Hero", 5.0)]), [(5.0, Some(0.5))]);

        (0..20).for_each(|_| game.frame());
        let stands_at = game.x(hero);
        game.does(Action::Nudge(vec![(hero, Vec2::X)]));
        game.does(Action::Save);
        assert_eq!(game.shipped([("Hero", 5.0)]), [(stands_at + 1.0, Some(0.5))]);
    }
}

#[test]
fn a_position_is_shared_only_when_asked() {
    for drags_first in [false, true] {
        let mut game = Game::new();
        let first = game.spawn("Slime", 1.0);
        if drags_first {
            game.drag_to(first, 9.0);
        }
        let second = game.spawn("Slime", 2.0);
        game.lean(first, 0.5);
        game.share(first);
        game.drag_to(first, 9.0);
        game.does(Action::Save);
        assert_eq!((game.x(first), game.x(second), game.shear(second)), (9.0, 2.0, Some(0.5)));
        let slimes = [("Slime", 1.0), ("Slime", 2.0)];
        assert_eq!(game.shipped(slimes), [(9.0, Some(0.5)), (2.0, Some(0.5))]);

        game.share(first);
        game.does(Action::Save);
        assert_eq!((game.x(second), game.shipped(slimes)), (9.0, [(9.0, Some(0.5)); 2]));
    }
}

#[test]
fn an_entry_for_all_can_be_tuned_in_the_next_run() {
    let mut game = Game::new();
    fs::write(&game.path, file_of(&["(path: [\"Slime\"], all: true, affine: ())"])).unwrap();
    game.restart();
    let slimes = [1.0, 2.0].map(|x| game.spawn("Slime", x));
    game.lean(slimes[1], 0.75);
    game.does(Action::Save);
    assert_eq!(game.shear(slimes[0]), Some(0.75));
    assert_eq!(
        game.shipped([("Slime", 1.0), ("Slime", 2.0)]),
        [(1.0, Some(0.75)), (2.0, Some(0.75))]
    );
}

#[test]
fn our_own_saves_do_not_come_back_as_reloads() {
    let mut game = Game::new();
    game.apply_file();
    let hero = game.spawn("Hero", 0.0);
    game.drag_to(hero, 7.0);
    game.does(Action::Save);
    let first = game.text();
    game.drag_to(hero, 8.0);
    game.lean(hero, 0.5);
    game.does(Action::Save);
    game.does(Action::Undo);
    game.transform(hero).translation.x = 99.0;
    for text in [first, game.text()] {
        game.reload(&text);
        assert_eq!((game.x(hero), game.shear(hero)), (99.0, None));
    }
}

#[test]
fn a_label_with_the_heros_name_does_not_get_in_his_way() {
    for moves in [false, true] {
        let mut game = Game::new();
        let label = game.app.world_mut().spawn((Name::new("Hero"), Node::default())).id();
        let hero = game.spawn("Hero", 0.0);
        if moves {
            game.drag_to(hero, 7.0)
        } else {
            game.lean(hero, 0.5)
        }
        game.lean(label, 2.0);
        game.does(Action::Save);

        game.restart();
        let label = game.app.world_mut().spawn((Name::new("Hero"), Node::default())).id();
        let hero = game.spawn("Hero", 0.0);
        game.apply_file();
        let expected = if moves { (7.0, None) } else { (0.0, Some(0.5)) };
        assert_eq!((game.x(hero), game.shear(hero)), expected);
        assert_eq!(game.app.world().get(label), Some(&crate::UiAffine(Affine::from_shear_x(2.0))));
    }
}
