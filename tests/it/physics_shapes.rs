//! `ColliderFollowsAffine`.

use avian2d::prelude::*;
use bevy::prelude::*;
use bevy_affine2d::prelude::*;

use crate::physics::physics_app;
use crate::support::*;

fn wall(collider: Collider, affine: Affine) -> (App, Entity) {
    let mut app = physics_app(default());
    let wall = app.spawn((RigidBody::Static, collider, affine, ColliderFollowsAffine));
    app.frames(3);
    (app, wall)
}

/// Compares on a grid of points, leaving out those very near the outline.
#[track_caller]
fn assert_covers(app: &App, wall: Entity, inside: impl Fn(f32, f32) -> bool) {
    let collider = app.read::<Collider>(wall);
    for (x, y) in (-40..40)
        .flat_map(|x| (-40..40).map(move |y| (x as f32 * 0.11 + 0.03, y as f32 * 0.11 + 0.05)))
    {
        let around = [(0.01, 0.0), (-0.01, 0.0), (0.0, 0.01), (0.0, -0.01)];
        if around.iter().all(|(dx, dy)| inside(x + dx, y + dy) == inside(x, y)) {
            assert_eq!(
                collider.contains_point(Vec2::ZERO, 0.0, vec2(x, y)),
                inside(x, y),
                "at ({x}, {y})"
            );
        }
    }
}

fn in_square(x: f32, y: f32) -> bool {
    x.abs() < 1.0 && y.abs() < 1.0
}

#[test]
fn every_solid_shape_follows_a_shear_and_a_mirror() {
    let (square, circle) = (Collider::rectangle(2.0, 2.0), Collider::circle(1.0));
    let pair = vec![(vec2(-1.5, 0.0), 0.0, square.clone()), (vec2(1.0, 1.0), 1.0, circle.clone())];
    let shapes: [(Collider, fn(f32, f32) -> bool); 7] = [
        (square, in_square),
        (circle, |x, y| x.hypot(y) < 1.0),
        (Collider::ellipse(2.0, 1.0), |x, y| (x / 2.0).hypot(y) < 1.0),
        (Collider::capsule(0.5, 2.0), |x, y| x.hypot(y - y.clamp(-1.0, 1.0)) < 0.5),
        (Collider::regular_polygon(1.0, 4), |x, y| x.abs() + y.abs() < 1.0),
        (Collider::triangle(Vec2::ZERO, Vec2::Y, Vec2::X), |x, y| {
            x > 0.0 && y > 0.0 && x + y < 1.0
        }),
        (Collider::compound(pair), |x, y| in_square(x + 1.5, y) || (x - 1.0).hypot(y - 1.0) < 1.0),
    ];
    for (collider, inside) in shapes {
        let (mut app, wall) = wall(collider, kx(1.0));
        assert_covers(&app, wall, |x, y| inside(x - y, y));
        app.entity(wall).insert(Affine::from_cols_array([-1.0, 0.0, 0.5, 1.0, 1.0, 0.0]));
        app.frames(2);
        assert_covers(&app, wall, |x, y| inside(1.0 + 0.5 * y - x, y));
    }
}

#[test]
fn it_keeps_in_step_with_the_collider_and_gives_the_shape_back() {
    let (mut app, wall) = wall(Collider::circle(1.0), kx(1.0));
    app.entity(wall).insert(Collider::rectangle(2.0, 2.0));
    app.frames(2);
    assert_covers(&app, wall, |x, y| in_square(x - y, y));

    app.entity(wall).get_mut::<Transform>().unwrap().scale.x = 2.0;
    app.frames(3);
    assert_covers(&app, wall, |x, y| in_square(x / 2.0 - y, y));

    app.entity(wall).remove::<ColliderFollowsAffine>();
    app.frames(2);
    assert_covers(&app, wall, |x, y| in_square(x / 2.0, y));
}

#[test]
fn a_ball_rolls_down_a_floor_that_is_as_slanted_as_it_looks() {
    let (mut app, _) = wall(Collider::rectangle(100.0, 2.0), Affine::from_shear_y(0.5));
    let ball = app.spawn((RigidBody::Dynamic, Collider::circle(1.0), at(0.0, 2.2)));
    app.frames(100);
    let Vec3 { x, y, .. } = app.read::<Transform>(ball).translation;
    let above_slope = (y - 1.0 - 0.5 * x) / 1.25f32.sqrt();
    assert!(x < -2.0 && (above_slope - 1.0).abs() < 0.05, "the ball is at ({x}, {y})");
}

#[test]
fn a_collapse_or_nan_does_no_harm_and_is_recovered_from() {
    let (mut app, wall) = wall(Collider::rectangle(2.0, 2.0), kx(1.0));
    app.spawn((RigidBody::Dynamic, Collider::circle(1.0), at(0.0, 1.5)));
    for bad in [scale(0.0, 1.0), scale(0.0, 0.0), kx(f32::NAN), kx(1.0)] {
        app.entity(wall).insert(bad);
        app.frames(3);
    }
    assert_covers(&app, wall, |x, y| in_square(x - y, y));
}
