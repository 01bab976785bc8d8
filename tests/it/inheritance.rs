//! `Inherit2d`.

use std::f32::consts::FRAC_1_SQRT_2 as HALF_ROOT;

use bevy::prelude::*;
use bevy_affine2d::prelude::*;

use crate::support::*;

fn child_world(parent: impl Bundle + Clone, child: impl Bundle + Clone) -> Affine {
    let [replaced, kept] = modes().map(|mode| {
        let mut app = app_with(mode);
        let parent = app.spawn(parent.clone());
        let child = app.spawn((child.clone(), ChildOf(parent)));
        app.update();
        app.world_of(child)
    });
    assert_eq!(replaced, kept);
    replaced
}

#[test]
fn position_follows_the_parent_and_keeps_its_own_axes() {
    let world = child_world(scale(2.0, 1.0) * turn(90.0), (at(0.0, 10.0), Inherit2d::Position));
    assert_matrix(world, [1.0, 0.0, 0.0, 1.0, -20.0, 0.0]);
}

#[test]
fn it_works_under_a_plain_parent() {
    let parent = turned(90.0).with_scale(Vec3::splat(3.0));
    let world = child_world(parent, (at(10.0, 0.0), Inherit2d::Position));
    assert_matrix(world, [1.0, 0.0, 0.0, 1.0, 0.0, 30.0]);
}

#[test]
fn direction_points_as_it_would_and_takes_the_mirror_but_not_the_shear() {
    let parent = Affine::from_axes(Vec2::NEG_X, vec2(-1.0, 1.0));
    let world = child_world(parent, (turned(90.0), Inherit2d::Direction));
    assert_matrix(world, [-HALF_ROOT, HALF_ROOT, HALF_ROOT, HALF_ROOT]);
}

#[test]
fn direction_keeps_the_childs_own_scale_and_affine() {
    let child = (Transform::from_scale(vec3(2.0, 3.0, 1.0)), kx(1.0), Inherit2d::Direction);
    assert_matrix(child_world(turn(90.0) * scale(5.0, 7.0), child), [0.0, 2.0, -3.0, 2.0]);
}

#[test]
fn a_collapsed_direction_acts_as_position() {
    let world = child_world(scale(1.0, 0.0), (turned(90.0), Inherit2d::Direction));
    assert_matrix(world, [0.0, 1.0, -1.0, 0.0]);
}

#[test]
fn z_follows_the_parent_and_removal_restores_the_axes() {
    let mut app = app();
    let parent = app.spawn((Transform::from_scale(Vec3::splat(2.0)), kx(1.0)));
    let child =
        app.spawn((Transform::from_xyz(0.0, 0.0, 3.0), Inherit2d::Position, ChildOf(parent)));
    app.update();
    assert_eq!(app.read::<GlobalTransform>(child).transform_point(Vec3::ONE), vec3(1.0, 1.0, 8.0));
    app.entity(child).remove::<Inherit2d>();
    app.update();
    assert_matrix(app.world_of(child), [2.0, 0.0, 2.0, 2.0]);
}
