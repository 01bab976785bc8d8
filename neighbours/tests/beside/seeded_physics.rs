//! The same seeded game runs with and without affines, and its simulation must be the same.

use avian2d::prelude as avian;
use bevy::ecs::entity_disabling::Disabled;
use bevy::ecs::schedule::InternedScheduleLabel;
use bevy::ecs::system::RunSystemOnce;
use bevy::prelude::*;
use bevy::world_serialization::DynamicWorldBuilder;
use bevy_affine2d::prelude::*;
use bevy_rapier2d::prelude as rapier;
use fastrand::Rng;

use crate::engine::*;
use crate::support::*;

/// These take the places of our two components in the game without affines. An engine meets its
/// bodies in the order of their tables, and any component changes that.
#[derive(Component, Clone)]
struct NoAffine;
#[derive(Component, Clone)]
struct NoInherit;

/// The game's own way to disable an entity.
#[derive(Component)]
#[component(storage = "SparseSet")]
struct Pooled;

#[derive(Resource)]
struct Director {
    engines: Vec<Engine>,
    has_affines: bool,
    keeps_bevys_pass: bool,
    random: Rng,
    groups: Vec<Entity>,
    all: Vec<Entity>,
    /// Scenery, of which copies are made.
    prop: Entity,
    snapshot: Vec<(Entity, Transform, GlobalTransform)>,
}

