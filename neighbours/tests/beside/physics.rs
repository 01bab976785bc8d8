//! An affine changes what is drawn, and nothing that is simulated.

use std::sync::{Arc, Mutex};

use avian2d::prelude as avian;
use bevy::prelude::*;
use bevy_affine2d::prelude::*;
use bevy_rapier2d::prelude as rapier;

use crate::engine::*;
use crate::support::*;

#[test]
fn a_wall_stays_level_while_it_is_sheared_and_afterwards() {
    for engine in Engine::BOTH {
        let mut app = engine.app();
        let wall = engine.block(
            app.world_mut(),
            Body::Fixed,
            vec2(10.0, 2.0),
            kx(0.4) * Affine::from_shear_y(0.5),
        );
        app.frames(5);
        assert_eq!(app.read::<Transform>(wall), Transform::IDENTITY);
        app.entity(wall).remove::<Affine>();
        app.frames(5);
        assert_eq!(app.read::<Transform>(wall), Transform::IDENTITY);
        assert_eq!(engine.cast(&mut app, vec2(4.0, 5.0), Dir2::NEG_Y), Some((4.0, Vec2::Y)));
    }
}

#[test]
fn a_sprite_that_has_long_been_sheared_can_become_a_body() {
    for (engine, loses_affine) in
        Engine::BOTH.into_iter().flat_map(|engine| [(engine, false), (engine, true)])
    {
        let mut app = engine.app();
        let ghost = app.spawn((at(3.0, 0.0), Affine::from_shear_y(0.5)));
        app.frames(3);
        let mut building = app.entity(ghost);
        if loses_affine {
            building.remove::<Affine>();
        }
        engine.body(&mut building, Body::Fixed);
        engine.rectangle(&mut building, vec2(10.0, 2.0));
        app.frames(3);
        assert_eq!(app.read::<Transform>(ghost), at(3.0, 0.0), "{engine:?}");
        assert_eq!(engine.cast(&mut app, vec2(7.0, 5.0), Dir2::NEG_Y), Some((4.0, Vec2::Y)));
    }
}

#[test]
fn observers_and_systems_inside_avians_step_see_what_is_drawn() {
    let mut app = Engine::Avian.app();
    let seen = Arc::new(Mutex::new(Vec::new()));
    let root = app.spawn(isometric());
    let body =
        app.spawn((at(10.0, 5.0), avian::CollisionEventsEnabled, avian::Sensor, ChildOf(root)));
    let note = |when: &'static str| {
        let seen = seen.clone();
        move |globals: &Query<&GlobalTransform>| {
            globals
                .get(body)
                .map(|global| seen.lock().unwrap().push((when, global.translation().xy())))
                .ok();
        }
    };
    let [add, insert, start, remove, step] = ["add", "insert", "start", "remove", "step"].map(note);
    app.add_observer(move |_: compat::OnAdd<avian::RigidBody>, all: Query<&GlobalTransform>| {
        add(&all)
    })
    .add_observer(move |_: compat::OnInsert<avian::Collider>, all: Query<&GlobalTransform>| {
        insert(&all)
    })
    .add_observer(move |_: On<avian::CollisionStart>, all: Query<&GlobalTransform>| start(&all))
    .add_observer(move |_: compat::OnRemove<avian::Collider>, all: Query<&GlobalTransform>| {
        remove(&all)
    })
    .add_systems(
        FixedPostUpdate,
        (move |all: Query<&GlobalTransform>| step(&all)).in_set(avian::PhysicsSystems::Prepare),
    );
    app.entity(body).insert((avian::RigidBody::Static, avian::Collider::circle(1.0)));
    Engine::Avian.block(app.world_mut(), Body::Dynamic, Vec2::ONE, (at(10.0, 6.0), ChildOf(root)));
    app.frames(5);
    app.entity(body).despawn();

    let seen = seen.lock().unwrap();
    for when in ["add", "insert", "start", "remove", "step"] {
        assert!(seen.iter().any(|&(at, _)| at == when), "nothing was seen at {when}");
    }
    // Without the feature `avian2d`, an observer of `Add` comes before the correction.
    let has_feature = module_path!().starts_with("beside");
    let seen = seen.iter().filter(|&&(at, _)| has_feature || at != "add");
    seen.for_each(|&(_, point)| assert_point(point, 4.3301, 7.5));
}

#[test]
fn every_schedule_sees_the_shear_of_a_moving_body() {
    for engine in Engine::BOTH {
        for schedule in engine.schedules() {
            let mut app = app();
            engine.add_to(&mut app, schedule);
            let check = |all: Query<&GlobalTransform, With<ChildOf>>| {
                all.iter().for_each(|global| {
                    assert_matrix(
                        global.to_affine_2d().with_translation(Vec2::ZERO),
                        [1.0, 0.0, 1.0, 1.0],
                    )
                });
            };
            app.add_systems(schedule, check.in_set(avian::PhysicsSystems::Prepare))
                .add_systems(schedule, check.in_set(rapier::PhysicsSet::SyncBackend))
                .add_systems(
                    schedule,
                    check
                        .after(avian::PhysicsSystems::Writeback)
                        .after(rapier::PhysicsSet::SyncBackend),
                )
                // Naming an engine's sets in another schedule must not mislead us.
                .add_systems(
                    Last,
                    check.after(
                        avian2d::physics_transform::PhysicsTransformSystems::PositionToTransform,
                    ),
                )
                .add_systems(PostUpdate, check.after(TransformSystems::Propagate));
            let root = app.start().spawn(kx(1.0));
            let body = engine.block(
                app.world_mut(),
                Body::Dynamic,
                Vec2::ONE,
                (at(0.0, 0.0), ChildOf(root), children![at(0.0, 1.0)]),
            );
            app.spawn((avian::RayCaster::default(), at(0.0, 0.0), ChildOf(body)));
            app.frames(20);
            let moved = app.read::<Transform>(body).translation;
            assert!(moved.y < -0.2 && moved.x == 0.0, "{engine:?} in {schedule:?}: {moved}");
        }
    }
}

#[test]
fn a_ray_caster_under_an_affine_casts_in_the_plane_of_the_physics() {
    let mut app = Engine::Avian.app();
    let root = app.spawn(isometric());
    Engine::Avian.block(
        app.world_mut(),
        Body::Fixed,
        vec2(2.0, 2.0),
        (at(10.0, 5.0), ChildOf(root)),
    );
    let eye = app.spawn((avian::RayCaster::new(Vec2::ZERO, Dir2::X), at(0.0, 5.0), ChildOf(root)));
    app.frames(5);
    let distances: Vec<_> =
        app.read::<avian::RayHits>(eye).iter().map(|hit| hit.distance).collect();
    assert_eq!(distances, [9.0]);
    assert_point(app.world_of(eye).translation, -4.3301, 2.5);
}
