//! `ColliderFollowsAffine`.

use avian2d::prelude::*;
use bevy::ecs::entity_disabling::Disabled;
use bevy::prelude::*;
use bevy_affine2d::prelude::*;

use crate::engine::*;
use crate::support::*;

fn wall(collider: Collider, affine: Affine) -> (App, Entity) {
    let mut app = Engine::Avian.app();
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

fn follower(engine: Engine, size: Vec2, rest: impl Bundle) -> (App, Entity) {
    let mut app = engine.app();
    let wall = engine.block(app.world_mut(), Body::Fixed, size, (rest, ColliderFollowsAffine));
    app.frames(4);
    (app, wall)
}

/// Casts down from (x, 50) at a surface `y = height + slope · x`.
#[track_caller]
fn assert_surface(engine: Engine, app: &mut App, x: f32, height: f32, slope: f32) {
    let (distance, normal) = engine.cast(app, vec2(x, 50.0), Dir2::NEG_Y).unwrap();
    assert!(
        (50.0 - distance - height - slope * x).abs() < 1e-2,
        "{engine:?} is at {}",
        50.0 - distance
    );
    assert!(
        normal.abs_diff_eq(vec2(-slope, 1.0).normalize(), 1e-2),
        "{engine:?} has the normal {normal}"
    );
}

#[test]
fn a_mirrored_or_stretched_collider_slopes_as_drawn() {
    for engine in Engine::BOTH {
        for (x, y) in [(1.0, 1.0), (-1.0, 1.0), (20.0, 1.0), (-3.0, 2.0)] {
            let placed = (Transform::from_scale(vec3(x, y, 1.0)), Affine::from_shear_y(0.5));
            let (mut app, _) = follower(engine, vec2(10.0, 2.0), placed);
            assert_surface(engine, &mut app, 3.0, y, 0.5 * y / x);
        }
    }
}

#[test]
fn a_child_collider_that_is_flipped_upside_down_slopes_as_drawn() {
    for engine in Engine::BOTH {
        let mut app = engine.app();
        let body = app.spawn(at(0.0, 0.0));
        engine.body(&mut app.entity(body), Body::Fixed);
        let flipped = (Transform::from_scale(vec3(1.0, -1.0, 1.0)), Affine::from_shear_y(0.5));
        let ramp = app.spawn((flipped, ColliderFollowsAffine, ChildOf(body)));
        engine.rectangle(&mut app.entity(ramp), vec2(10.0, 2.0));
        app.frames(4);
        assert_surface(engine, &mut app, 3.0, 1.0, -0.5);
    }
}

#[test]
fn a_polygon_has_square_normals_at_any_scale() {
    let stretched = (Transform::from_scale(vec3(20.0, 1.0, 1.0)), Affine::from_shear_y(0.5));
    let (app, wall) = follower(Engine::Avian, vec2(10.0, 2.0), stretched);
    let collider = app.read::<Collider>(wall);
    let polygon = collider.shape_scaled().as_convex_polygon().unwrap();
    for (index, normal) in polygon.normals().iter().enumerate() {
        let side = polygon.points()[(index + 1) % 4] - polygon.points()[index];
        assert!(normal.abs_diff_eq(-side.perp().normalize(), 1e-5), "{normal} on {side}");
    }
}

#[test]
fn each_engine_follows_changes_of_the_affine_the_scale_and_the_shape() {
    for engine in Engine::BOTH {
        let (mut app, wall) = follower(engine, vec2(10.0, 2.0), Affine::from_shear_y(0.5));
        let mut after = |edit: &dyn Fn(&mut EntityWorldMut), height, slope| {
            edit(&mut app.entity(wall));
            app.frames(4);
            assert_surface(engine, &mut app, 3.0, height, slope);
        };
        after(&|wall| _ = wall.insert(Affine::from_shear_y(-0.2)), 1.0, -0.2);
        after(&|wall| wall.get_mut::<Transform>().unwrap().scale.y = 2.0, 2.0, -0.4);
        after(&|wall| engine.rectangle(wall, vec2(10.0, 4.0)), 4.0, -0.4);
        after(&|wall| wall.get_mut::<Transform>().unwrap().scale.y = 1.0, 2.0, -0.2);
        after(&|wall| _ = wall.remove::<Affine>(), 2.0, 0.0);
        after(&|wall| _ = wall.insert(Affine::from_shear_y(0.3)), 2.0, 0.3);
        after(&|wall| _ = wall.remove::<ColliderFollowsAffine>(), 2.0, 0.0);
    }
}

#[test]
fn a_sleeping_box_falls_when_its_floor_tilts_away() {
    for engine in Engine::BOTH {
        let (mut app, floor) = follower(engine, vec2(40.0, 2.0), Affine::IDENTITY);
        let sleeper = (at(10.0, 1.5), bevy_rapier2d::prelude::Sleeping::default());
        let sleeper = engine.block(app.world_mut(), Body::Dynamic, Vec2::ONE, sleeper);
        app.in_series().frames(200);
        let is_asleep = app.entity(sleeper).contains::<Sleeping>()
            || app.read::<bevy_rapier2d::prelude::Sleeping>(sleeper).sleeping;
        assert!(is_asleep, "{engine:?}");
        app.entity(floor).insert(Affine::from_shear_y(-0.3));
        app.frames(40);
        let height = app.read::<Transform>(sleeper).translation.y;
        assert!(height < 0.5, "{engine:?}: {height}");
    }
}

#[test]
fn a_ramp_keeps_its_slope_when_it_is_enabled_again_or_its_collider_is_cloned() {
    for engine in Engine::BOTH {
        let mut app = engine.app();
        let slanted = (Affine::from_shear_y(0.5), ColliderFollowsAffine);
        let ramp = engine.block(app.world_mut(), Body::Fixed, vec2(10.0, 2.0), slanted);
        let assert_top = |app: &mut App, x: f32| {
            app.frames(3);
            let (distance, _) = engine.cast(app, vec2(x, 20.0), Dir2::NEG_Y).unwrap();
            assert!(
                (20.0 - distance - 3.0).abs() < 1e-3,
                "{engine:?}: the top is at {}",
                20.0 - distance
            );
        };
        for _ in 0..3 {
            assert_top(&mut app, 4.0);
            app.entity(ramp).insert(Disabled);
            app.frames(3);
            app.entity(ramp).remove::<Disabled>();
        }
        let second = app.spawn((at(100.0, 0.0), slanted));
        app.frames(2);
        engine.body(&mut app.entity(second), Body::Fixed);
        app.entity(ramp).clone_components::<(Collider, bevy_rapier2d::prelude::Collider)>(second);
        assert_top(&mut app, 104.0);
    }
}

#[test]
fn without_an_engines_plugin_the_features_do_nothing() {
    let mut app = app();
    let wall = app.start().spawn((kx(1.0), ColliderFollowsAffine));
    app.frames(2);
    assert_eq!(app.world_of(wall), kx(1.0));
}