impl Director {
    fn populate(&mut self, world: &mut World) {
        let outer = world.spawn(at(3.0, 0.0)).id();
        let inner = world.spawn((turned(10.0), ChildOf(outer))).id();
        // An engine's own pass visits a tree in which anything moves, so one stands still.
        let still = world.spawn(at(0.0, -1.0)).id();
        self.groups = vec![outer, inner];
        self.all = vec![outer, inner, still];
        // The world has an affine before the plugins are finished.
        if self.has_affines {
            world.entity_mut(outer).insert(isometric());
        } else {
            world.entity_mut(outer).insert(NoAffine);
        }
        self.prop = world.spawn((at(2.0, 6.0), ChildOf(outer))).id();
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
                self.all.push(
                    world.spawn((avian::RayCaster::new(Vec2::ZERO, Dir2::X), ChildOf(eye))).id(),
                );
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
        // An affine would bring one along.
        if !entity.contains::<Transform>() {
            return;
        }
        match (random.u8(0..40), self.has_affines) {
            (0..=5, true) => _ = entity.insert(affine),
            (0..=5, false) => _ = entity.insert(NoAffine),
            (6..=11, _) if entity.id() == self.groups[0] => {}
            (6..=11, true) => _ = entity.remove::<Affine>(),
            (6..=11, false) => _ = entity.remove::<NoAffine>(),
            (12, true) => _ = entity.insert(Inherit2d::Origin),
            (12, false) => _ = entity.insert(NoInherit),
            (13..=14, true) => _ = entity.remove::<Inherit2d>(),
            (13..=14, false) => _ = entity.remove::<NoInherit>(),
            (15, _) => entity.get_mut::<Transform>().unwrap().translation.x += 0.1 * a,
            (16, _) if self.all.len() < 30 => {
                let mut body = world.spawn((at(4.0 * a, 5.0), ChildOf(group)));
                // Bevy's own pass would leave it at the origin when it is enabled.
                // Avian 0.8 panics on such a body, with or without affines.
                if b > 0.3
                    && !self.keeps_bevys_pass
                    && !(cfg!(bevy_0_20) && engine == Engine::Avian)
                {
                    body.insert(Disabled);
                }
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

    /// The other ways in which an entity comes and goes. It runs between frames, as a loader would.
    fn come_and_go(&mut self, world: &mut World) {
        let engine = *self.random.choice(&self.engines).unwrap();
        let (entity, group) =
            (*self.random.choice(&self.all).unwrap(), *self.random.choice(&self.groups).unwrap());
        // Avian's islands panic when a body that touches another is disabled, with or without us.
        let is_safe = engine == Engine::Rapier && self.engines.len() == 1
            || world.get::<avian::Position>(entity).is_none_or(|position| position.y > 3.5);
        // Below a disabled parent a `GlobalTransform` is stale, and what it stood for cannot be known.
        let is_whole = self.groups.iter().all(|&group| world.get::<Disabled>(group).is_none());
        let copy = match self.random.u8(0..24) {
            0 if is_safe => {
                world.entity_mut(entity).insert(Pooled);
                return;
            }
            1 => {
                world.entity_mut(group).insert(Disabled);
                return;
            }
            2..=6 => {
                return self.all.iter().for_each(|&entity| {
                    // Avian's observer of `Disabled` would not see an entity that is still pooled.
                    _ = world.entity_mut(entity).remove::<Pooled>().remove::<Disabled>()
                });
            }
            7 if is_whole => {
                let placed = world.query::<(Entity, &Transform, &GlobalTransform)>();
                // A `GlobalTransform` from under an affine must come back under one.
                let is_in_group = |&&entity: &&Entity| {
                    world
                        .get::<ChildOf>(entity)
                        .is_some_and(|parent| self.groups.contains(&parent.0))
                };
                let chosen = self.all.iter().filter(is_in_group).chain(&self.groups[..1]);
                let placed = chosen.filter_map(|&entity| placed.get_manual(world, entity).ok());
                self.snapshot =
                    placed.map(|(entity, local, global)| (entity, *local, *global)).collect();
                return;
            }
            8 if is_whole => {
                for (entity, local, global) in self.snapshot.drain(..) {
                    world.entity_mut(entity).insert((local, global));
                }
                return;
            }
            9 if is_whole && self.all.len() < 36 => world.entity_mut(self.prop).clone_and_spawn(),
            10 if is_whole && self.all.len() < 36 => {
                let registry = world.resource::<AppTypeRegistry>().clone();
                let scene = DynamicWorldBuilder::from_world(world, &registry.read())
                    .extract_entity(self.prop)
                    .build();
                let parent = self.groups[0];
                let mut map = [(parent, parent)].into();
                scene.write_to_world(world, &mut map).unwrap();
                world.entity_mut(map[&self.prop]).insert(ChildOf(parent)).id()
            }
            _ => return,
        };
        engine.body(&mut world.entity_mut(copy), Body::Dynamic);
        engine.rectangle(&mut world.entity_mut(copy), Vec2::ONE);
        self.all.push(copy);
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
    app.world_mut().register_disabling_component::<Pooled>();
    engines.iter().for_each(|&(engine, schedule)| engine.add_to(&mut app, schedule));
    app.add_systems(PreUpdate, direct)
        .add_systems(FixedFirst, direct)
        .add_systems(FixedLast, direct);
    app.add_systems(SpawnScene, direct);
    let engines = engines.iter().map(|&(engine, _)| engine).collect();
    let mut director = Director {
        engines,
        has_affines,
        keeps_bevys_pass: seed == 1,
        random: Rng::with_seed(seed),
        groups: vec![],
        all: vec![],
        prop: Entity::PLACEHOLDER,
        snapshot: vec![],
    };
    director.populate(app.world_mut());
    app.insert_resource(director).start().in_series();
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
                if frame > 0 {
                    app.world_mut().resource_scope(|world, mut director: Mut<Director>| {
                        director.come_and_go(world)
                    });
                }
                app.update();
                let see = |entity: EntityRef| {
                    let rays = entity
                        .get::<avian::RayHits>()
                        .map(|hits| Vec::from_iter(hits.iter().map(|hit| hit.distance)));
                    let shapes = entity
                        .get::<avian::ShapeHits>()
                        .map(|hits| Vec::from_iter(hits.iter().map(|hit| hit.distance)));
                    (entity.get::<Transform>().copied(), rays, shapes)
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
            let is_drawn_right =
                |globals: Query<(Entity, &GlobalTransform, &Transform), With<ChildOf>>,
                 helper: AffineHelper| {
                    for (entity, global, _) in &globals {
                        if let Ok(expected) = helper.world_affine(entity) {
                            assert_same(global.to_affine_2d(), expected);
                        }
                    }
                };
            let world = games[0].world_mut();
            // What hangs below a disabled entity waits, and Bevy's own pass misses its return.
            let all = &world.resource::<Director>().all;
            let is_off = |&entity: &Entity| {
                world.get::<Pooled>(entity).is_some() || world.get::<Disabled>(entity).is_some()
            };
            if seed == 0 && !all.iter().any(is_off) {
                world.run_system_once(is_drawn_right).unwrap();
            }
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
