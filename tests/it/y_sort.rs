//! `YSort2d`, by the depths at the end of a frame and on the real renderer.

use bevy::camera::visibility::RenderLayers;
use bevy::prelude::*;
use bevy::sprite::Anchor;
use bevy_affine2d::prelude::*;
use fastrand::Rng;

use crate::motion::game_at;
use crate::shadow_pixels::lit_by;
use crate::support::studio::*;
use crate::support::*;

fn z(app: &App, entity: Entity) -> f32 {
    app.read::<GlobalTransform>(entity).translation().z
}

fn camera(app: &mut App) -> Entity {
    app.world_mut().query_filtered::<Entity, With<Camera>>().single(app.world()).unwrap()
}

/// Objects as a map spawns them: each has a z of its own, and its sprites on children.
#[test]
fn in_a_seeded_run_rigs_are_in_the_order_of_their_feet_and_few_depths_change() {
    let iso = Affine::from_dimetric(CubeFace::Top);
    for (root, view, far) in [
        (default(), default(), 0.0),
        (iso, default(), 0.0),
        (default(), iso, 0.0),
        (Affine::IDENTITY, Affine::IDENTITY, 1e5),
    ] {
        let (mut app, mut random) = (game_at(60.0), Rng::with_seed(5));
        let camera = camera(&mut app);
        app.entity(camera).insert((at(0.0, far), view.try_inverse().unwrap()));
        let level = app.spawn((Transform::from_xyz(0.0, far, 3.0), root, Visibility::default()));
        let mut spawn = |app: &mut App| {
            let [x, y, z, height] = [(); 4].map(|()| random.f32());
            let place = Transform::from_xyz(300.0 * x - 150.0, 300.0 * y - 150.0, 9.0 * z);
            let object =
                app.spawn((place, Visibility::default(), YSort2d::default(), ChildOf(level)));
            let trunk = (Sprite::sized(vec2(8.0, 10.0 + 60.0 * height)), ChildOf(object));
            let hat =
                (Sprite::sized(Vec2::ONE), Transform::from_xyz(0.0, 0.0, 50.0), ChildOf(object));
            (object, app.spawn(trunk), app.spawn(hat), vec2(0.0, -5.0 - 30.0 * height))
        };
        let mut rigs = Vec::from_iter((0..600).map(|_| spawn(&mut app)));
        let (mut before, mut changes, mut steps) = (Vec::new(), 0, Rng::with_seed(6));
        for frame in 0..40 {
            for rig in &rigs[..10] {
                app.entity(rig.0).get_mut::<Transform>().unwrap().translation.y +=
                    20.0 * steps.f32() - 10.0;
            }
            let gone = std::mem::replace(&mut rigs[20 + frame], spawn(&mut app));
            app.entity(gone.0).despawn();
            app.update();
            let on_screen =
                |rig: &(_, _, _, Vec2)| (view * app.world_of(rig.0)).transform_point(rig.3).y;
            let mut order = rigs.clone();
            order.sort_by(|a, b| z(&app, a.1).total_cmp(&z(&app, b.1)));
            for pair in order.windows(2) {
                assert!(on_screen(&pair[0]) > on_screen(&pair[1]) - 0.1, "in frame {frame}");
                assert!(
                    z(&app, pair[0].1) < z(&app, pair[0].2)
                        && z(&app, pair[0].2) < z(&app, pair[1].1)
                );
            }
            let own = rigs.iter().map(|rig| app.read::<Transform>(rig.0).translation.z);
            let lowest = 3.0 + own.fold(f32::INFINITY, f32::min);
            assert!(z(&app, order[0].1) > lowest && z(&app, order[599].2) < lowest + 1.0);
            let now = Vec::from_iter(rigs.iter().map(|rig| z(&app, rig.1) - lowest));
            changes += now
                .iter()
                .zip(&before)
                .filter(|(a, b): &(_, &f32)| (**a - **b).abs() > 1e-5)
                .count();
            before = now;
        }
        // Plain ranks would change some 300 in each frame.
        assert!(changes < 40 * 40, "{changes}");
    }
}

