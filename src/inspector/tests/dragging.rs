//! The handles on the canvas.

use bevy::camera::Viewport;

use super::*;
use crate::compose::Inherit2d;

const NONE: Modifiers = Modifiers::NONE;

#[test]
fn handles_are_placed_and_grabbed_within_a_viewport() {
    let mut editor = Editor::new();
    let viewport =
        Viewport { physical_position: uvec2(200, 0), physical_size: uvec2(600, 600), ..default() };
    editor.insert(
        editor.camera,
        camera(Camera { viewport: Some(viewport), ..default() }, vec2(800.0, 600.0)),
    );
    editor.card(());
    assert_eq!(editor.handle(GizmoHandle::Pivot), vec2(500.0, 300.0));
    editor.drag(vec2(500.0, 300.0), vec2(520.0, 290.0));
    assert_eq!([editor.field("Pivot x"), editor.field("Pivot y")], ["20", "10"]);
}

#[test]
fn dragging_the_body_moves_the_transform_in_the_parents_plane() {
    let mut editor = Editor::new();
    let parent = editor.spawn(kx(1.0));
    let card = editor.card(ChildOf(parent));
    editor.drag(screen(25.0, 0.0), screen(25.0, 10.0));
    assert!(editor.position(card).abs_diff_eq(vec2(-10.0, 10.0), 1e-3));
    assert_eq!(editor.affine(card), None);
}

#[test]
fn rotation_follows_the_pointer_under_a_mirror() {
    let mut editor = Editor::new();
    let parent = editor.spawn(Affine::from_scale(vec2(-1.0, 1.0)));
    let card = editor.card(ChildOf(parent));
    let from = editor.handle(GizmoHandle::Rotate);
    let reach = from.distance(screen(0.0, 0.0));
    editor.drag(from, screen(-0.5 * reach, 0.866_025 * reach));
    assert_same(editor.affine(card), turn(-30.0));
}

#[test]
fn the_top_edge_slides_over_a_fixed_bottom_edge_wherever_the_pivot_is() {
    for pivot in ["0", "30", "-400"] {
        let mut editor = Editor::new();
        let card = editor.card(Affine::IDENTITY);
        editor.enter("Pivot y", pivot);
        editor.drag(screen(25.0, 50.0), screen(75.0, 50.0));
        assert_same(editor.affine(card), kx(0.5).with_translation(vec2(25.0, 0.0)));
    }
}

#[test]
fn something_with_no_height_is_not_sheared() {
    let mut editor = Editor::new();
    let card = editor.card(());
    editor.insert(card, Aabb::from_min_max(Vec3::X * -50.0, Vec3::X * 50.0));
    editor.drag_handle(GizmoHandle::Shear(Vec2::Y), vec2(50.0, 0.0), NONE);
    assert_eq!((editor.affine(card), editor.position(card)), (None, Vec2::ZERO));
}

#[test]
fn a_corner_stays_under_the_pointer_under_any_parent_and_camera() {
    let mirror = Affine::from_scale(vec2(-1.2, 0.8));
    for (parent, view, inherit) in [
        (kx(0.7) * mirror, turn(25.0), Inherit2d::All),
        (turn(100.0), kx(-0.5) * Affine::from_scale(Vec2::splat(0.5)), Inherit2d::All),
        (kx(0.7) * mirror, mirror, Inherit2d::Direction),
    ] {
        let mut editor = Editor::new();
        editor.insert(editor.camera, view);
        let parent = editor.spawn(parent);
        let card = editor.card((ChildOf(parent), inherit, turn(15.0) * kx(0.2)));
        let drawn = |editor: &mut Editor, corner: f32| {
            let (world, camera) = (editor.harness.state().world(), editor.camera);
            let point = world
                .get::<GlobalTransform>(card)
                .unwrap()
                .to_affine_2d()
                .transform_point(Vec2::splat(corner));
            let view = world.get::<Camera>(camera).unwrap();
            view.world_to_viewport(world.get(camera).unwrap(), point.extend(0.0)).unwrap()
        };
        let (grabbed, opposite) = (drawn(&mut editor, 50.0), drawn(&mut editor, -50.0));
        let goal = grabbed + vec2(31.0, -17.0);
        editor.drag(grabbed, goal);
        assert!(drawn(&mut editor, 50.0).abs_diff_eq(goal, 1.0));
        assert!(drawn(&mut editor, -50.0).abs_diff_eq(opposite, 0.01));
    }
}

