//! The same seeded game, with no affine in it, runs with and without us.

use bevy::ecs::change_detection::Tick;
use bevy::prelude::*;
use bevy::transform::components::TransformTreeChanged;
use bevy::transform::systems::StaticTransformOptimizations;
use bevy_affine2d::prelude::*;
use bevy_rapier2d::prelude::KinematicCharacterController;
use big_space::plugin::BigSpaceMinimalPlugins;
use big_space::prelude::*;
use fastrand::Rng;

use crate::engine::*;
use crate::support::*;

struct Game {
    app: App,
    engines: Vec<Engine>,
    random: Rng,
    /// Scenery, which is moved, reparented and written by hand.
    props: Vec<Entity>,
    bodies: Vec<Entity>,
    /// Kinematic bodies, each with a child.
    heroes: Vec<Entity>,
    origin: Option<Entity>,
    in_cells: Vec<Entity>,
}

#[derive(Debug, PartialEq)]
struct Seen {
    transform: Transform,
    global: [u32; 12],
    is_tree_flagged: bool,
}

impl Game {
    fn new(
        plugin: Option<AffineTransform2dPlugin>,
        engines: &[Engine],
        has_big_space: bool,
    ) -> Self {
        log::capture();
        let mut app = App::new();
        app.add_plugins(MinimalPlugins);
        if has_big_space {
            app.add_plugins(BigSpaceMinimalPlugins).init_resource::<StaticTransformOptimizations>();
        } else {
            app.add_plugins(TransformPlugin);
        }
        engines.iter().for_each(|engine| engine.add_to(&mut app, engine.schedules()[0]));
        plugin.map(|plugin| app.add_plugins(plugin));
        app.start();

        let (mut bodies, mut heroes, mut in_cells) = (Vec::new(), Vec::new(), Vec::new());
        for engine in engines {
            let world = app.world_mut();
            bodies.push(engine.block(world, Body::Fixed, vec2(200.0, 1.0), at(0.0, -5.0)));
            heroes.push(engine.block(world, Body::Kinematic, Vec2::ONE, at(0.0, 30.0)));
            bodies.push(world.spawn((at(0.0, 1.0), ChildOf(*heroes.last().unwrap()))).id());
        }
        let origin = has_big_space.then(|| {
            let space = app.spawn(BigSpaceRootBundle::default());
            let far = app.spawn((CellCoord::new(3, 0, 0), at(1.0, 2.0), ChildOf(space)));
            in_cells.extend([far, app.spawn((at(0.0, 4.0), ChildOf(far)))]);
            app.spawn((CellCoord::default(), FloatingOrigin, ChildOf(space)))
        });
        let props = vec![app.spawn(at(0.0, 0.0))];
        Self {
            app,
            engines: engines.to_vec(),
            random: Rng::with_seed(9),
            props,
            bodies,
            heroes,
            origin,
            in_cells,
        }
    }

    fn edit(&mut self) {
        let (random, world) = (&mut self.random, self.app.world_mut());
        let place = turned(random.f32() * 360.0).with_translation(vec3(
            random.f32() * 9.0,
            random.f32() * 9.0,
            0.0,
        ));
        let [prop, other] = [(); 2].map(|()| *random.choice(&self.props).unwrap());
        let is_below =
            std::iter::successors(Some(other), |&link| world.get(link).map(ChildOf::parent))
                .any(|link| link == prop);
        match random.u8(0..16) {
            0 => self.props.push(world.spawn(place).id()),
            1..=3 => self.props.push(world.spawn((place, ChildOf(prop))).id()),
            4..=6 => _ = world.entity_mut(prop).insert(place),
            7 if !is_below && world.get(prop) != Some(&ChildOf(other)) => {
                _ = world.entity_mut(prop).insert(ChildOf(other))
            }
            8 => _ = world.entity_mut(prop).remove::<ChildOf>(),
            9 if world.get::<Children>(prop).is_none() && self.props.len() > 1 => {
                world.despawn(prop);
                self.props.retain(|&kept| kept != prop);
            }
            // Where a tree has moved, Bevy's result for a parent depends on its optimisations.
            10..=11 if world.get::<Children>(prop).is_none() => {
                *world.get_mut(prop).unwrap() = GlobalTransform::from(place)
            }
            12 if self.bodies.len() < 16 => {
                for engine in &self.engines {
                    let body = engine.block(world, Body::Dynamic, Vec2::ONE, place);
                    self.bodies.extend([body, world.spawn((at(1.0, 0.0), ChildOf(body))).id()]);
                }
            }
            13 => self
                .heroes
                .iter()
                .for_each(|&hero| world.get_mut::<Transform>(hero).unwrap().translation.x += 1.0),
            14 => {
                _ = self.origin.map(|origin| {
                    world.get_mut::<Transform>(origin).unwrap().translation.x += 700.0
                })
            }
            _ => {}
        }
    }

