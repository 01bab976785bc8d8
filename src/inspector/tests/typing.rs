//! The selection's fields.

use super::*;
use crate::prelude::AffineEditor;

#[test]
fn a_typed_y_skew_is_still_there_after_another_selection() {
    let mut editor = Editor::new();
    let card = editor.card(Affine::IDENTITY);
    editor.click("angle");
    editor.enter("Shear y", "35");
    assert_same(editor.affine(card), Affine::from_shear_y(0.7002));
    editor.card(turn(10.0));
    editor.select(Some(card));
    assert_eq!([editor.field("Shear y"), editor.field("Rotate")], ["35°", "0°"]);
}

#[test]
fn editing_one_part_keeps_the_others_even_through_a_collapse() {
    let mut editor = Editor::new();
    let card = editor.card(kx(0.5));
    editor.enter("Rotate", "30");
    assert_same(editor.affine(card), turn(30.0) * kx(0.5));
    editor.enter("Scale x", "0");
    assert!(editor.shows("collapsed"));
    editor.enter("Scale x", "1");
    assert_same(editor.affine(card), turn(30.0) * kx(0.5));
    editor.enter("Shear x", "2");
    editor.click("Reset Shear x");
    assert_same(editor.affine(card), turn(30.0) * kx(0.5));
}

#[test]
fn a_field_follows_the_game_even_while_it_has_the_focus() {
    let mut editor = Editor::new();
    let card = editor.card(turn(10.0));
    editor.insert(card, turn(20.0));
    assert_eq!(editor.field("Rotate"), "20°");
    editor.click("Rotate");
    editor.insert(card, turn(30.0));
    editor.press(Modifiers::NONE, Key::Enter);
    assert_eq!((editor.field("Rotate"), editor.affine(card)), ("30°".into(), Some(turn(30.0))));
}

#[test]
fn a_change_by_the_game_shows_in_as_few_fields_as_it_can() {
    let mut editor = Editor::new();
    let card = editor.card(turn(30.0) * kx(0.5));
    let fields = |editor: &Editor| {
        ["Rotate", "Shear x", "Shear y", "Scale x"].map(|label| editor.field(label))
    };
    assert_eq!(fields(&editor), ["30°", "0.5", "0", "1"]);
    editor.enter("Shear y", "0.25");
    editor.insert(card, turn(30.0) * kx(0.5) * Affine::from_shear_y(2.0));
    assert_eq!(fields(&editor), ["30°", "0.5", "2", "1"]);
    editor.card(turn(-10.0) * Affine::from_shear_y(0.5));
    assert_eq!(fields(&editor), ["-10°", "0", "0.5", "1"]);
}

#[test]
fn the_matrix_and_the_parts_keep_in_step() {
    let mut editor = Editor::new();
    editor.card(Affine::IDENTITY);
    editor.enter("Matrix a", "-2");
    assert_eq!([editor.field("Scale x"), editor.field("Rotate")], ["-2", "0°"]);
    assert!(editor.shows("mirrored") && editor.shows("Determinant -2"));
    editor.enter("Shear x", "0.25");
    assert_eq!(editor.field("Matrix c"), "0.25");
}

#[test]
fn what_is_not_a_finite_number_is_refused() {
    let mut editor = Editor::new();
    let card = editor.card(kx(0.5));
    for text in ["NaN", "inf", "1e39", "wide"] {
        editor.enter("Shear x", text);
        assert!(editor.shows("Refused"), "{text}");
        assert_eq!(editor.affine(card), Some(kx(0.5)));
    }
}

#[test]
fn buttons_add_preset_and_remove_the_affine_and_the_transform_is_editable() {
    let mut editor = Editor::new();
    let card = editor.card(Transform::from_xyz(0.0, 0.0, 7.0));
    editor.click("Switch Affine");
    assert_eq!(editor.affine(card), Some(Affine::IDENTITY));
    editor.click("Presets");
    editor.click("Isometric right");
    assert_same(editor.affine(card), Affine::from_axes(vec2(0.866, 0.5), Vec2::Y));
    editor.click("Switch Affine");
    assert_eq!(editor.affine(card), None);
    editor.enter("Transform Position x", "12.5");
    assert_eq!(editor.world().get(card), Some(&Transform::from_xyz(12.5, 0.0, 7.0)));
}

#[test]
fn looking_flags_nothing_as_changed() {
    let mut editor = Editor::new();
    let card = editor.card((
        Transform::from_rotation(Quat::from_rotation_z(0.123_456_7)),
        turn(33.333_33) * kx(0.123_456_7),
    ));
    let ticks = |editor: &mut Editor| {
        let card = editor.world().entity(card);
        [
            card.get_ref::<Transform>().unwrap().last_changed(),
            card.get_ref::<Affine>().unwrap().last_changed(),
        ]
    };
    let before = ticks(&mut editor);
    for label in ["Shear x", "Matrix c", "Transform Rotation", "angle", "CSS", "Parent chain"] {
        editor.click(label);
    }
    let corner = editor.handle(GizmoHandle::Scale(Vec2::ONE));
    editor.drag(corner, corner);
    assert_eq!(ticks(&mut editor), before);
}

#[test]
fn the_widget_works_in_anyones_ui() {
    let show = |ui: &mut egui::Ui, (affine, edits): &mut (Affine, u32)| {
        *edits += u32::from(ui.add(AffineEditor::new(affine)).changed());
    };
    let mut harness = Harness::new_ui_state(show, (turn(90.0) * kx(0.5), 0));
    harness.get_by_label("Reset Rotate").click();
    harness.run();
    assert_same(Some(harness.state().0), kx(0.5));
    assert_eq!(harness.state().1, 1);
}

#[test]
fn typed_text_stays_while_the_game_moves_the_value_and_escape_drops_it() {
    let mut editor = Editor::new();
    let card = editor.card(kx(0.5));
    editor.click("Shear x");
    editor.send(Event::Text("2".into()));
    editor.insert(card, kx(0.7));
    assert_eq!(editor.field("Shear x"), "2");
    editor.press(Modifiers::NONE, Key::Escape);
    assert_eq!((editor.affine(card), editor.settings().selection), (Some(kx(0.7)), Some(card)));
}

#[test]
fn tab_is_the_games_until_a_field_is_clicked() {
    let mut editor = Editor::new();
    editor.card(kx(0.5));
    let holds_keyboard =
        |editor: &mut Editor| editor.world().resource::<Session>().views.holds_keyboard();
    for keys in [Modifiers::NONE, Modifiers::SHIFT] {
        editor.press(keys, Key::Tab);
        assert!(!holds_keyboard(&mut editor));
    }
    editor.click("Matrix a");
    editor.press(Modifiers::NONE, Key::Tab);
    assert!(holds_keyboard(&mut editor) && editor.widget("Matrix c").is_focused());
}

#[test]
fn a_ui_node_has_a_row_and_the_fields_of_an_affine_but_no_transform() {
    let mut editor = Editor::new();
    editor.settle();
    let node = editor.world().spawn((Name::new("Health bar"), Node::default())).id();
    editor.settle();
    editor.click("Health bar");
    editor.click("Switch Affine");
    editor.enter("Shear x", "0.5");
    assert_same(editor.world().get::<crate::UiAffine>(node).map(|affine| affine.0), kx(0.5));
    assert!(!editor.shows("Transform Position") && editor.world().get::<Transform>(node).is_none());
}
