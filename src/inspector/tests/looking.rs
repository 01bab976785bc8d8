//! Zooming, panning and framing, in a game whose camera follows its hero.

use super::*;

#[test]
fn a_drag_moves_by_what_the_pointer_moved_though_the_camera_follows() {
    let mut editor = Editor::new();
    let level = editor.level();
    editor.button(screen(20.0, 20.0), true);
    editor.point_at(screen(50.0, 20.0));
    editor.harness.run_steps(60);
    assert!(editor.drawn_at(vec2(30.0, 0.0)).abs_diff_eq(screen(30.0, 0.0), 1e-2));
    editor.button(screen(50.0, 20.0), false);
    assert!(editor.position(level.hero).abs_diff_eq(vec2(30.0, 0.0), 1e-3));
    assert!(editor.drawn_at(vec2(30.0, 0.0)).abs_diff_eq(screen(0.0, 0.0), 1e-2));
}

#[test]
fn the_view_is_zoomed_panned_and_framed_and_then_is_the_games_again() {
    let give_back: [fn(&mut Editor); 3] = [
        |editor| editor.press(Modifiers::NONE, Key::F3),
        |editor| editor.settings().visible = false,
        |editor| editor.click("Back to the game's view"),
    ];
    for give_back in give_back {
        let mut editor = Editor::new();
        let level = editor.level();
        let pointer = screen(-300.0, 0.0);
        editor.point_at(pointer);
        let (unit, delta) = (egui::MouseWheelUnit::Line, egui::vec2(0.0, 2.0));
        editor.send(Event::MouseWheel {
            unit,
            delta,
            phase: egui::TouchPhase::Move,
            modifiers: Modifiers::NONE,
        });
        assert!(editor.drawn_at(vec2(-300.0, 0.0)).abs_diff_eq(pointer, 1e-2));
        assert!(editor.drawn_at(vec2(-200.0, 0.0)).abs_diff_eq(pointer + vec2(144.0, 0.0), 1e-2));

        let moved = pointer + vec2(40.0, 30.0);
        editor.send(button_event(egui::PointerButton::Middle, pointer, true));
        editor.point_at(moved);
        editor.send(button_event(egui::PointerButton::Middle, moved, false));
        editor.insert(level.hero, Transform::from_xyz(500.0, 0.0, 0.0));
        assert!(editor.drawn_at(vec2(-300.0, 0.0)).abs_diff_eq(moved, 1e-2));
        assert_eq!(
            (editor.position(editor.camera), editor.tap(moved)),
            (vec2(500.0, 0.0), Some(level.sign))
        );

        editor.insert(level.sign, Transform::from_xyz(9000.0, 0.0, 0.0));
        editor.press(Modifiers::NONE, Key::F);
        let (middle, corner) =
            (editor.drawn_at(vec2(9000.0, 0.0)), editor.drawn_at(vec2(8950.0, 50.0)));
        assert!((450.0..520.0).contains(&middle.x) && (middle.y - 480.0).abs() < 1.0, "{middle}");
        assert!((corner - middle).abs_diff_eq(Vec2::splat(-240.0), 1.0), "{corner}");

        give_back(&mut editor);
        editor.settle();
        assert!(editor.drawn_at(vec2(510.0, 0.0)).abs_diff_eq(screen(10.0, 0.0), 1e-2));
    }
}

#[test]
fn every_handle_of_a_bar_in_the_windows_corner_can_be_grabbed() {
    let mut editor = Editor::new();
    let place = Transform::from_xyz(-490.0, 460.0, 0.0).with_scale(vec3(3.0, 0.4, 1.0));
    editor.card(place);
    let cage = editor.world().resource::<Session>().views.canvas.cage().unwrap().clone();
    for handle in cage.knobs() {
        let at = cage.position(handle);
        assert!(
            at.cmpge(Vec2::ONE).all() && cage.handle_at(at) == Some(handle),
            "{handle:?} at {at}"
        );
    }
}

#[test]
fn the_panel_fits_a_small_window_is_resized_and_docks_to_the_other_side() {
    let mut editor = Editor::in_window(vec2(1280.0, 720.0));
    editor.card((Name::new("Ace"), kx(0.5)));
    let list = editor.widget("Height of the list").rect().top();
    assert!(editor.widget("Transform Scale y").rect().bottom() < list);
    editor.drag(vec2(969.0, 400.0), vec2(880.0, 400.0));
    assert!((880.0..900.0).contains(&editor.widget("Play").rect().left()));
    editor.click("Dock to the other side");
    assert!(editor.widget("Play").rect().left() < 20.0);
    assert_eq!(editor.tap(vec2(1200.0, 100.0)), None);
}