#[test]
fn keys_snap_keep_proportions_and_act_about_the_pivot() {
    let scaled = |x, y| Affine::from_scale(vec2(x, y));
    let rows = [
        (
            GizmoHandle::Scale(Vec2::ONE),
            vec2(100.0, 0.0),
            Modifiers::SHIFT,
            scaled(1.5, 1.5).with_translation(Vec2::splat(25.0)),
        ),
        (GizmoHandle::Scale(Vec2::X), vec2(50.0, 0.0), Modifiers::ALT, scaled(2.0, 1.0)),
        (
            GizmoHandle::Shear(Vec2::Y),
            vec2(97.0, 0.0),
            Modifiers::COMMAND,
            kx(1.0).with_translation(vec2(50.0, 0.0)),
        ),
        (GizmoHandle::Shear(Vec2::X), vec2(0.0, -25.0), Modifiers::ALT, Affine::from_shear_y(0.5)),
        (GizmoHandle::Rotate, vec2(-90.0, 85.0), Modifiers::COMMAND, turn(90.0)),
    ];
    for (handle, by, keys, expected) in rows {
        let mut editor = Editor::new();
        let card = editor.card(());
        editor.drag_handle(handle, by, keys);
        assert_same(editor.affine(card), expected);
    }
}

#[test]
fn arrows_nudge_and_escape_cancels_a_drag() {
    let mut editor = Editor::new();
    let card = editor.card(());
    editor.press(NONE, Key::ArrowUp);
    editor.press(Modifiers::SHIFT, Key::ArrowLeft);
    assert!(editor.position(card).abs_diff_eq(vec2(-10.0, 1.0), 1e-4));

    let from = editor.handle(GizmoHandle::Shear(Vec2::Y));
    editor.button(from, true);
    editor.point_at(from + 40.0);
    assert!(editor.affine(card).is_some() && editor.shows("cancel"));
    assert_eq!(editor.world().resource::<Session>().cursor, egui::CursorIcon::ResizeHorizontal);
    editor.press(NONE, Key::Escape);
    editor.button(from + 60.0, false);
    assert_eq!((editor.affine(card), editor.settings().selection), (None, Some(card)));
}

#[test]
fn an_entity_without_bounds_gets_its_childrens() {
    let mut editor = Editor::new();
    let group = editor.spawn(());
    for x in [-200.0, 100.0] {
        editor.card((Transform::from_xyz(x, 0.0, 0.0), ChildOf(group)));
    }
    editor.select(Some(group));
    assert!(
        editor.handle(GizmoHandle::Scale(Vec2::NEG_ONE)).abs_diff_eq(screen(-250.0, -50.0), 0.01)
    );
}

#[test]
fn under_a_collapsed_parent_the_handles_are_off_and_say_why() {
    let mut editor = Editor::new();
    let parent = editor.spawn((Name::new("Page"), Affine::from_scale(Vec2::Y)));
    let card = editor.card(ChildOf(parent));
    assert!(editor.shows("The handles are off: the parent \"Page\""));
    editor.drag(screen(0.0, 20.0), screen(30.0, 40.0));
    assert_eq!(editor.position(card), Vec2::ZERO);
}

