//! Springs, wind and pushes, read from the `GlobalTransform`s at the end of a frame.

use std::f32::consts::TAU;
use std::time::Duration;

use bevy::math::FloatOrd;
use bevy::prelude::*;
use bevy::scene::{WorldSceneExt, bsn};
use bevy::sprite::Anchor;
use bevy::time::TimeUpdateStrategy;
use bevy_affine2d::prelude::*;

use crate::support::*;

/// With no wind, and a camera that shows 800 by 600.
pub fn game_at(rate: f64) -> App {
    let mut app = started_at(rate, headless_game());
    app.spawn(Camera2d);
    app.frames(2);
    app
}

/// With no assets and no camera. Its frames are much quicker.
pub fn bare_game_at(rate: f64) -> App {
    started_at(rate, app())
}

fn started_at(rate: f64, mut app: App) -> App {
    app.insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_secs_f64(1.0 / rate)));
    app.insert_resource(Wind2d::default().with_strength(0.0)).start().in_series();
    app.frames(2);
    app
}

pub fn body() -> Sprite {
    Sprite::sized(vec2(40.0, 100.0))
}

/// The lean to the right, and the stretch, of something that stands.
pub fn shape(app: &App, entity: Entity) -> Vec2 {
    let up = app.world_of(entity).y_axis;
    vec2(up.x.atan2(up.y), up.length().ln())
}

pub fn bump(app: &mut App, entity: Entity, shove: Vec2) {
    app.entity(entity).get_mut::<Spring2d>().unwrap().bump(shove);
}

#[derive(Component)]
pub struct Speed(pub Vec2);

pub fn run(time: Res<Time>, movers: Query<(&Speed, &mut Transform)>) {
    for (speed, mut transform) in movers {
        transform.translation += speed.0.extend(0.0) * time.delta_secs();
    }
}

#[test]
fn a_bump_follows_the_closed_form_about_the_feet_and_ends_exactly_at_rest() {
    for rate in [20, 60, 240] {
        let mut app = bare_game_at(rate.into());
        let hero = app.spawn((body(), at(7.0, 50.0), Spring2d::default()));
        bump(&mut app, hero, vec2(0.1, -0.3));
        bump(&mut app, hero, vec2(0.2, 0.0));
        // By numerical integration, at 0.05, 0.1 and 0.2 seconds.
        for (twentieths, expected) in [(1, 0.29249), (1, 0.22076), (2, -0.06528f32)] {
            app.frames(twentieths * rate as usize / 20);
            assert_point(shape(&app, hero), expected, -expected);
            assert_point(app.world_of(hero).x_axis, expected.exp(), 0.0);
            assert_point(app.world_of(hero).transform_point(vec2(0.0, -50.0)), 7.0, 0.0);
        }
        app.frames(rate as usize * 3 / 2);
        assert_eq!(app.read::<GlobalTransform>(hero), at(7.0, 50.0).into());
    }
}

#[test]
fn with_no_assets_and_no_camera_a_sprite_still_bends_about_its_feet() {
    let mut app = app();
    app.insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_millis(50))).update();
    let hero = app.spawn((body(), at(1e4, 50.0), Spring2d::default()));
    bump(&mut app, hero, Vec2::NEG_Y * 0.3);
    app.update();
    assert_point(app.world_of(hero).translation, 1e4, 50.0 * (-0.29249f32).exp());
}

#[test]
fn any_bounce_peaks_at_the_bump() {
    let mut app = game_at(500.0);
    let springs =
        [0.0, 0.3, 1.0].map(|it| app.spawn((body(), Spring2d::default().with_bounce(it))));
    springs.iter().for_each(|&spring| bump(&mut app, spring, Vec2::X * 0.4));
    let mut peaks = Vec3::ZERO;
    for _ in 0..50 {
        app.update();
        peaks = peaks.max(springs.map(|spring| shape(&app, spring).x).into());
    }
    assert!(peaks.abs_diff_eq(Vec3::splat(0.4), 1e-3), "{peaks}");
}

