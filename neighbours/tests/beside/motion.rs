//! Springs, wind and sorting change what is drawn, and nothing that the game or its physics sees.

use bevy::prelude::*;
use bevy_affine2d::prelude::*;
use fastrand::Rng;

use crate::engine::*;
use crate::support::*;

/// Stands in for our components in the other game, so that the bodies are stored in the same order.
#[derive(Component)]
struct Plain<const KIND: usize>;

#[derive(Resource, Default)]
struct Seen(Vec<(Transform, GlobalTransform, [bool; 3])>);

#[derive(Resource, Default)]
struct Things(Vec<Entity>);

fn look(
    things: Res<Things>,
    all: Query<(Ref<Transform>, Ref<GlobalTransform>, Ref<Sprite>)>,
    mut seen: ResMut<Seen>,
) {
    for (own, global, sprite) in things.0.iter().flat_map(|&thing| all.get(thing)) {
        seen.0.push((*own, *global, [own.is_changed(), global.is_changed(), sprite.is_changed()]));
    }
}

fn game(engine: Engine, schedule: usize) -> App {
    let mut app = headless_game();
    engine.add_to(&mut app, engine.schedules()[schedule]);
    app.init_resource::<Seen>().init_resource::<Things>();
    app.add_systems(Update, look).add_systems(FixedFirst, look).start().in_series();
    engine.block(app.world_mut(), Body::Fixed, vec2(200.0, 1.0), at(0.0, -0.5));
    app
}

fn step(app: &mut App, engine: Engine, random: &mut Rng, has_motion: bool) {
    let things = app.world().resource::<Things>().0.clone();
    let thing = random.choice(things).filter(|&thing| app.world().get_entity(thing).is_ok());
    match (random.u32(..12), thing) {
        (0..3, _) => {
            let place =
                (Sprite::sized(Vec2::ONE), at(6.0 * random.f32(), 1.0 + 2.0 * random.f32()));
            let body = engine.block(app.world_mut(), Body::Dynamic, Vec2::ONE, place);
            let hat = app.spawn((Sprite::sized(Vec2::ONE), at(0.0, 1.0), kx(0.3), ChildOf(body)));
            app.world_mut().resource_mut::<Things>().0.extend([body, hat]);
            if has_motion {
                app.entity(body).insert((
                    Spring2d::default(),
                    Pusher2d::default(),
                    YSort2d::default(),
                ));
                app.entity(hat).insert(Sway2d::default());
            } else {
                app.entity(body).insert(Plain::<0>);
                app.entity(hat).insert(Plain::<1>);
            }
        }
        (3, Some(thing)) => app.entity(thing).despawn(),
        (4, Some(thing)) => _ = app.entity(thing).remove_parent_in_place_affine(),
        (5, Some(thing)) => app
            .entity(thing)
            .get_mut::<Spring2d>()
            .into_iter()
            .for_each(|mut it| it.bump(Vec2::ONE)),
        (6, Some(thing)) => _ = app.entity(thing).remove::<(Sway2d, Plain<1>)>(),
        _ => {}
    }
    app.update();
}

#[test]
fn in_a_seeded_run_the_game_sees_what_it_would_without_them() {
    for (engine, schedule) in Engine::BOTH.into_iter().flat_map(|engine| [(engine, 0), (engine, 1)])
    {
        let mut games = [false, true].map(|it| (game(engine, schedule), Rng::with_seed(4), it));
        let mut bent = 0;
        for frame in 0..150 {
            let [plain, moving] = games.each_mut().map(|(app, random, has_motion)| {
                step(app, engine, random, *has_motion);
                std::mem::take(&mut app.world_mut().resource_mut::<Seen>().0)
            });
            assert_eq!(plain, moving, "{engine:?} in frame {frame}");
            let [plain, moving] = games.each_ref().map(|(app, ..)| {
                let things = app.world().resource::<Things>().0.iter();
                Vec::from_iter(
                    things.map(|&it| app.world().get(it).map(GlobalTransform::to_affine_2d)),
                )
            });
            bent += plain.iter().zip(moving).filter(|(a, b)| **a != *b).count();
        }
        assert!(bent > 1000, "{bent}");
    }
}

#[test]
fn a_body_stretches_as_it_falls_and_squashes_as_it_lands_at_any_rate() {
    for engine in Engine::BOTH {
        let [slow, fast] = [33, 7].map(|milliseconds| {
            // Each in the fixed loop, which gives the same fall at both rates.
            let mut app = game(engine, usize::from(engine == Engine::Rapier));
            set_frame_time(&mut app, milliseconds);
            let falling = (Sprite::sized(Vec2::ONE), at(0.0, 2.5), Spring2d::default());
            let body = engine.block(app.world_mut(), Body::Dynamic, Vec2::ONE, falling);
            let heights =
                (0..1200 / milliseconds).map(|_| (app.update(), app.world_of(body).y_axis.y).1);
            heights.fold(Vec2::ONE, |range, it| vec2(range.x.min(it), range.y.max(it)))
        });
        assert!(slow.x < 0.87 && slow.y > 1.03, "{engine:?}: {slow}");
        assert!(slow.abs_diff_eq(fast, 0.03), "{engine:?}: {slow} and {fast}");
    }
}
