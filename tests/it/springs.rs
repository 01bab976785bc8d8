//! How a spring answers the moves of real games: jumps, whole pixels, two clocks and teleports.

use bevy::prelude::*;
use bevy::sprite::Anchor;
use bevy_affine2d::Inherit2d;
use bevy_affine2d::prelude::*;

use crate::motion::{Speed, bare_game_at as game_at, body, bump, run, shape};
use crate::support::*;

const RATES: [usize; 3] = [30, 60, 144];

fn small() -> Sprite {
    Sprite::sized(Vec2::splat(16.0))
}

fn put(app: &mut App, entity: Entity, position: Vec2) {
    app.entity(entity).get_mut::<Transform>().unwrap().translation = position.extend(0.0);
}

/// Puts the entity where `path` says at the time of each frame, and returns its shapes.
fn follow(
    app: &mut App,
    [moved, watched]: [Entity; 2],
    (rate, seconds): (usize, f32),
    path: impl Fn(f32) -> Vec2,
) -> Vec<Vec2> {
    let frames = 1..=(rate as f32 * seconds).round() as usize;
    Vec::from_iter(frames.map(|frame| {
        put(app, moved, path(frame as f32 / rate as f32));
        app.update();
        shape(app, watched)
    }))
}

/// Three times the height of `small`, and 0.8 seconds long.
fn jump(seconds: f32) -> Vec2 {
    vec2(0.0, (240.0 * seconds - 300.0 * seconds * seconds).max(0.0))
}

fn heights_in_a_jump(spring: Spring2d, rate: usize, path: fn(f32) -> Vec2) -> Vec<f32> {
    let mut app = game_at(rate as f64);
    let hero = app.spawn((small(), spring));
    app.frames(2);
    Vec::from_iter(follow(&mut app, [hero; 2], (rate, 1.2), path).iter().map(|it| it.y.exp()))
}

fn least(values: &[f32]) -> f32 {
    values.iter().copied().fold(f32::INFINITY, f32::min)
}

fn most(values: &[f32]) -> f32 {
    values.iter().copied().fold(0.0, f32::max)
}

fn largest_bend(shapes: &[Vec2]) -> f32 {
    shapes.iter().map(|it| it.abs().max_element()).fold(0.0, f32::max)
}

#[test]
fn by_default_a_jump_stretches_at_take_off_is_round_at_the_top_and_squashes_at_landing() {
    for rate in RATES {
        let heights = heights_in_a_jump(Spring2d::default(), rate, jump);
        let (top, landing) = (rate * 4 / 10, rate * 8 / 10);
        assert!(most(&heights[..top]) > 1.2, "at {rate}: {heights:?}");
        assert!(least(&heights[top - 1..landing - 1]) >= 0.97, "at {rate}: {heights:?}");
        assert!((least(&heights[landing..]) - 0.77).abs() < 0.03, "at {rate}: {heights:?}");
    }
}

#[test]
fn in_side_view_he_is_round_at_the_top_and_longest_just_before_he_lands() {
    for (rate, path) in RATES.map(|it| (it, jump as fn(_) -> _)) {
        let heights = heights_in_a_jump(Spring2d::side_view(), rate, path);
        let (top, landing) = (rate * 4 / 10, rate * 8 / 10);
        assert!((heights[top - 1] - 1.0).abs() < 0.05, "at {rate}: {heights:?}");
        assert_eq!(most(&heights), most(&heights[landing - 3..=landing]), "at {rate}: {heights:?}");
        assert!(most(&heights) > 1.15 && least(&heights) < 0.85, "at {rate}: {heights:?}");
    }
}

#[test]
fn a_jump_in_whole_pixels_looks_as_a_smooth_one_does() {
    let mut random = fastrand::Rng::with_seed(2);
    for rate in RATES {
        let mut app = game_at(rate as f64);
        let mut jumpers = Vec::from_iter((0..60).map(|_| {
            let (gravity, length) = (400.0 + 1200.0 * random.f32(), 0.5 + 0.4 * random.f32());
            let pair =
                [(); 2].map(|()| app.spawn((Sprite::sized(vec2(20.0, 24.0)), Spring2d::default())));
            (pair, gravity, length, [const { Vec::new() }; 2])
        }));
        app.frames(2);
        for frame in 1..rate * 6 / 5 {
            let seconds = frame as f32 / rate as f32;
            for &([smooth, rounded], gravity, length, _) in &jumpers {
                let height = (gravity / 2.0 * seconds * (length - seconds)).max(0.0);
                put(&mut app, smooth, Vec2::Y * height);
                put(&mut app, rounded, Vec2::Y * height.round());
            }
            app.update();
            for (pair, _, _, heights) in &mut jumpers {
                (0..2).for_each(|it| heights[it].push(shape(&app, pair[it]).y.exp()));
            }
        }
        for (_, gravity, length, [smooth, rounded]) in jumpers {
            let both = format!("{gravity} for {length} at {rate}:\n{smooth:.2?}\n{rounded:.2?}");
            let gaps = Vec::from_iter(smooth.iter().zip(&rounded).map(|(a, b)| (a - b).abs()));
            // A landing may show a frame later.
            let in_flight = &gaps[rate / 4..((length - 0.05) * rate as f32) as usize];
            assert!(most(in_flight) < 0.05, "{both}");
            assert!((least(&smooth) - least(&rounded)).abs() < 0.09, "{both}");
        }
    }
}