#[test]
fn a_crowd_that_keeps_coming_from_one_side_stays_in_order() {
    let mut app = game_at(60.0);
    let mut all = Vec::new();
    for frame in 0..60 {
        let y = |index: usize| 200.0 - (frame * 50 + index) as f32 / 10.0;
        all.extend((0..50).map(|index| app.spawn((at(0.0, y(index)), YSort2d::default()))));
        app.update();
        assert!(all.windows(2).all(|pair| z(&app, pair[0]) < z(&app, pair[1])), "in frame {frame}");
    }
}

#[test]
fn a_jump_given_feet_a_layer_and_a_sort_within_a_rig() {
    let mut app = game_at(60.0);
    let figure = |y: f32, z: f32| {
        (Sprite::sized(Vec2::splat(20.0)), Anchor::BOTTOM_CENTER, Transform::from_xyz(0.0, y, z))
    };
    let sort = YSort2d::default();
    let post = app.spawn((figure(0.0, 0.0), sort));
    let jumper = app.spawn((figure(50.0, 0.0), sort, Caster2d::default().with_height(60.0)));
    let sign = app.spawn((figure(-50.0, 0.0), sort.with_feet(Vec2::Y * 55.0)));
    let thrown = app.spawn((figure(-80.0, 0.0), sort, ChildOf(sign)));
    let upstairs = app.spawn((figure(90.0, 5.0), sort.with_layer(1)));
    // A stray one does not move the rest.
    app.spawn((figure(9000.0, -2.0), sort));
    app.update();
    let depths = [sign, post, jumper, thrown].map(|entity| z(&app, entity));
    assert!(depths.is_sorted() && depths[0] > 0.0 && depths[3] < 1.0, "{depths:?}");
    assert!((5.0..6.0).contains(&z(&app, upstairs)));
    app.entity(post).remove::<YSort2d>();
    app.update();
    assert_eq!(z(&app, post), 0.0);
}

#[test]
fn equal_feet_never_flicker() {
    let mut app = game_at(60.0);
    let level = app.spawn(Affine::from_dimetric(CubeFace::Top));
    let pair = [(); 2].map(|()| app.spawn((YSort2d::default(), ChildOf(level))));
    let mut orders = Vec::new();
    for step in 0..200 {
        // Abreast on the screen, with the rounding of each its own.
        for (entity, aside) in pair.into_iter().zip([0.0, 13.7]) {
            app.entity(entity).insert(at(0.37 * step as f32 + aside, 0.11 * step as f32 - aside));
        }
        app.update();
        orders.push(z(&app, pair[0]) < z(&app, pair[1]));
    }
    orders.dedup();
    assert_eq!(orders.len(), 1);
}

#[test]
fn memory_and_depths_are_steady_while_figures_come_and_go() {
    let mut app = game_at(60.0);
    let mut crowd = Vec::new();
    let mut churn = |frames: usize| {
        for _ in 0..frames {
            crowd.drain(..).for_each(|it| app.entity(it).despawn());
            let figure = |y: u16| {
                (
                    at(0.0, y.into()),
                    YSort2d::default(),
                    children![Transform::from_xyz(0.0, 0.0, 1.0)],
                )
            };
            crowd.extend((0..300).map(|y| app.spawn(figure(y))));
            app.update();
        }
        let face = app.world().get::<Children>(crowd[7]).unwrap()[0];
        z(&app, face) - z(&app, crowd[7])
    };
    let first_gap = churn(20);
    let mut last_gap = 0.0;
    let growth = allocation_counter::measure(|| last_gap = churn(60)).bytes_current;
    // One byte for each figure would be 18,000.
    assert!(growth < 18_000, "{growth} bytes");
    assert_eq!(first_gap, last_gap);
}

