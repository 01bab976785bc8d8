//! Undo, the clipboard and the pose file.

use std::fs;

use super::*;
use crate::pose::AffinePose;

#[test]
fn each_drag_or_typed_value_is_one_step() {
    let mut editor = Editor::new();
    let card = editor.card(());
    editor.drag_handle(GizmoHandle::Shear(Vec2::Y), vec2(50.0, 0.0), Modifiers::ALT);
    editor.enter("Shear x", "2");
    let field =
        Vec2::from(<[f32; 2]>::from(editor.harness.get_by_label("Translate x").rect().center()));
    editor.drag(field, field + vec2(40.0, 0.0));
    let last = editor.affine(card).unwrap();
    assert!(last.translation.x > 5.0);

    editor.click("Undo");
    assert_same(editor.affine(card), kx(2.0));
    editor.press(Modifiers::COMMAND, Key::Z);
    assert_same(editor.affine(card), kx(1.0));
    editor.press(Modifiers::COMMAND, Key::Z);
    assert_eq!(editor.affine(card), None);
    editor.click("Redo");
    editor.press(Modifiers::COMMAND, Key::Y);
    editor.press(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z);
    assert_eq!(editor.affine(card), Some(last));
}

#[test]
fn undo_skips_what_was_only_a_despawned_entitys() {
    let mut editor = Editor::new();
    let kept = editor.card(());
    editor.click("Switch Affine");
    let doomed = editor.card(());
    editor.enter("Pivot x", "5");
    editor.world().despawn(doomed);
    editor.click("Undo");
    assert_eq!(editor.affine(kept), None);
}

#[test]
fn each_copy_pastes_back_and_the_rust_is_this_very_code() {
    let affine = Affine::from_cols_array([1.0, -0.25, 0.5, 1e-7, 10.0, 3e20]);
    let copies = [
        ("Rust", "AffineTransform2d::from_cols_array([1.0, -0.25, 0.5, 1e-7, 10.0, 3e20])"),
        ("RON", "(x_axis: (1.0, -0.25), y_axis: (0.5, 1e-7), translation: (10.0, 3e20))"),
        ("CSS", "matrix(1, -0.25, 0.5, 1e-7, 10, 3e20)"),
        ("SVG", "matrix(1 -0.25 0.5 1e-7 10 3e20)"),
    ];
    let mut editor = Editor::new();
    for (button, text) in copies {
        editor.card(affine);
        editor.harness.get_by_label(button).click();
        editor.harness.step();
        assert_eq!(
            editor.harness.output().platform_output.commands,
            [egui::OutputCommand::CopyText(text.into())]
        );
        let blank = editor.card(());
        editor.send(Event::Paste(text.into()));
        assert_eq!(editor.affine(blank), Some(affine));
    }
}

#[test]
fn a_paste_takes_other_tools_text_or_says_what_is_wrong_with_it() {
    let mut editor = Editor::new();
    for text in [
        "1 0 1 1 0 0",
        "[1, 0, 1, 1, 0, 0]\r\n",
        "transform: skewX(45deg);",
        "skewX(45)",
        "(y_axis: (1, 1))",
    ] {
        let card = editor.card(());
        editor.send(Event::Paste(text.into()));
        assert_same(editor.affine(card), kx(1.0));
    }
    let card = editor.card(kx(0.5));
    for (text, message) in [
        ("1 0 NaN 1 0 0", "column 5: `NaN` is not a finite number"),
        ("1 2 3", "found 3"),
        ("scale(2) perspective(9px)", "column 10: this `perspective()`"),
        ("(x_axis: (1, 0),\n z_axis: (0, 1))", "line 2"),
    ] {
        editor.send(Event::Paste(text.into()));
        assert!(editor.shows(message), "{text}");
        assert_eq!(editor.affine(card), Some(kx(0.5)));
    }
}

#[test]
fn save_keeps_earlier_edits_and_load_is_one_step() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("new/pose.affine.ron");
    for (name, shear) in [("Ace", "1"), ("King", "2")] {
        let mut editor = Editor::new();
        editor.settings().pose_path = path.clone();
        editor.spawn((Name::new("Untouched"), kx(3.0)));
        editor.card((Name::new(name), Affine::IDENTITY));
        editor.enter("Shear x", shear);
        editor.click("Save");
    }
    assert_eq!(AffinePose::load(&path).unwrap().table.0.len(), 2);

    let mut editor = Editor::new();
    editor.settings().pose_path = path;
    let ace = editor.card(Name::new("Ace"));
    assert!(editor.shows("Select King") && editor.shows("Matches nothing"));
    editor.click("Give to selection: King");
    assert_eq!(editor.affine(ace), Some(kx(2.0)));
    editor.click("Load");
    assert_eq!(editor.affine(ace), Some(kx(1.0)));
    editor.click("Undo");
    assert_eq!(editor.affine(ace), Some(kx(2.0)));
}

