//! A panel that holds still, its list, and its small tools.

use std::fs;

use super::*;

impl Editor {
    fn middle_of(&self, label: &str) -> Vec2 {
        <[f32; 2]>::from(self.widget(label).rect().center()).into()
    }

    fn saved_text(&mut self) -> String {
        self.click("Save");
        fs::read_to_string(&self.settings().pose_path).unwrap_or_default()
    }
}

#[test]
fn nothing_moves_when_the_selection_changes_and_a_double_click_frames_its_row() {
    let mut editor = Editor::in_window(vec2(1280.0, 720.0));
    let far = Transform::from_xyz(5000.0, 0.0, 0.0);
    let [plain, leaning] =
        ["Plain", "Leaning"].map(|name| editor.spawn((Name::new(name), square(), far)));
    editor.insert(leaning, kx(0.5));
    let fixed = ["Lock Leaning", "Height of the tree", "Height of the list", "Edits"];
    let places = fixed.map(|label| editor.widget(label).rect());
    assert_eq!(editor.double_tap(editor.middle_of("Leaning")), Some(leaning));
    assert_eq!(
        (fixed.map(|label| editor.widget(label).rect()), editor.affine(leaning)),
        (places, Some(kx(0.5)))
    );
    assert!(editor.drawn_at(vec2(5000.0, 0.0)).abs_diff_eq(vec2(484.0, 360.0), 1.0));

    editor.insert(plain, Affine::IDENTITY);
    let fields = ["Switch Affine", "Shear x", "Transform Position x", "Add"];
    let places = fields.map(|label| editor.widget(label).rect());
    editor.select(Some(plain));
    editor.enter("Transform Position x", "1");
    assert_eq!(fields.map(|label| editor.widget(label).rect()), places);

    let grip = editor.middle_of("Height of the tree");
    editor.drag(grip, grip + vec2(0.0, 60.0));
    assert!((editor.widget("Shear x").rect().top() - places[1].top() - 60.0).abs() <= 1.0);
}

#[test]
fn the_arrow_keys_walk_the_tree_while_it_has_the_focus() {
    let mut editor = Editor::new();
    let level = editor.level();
    editor.click("Level");
    for key in [Key::ArrowRight, Key::ArrowRight, Key::ArrowDown] {
        editor.press(Modifiers::NONE, key);
    }
    assert_eq!(editor.selected(), [level.sign]);
    editor.press(Modifiers::NONE, Key::ArrowUp);
    assert_eq!(editor.selected(), [level.ground]);
    (0..2).for_each(|_| editor.press(Modifiers::NONE, Key::ArrowLeft));
    assert!(!editor.shows("Ground") && !editor.world().resource::<Model>().history.can_undo());

    editor.tap(screen(-300.0, 20.0));
    editor.press(Modifiers::NONE, Key::ArrowUp);
    assert_eq!(editor.position(level.sign), vec2(-300.0, 1.0));
    assert!(editor.saved_text().contains("transform: (y: 1.0),") && editor.shows("Edited"));
}

#[test]
fn a_file_that_cannot_be_read_or_names_nothing_is_shown_at_the_start() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("pose.affine.ron");
    fs::write(&path, "(format: 3,\nentities [])").unwrap();
    let mut editor = Editor::new();
    editor.settings().pose_path = path.clone();
    editor.card(Name::new("Reed"));
    assert!(editor.shows("Cannot read pose.affine.ron: line 2"));
    fs::write(&path, r#"(format: 3, entities: [(path: ["Rede"], affine: ())])"#).unwrap();
    fs::File::open(&path).unwrap().set_modified(std::time::UNIX_EPOCH).unwrap();
    editor.harness.run_steps(31);
    assert!(
        !editor.shows("Cannot read")
            && editor.shows("Select Rede")
            && editor.shows("Matches nothing")
    );
    editor.click("Remove: Rede");
    assert!(!editor.saved_text().contains("Rede"));
}

#[test]
fn the_list_selects_reverts_and_says_what_a_restore_would_bring() {
    let mut editor = Editor::new();
    let trees =
        [-200.0, 100.0].map(|x| editor.card((Name::new("Tree"), Transform::from_xyz(x, 0.0, 0.0))));
    editor.enter("Shear x", "1");
    assert!(editor.shows("Edited for this one alone"));
    let mut next_run = Editor::new();
    next_run.settings().pose_path = editor.settings().pose_path.clone();
    next_run.settle();
    assert!(next_run.shows("An earlier run did not save Tree at 100, 0 (affine)."));

    editor.select(None);
    editor.click("Select Tree at 100, 0");
    assert_eq!(editor.selected(), [trees[1]]);
    editor.click("Revert: Tree at 100, 0");
    assert_eq!(editor.affine(trees[1]), None);
    editor.click("Undo");
    assert!(editor.shows("Undid the affine of Tree at 100, 0."));
    editor.click("Apply to all");
    assert!(editor.affine(trees[0]) == Some(kx(1.0)) && editor.shows("Edited for all 2: affine"));
}

