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

#[test]
fn a_wall_is_dragged_and_a_key_is_picked_in_the_picture() {
    let mut editor = Editor::new();
    let place = Transform::from_scale(Vec3::splat(2.0));
    let house = editor.card((place, Caster2d::block(20.0).with_feet(vec2(0.0, -50.0))));
    editor.drag_handle(GizmoHandle::Wall, vec2(7.0, -30.0), Modifiers::NONE);
    assert_eq!(editor.world().get::<Caster2d>(house).unwrap().wall, Some(35.0));

    let texel = |x, _| image::Rgba(if x == 0 { [0, 255, 0, 255] } else { [0, 51, 255, 255] });
    let shore = Image::from_dynamic(image::RgbaImage::from_fn(2, 1, texel).into(), true, default());
    editor.world().init_resource::<Assets<TextureAtlasLayout>>();
    let image = editor.world().get_resource_or_init::<Assets<Image>>().add(shore);
    let sprite = Sprite { image, custom_size: Some(Vec2::splat(100.0)), ..default() };
    editor.world().entity_mut(house).remove::<Caster2d>();
    editor.insert(house, (sprite, Water2d::top_down(), InheritedVisibility::VISIBLE));
    editor.harness.run_steps(30);
    editor.click("Pick colour key");
    assert_eq!(editor.tap(screen(40.0, 10.0)), Some(house));
    let key = |editor: &mut Editor| editor.world().get::<Water2d>(house).unwrap().color_key;
    assert_eq!(key(&mut editor), Some(Color::srgb(0.0, 0.2, 1.0)));
    editor.click("Undo");
    assert_eq!(key(&mut editor), None);
}

#[test]
#[cfg(all(feature = "motion", feature = "y_sort"))]
fn motion_and_sorting_are_added_edited_and_saved_and_the_handles_hold_still() {
    use crate::prelude::{Pusher2d, Spring2d, Sway2d, Wind2d, YSort2d};
    let mut editor = Editor::new();
    let reed = editor.card(Name::new("Reed"));
    let corner = editor.handle(GizmoHandle::Scale(Vec2::ONE));
    for (label, field, text) in
        [("Spring", "Bounce", "0.2"), ("Sway", "Give", "2"), ("Sort by y", "Layer", "-3")]
    {
        editor.click("Add");
        editor.click(label);
        editor.harness.run_steps(30);
        editor.enter(&format!("{label} {field}"), text);
    }
    editor.click("Add");
    editor.click("Push plants");
    let mut time = Time::<Virtual>::default();
    time.advance_by(core::time::Duration::from_millis(16));
    editor.world().insert_resource(time);
    editor.click("Bump");
    let drawn = editor.world().get::<GlobalTransform>(reed).unwrap().affine();
    assert!(drawn.x_axis.x != 1.0 && drawn.y_axis.x != 0.0);
    assert_eq!(editor.handle(GizmoHandle::Scale(Vec2::ONE)), corner);
    editor.click("Wind");
    editor.harness.run_steps(30);
    editor.enter("Wind Strength", "-0.5");
    editor.click("Save");

    let mut next_run = Editor::new();
    let reed = next_run.card(Name::new("Reed"));
    AffinePose::load(&editor.settings().pose_path).unwrap().apply(next_run.world());
    let world = next_run.world();
    assert_eq!(world.get(reed), Some(&Spring2d::default().with_bounce(0.2)));
    assert_eq!(world.get(reed), Some(&Sway2d::default().with_give(2.0)));
    assert_eq!(world.get(reed), Some(&YSort2d::default().with_layer(-3)));
    assert_eq!(world.get(reed), Some(&Pusher2d::default()));
    assert_eq!(world.resource::<Wind2d>().strength, -0.5);
}