#[test]
fn one_figure_at_a_stray_z_moves_no_other() {
    for stray in [0.0, -500.0, 900.0, f32::NAN] {
        let mut app = game_at(60.0);
        let figures = [0.0, 10.0, 20.0]
            .map(|y| app.spawn((Transform::from_xyz(0.0, y, 2.0), YSort2d::default())));
        app.update();
        let before = figures.map(|it| z(&app, it));
        assert!(before.iter().all(|z| (2.0..3.0).contains(z)));
        app.spawn((Transform::from_xyz(9000.0, 0.0, stray), YSort2d::default()));
        app.frames(2);
        assert_eq!(figures.map(|it| z(&app, it)), before, "with one at {stray}");
    }
}

#[test]
fn of_two_that_stand_level_the_higher_z_and_then_the_later_is_in_front_on_each_load() {
    let mut app = game_at(60.0);
    for (load, lift) in [0.1, 0.1, 0.1, 0.0, 0.0].into_iter().enumerate() {
        let pairs = Vec::from_iter((0..200u8).map(|y| {
            [0.0, lift]
                .map(|z| app.spawn((Transform::from_xyz(0.0, y.into(), z), YSort2d::default())))
        }));
        app.update();
        let in_front = pairs.iter().filter(|[table, vase]| z(&app, *vase) > z(&app, *table));
        assert_eq!(in_front.count(), 200, "on load {load}");
        pairs.into_iter().flatten().for_each(|it| app.entity(it).despawn());
    }
}

#[test]
fn a_camera_that_draws_none_of_the_figures_has_no_say() {
    let mut app = game_at(60.0);
    let minimap = (Camera2d, Camera { order: -1, ..default() }, RenderLayers::layer(1));
    app.spawn((minimap, turned(180.0)));
    let figure = |y| (Sprite::sized(Vec2::ONE), at(0.0, y), YSort2d::default());
    let [near, far] = [0.0, 10.0].map(|y| app.spawn(figure(y)));
    app.frames(2);
    assert!(z(&app, near) > z(&app, far));
}

