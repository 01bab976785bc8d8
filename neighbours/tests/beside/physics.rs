//! An affine changes what is drawn, and nothing that is simulated.

use std::sync::{Arc, Mutex};

use avian2d::prelude as avian;
use bevy::ecs::schedule::InternedScheduleLabel;
use bevy::ecs::system::RunSystemOnce;
use bevy::prelude::*;
use bevy_affine2d::prelude::*;
use bevy_rapier2d::prelude as rapier;
use fastrand::Rng;

use crate::engine::*;
use crate::support::*;

/// These take the places of our two components in the game without affines. An engine meets its
/// bodies in the order of their tables, and any component changes that.
#[derive(Component)]
struct NoAffine;
#[derive(Component)]
struct NoInherit;

#[derive(Resource)]
struct Director {
    engines: Vec<Engine>,
    has_affines: bool,
    random: Rng,
    groups: Vec<Entity>,
    all: Vec<Entity>,
}

impl Director {
    fn populate(&mut self, world: &mut World) {
        let outer = world.spawn(at(3.0, 0.0)).id();
        let inner = world.spawn((turned(10.0), ChildOf(outer))).id();
        // An engine's own pass visits a tree in which anything moves, so one stands still.
        let still = world.spawn(at(0.0, -1.0)).id();
        self.groups = vec![outer, inner];
        self.all = vec![outer, inner, still];
        for engine in self.engines.clone() {
            let hammer =
                engine.block(world, Body::Dynamic, Vec2::ONE, (at(0.0, 3.0), ChildOf(inner)));
            let mut head = world.spawn((at(1.0, 0.5), ChildOf(hammer)));
            engine.rectangle(&mut head, Vec2::ONE);
            let head = head.id();
            let mut fence =
                world.spawn((at(-6.0, 0.0).with_scale(vec3(2.0, 1.0, 1.0)), ChildOf(still)));
            engine.rectangle(&mut fence, Vec2::ONE);
            let fence = fence.id();
            let hero = engine.block(
                world,
                Body::Kinematic,
                Vec2::ONE,
                (at(-9.0, 1.0), children![at(0.0, 1.0)]),
            );
            let eye = world.spawn((at(-20.0, 0.0), ChildOf(still))).id();
            if engine == Engine::Avian {
                let shape =
                    avian::ShapeCaster::new(avian::Collider::circle(0.2), Vec2::ZERO, 0.0, Dir2::X);
                world.entity_mut(eye).insert((avian::RayCaster::new(Vec2::ZERO, Dir2::X), shape));
            } else {
                world.entity_mut(hero).insert(rapier::KinematicCharacterController::default());
            }
            self.all.extend([hammer, head, fence, hero, eye]);
            self.all.push(engine.block(
                world,
                Body::Fixed,
                vec2(60.0, 1.0),
                (at(0.0, -1.0), ChildOf(still)),
            ));
            self.all.push(engine.block(world, Body::Fixed, vec2(1.0, 9.0), at(9.0, 0.0)));
            self.all.push(engine.block(world, Body::Dynamic, Vec2::ONE, at(-6.0, 2.0)));
        }
    }

    fn edit(&mut self, world: &mut World) {
        let random = &mut self.random;
        let [a, b, c, d] = [(); 4].map(|()| random.f32() * 2.0 - 1.0);
        let affine = Affine::from_cols_array([1.5f32.copysign(a), b, 0.4 * c, 1.0, d, a]);
        let (group, engine) =
            (*random.choice(&self.groups).unwrap(), *random.choice(&self.engines).unwrap());
        let mut entity = world.entity_mut(*random.choice(&self.all).unwrap());
        match (random.u8(0..40), self.has_affines) {
            (0..=5, true) => _ = entity.insert(affine),
            (0..=5, false) => _ = entity.insert(NoAffine),
            (6..=11, true) => _ = entity.remove::<Affine>(),
            (6..=11, false) => _ = entity.remove::<NoAffine>(),
            (12, true) => _ = entity.insert(Inherit2d::Origin),
            (12, false) => _ = entity.insert(NoInherit),
            (13..=14, true) => _ = entity.remove::<Inherit2d>(),
            (13..=14, false) => _ = entity.remove::<NoInherit>(),
            (15, _) => entity.get_mut::<Transform>().unwrap().translation.x += 0.1 * a,
            (16, _) if self.all.len() < 26 => {
                let mut body = world.spawn((at(4.0 * a, 5.0), ChildOf(group)));
                if self.has_affines {
                    body.insert(affine)
                } else {
                    body.insert(NoAffine)
                };
                engine.body(&mut body, Body::Dynamic);
                engine.rectangle(&mut body, Vec2::ONE);
                self.all.push(body.id());
            }
            (17..=19, _) => {
                for mut hero in
                    world.query::<&mut rapier::KinematicCharacterController>().iter_mut(world)
                {
                    hero.translation = Some(vec2(0.2, -0.1));
                }
            }
            _ => {}
        }
    }
}