#[test]
fn a_run_holds_the_lean_that_its_speed_gives_whichever_way_he_faces() {
    for (speed, facing) in [(64.0, 1.0), (-64.0, 1.0), (-64.0, -1.0), (192.0, 1.0)] {
        let mut app = game_at(60.0);
        let turned = Transform::from_scale(vec3(facing, 1.0, 1.0));
        let hero = app.spawn((small(), turned, Spring2d::side_view().with_lean(0.3)));
        let shapes = follow(&mut app, [hero; 2], (60, 1.5), |it| Vec2::X * speed * it);
        // Half of it is held at four sizes a second.
        let lean = 0.3 * speed / (f32::abs(speed) + 64.0);
        assert!(shapes[89].abs_diff_eq(vec2(lean, 0.0), 0.005), "{} at {speed}", shapes[89]);
    }
}

#[test]
fn a_runner_in_whole_pixels_is_steady() {
    for (rate, speed) in [(60, 50.0), (144, 50.0), (30, 50.0), (60, 83.0), (60, 21.0)] {
        let mut app = game_at(rate as f64);
        let hero = app.spawn((small(), Spring2d::default()));
        let shapes = follow(&mut app, [hero; 2], (rate, 2.5), |it| Vec2::X * (speed * it).round());
        let shiver = largest_bend(&shapes[rate * 3 / 2..]);
        assert!(shiver < 0.01, "{shiver} at {rate} and {speed}");
    }
}

#[test]
fn a_runner_on_the_fixed_clock_is_steady_on_a_raft_and_against_a_wall() {
    let raft: fn(&mut Transform, f32) = |it, seconds| it.translation.x += 30.0 * seconds;
    let wall: fn(&mut Transform, f32) = |it, _| it.translation.x = it.translation.x.min(5.3);
    for (rate, also) in RATES.into_iter().flat_map(|rate| [(rate, raft), (rate, wall)]) {
        let mut app = game_at(rate as f64);
        let move_too = move |time: Res<Time>, mut hero: Single<&mut Transform, With<Speed>>| {
            also(&mut hero, time.delta_secs())
        };
        app.add_systems(FixedUpdate, run).add_systems(Update, move_too);
        let hero = app.spawn((small(), Speed(vec2(50.0, 0.0)), Spring2d::default()));
        app.frames(rate * 3 / 2);
        let shapes = Vec::from_iter((0..rate).map(|_| (app.update(), shape(&app, hero)).1));
        assert!(largest_bend(&shapes) < 0.01, "{} at {rate}", largest_bend(&shapes));
    }
}

#[test]
fn a_step_of_a_whole_tile_at_once_gives_no_kick_at_any_rate() {
    for rate in RATES {
        let mut app = game_at(rate as f64);
        let hero = app.spawn((small(), Spring2d::default()));
        app.frames(3);
        let shapes =
            follow(&mut app, [hero; 2], (rate, 1.0), |it| Vec2::X * 16.0 * (3.0 * it).ceil());
        assert_eq!(largest_bend(&shapes), 0.0, "at {rate}");
    }
}

#[test]
fn a_dash_is_no_teleport() {
    for rate in RATES {
        let mut app = game_at(rate as f64);
        let hero = app.spawn((small(), Spring2d::default()));
        app.frames(3);
        let shapes = follow(&mut app, [hero; 2], (rate, 0.2), |it| Vec2::X * 600.3 * it);
        assert!(shapes.iter().any(|it| it.x < -0.25), "at {rate}: {shapes:?}");
    }
}

#[test]
fn one_who_falls_into_the_sea_is_not_squashed_at_his_checkpoint() {
    for rate in RATES {
        let mut app = game_at(rate as f64);
        let hero = app.spawn((small(), Spring2d::default()));
        follow(&mut app, [hero; 2], (rate, 0.9), |it| Vec2::NEG_Y * 300.0 * it * it);
        let shapes = follow(&mut app, [hero; 2], (rate, 0.5), |_| vec2(-100.0, 0.0));
        assert!(largest_bend(&shapes) < 0.02, "{} at {rate}", largest_bend(&shapes));
    }
}