#[test]
fn a_small_sprite_is_moved_by_its_middle_and_a_pivot_alone_is_not_saved() {
    let mut editor = Editor::new();
    let coin = editor.card(Transform::from_scale(vec3(0.4, 0.4, 1.0)));
    editor.drag(screen(0.0, 0.0), screen(30.0, 20.0));
    assert_eq!((editor.position(coin), editor.affine(coin)), (vec2(30.0, 20.0), None));
    editor.card(Transform::from_xyz(-200.0, 0.0, 0.0));
    editor.drag_handle(GizmoHandle::Pivot, vec2(10.0, 10.0), Modifiers::NONE);
    assert_eq!(editor.field("Pivot x"), "10");
    assert!(!editor.saved_text().contains("affine"));
}

#[test]
fn dragged_numbers_have_the_digits_that_the_zoom_can_tell() {
    for (zoom, position, shear) in [
        (1.0, "xy: (17.0, 0.0)", "y_axis: (0.17, 1.0)"),
        (0.3, "xy: (5.2, 0.0)", "y_axis: (0.052, 1.0)"),
    ] {
        let mut editor = Editor::new();
        editor.insert(editor.camera, Transform::from_scale(vec3(zoom, zoom, 1.0)));
        editor.card(Name::new("Ace"));
        editor.drag(screen(20.0, 20.0), screen(37.37, 20.0));
        editor.drag_handle(GizmoHandle::Shear(Vec2::Y), vec2(17.37, 0.0), Modifiers::NONE);
        let text = editor.saved_text();
        assert!(text.contains(position) && text.contains(shear), "{text}");
    }
}

#[test]
fn scrubbing_a_mixed_number_moves_each_by_as_much() {
    let mut editor = Editor::new();
    let cards = [-300.0, 0.0].map(|x| editor.spawn((square(), Transform::from_xyz(x, 0.0, 0.0))));
    editor.settle();
    editor.drag(screen(-500.0, 200.0), screen(200.0, -200.0));
    let field = editor.middle_of("Transform Position x");
    editor.drag(field, field + vec2(40.0, 0.0));
    let [left, right] = cards.map(|card| editor.position(card).x);
    assert!(right > 5.0 && right - left == 300.0, "{left}, {right}");
}

#[test]
fn a_drag_ends_when_the_window_loses_the_focus() {
    let mut editor = Editor::new();
    let card = editor.card(());
    for (from, moves) in [
        (screen(20.0, 20.0), vec2(30.0, 0.0)),
        (editor.middle_of("Transform Position x"), vec2(45.0, 0.0)),
    ] {
        let set_focus = |editor: &mut Editor, focused| {
            let world = editor.world();
            world.query::<&mut Window>().single_mut(world).unwrap().focused = focused;
            editor.settle();
        };
        set_focus(&mut editor, true);
        editor.button(from, true);
        editor.point_at(from + vec2(30.0, 0.0));
        set_focus(&mut editor, false);
        editor.point_at(from + vec2(90.0, 0.0));
        assert_eq!(editor.position(card), moves);
        editor.button(from, false);
    }
    assert_eq!(editor.world().resource::<Model>().history.steps(), 2);
}

#[test]
fn a_typed_shear_leaves_a_sprites_foot_in_place() {
    let mut editor = Editor::new();
    let sign = editor.card(Sprite::sized(Vec2::splat(100.0)));
    editor.enter("Shear x", "0.3");
    assert_same(editor.affine(sign), kx(0.3).about(vec2(0.0, -50.0)));
    editor.click("Reset Shear x");
    assert_eq!(editor.affine(sign), None);
}

#[test]
#[cfg(all(feature = "shadows", feature = "motion"))]
fn a_hero_with_a_caster_and_a_spring_fits_a_low_window() {
    let mut editor = Editor::in_window(vec2(1280.0, 720.0));
    editor.settings().pose_path = AffineInspector::default().pose_path;
    editor.world().spawn(crate::ApplyPoseFile::new("none.affine.ron"));
    editor.card((crate::Caster2d::default(), crate::Spring2d::default()));
    assert!(!editor.shows("Shear x"));
    let [last, end] = ["Sun", "Height of the list"].map(|label| editor.widget(label).rect());
    let spring = editor.harness.query_all_by_label_contains("Spring ").map(|it| it.rect().bottom());
    let lowest = spring.fold(0.0, f32::max);
    assert!(0.0 < lowest && lowest <= end.top(), "{lowest} against {end:?} and {last:?}");
}