#[test]
fn a_steady_run_is_calm_and_a_stop_is_the_same_at_any_rate_and_on_either_clock() {
    for (rate, is_fixed) in [(30, false), (144, false), (30, true), (60, true), (144, true)] {
        let mut app = bare_game_at(rate.into());
        _ = if is_fixed { app.add_systems(FixedUpdate, run) } else { app.add_systems(Update, run) };
        // The parent moves on one clock, as a body does, and the sprite is its child.
        let parent =
            app.spawn((at(-300.0, 200.0), Visibility::default(), Speed(vec2(400.0, -400.0))));
        let hero = app.spawn((body(), Spring2d::default(), ChildOf(parent)));
        app.frames(rate as usize * 9 / 10);
        for _ in 0..rate / 5 {
            app.update();
            assert!(shape(&app, hero).length() < 2e-3, "it shivers at {rate}");
        }
        app.entity(parent).remove::<Speed>();
        let shapes = Vec::from_iter((0..rate / 5).map(|_| (app.update(), shape(&app, hero)).1));
        let peak = shapes.into_iter().max_by(|a, b| a.x.total_cmp(&b.x)).unwrap();
        // Four sizes a second give half of the inertia. It tips forward, and squashes.
        assert!(peak.abs_diff_eq(vec2(0.175, -0.175), 0.008), "{peak} at {rate}");
    }
}

#[test]
fn a_flip_a_teleport_a_pause_and_a_new_parent_give_no_kick() {
    let mut app = game_at(60.0);
    app.add_systems(Update, run);
    let hero = app.spawn((body(), at(-300.0, 0.0), Speed(vec2(100.0, 0.0)), Spring2d::default()));
    let tail = (Sprite::sized(vec2(60.0, 20.0)), Anchor::CENTER_RIGHT, at(-20.0, 0.0));
    let tail = app.spawn((tail, Spring2d::default(), ChildOf(hero)));
    let cart = app.spawn((at(30.0, 20.0), Visibility::default()));
    app.frames(70);
    let events: [&dyn Fn(&mut App); 5] = [
        &|app| app.entity(hero).get_mut::<Transform>().unwrap().scale.x = -1.0,
        &|app| app.entity(hero).get_mut::<Transform>().unwrap().translation.y = 200.0,
        &|app| app.world_mut().resource_mut::<Time<Virtual>>().pause(),
        &|app| app.world_mut().resource_mut::<Time<Virtual>>().unpause(),
        &|app| _ = app.entity(hero).insert(ChildOf(cart)),
    ];
    for (index, event) in events.into_iter().enumerate() {
        event(&mut app);
        app.frames(4);
        assert!(shape(&app, hero).length() < 1e-3, "event {index}");
        assert!(app.world_of(tail).x_axis.abs_diff_eq(Vec2::NEG_X, 1e-3), "event {index}");
    }
}

#[test]
fn a_tail_swings_about_its_origin_and_keeps_its_side_through_a_flip() {
    let mut app = game_at(20.0);
    let tail =
        app.spawn((Sprite::sized(vec2(60.0, 20.0)), Anchor::CENTER_LEFT, Spring2d::default()));
    bump(&mut app, tail, Vec2::Y * 0.3);
    app.update();
    assert_matrix(app.world_of(tail), [0.29249f32.cos(), 0.29249f32.sin(), 0.0, 1.0]);
    app.entity(tail).get_mut::<Transform>().unwrap().scale.x = -1.0;
    app.update();
    assert_matrix(app.world_of(tail), [-(0.22076f32.cos()), 0.22076f32.sin(), 0.0, 1.0]);
}