#[test]
fn where_z_is_coarse_or_nearly_clipped_each_rig_keeps_its_order_and_is_drawn() {
    for (count, layer_z) in [(3000, 900.0), (40, 999.5)] {
        let mut app = game_at(60.0);
        let piece = |z| (Sprite::sized(Vec2::ONE), Transform::from_xyz(0.0, 0.0, z));
        let rigs = Vec::from_iter((0..count).map(|index| {
            let place = Transform::from_xyz(0.0, 200.0 - index as f32 / 10.0, layer_z);
            let root = app.spawn((Sprite::sized(Vec2::ONE), place, YSort2d::default()));
            let [face, hat] = [0.1, 0.2].map(|z| app.spawn((piece(z), ChildOf(root))));
            [root, face, hat]
        }));
        app.frames(2);
        let depths = Vec::from_iter(rigs.iter().flatten().map(|&it| z(&app, it)));
        assert!(depths.is_sorted_by(|a, b| a < b), "at {layer_z}");
        assert!(depths[0] >= layer_z && depths[depths.len() - 1] < 1000.0, "at {layer_z}");
    }
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn each_kind_of_piece_is_drawn_in_its_new_order_in_the_same_frame() {
    let mut studio = Studio::new();
    let sort = YSort2d::default().with_feet(Vec2::ZERO);
    studio.app.spawn((patch(RED, 700.0, 100.0), sort));
    let square = Mesh2d(studio.app.asset(Rectangle::from_length(100.0)));
    let green = Color::srgb(0.0, 1.0, 0.0);
    let [opaque, blended] = [1.0, 0.999]
        .map(|it| MeshMaterial2d(studio.app.asset::<ColorMaterial>(green.with_alpha(it))));
    let text = (Text2d::new("  "), TextFont::from_font_size(90.0), TextBackgroundColor(green));
    let pieces = [
        studio.app.spawn(patch(GREEN, 100.0, 100.0)),
        studio.app.spawn((square.clone(), opaque)),
        studio.app.spawn((square, blended)),
        studio.app.spawn(text),
    ];
    let places = [-300.0, -100.0, 100.0, 300.0];
    for (round, y) in [5.0, -5.0, 5.0, -5.0].into_iter().enumerate() {
        for (piece, x) in pieces.into_iter().zip(places) {
            studio.app.entity(piece).insert(at(x, y)).insert_if_new(sort);
        }
        let photo = if round == 0 { studio.photograph() } else { studio.snap() };
        for x in places {
            assert_eq!(level(&photo, x, 0.0, 1) > 0.9, y < 0.0, "at {x}, {y}");
        }
    }
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn shadows_lie_on_a_floor_at_the_same_z_and_behind_all_that_is_sorted() {
    let mut studio = lit_by(Vec2::Y * 2.0);
    studio.app.spawn(patch(BLACK, 900.0, 900.0));
    studio.app.spawn((
        patch(RED, 40.0, 100.0),
        at(0.0, 50.0),
        Caster2d::default(),
        YSort2d::default(),
    ));
    studio.app.spawn((patch(GREEN, 100.0, 20.0), at(0.0, 150.0), YSort2d::default()));
    studio.assert_shows(|x, y| match is_in(x, y, [-50.0, 140.0, 50.0, 160.0]) {
        true => GREEN,
        false => only(is_in(x, y, [-20.0, 0.0, 20.0, 200.0]), if y < 100.0 { RED } else { BLUE }),
    });
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn a_shadow_a_reflection_and_a_replica_follow_a_bend_in_its_own_frame() {
    let mut studio = lit_by(vec2(-1.0, -1.0));
    let tick = std::time::Duration::from_millis(50);
    studio.app.insert_resource(bevy::time::TimeUpdateStrategy::ManualDuration(tick));
    let hero = studio.app.spawn((crate::shadow_pixels::post(), Spring2d::default()));
    studio.app.spawn((Replica2d::of(hero), at(200.0, 0.0)));
    let water = crate::water_pixels::still(Water2d::top_down());
    studio.app.spawn((patch(BLACK, 300.0, 100.0), at(0.0, -100.0), water));
    studio.photograph();
    studio.app.entity(hero).get_mut::<Spring2d>().unwrap().bump(Vec2::X * 0.3);
    let (sine, cosine) = 0.29249f32.sin_cos();
    let body = |x: f32, y: f32| is_in(x - y * sine / cosine, y / cosine, [-20.0, 0.0, 20.0, 100.0]);
    assert_picture(&studio.snap(), |x, y| match body(x - y, -y) {
        true => BLUE,
        false => only(body(x, y) || body(x - 200.0, y) || (y < -50.0 && body(x, -y)), RED),
    });
}

#[test]
fn a_crowd_is_bent_and_sorted_alike_on_one_thread_and_on_two() {
    use std::hash::{DefaultHasher, Hash, Hasher};

    let Some(threads) = process::role() else {
        let [one, two] = ["1", "2"].map(process::output_as);
        let digest = |output: &str| output.split_once("digest ").unwrap().1[..20].to_owned();
        return assert_eq!(digest(&one), digest(&two));
    };
    use_threads(threads.parse().unwrap());
    let (mut app, mut random, mut digest) =
        (app(), fastrand::Rng::with_seed(2), DefaultHasher::new());
    app.insert_resource(bevy::time::TimeUpdateStrategy::ManualDuration(
        std::time::Duration::from_millis(20),
    ));
    let plants = Vec::from_iter((0..5000).map(|_| {
        let place = at(900.0 * random.f32(), 900.0 * random.f32());
        app.spawn((Sprite::sized(Vec2::splat(9.0)), place, Sway2d::default(), YSort2d::default()))
    }));
    // The crowd grows too small to share at the end.
    for count in [5000, 5000, 5000, 100, 100, 100] {
        plants[count..].iter().for_each(|&plant| _ = app.world_mut().try_despawn(plant));
        app.update();
        for global in plants[..count].iter().map(|&plant| app.read::<GlobalTransform>(plant)) {
            assert!(global.translation().z > 0.0 && global.affine().y_axis.x != 0.0);
            global.affine().to_cols_array().map(f32::to_bits).hash(&mut digest);
        }
    }
    println!("digest {:020}", digest.finish());
}
