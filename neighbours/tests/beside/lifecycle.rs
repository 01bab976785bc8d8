//! Bodies that come and go in unusual ways, under an affine and without.

use avian2d::prelude as avian;
use bevy::ecs::entity_disabling::Disabled;
use bevy::prelude::*;

use crate::engine::*;
use crate::support::*;

#[derive(Component)]
struct Pooled;

const ISO: Affine = Affine::from_cols(vec2(1.0, 0.5), vec2(-1.0, 0.5), Vec2::ZERO);

/// The story gets an app that is not started, and the root. It returns a body.
fn assert_as_without_the_affine(story: impl Fn(&mut App, Engine, Entity) -> Entity) {
    for (engine, mode) in
        Engine::BOTH.into_iter().flat_map(|engine| modes().map(|mode| (engine, mode)))
    {
        let [ours, plain] = [true, false].map(|has_affine| {
            let mut app = app_with(mode.clone());
            app.world_mut().register_disabling_component::<Pooled>();
            engine.add_to(&mut app, engine.schedules()[0]);
            let root = if has_affine { app.spawn(ISO) } else { app.spawn(at(0.0, 0.0)) };
            let body = story(&mut app, engine, root);
            Vec::from_iter((0..6).map(|_| {
                app.update();
                app.read::<Transform>(body)
            }))
        });
        assert_eq!(ours, plain, "{engine:?}, {mode:?}");
    }
}

fn falling(app: &mut App, engine: Engine, root: Entity) -> Entity {
    engine.block(app.world_mut(), Body::Dynamic, Vec2::ONE, (at(10.0, 4.0), ChildOf(root)))
}

#[test]
fn a_body_may_be_spawned_before_the_plugins_are_finished() {
    assert_as_without_the_affine(|app, engine, root| {
        let body = falling(app, engine, root);
        app.start();
        body
    });
}

#[test]
fn a_body_may_be_pooled_by_the_games_own_component() {
    assert_as_without_the_affine(|app, engine, root| {
        let body = falling(app.start(), engine, root);
        app.frames(5);
        app.entity(body).insert(Pooled);
        app.spawn((at(1.0, 1.0), ChildOf(root)));
        app.frames(3);
        app.entity(body).remove::<Pooled>();
        body
    });
}

#[test]
fn a_bodys_parent_alone_may_be_disabled() {
    assert_as_without_the_affine(|app, engine, root| {
        let body = falling(app.start(), engine, root);
        app.frames(5);
        app.entity(root).insert(Disabled);
        app.frames(4);
        app.entity(root).remove::<Disabled>();
        body
    });
}

#[test]
fn a_clone_of_a_prop_may_become_a_body() {
    assert_as_without_the_affine(|app, engine, root| {
        let prop = app.start().spawn((at(10.0, 4.0), ChildOf(root)));
        app.frames(4);
        let clone = app.entity(prop).clone_and_spawn();
        engine.body(&mut app.entity(clone), Body::Dynamic);
        engine.rectangle(&mut app.entity(clone), Vec2::ONE);
        clone
    });
}

#[test]
fn a_rollback_may_restore_both_transforms() {
    assert_as_without_the_affine(|app, engine, root| {
        let body = falling(app.start(), engine, root);
        app.frames(4);
        let saved = (app.read::<Transform>(body), app.read::<GlobalTransform>(body));
        app.frames(20);
        app.entity(body).insert(saved);
        body
    });
}

#[test]
fn a_root_that_is_put_back_in_every_frame_stays_as_in_stock_bevy() {
    for engine in Engine::BOTH {
        let [ours, stock] = [app(), stock_app()].map(|mut app| {
            engine.add_to(&mut app, engine.schedules()[usize::from(engine == Engine::Rapier)]);
            app.insert_resource(avian2d::physics_transform::PhysicsTransformConfig {
                propagate_before_physics: false,
                ..default()
            });
            let body =
                engine.block(app.start().world_mut(), Body::Dynamic, Vec2::ONE, at(0.0, 4.0));
            app.add_systems(Update, move |mut all: Query<&mut Transform>| {
                *all.get_mut(body).unwrap() = at(0.0, 4.0)
            });
            app.frames(30);
            engine.cast(&mut app, vec2(0.0, 9.0), Dir2::NEG_Y).unwrap().0
        });
        assert_eq!(ours, stock, "{engine:?}");
    }
}

#[test]
fn a_falling_body_flags_no_still_tile() {
    for engine in Engine::BOTH {
        let mut app = engine.app();
        let root = app.spawn(ISO);
        let tiles =
            Vec::from_iter((0..1000).map(|x| app.spawn((at(x as f32, 4.0), ChildOf(root)))));
        let body = falling(&mut app, engine, root);
        app.frames(3);
        let ticks = |app: &App| {
            Vec::from_iter(tiles.iter().map(|&tile| last_change::<GlobalTransform>(app, tile)))
        };
        let before = ticks(&app);
        app.frames(10);
        assert!(
            ticks(&app) == before && app.read::<Transform>(body).translation.y < 3.9,
            "{engine:?}"
        );
        assert_point(app.world_of(tiles[10]).translation, 6.0, 7.0);
    }
}

#[test]
fn an_avian_body_that_is_spawned_disabled_has_a_plain_scale() {
    let mut app = Engine::Avian.app();
    let body =
        app.spawn((Disabled, kx(1.0), avian::RigidBody::Dynamic, avian::Collider::circle(1.0)));
    app.frames(2);
    app.entity(body).remove::<Disabled>();
    for _ in 0..3 {
        assert_eq!(app.read::<avian::Collider>(body).scale(), Vec2::ONE);
        app.update();
    }
}

#[test]
fn a_ray_caster_with_no_transform_casts_from_its_parent() {
    let mut app = Engine::Avian.app();
    let root = app.spawn(ISO);
    let turret = app.spawn((at(0.0, 5.0), ChildOf(root)));
    let eye = app.spawn((avian::RayCaster::new(Vec2::ZERO, Dir2::X), ChildOf(turret)));
    app.frames(4);
    assert_eq!(app.read::<avian::RayCaster>(eye).global_origin(), vec2(0.0, 5.0));
}