fn direct(world: &mut World) {
    world.resource_scope(|world, mut director: Mut<Director>| director.edit(world));
}

fn game(
    mode: AffineTransform2dPlugin,
    engines: &[(Engine, InternedScheduleLabel)],
    has_affines: bool,
    seed: u64,
) -> App {
    // Both have our plugin: any plugin shifts archetype ids, and with them the order of queries.
    let mut app = app_with(mode);
    engines.iter().for_each(|&(engine, schedule)| engine.add_to(&mut app, schedule));
    app.add_systems(PreUpdate, direct)
        .add_systems(FixedFirst, direct)
        .add_systems(FixedLast, direct);
    app.add_systems(SpawnScene, direct).start();
    let engines = engines.iter().map(|&(engine, _)| engine).collect();
    let mut director = Director {
        engines,
        has_affines,
        random: Rng::with_seed(seed),
        groups: vec![],
        all: vec![],
    };
    director.populate(app.world_mut());
    app.insert_resource(director).in_series();
    app
}

fn assert_simulated_as_plain(engines: &[(Engine, InternedScheduleLabel)]) {
    for (seed, mode) in (0..).zip(modes()) {
        let mut games =
            [true, false].map(|has_affines| game(mode.clone(), engines, has_affines, seed));
        let (mut random, mut shaped_frames) = (Rng::with_seed(seed), 0);
        for frame in 0..160 {
            let milliseconds = *random.choice(&[3, 16, 16, 50]).unwrap();
            let [ours, plain] = games.each_mut().map(|app| {
                set_frame_time(app, milliseconds);
                app.update();
                let see = |entity: EntityRef| {
                    let rays = entity
                        .get::<avian::RayHits>()
                        .map(|hits| Vec::from_iter(hits.iter().map(|hit| hit.distance)));
                    let shapes = entity
                        .get::<avian::ShapeHits>()
                        .map(|hits| Vec::from_iter(hits.iter().map(|hit| hit.distance)));
                    (*entity.get::<Transform>().unwrap(), rays, shapes)
                };
                Vec::from_iter(
                    app.world()
                        .resource::<Director>()
                        .all
                        .iter()
                        .map(|&entity| see(app.world().entity(entity))),
                )
            });
            for (index, (ours, plain)) in ours.iter().zip(&plain).enumerate() {
                assert_eq!(ours, plain, "{engines:?}, {mode:?}, frame {frame}, entity {index}");
            }
            let is_drawn_right = |globals: Query<(Entity, &GlobalTransform, &Transform)>,
                                  helper: AffineHelper| {
                for (entity, global, _) in &globals {
                    assert_same(global.to_affine_2d(), helper.world_affine(entity).unwrap());
                }
            };
            games[0].world_mut().run_system_once(is_drawn_right).unwrap();
            let world = games[0].world_mut();
            shaped_frames += usize::from(world.query::<&Affine>().iter(world).count() > 2);
        }
        assert!(shaped_frames > 100);
    }
}

#[test]
fn avian_simulates_as_without_affines_in_any_schedule() {
    for schedule in Engine::Avian.schedules() {
        assert_simulated_as_plain(&[(Engine::Avian, schedule)]);
    }
}

#[test]
fn rapier_simulates_as_without_affines_in_any_schedule() {
    for schedule in Engine::Rapier.schedules() {
        assert_simulated_as_plain(&[(Engine::Rapier, schedule)]);
    }
}

#[test]
fn both_engines_can_be_in_one_game() {
    assert_simulated_as_plain(&Engine::BOTH.map(|engine| (engine, engine.schedules()[0])));
}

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
    app.add_observer(move |_: On<Add, avian::RigidBody>, all: Query<&GlobalTransform>| add(&all))
        .add_observer(move |_: On<Insert, avian::Collider>, all: Query<&GlobalTransform>| {
            insert(&all)
        })
        .add_observer(move |_: On<avian::CollisionStart>, all: Query<&GlobalTransform>| start(&all))
        .add_observer(move |_: On<Remove, avian::Collider>, all: Query<&GlobalTransform>| {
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
    seen.iter().for_each(|&(_, point)| assert_point(point, 4.3301, 7.5));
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

#[test]
fn without_an_engines_plugin_the_features_do_nothing() {
    let mut app = app();
    let wall = app.start().spawn((kx(1.0), ColliderFollowsAffine));
    app.frames(2);
    assert_eq!(app.world_of(wall), kx(1.0));
}