#[test]
fn a_missing_broken_or_newer_file_is_reported_and_left_as_it_is() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("pose.affine.ron");
    let mut editor = Editor::new();
    editor.settings().pose_path = path.clone();
    let card = editor.card(Name::new("Ace"));
    editor.click("Switch Affine");
    editor.click("Load");
    assert!(editor.shows("Did not load"));
    for (text, message) in
        [("(format: 1,\nentities: [oops", "line 2"), ("(format: 9, entities: [])", "newer")]
    {
        fs::write(&path, text).unwrap();
        for button in ["Load", "Save"] {
            editor.click(button);
            assert!(editor.shows(message), "{button} {text}");
        }
        assert_eq!(fs::read_to_string(&path).unwrap(), text);
    }
    assert_eq!(editor.affine(card), Some(Affine::IDENTITY));
}

#[test]
fn what_was_typed_is_saved_without_enter() {
    let folder = tempfile::tempdir().unwrap();
    for by_key in [false, true] {
        let mut editor = Editor::new();
        let path = folder.path().join(format!("{by_key}.affine.ron"));
        editor.settings().pose_path = path.clone();
        editor.card((Name::new("Ace"), Affine::IDENTITY));
        editor.click("Shear x");
        editor.send(Event::Text("0.25".into()));
        if by_key {
            editor.press(Modifiers::COMMAND, Key::S)
        } else {
            editor.click("Save")
        }
        let saved = AffinePose::load(path).unwrap();
        let (_, entry) = saved.table.entries().next().unwrap();
        assert_eq!(entry[&crate::pose::field::Field::Affine], Some(kx(0.25)).into());
    }
}

#[test]
fn the_panel_says_what_becomes_of_an_edit_and_does_not_jump() {
    let mut editor = Editor::new();
    let parent = editor.spawn(Name::new("Rig"));
    let card = editor.card((Affine::IDENTITY, ChildOf(parent)));
    let place = editor.widget("Shear x").rect();
    editor.enter("Shear x", "1");
    assert!(editor.shows("unsaved") && editor.shows("Not saved") && !editor.shows("overwrites"));
    editor.insert(card, kx(0.0));
    assert!(editor.shows("Game overwrites it"));
    editor.enter("Transform Scale x", "wide");
    assert_eq!(editor.widget("Shear x").rect(), place);
    editor.click("OK");
    editor.harness.get_by_label_contains("Parent: ").click_accesskit();
    editor.settle();
    assert_eq!(editor.settings().selection, Some(parent));
}

#[test]
fn the_panel_gives_the_line_that_applies_the_file_until_the_game_has_it() {
    let folder = tempfile::tempdir().unwrap();
    let mut editor = Editor::new();
    editor.world().insert_resource(crate::inspector::actions::AssetFolder(folder.path().into()));
    editor.settings().pose_path = folder.path().join("poses/one.affine.ron");
    editor.card(Name::new("Ace"));
    let line = "commands.spawn(ApplyPoseFile::new(\"poses/one.affine.ron\"));";
    assert!(editor.shows("Nothing applies") && editor.shows(line));
    editor.click("Switch Affine");
    assert!(editor.shows("unsaved") && editor.shows("Nothing applies"));
    editor.press(Modifiers::NONE, Key::F3);
    editor.press(Modifiers::COMMAND, Key::S);
    assert!(
        editor.shows("Saved one.affine.ron")
            && editor.shows("Nothing applies")
            && !editor.shows("unsaved")
    );

    editor.world().spawn(crate::ApplyPoseFile::new("one.affine.ron"));
    editor.settle();
    assert!(editor.shows("Nothing applies"), "that is another file");
    editor.world().spawn(crate::ApplyPoseFile::new("poses/one.affine.ron"));
    editor.press(Modifiers::NONE, Key::F3);
    assert!(!editor.shows("Nothing applies"));
    editor.press(Modifiers::COMMAND, Key::O);
    assert!(editor.shows("Loaded one.affine.ron"));
}