#[test]
fn the_selection_may_be_despawned_in_mid_drag() {
    let mut editor = Editor::new();
    let card = editor.card(());
    editor.button(screen(20.0, 20.0), true);
    editor.point_at(screen(40.0, 40.0));
    editor.world().despawn(card);
    editor.button(screen(60.0, 60.0), false);
    assert_eq!(editor.settings().selection, None);
    assert!(!editor.world().resource::<Model>().history.can_undo());
}

#[test]
fn thin_tiny_and_collapsed_things_are_moved_by_their_middle() {
    for size in [vec2(2.4, 0.06), vec2(0.06, 2.4), Vec2::splat(0.02), Vec2::ZERO] {
        for in_transform in [false, true] {
            let mut editor = Editor::new();
            let card = editor.card(());
            if in_transform {
                editor.insert(card, Transform::from_scale(size.extend(1.0)));
            } else {
                editor.insert(card, Affine::from_scale(size));
            }
            let before = editor.affine(card);
            editor.drag(screen(0.0, 0.0), screen(30.0, 20.0));
            assert!(editor.position(card).abs_diff_eq(vec2(30.0, 20.0), 1e-3), "{size}");
            assert_eq!(editor.affine(card), before);
        }
    }
}

#[test]
fn what_is_scaled_to_nothing_grows_again() {
    let mut editor = Editor::new();
    let card = editor.card(());
    editor.drag_handle(GizmoHandle::Scale(Vec2::ONE), vec2(-100.0, 100.0), NONE);
    assert!(editor.drawn_size(card).length() < 1e-3);
    editor.drag_handle(GizmoHandle::Scale(Vec2::ONE), vec2(80.0, -40.0), NONE);
    assert!(editor.drawn_size(card).abs_diff_eq(vec2(80.0, 40.0), 1e-2));

    let flat = editor.card(Transform::from_scale(vec3(2.0, 0.0, 1.0)));
    editor.drag_handle(GizmoHandle::Scale(Vec2::Y), vec2(0.0, -60.0), NONE);
    assert!(editor.drawn_size(flat).abs_diff_eq(vec2(200.0, 60.0), 1e-2));
}

#[test]
fn a_turn_does_not_stretch_what_the_transform_scales() {
    for scale in [2.0, -2.0] {
        let mut editor = Editor::new();
        let card = editor.card(Transform::from_scale(vec3(scale, 1.0, 1.0)));
        let from = editor.handle(GizmoHandle::Rotate);
        editor.drag(from, screen(-200.0, 0.0));
        let drawn = editor.world().get::<GlobalTransform>(card).unwrap().to_affine_2d();
        assert_same(Some(drawn), turn(90.0) * Affine::from_scale(vec2(scale, 1.0)));
    }
}

#[test]
fn under_origin_the_body_follows_the_pointer_and_the_panel_chooses_it() {
    let mut editor = Editor::new();
    let parent = editor.spawn(turn(90.0));
    let card = editor.card(ChildOf(parent));
    editor.click("Inherits All");
    editor.click("Origin");
    assert_eq!(editor.world().get(card), Some(&Inherit2d::Origin));
    editor.drag(screen(20.0, 20.0), screen(20.0, 60.0));
    assert!(editor.position(card).abs_diff_eq(vec2(0.0, 40.0), 1e-3));
}

#[test]
fn in_play_the_canvas_takes_nothing_and_the_panel_still_edits() {
    let mut editor = Editor::new();
    let card = editor.card(Affine::IDENTITY);
    editor.press(NONE, Key::F3);
    editor.drag(screen(20.0, 20.0), screen(60.0, 20.0));
    editor.press(NONE, Key::ArrowUp);
    editor.press(NONE, Key::Escape);
    assert_eq!((editor.tap(screen(-300.0, 0.0)), editor.position(card)), (Some(card), Vec2::ZERO));
    editor.enter("Shear x", "1");
    assert_same(editor.affine(card), kx(1.0));
    editor.click("Edit");
    assert_eq!(editor.tap(screen(-300.0, 0.0)), None);
}
