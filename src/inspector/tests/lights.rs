//! Shadows, water and lamps, by their fields and their handles.

use super::*;
use crate::prelude::{AffinePose, Caster2d, Lamp2d, ShadowStyle2d, Sun2d, Water2d};

#[test]
fn components_are_added_edited_removed_undone_and_saved() {
    let mut editor = Editor::new();
    let card = editor.card(Name::new("Pond"));
    editor.click("Add");
    editor.click("Water");
    editor.harness.run_steps(30);
    editor.enter("Water Ripple", "7");
    editor.click("Water Side view");
    editor.click("Set Water Fade out at");
    editor.enter("Water Fade out at", "90");
    let water = Water2d::side_view().with_ripple(7.0).with_fade(90.0);
    assert_eq!(editor.world().get(card), Some(&water));
    editor.click("Switch Water");
    assert_eq!(editor.world().get::<Water2d>(card), None);
    editor.click("Undo");
    assert_eq!(editor.world().get(card), Some(&water));
    editor.click("Shadow style");
    editor.enter("Shadow style Softness", "3");
    editor.click("Save");

    let mut next_run = Editor::new();
    let card = next_run.card(Name::new("Pond"));
    AffinePose::load(&editor.settings().pose_path).unwrap().apply(next_run.world());
    assert_eq!(next_run.world().get(card), Some(&water));
    assert_eq!(next_run.world().resource::<ShadowStyle2d>().softness, 3.0);
}

#[test]
fn feet_the_tip_of_a_shadow_and_a_reach_are_dragged() {
    let mut editor = Editor::new();
    let level = editor.level();
    let caster = Caster2d::default().with_feet(vec2(0.0, -50.0));
    editor.insert(
        level.sign,
        (caster, Transform::from_xyz(-300.0, 0.0, 0.0).with_scale(Vec3::splat(2.0))),
    );
    editor.select(Some(level.sign));
    // It is 200 high, so its shadow ends 200 times the cast from its feet.
    assert!(editor.handle(GizmoHandle::ShadowTip).abs_diff_eq(screen(-180.0, -160.0), 1e-2));
    editor.drag_handle(GizmoHandle::ShadowTip, vec2(-220.0, 40.0), Modifiers::NONE);
    assert!(editor.world().resource::<Sun2d>().cast.abs_diff_eq(vec2(-0.5, -0.5), 1e-4));
    editor.drag_handle(GizmoHandle::Feet, vec2(10.0, -20.0), Modifiers::NONE);
    let feet = editor.world().get::<Caster2d>(level.sign).unwrap().feet.unwrap();
    assert!(feet.abs_diff_eq(vec2(5.0, -40.0), 1e-3), "{feet}");
    editor.click("Undo");
    editor.click("Undo");
    assert_eq!(
        (*editor.world().resource::<Sun2d>(), editor.world().get(level.sign)),
        (default(), Some(&caster))
    );

    editor.click("Add");
    editor.click("Lamp");
    assert!(editor.handle(GizmoHandle::Reach).abs_diff_eq(screen(200.0, 0.0), 1e-2));
    editor.drag(screen(200.0, 0.0), screen(-120.0, 240.0));
    assert!((editor.world().get::<Lamp2d>(level.sign).unwrap().reach - 300.0).abs() < 1e-2);
}