#[test]
fn a_reset_ends_a_swing_and_forgets_the_speed() {
    let mut app = game_at(60.0);
    let hero = app.spawn((small(), Spring2d::side_view()));
    let falling = follow(&mut app, [hero; 2], (60, 0.5), |it| Vec2::NEG_Y * 300.0 * it * it);
    assert!(falling[29].y > 0.1);
    bump(&mut app, hero, Vec2::X);
    app.entity(hero).get_mut::<Spring2d>().unwrap().reset();
    assert_eq!(largest_bend(&follow(&mut app, [hero; 2], (60, 0.3), |_| vec2(0.0, -75.0))), 0.0);
}

#[test]
fn a_rider_who_has_left_his_horse_lands_as_one_who_never_rode() {
    let [rode, walked] = [true, false].map(|rides| {
        let mut app = game_at(60.0);
        let horse = app.spawn((small(), Spring2d::default()));
        let rider = app.spawn((at(0.0, 0.0), Visibility::default()));
        let sprite = app.spawn((small(), Spring2d::default(), ChildOf(rider)));
        if rides {
            app.entity(rider).insert(ChildOf(horse));
        }
        app.frames(5);
        app.entity(rider).remove::<ChildOf>();
        app.frames(5);
        follow(&mut app, [rider, sprite], (60, 1.2), jump)
    });
    assert!(rode.iter().any(|it| it.y.exp() < 0.8));
    assert_eq!(rode, walked);
}

#[test]
fn a_spring_that_inherits_only_the_origin_is_calm_above_a_spinning_ball() {
    let mut app = game_at(60.0);
    let ball = app.spawn(small());
    let flag =
        app.spawn((small(), at(0.0, 20.0), Inherit2d::Origin, Spring2d::default(), ChildOf(ball)));
    for frame in 0..30 {
        app.entity(ball).insert(turned(7.0 * frame as f32));
        app.update();
        assert_matrix(app.world_of(flag), [1.0, 0.0, 0.0, 1.0, 0.0, 20.0]);
    }
}

#[test]
fn a_backdrop_below_the_heros_camera_is_no_part_of_him() {
    let mut app = crate::motion::game_at(20.0);
    let hero = app.spawn((body(), Spring2d::default()));
    let camera = app.spawn((Camera2d, Camera { order: 1, ..default() }, ChildOf(hero)));
    let backdrop = app.spawn((Sprite::sized(vec2(800.0, 600.0)), ChildOf(camera)));
    bump(&mut app, hero, Vec2::NEG_Y * 0.5);
    app.update();
    assert!(shape(&app, hero).y < -0.4);
    assert_point(app.world_of(hero).transform_point(vec2(0.0, -50.0)), 0.0, -50.0);
    assert_eq!(app.world_of(backdrop), Affine::IDENTITY);
}

#[test]
fn a_tree_from_a_tileset_with_an_offset_leans_as_one_without() {
    let mut app = game_at(20.0);
    app.insert_resource(Wind2d::default().with_gust_speed(0.0));
    // Tiled's `<tileoffset y="4">` puts the picture that much lower.
    let [plain, offset] = [0.0, -4.0].map(|y| {
        let picture = (Sprite::sized(vec2(16.0, 32.0)), Anchor::BOTTOM_LEFT, at(0.0, y));
        app.spawn((Sway2d::default(), Visibility::default(), children![picture]))
    });
    app.frames(2);
    assert!(shape(&app, plain).x > 0.1);
    assert_eq!(shape(&app, offset), shape(&app, plain));
}

#[test]
fn trees_in_a_column_sway_out_of_step() {
    let mut app = game_at(20.0);
    app.insert_resource(Wind2d::default());
    let trees = [0.0, 1.0, 2.0, 3.0, 4.0]
        .map(|it| app.spawn((body(), at(0.0, 50.0 * it), Sway2d::default())));
    let mut gaps = [0.0f32; 4];
    for _ in 0..40 {
        app.update();
        for (gap, pair) in gaps.iter_mut().zip(trees.windows(2)) {
            *gap = gap.max((shape(&app, pair[0]).x - shape(&app, pair[1]).x).abs());
        }
    }
    assert!(least(&gaps) > 0.02, "{gaps:?}");
}

#[test]
fn easing_the_gust_size_looks_the_same_early_and_late_in_a_game() {
    let [early, late] = [0, 600].map(|seconds| {
        let mut app = game_at(30.0);
        app.insert_resource(Wind2d::default());
        let reed = app.spawn((body(), Sway2d::default().with_duration(0.01)));
        let long = std::time::Duration::from_secs(seconds);
        app.world_mut().resource_mut::<Time<Virtual>>().advance_by(long);
        let leans = Vec::from_iter((0..120).map(|frame| {
            let size = 600.0 - 200.0 * frame as f32 / 120.0;
            app.insert_resource(Wind2d::default().with_gust_size(size)).update();
            shape(&app, reed).x
        }));
        leans.windows(3).filter(|it| (it[1] - it[0]) * (it[2] - it[1]) < 0.0).count()
    });
    assert!(early > 4 && early.abs_diff(late) <= 2, "it turns round {early} and {late} times");
}