    /// All that can be observed after a frame, and which `GlobalTransform`s were flagged in it.
    fn frame(&mut self) -> Vec<(Seen, bool)> {
        for _ in 0..self.random.usize(0..4) {
            self.edit();
        }
        set_frame_time(&mut self.app, *self.random.choice(&[2, 16, 40]).unwrap());
        let start = self.app.world_mut().increment_change_tick();
        self.app.update();
        let world = self.app.world();
        let is_new = |tick: Tick| tick.is_newer_than(start, world.read_change_tick());
        let all = [&self.props, &self.bodies, &self.heroes, &self.in_cells].into_iter().flatten();
        let see = |entity: EntityRef| {
            let global = entity.get_ref::<GlobalTransform>().unwrap();
            let seen = Seen {
                transform: *entity.get().unwrap(),
                global: global.affine().to_cols_array().map(f32::to_bits),
                is_tree_flagged: is_new(
                    entity.get_ref::<TransformTreeChanged>().unwrap().last_changed(),
                ),
            };
            (seen, is_new(global.last_changed()))
        };
        all.map(|&entity| see(world.entity(entity))).collect()
    }
}

fn assert_unnoticed(engines: &[Engine], has_big_space: bool) {
    for mode in modes() {
        let mut games =
            [Some(mode.clone()), None].map(|plugin| Game::new(plugin, engines, has_big_space));
        let mut last: Vec<(Seen, bool)> = Vec::new();
        for frame in 0..if engines.is_empty() { 1000 } else { 150 } {
            let [ours, stock] = games.each_mut().map(Game::frame);
            for (index, (seen, expected)) in ours.iter().zip(&stock).enumerate() {
                assert_eq!(seen.0, expected.0, "{mode:?}, frame {frame}, entity {index}");
                assert!(
                    expected.1 || !seen.1,
                    "{mode:?}, frame {frame}: only we flag entity {index}"
                );
            }
            assert!(frame < 100 || ours.len() > 10 && last.len() > 10);
            last = ours;
        }
    }
}

#[test]
fn in_plain_bevy() {
    assert_unnoticed(&[], false);
}

#[test]
fn with_avian() {
    assert_unnoticed(&[Engine::Avian], false);
}

#[test]
fn with_rapier() {
    assert_unnoticed(&[Engine::Rapier], false);
}

#[test]
fn with_big_space() {
    assert_unnoticed(&[], true);
}

#[test]
fn with_both_engines() {
    assert_unnoticed(&Engine::BOTH, false);
}

#[test]
fn with_big_space_and_avian() {
    assert_unnoticed(&[Engine::Avian], true);
}

#[test]
fn with_big_space_and_rapier() {
    assert_unnoticed(&[Engine::Rapier], true);
}

#[test]
fn a_rapier_character_with_a_child_walks() {
    for by_controller in [false, true] {
        let mut app = Engine::Rapier.app();
        let hero = (at(0.0, 0.0), KinematicCharacterController::default(), children![at(0.0, 1.0)]);
        let hero = Engine::Rapier.block(app.world_mut(), Body::Kinematic, Vec2::ONE, hero);
        app.frames(2);
        for _ in 0..20 {
            let mut hero = app.entity(hero);
            if by_controller {
                hero.get_mut::<KinematicCharacterController>().unwrap().translation = Some(Vec2::X);
            } else {
                hero.get_mut::<Transform>().unwrap().translation.x += 1.0;
            }
            app.update();
        }
        // Stock Bevy loses the first step, while the marks of its own pass are a frame behind.
        let walked = app.read::<Transform>(hero).translation.x;
        assert!((18.9..20.1).contains(&walked), "{walked}");
    }
}