#[test]
fn on_macos_the_hints_say_cmd() {
    let mut editor = Editor::new();
    editor.card(());
    assert!(editor.shows("Ctrl+"));
    editor.harness.ctx.set_os(egui::os::OperatingSystem::Mac);
    editor.settle();
    assert!(editor.shows("Cmd+") && !editor.shows("Ctrl"));
}

/// In a debug build, egui logs each widget whose id has changed, and draws a red frame round it.
#[test]
fn a_change_of_level_changes_no_widgets_id() {
    let mut editor = Editor::new();
    editor.harness.ctx.all_styles_mut(|style| style.debug.warn_if_rect_changes_id = true);
    let mut level = Vec::new();
    for round in 0..6u8 {
        level.drain(..).for_each(|it| _ = editor.world().despawn(it));
        let thing = |index: u8| (Name::new(format!("Thing {}", (index + round) % 4)), square());
        level.extend((0..2 + round % 3).map(|index| editor.spawn(thing(index))));
        editor.world().entity_mut(level[usize::from(round % 2)]).insert(kx(0.5));
        editor.world().spawn((Transform::default(), ChildOf(level[usize::from(round / 2 % 2)])));
        for _ in 0..3 {
            editor.harness.step();
            let red = editor.harness.output().shapes.iter().find(|it| {
                matches!(&it.shape, egui::Shape::Rect(it) if it.stroke.color == egui::Color32::RED)
            });
            assert!(red.is_none(), "in round {round}: {red:?}");
        }
        editor.select(Some(level[0]));
        editor.enter("Transform Position x", "7");
    }
}

#[test]
fn a_reset_brings_back_the_original_value_and_stores_nothing() {
    let mut editor = Editor::new();
    let scaled = Transform::from_scale(Vec3::splat(0.6));
    let card = editor.card((Name::new("Ace"), scaled));
    for field in ["Transform Scale x", "Shear x"] {
        editor.enter(field, "2");
        editor.click(&format!("Reset {field}"));
    }
    assert_eq!((editor.affine(card), editor.world().get(card)), (None, Some(&scaled)));
    assert_eq!(editor.saved_text(), "");
}

#[test]
fn a_flip_mirrors_the_lean_and_an_affine_comes_back_as_it_was() {
    let mut editor = Editor::new();
    let card = editor.card(kx(0.5));
    editor.click("Flip across");
    assert_same(editor.affine(card), Affine::from_axes(Vec2::NEG_X, vec2(-0.5, 1.0)));
    editor.click("Flip up");
    (0..2).for_each(|_| editor.click("Switch Affine"));
    assert_same(editor.affine(card), Affine::from_axes(Vec2::NEG_X, vec2(-0.5, -1.0)));
    assert_eq!(editor.field("Shear x"), "0.5");
}

#[test]
#[cfg(feature = "shadows")]
fn a_look_is_copied_whole_and_a_component_that_only_some_have_is_mixed() {
    use egui_kittest::kittest::NodeT;

    use crate::prelude::{Caster2d, Lamp2d};
    let mut editor = Editor::new();
    let other = editor.spawn((square(), Lamp2d::default(), Transform::from_xyz(-300.0, 0.0, 2.0)));
    let (caster, scale) = (Caster2d::default().with_height(4.0), vec3(1.5, 1.0, 1.0));
    editor.card((kx(0.5), caster, Transform::from_scale(scale)));
    editor.harness.event(Event::Copy);
    editor.harness.step();
    let [egui::OutputCommand::CopyText(look)] =
        &editor.harness.output().platform_output.commands.clone()[..]
    else {
        panic!("nothing was copied");
    };
    editor.drag(screen(-500.0, 200.0), screen(200.0, -200.0));
    assert_eq!(
        editor.widget("Switch Shadow").accesskit_node().toggled(),
        Some(egui::accesskit::Toggled::Mixed)
    );

    editor.send(Event::Paste(look.replace('\n', "\r\n")));
    let pasted = editor.world().entity(other);
    assert_eq!(
        (pasted.get(), pasted.get(), pasted.get::<Lamp2d>(), pasted.get()),
        (
            Some(&kx(0.5)),
            Some(&caster),
            None,
            Some(&Transform::from_xyz(-300.0, 0.0, 2.0).with_scale(scale))
        )
    );
    editor.click("Undo");
    assert_eq!((editor.affine(other), editor.world().get(other)), (None, Some(&Lamp2d::default())));
}
