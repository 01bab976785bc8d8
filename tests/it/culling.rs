//! Which entities each camera keeps. The view is 800 by 600, around the origin.

use std::any::TypeId;

use bevy::camera::visibility::{RenderLayers, VisibleEntities};
use bevy::prelude::*;

use crate::support::*;

fn game() -> (App, Entity) {
    let mut app = headless_game();
    let camera = app.start().spawn(Camera2d);
    (app, camera)
}

fn square(x: f32, y: f32) -> impl Bundle {
    (Sprite::sized(Vec2::splat(100.0)), at(x, y))
}

fn seen_by(app: &App, camera: Entity) -> Vec<Entity> {
    let seen =
        app.read::<VisibleEntities>(camera).get(TypeId::of::<compat::SpriteClass>()).to_vec();
    assert!(seen.is_sorted_by(|a, b| a < b), "the renderer needs a sorted list with no repeats");
    seen
}

#[test]
fn a_sheared_sprite_is_kept_exactly_when_it_reaches_into_view() {
    let (mut app, camera) = game();
    let mut expected = Vec::new();
    for shear in [-2.0, -1.0, -0.3, 0.0, 1.0f32] {
        let reach = 50.0 + 50.0 * shear.abs();
        for (side, gap) in [(1.0, -25.0), (1.0, -1.0), (1.0, 1.0), (-1.0, -1.0), (-1.0, 25.0)] {
            let beside = app.spawn((square(side * (400.0 + reach + gap), 0.0), kx(shear)));
            let above = (at(0.0, side * (300.0 + reach + gap)), Affine::from_shear_y(shear));
            let parent = app.spawn((above, Visibility::default()));
            let child = app.spawn((square(0.0, 0.0), ChildOf(parent)));
            if gap < 0.0 {
                expected.extend([beside, child]);
            }
        }
    }
    expected.sort();
    for _ in 0..3 {
        app.update();
        assert_eq!(seen_by(&app, camera), expected);
        assert!(expected.iter().all(|&sprite| app.read::<ViewVisibility>(sprite).get()));
    }
}

#[test]
fn each_camera_has_its_own_view_and_layers() {
    let (mut app, near) = game();
    let camera = |order| (Camera2d, Camera { order, ..default() });
    let far = app.spawn((camera(1), at(5000.0, 0.0)));
    let layered = app.spawn((camera(2), RenderLayers::layer(1)));
    let at_near_edge = app.spawn((square(475.0, 0.0), kx(-1.0)));
    let at_far_edge = app.spawn((square(5475.0, 0.0), kx(-1.0)));
    let on_layer = app.spawn((square(475.0, 0.0), kx(-1.0), RenderLayers::layer(1)));
    let hidden = app.spawn((square(475.0, 0.0), kx(-1.0), Visibility::Hidden));
    app.frames(2);
    assert_eq!(seen_by(&app, near), [at_near_edge]);
    assert_eq!(seen_by(&app, far), [at_far_edge]);
    assert_eq!(seen_by(&app, layered), [on_layer]);
    assert!(!app.read::<ViewVisibility>(hidden).get());
}

#[test]
fn a_restored_sprite_is_flagged_only_when_it_comes_and_goes() {
    let (mut app, _) = game();
    let sprite = app.spawn((square(475.0, 0.0), kx(-1.0)));
    let flagged = |app: &mut App| {
        app.frames(2);
        app.entity(sprite).get_ref::<ViewVisibility>().unwrap().last_changed()
    };
    let first = flagged(&mut app);
    assert_eq!(flagged(&mut app), first);
    app.entity(sprite).insert(at(600.0, 0.0));
    assert_ne!(flagged(&mut app), first);
    assert!(!app.read::<ViewVisibility>(sprite).get());
}

#[test]
fn a_collapsed_sprite_is_culled_until_it_opens_again() {
    let (mut app, camera) = game();
    let sprite = app.spawn((square(0.0, 0.0), Name::new("Edge-on card")));
    for singular in [Affine::from_axes(Vec2::X, vec2(2.0, 0.0)), scale(0.0, 1.0)] {
        app.entity(sprite).insert(singular);
        app.frames(2);
        assert_eq!(seen_by(&app, camera), []);
        app.entity(sprite).insert(scale(1e-4, 1e-4));
        app.update();
        assert_eq!(seen_by(&app, camera), [sprite]);
    }
    assert_eq!(log::lines_with("Edge-on card"), [""; 0]);
}

#[test]
fn a_collapsed_sprite_is_not_flagged_while_it_stays_so() {
    let (mut app, _) = game();
    let sprite = app.spawn((square(0.0, 0.0), kx(0.0)));
    app.frames(2);
    let shown = last_change::<ViewVisibility>(&app, sprite);
    app.entity(sprite).insert(scale(0.0, 1.0));
    app.update();
    let hidden = last_change::<ViewVisibility>(&app, sprite);
    app.frames(3);
    assert!(shown != hidden && hidden == last_change::<ViewVisibility>(&app, sprite));
    assert!(!app.read::<ViewVisibility>(sprite).get());
}

#[test]
fn a_plain_child_is_culled_as_bevy_culls_it_whatever_else_has_an_affine() {
    let (mut app, _) = game();
    let line = Mesh2d(app.asset::<Mesh>(Segment2d::new(vec2(-50.0, 0.0), vec2(50.0, 0.0))));
    let parent = app.spawn((at(0.0, 0.0), Visibility::default()));
    let child = app.spawn((line, Transform::from_scale(vec3(1.0, 0.0, 1.0)), ChildOf(parent)));
    app.spawn(kx(1.0));
    app.frames(3);
    assert!(app.read::<ViewVisibility>(child).get());
}
