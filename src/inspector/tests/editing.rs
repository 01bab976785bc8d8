//! Fields that edit several entities, and that are given back to the game.

use super::*;

#[test]
fn a_field_edits_all_that_is_selected_and_leaves_each_its_other_numbers() {
    let mut editor = Editor::new();
    let left = editor.spawn((square(), Transform::from_xyz(-300.0, 0.0, 1.0), turn(90.0)));
    let right = editor.spawn((square(), Transform::from_xyz(0.0, 0.0, 2.0)));
    editor.settle();
    editor.drag(screen(-500.0, 200.0), screen(200.0, -200.0));
    let fields = ["Transform Position x", "Transform Position y", "Transform Position z", "Rotate"];
    assert_eq!(fields.map(|name| editor.field(name)), ["mixed", "0", "mixed", "mixed"]);
    editor.enter("Shear x", "0.5");
    assert_same(editor.affine(left), turn(90.0) * kx(0.5));
    assert_same(editor.affine(right), kx(0.5));
    for z in [1.0, 2.0] {
        editor.enter("Transform Position z", &format!("{z:?}"));
        let places =
            [left, right].map(|card| editor.world().get::<Transform>(card).unwrap().translation);
        assert_eq!(places, [vec3(-300.0, 0.0, z), vec3(0.0, 0.0, z)]);
        editor.click("Undo");
    }
    editor.click("Undo");
    assert_eq!((editor.affine(left), editor.affine(right)), (Some(turn(90.0)), None));
}

#[test]
fn one_click_gives_a_field_back_to_the_game() {
    let mut editor = Editor::new();
    let card = editor.card((Name::new("Ace"), Transform::from_xyz(5.0, 0.0, 0.0)));
    assert!(!editor.shows("back to the game"));
    editor.enter("Transform Position x", "70");
    editor.enter("Transform Scale y", "2");
    editor.click("Save");
    editor.click("Give Position back to the game");
    assert_eq!(editor.position(card), vec2(5.0, 0.0));
    assert!(!editor.shows("Give Position back") && editor.shows("Give Scale back"));
    editor.click("Save");
    let text = std::fs::read_to_string(&editor.settings().pose_path).unwrap();
    assert!(text.contains("scale") && !text.contains("70"), "{text}");
    editor.click("Undo");
    assert_eq!(editor.position(card), vec2(70.0, 0.0));
}

#[test]
fn apply_to_all_is_offered_only_where_there_are_others() {
    let mut editor = Editor::new();
    editor.card((Name::new("Slime"), kx(0.0)));
    editor.enter("Shear x", "1");
    assert!(!editor.shows("Apply to all"));
    let other = editor.spawn(Name::new("Slime"));
    editor.settle();
    editor.click("Apply to all");
    assert_eq!(editor.affine(other), Some(kx(1.0)));
}

#[test]
fn paste_reads_the_individual_properties_of_css_in_their_order() {
    let parse =
        |text| crate::inspector::model::clipboard::parse(text, false, Some(vec2(200.0, 100.0)));
    for (text, expected) in [
        (".card { scale: 2; transform: skewX(45deg); }", [2.0, 0.0, 2.0, 2.0, 0.0, 0.0]),
        (
            "translate: 10px 20px; rotate: 90deg; transform: none;",
            [0.0, 1.0, -1.0, 0.0, 10.0, 20.0],
        ),
        ("scale: 2 50%; rotate: z 90deg; translate: 50%", [0.0, 2.0, -0.5, 0.0, 100.0, 0.0]),
        (
            "<p style=\"ROTATE: 1 0 0 90deg; scale: none; transform: rotateX(-90deg)\">",
            [1.0, 0.0, 0.0, 1.0, 0.0, 0.0],
        ),
        ("/* scale: 3; */ --scale: 4; transform: scale(2)", [2.0, 0.0, 0.0, 2.0, 0.0, 0.0]),
    ] {
        assert_same(parse(text).ok(), Affine::from_cols_array(expected));
    }
    for text in [
        "scale: var(--big); transform: none",
        "scale: 2; scale: 3",
        ".a { scale: 2 } .b { transform: none }",
        "rotate: ;",
    ] {
        assert!(parse(text).is_err_and(|error| error.starts_with("line 1")), "{text}");
    }
}