#[test]
fn a_rolling_ball_squashes_downward_and_children_follow_but_for_a_camera() {
    let mut app = game_at(20.0);
    let ball = app.spawn((Sprite::sized(Vec2::splat(100.0)), turned(90.0), Spring2d::default()));
    let [spot, label, camera] = [(); 3].map(|()| app.spawn((at(10.0, 0.0), ChildOf(ball))));
    app.entity(label).insert(Inherit2d::Position);
    app.entity(camera).insert((Camera2d, Camera { order: 1, ..default() }));
    bump(&mut app, ball, Vec2::NEG_Y * 0.3);
    app.update();
    let squash = (-0.29249f32).exp();
    assert_matrix(app.world_of(spot), [0.0, squash, -1.0 / squash, 0.0, 0.0, 60.0 * squash - 50.0]);
    assert_matrix(app.world_of(label), [1.0, 0.0, 0.0, 1.0, 0.0, 60.0 * squash - 50.0]);
    assert_matrix(app.world_of(camera), [0.0, 1.0, -1.0, 0.0, 0.0, 10.0]);
}

#[test]
fn a_piece_that_is_added_while_a_child_swings_leaves_the_feet() {
    let mut app = game_at(20.0);
    let hero = app.spawn((Visibility::default(), Spring2d::default()));
    let leg =
        app.spawn((body(), Anchor::TOP_CENTER, at(0.0, 50.0), Spring2d::default(), ChildOf(hero)));
    bump(&mut app, leg, Vec2::X * 0.8);
    app.update();
    app.spawn((Sprite::sized(Vec2::ONE), ChildOf(hero)));
    bump(&mut app, hero, Vec2::NEG_Y * 0.5);
    app.update();
    assert!(shape(&app, hero).y < -0.4);
    assert_point(app.world_of(hero).transform_point(vec2(0.0, -50.0)), 0.0, -50.0);
}

#[test]
fn out_of_view_a_bump_dies_away_and_coming_into_view_gives_no_kick() {
    let mut app = game_at(144.0);
    app.add_systems(FixedUpdate, run);
    let hero = app.spawn((body(), at(-2000.0, 0.0), Speed(vec2(1000.0, 0.0)), Spring2d::default()));
    bump(&mut app, hero, Vec2::X * 0.3);
    for _ in 0..290 {
        app.update();
        assert!(shape(&app, hero).length() < 2e-3);
    }
    assert!(app.read::<ViewVisibility>(hero).get());
}

#[test]
fn what_leans_into_view_is_drawn_and_is_picked_as_drawn() {
    let mut app = game_at(20.0);
    let pole = Sprite::sized(vec2(20.0, 400.0));
    let pole = app.spawn((pole, at(-520.0, 0.0), Spring2d::default(), Pickable::default()));
    app.frames(2);
    assert!(!app.read::<ViewVisibility>(pole).get());
    bump(&mut app, pole, Vec2::X * 0.35);
    app.update();
    assert!(app.read::<ViewVisibility>(pole).get());

    #[derive(Resource)]
    struct SeenByBackends(Affine);
    let look = move |globals: Query<&GlobalTransform>, mut commands: Commands| {
        commands.insert_resource(SeenByBackends(globals.get(pole).unwrap().to_affine_2d()));
    };
    let drawn = app.world_of(pole);
    app.add_systems(PreUpdate, look.in_set(bevy::picking::PickingSystems::Backend)).update();
    assert_eq!(app.world().resource::<SeenByBackends>().0, drawn);
}

#[test]
fn a_new_plant_has_the_winds_lean_and_then_follows_the_gusts() {
    let mut app = game_at(100.0);
    app.insert_resource(Wind2d::default().with_strength(-0.4)).frames(30);
    let stiff = Sway2d::default().with_give(0.5).with_duration(0.01);
    let plants = [-350.0, 0.0, 170.0].map(|x| (x, app.spawn((body(), at(x, 0.0), stiff))));
    for (frames, tolerance) in [(1, 1e-4), (70, 2e-3)] {
        app.frames(frames);
        let travel = 200.0 * app.world().resource::<Time<Virtual>>().elapsed_secs();
        for (x, plant) in plants {
            let u = TAU * (travel - x) / 600.0;
            let gust = 0.45 + 0.3 * u.sin() + 0.15 * (0.37 * u).sin() + 0.1 * (3.3 * u).sin();
            assert!(shape(&app, plant).abs_diff_eq(vec2(-0.2 * gust, 0.0), tolerance), "{x}");
        }
    }
}

#[test]
fn plants_bend_away_from_a_pushers_place_on_the_ground_and_spring_back() {
    let mut app = game_at(30.0);
    let jumper = (body(), at(0.0, 80.0), Caster2d::default().with_height(80.0));
    let walker = app.spawn((jumper, Pusher2d::default()));
    let plants = [-15.0, 5.0, 31.0].map(|x| app.spawn((body(), at(x, 0.0), Sway2d::default())));
    app.frames(10);
    // The reach is 30.
    let expected = [-0.55 * 0.75, 0.55 * 0.5 * (35.0 / 36.0), 0.0];
    for (plant, lean) in plants.into_iter().zip(expected) {
        assert_point(shape(&app, plant), lean, 0.0);
    }
    app.entity(walker).despawn();
    app.frames(10);
    assert!(shape(&app, plants[0]).x > 0.05, "it swings past upright");
    app.frames(100);
    assert_eq!(app.read::<GlobalTransform>(plants[0]), at(-15.0, 0.0).into());
}

#[test]
fn bad_numbers_get_one_warning_and_never_reach_a_global_transform() {
    let mut app = game_at(1.0);
    app.world_mut().resource_mut::<Time<Virtual>>().set_max_delta(Duration::from_secs(1));
    app.insert_resource(Wind2d::default().with_gust_size(0.0).with_gust_speed(f32::NAN));
    let (spring, sway) = (Spring2d::default(), Sway2d::default());
    let mut all = Vec::new();
    for bad in [f32::NAN, f32::INFINITY, -1e30] {
        let mut bumped = spring;
        bumped.bump(Vec2::splat(bad));
        let springs = [
            spring.with_duration(bad),
            spring.with_bounce(bad),
            spring.with_inertia(bad),
            spring.with_lean(bad),
            spring.with_stretch(bad),
            spring.with_pivot(Vec2::splat(bad)),
            bumped,
        ];
        all.extend(springs.map(|spring| app.spawn(spring)));
        all.extend([sway.with_give(bad), sway.with_duration(bad)].map(|sway| app.spawn(sway)));
        all.push(app.spawn(Pusher2d::default().with_reach(bad)));
    }
    all.extend(
        [spring.with_duration(0.0), spring.with_bounce(1.5)].map(|spring| app.spawn(spring)),
    );
    for (index, &entity) in all.iter().enumerate() {
        app.entity(entity).insert((body(), Name::new(format!("Bad mover {index}."))));
    }
    for _ in 0..4 {
        for &entity in &all {
            app.entity(entity)
                .get_mut::<Spring2d>()
                .into_iter()
                .for_each(|mut it| it.bump(Vec2::ONE));
        }
        app.update();
        assert!(all.iter().all(|&entity| app.world_of(entity).y_axis.length() < 2.3));
    }
    (0..all.len())
        .for_each(|index| log::assert_one_line(&format!("Bad mover {index}."), "out of range"));
}

#[test]
fn they_can_be_written_in_bsn() {
    let mut app = game_at(60.0);
    let scene =
        bsn! { Spring2d { bounce: 0.2 } Sway2d { give: 0.5 } Pusher2d YSort2d { layer: 2 } };
    let all = app.world_mut().spawn_scene(scene).unwrap().id();
    assert_eq!(app.read::<Spring2d>(all), Spring2d::default().with_bounce(0.2));
    assert_eq!(app.read::<Sway2d>(all), Sway2d::default().with_give(0.5));
    assert_eq!(app.read::<YSort2d>(all), YSort2d::default().with_layer(2));
}

#[test]
fn a_steady_frame_allocates_no_more_than_without_them() {
    let mut app = game_at(64.0);
    app.insert_resource(Wind2d::default());
    app.add_systems(Update, |time: Res<Time>, walkers: Query<&mut Transform, With<Speed>>| {
        for (index, mut walker) in walkers.into_iter().enumerate() {
            walker.translation.y = 200.0 * (TAU * time.elapsed_secs() + index as f32).sin();
        }
    });
    let rig = |index: u8| (body(), at(index.into(), f32::from(index) - 100.0), children![body()]);
    let rigs = Vec::from_iter((0..200).map(|index| app.spawn(rig(index))));
    let (walkers, plants) = rigs.split_at(10);
    walkers.iter().for_each(|&it| _ = app.entity(it).insert(Speed(Vec2::ZERO)));
    app.frames(2);

    // In one game, since what Bevy itself allocates depends on the number of archetypes.
    let least = |app: &mut App| {
        (0..10).map(|_| allocation_counter::measure(|| app.update()).count_total).min().unwrap()
    };
    let walker = (Spring2d::default(), Pusher2d::default(), YSort2d::default());
    walkers.iter().for_each(|&it| _ = app.entity(it).insert(walker));
    plants
        .iter()
        .for_each(|&it| _ = app.entity(it).insert((Sway2d::default(), YSort2d::default())));
    app.frames(140);
    let with = least(&mut app);
    rigs.iter()
        .for_each(|&it| _ = app.entity(it).remove::<(Spring2d, Pusher2d, Sway2d, YSort2d)>());
    app.frames(4);
    let without = least(&mut app);
    assert!(with <= without, "{with} and {without}");
}

#[test]
fn an_image_that_changes_while_nothing_stands_on_it_gives_new_feet() {
    let mut app = game_at(20.0);
    let image = app.asset(Image::default());
    for solid_rows in [100, 70] {
        let art = crate::feet_pixels::art(40, 100, |_, y| y < solid_rows);
        app.world_mut().resource_mut::<Assets<Image>>().insert(&image, art).unwrap();
        app.frames(4);
        let hero = app.spawn((Sprite::from_image(image.clone()), Spring2d::default()));
        bump(&mut app, hero, Vec2::NEG_Y * 0.5);
        app.update();
        let feet = 50.0 - solid_rows as f32;
        assert_point(app.world_of(hero).transform_point(Vec2::Y * feet), 0.0, feet);
        app.entity(hero).despawn();
        app.update();
    }
}

#[test]
fn a_game_that_has_despawned_all_observers_still_gets_its_springs() {
    let mut app = game_at(20.0);
    let mut observers = app.world_mut().query_filtered::<Entity, With<Observer>>();
    for observer in Vec::from_iter(observers.iter(app.world())) {
        app.entity(observer).despawn();
    }
    let hero = app.spawn((body(), Spring2d::default()));
    bump(&mut app, hero, Vec2::X * 0.3);
    app.update();
    assert_point(shape(&app, hero), 0.29249, 0.0);
}

#[test]
fn a_child_that_was_spawned_bare_counts_for_the_feet_once_it_has_a_sprite() {
    let mut app = game_at(20.0);
    let hero = app.spawn((body(), Spring2d::default()));
    let leg = app.spawn(ChildOf(hero));
    app.frames(2);
    app.entity(leg).insert((body(), at(0.0, -30.0)));
    bump(&mut app, hero, Vec2::NEG_Y * 0.5);
    app.update();
    assert_point(app.world_of(hero).transform_point(Vec2::NEG_Y * 80.0), 0.0, -80.0);
}

#[test]
fn a_swaying_plant_takes_a_new_child_spring_or_parent_into_account_at_once() {
    let mut app = game_at(20.0);
    app.insert_resource(Wind2d::default().with_gust_speed(0.0));
    let [tree, reed, moss] = [(); 3].map(|()| app.spawn((body(), Sway2d::default())));
    let rock = app.spawn((body(), Spring2d::default()));
    app.frames(3);
    let (blown, lean) = (app.world_of(moss), shape(&app, reed).x);
    assert!(lean > 0.1);

    let apple = app.spawn((at(10.0, 30.0), ChildOf(tree)));
    app.entity(reed).insert(Spring2d::default());
    app.entity(moss).insert(ChildOf(rock));
    [reed, rock].into_iter().for_each(|spring| bump(&mut app, spring, vec2(0.0, 0.3)));
    app.update();
    assert_same(app.world_of(apple), blown * Affine::from_translation(vec2(10.0, 30.0)));
    assert!(shape(&app, rock).y > 0.2);
    assert_same(app.world_of(moss), app.world_of(rock) * blown);
    assert!(shape(&app, reed).abs_diff_eq(vec2(lean, shape(&app, rock).y), 1e-3));
}

/// They are stiff, so they have the wind's lean whatever they had before.
#[test]
fn after_any_edits_plants_are_bent_and_sorted_as_ones_that_were_spawned_so() {
    let mut random = fastrand::Rng::with_seed(7);
    let [mut played, mut fresh] = [(); 2].map(|()| game_at(10.0));
    for app in [&mut played, &mut fresh] {
        app.insert_resource(Wind2d::default().with_gust_speed(0.0).with_gust_size(90.0));
    }
    let stiff = Sway2d::default().with_duration(0.001);
    let plants = Vec::from_iter((0..12).map(|index| played.spawn((body(), at(0.0, index as f32)))));
    for step in 0..80 {
        for _ in 0..4 {
            let mut plant = played.entity(plants[random.usize(..12)]);
            let point = vec2(random.f32(), random.f32()) * 80.0 - 40.0;
            match random.u32(..9) {
                0 => _ = plant.insert_if_new((stiff, YSort2d::default())),
                1 => _ = plant.insert(stiff.with_pivot(point)),
                2 => _ = plant.insert(at(point.x, point.y)),
                3 => plant.get_mut::<Anchor>().unwrap().0 = point / 80.0,
                4 => plant
                    .get_mut()
                    .into_iter()
                    .for_each(|mut it: Mut<Sway2d>| it.give = point.x / 40.0),
                5 => plant
                    .get_mut()
                    .into_iter()
                    .for_each(|mut it: Mut<YSort2d>| it.feet = Some(point)),
                6 => _ = plant.remove::<Sway2d>(),
                7 => _ = plant.remove::<YSort2d>().insert_if_new(Caster2d::default()),
                _ => _ = plant.insert(YSort2d::default()),
            }
        }
        let twins = Vec::from_iter(plants.iter().map(|&plant| {
            let place = (played.read::<Transform>(plant), played.read::<Anchor>(plant));
            let twin = fresh.spawn((body(), place));
            let plant = played.world().entity(plant);
            plant.get::<Sway2d>().map(|&sway| fresh.entity(twin).insert(sway).id());
            plant.get::<YSort2d>().map(|&sort| fresh.entity(twin).insert(sort).id());
            twin
        }));
        let [played_order, fresh_order] =
            [(&mut played, &plants), (&mut fresh, &twins)].map(|(app, all)| {
                app.frames(2);
                let mut order = Vec::from_iter(0..12);
                order.sort_by_key(|&it| {
                    FloatOrd(app.read::<GlobalTransform>(all[it]).translation().z)
                });
                order
            });
        assert_eq!(played_order, fresh_order, "after step {step}");
        for (&plant, twin) in plants.iter().zip(twins) {
            assert_same(played.world_of(plant), fresh.world_of(twin));
            fresh.entity(twin).despawn();
        }
    }
}
