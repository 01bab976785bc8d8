//! Each crate either shows the shear, or gets one warning.

use std::time::Duration;

use bevy::prelude::*;
use bevy_tweening::{Lens, Tween, TweenAnim, TweeningPlugin};
use bevy_vector_shapes::prelude as vector;
use big_space::plugin::BigSpaceMinimalPlugins;
use big_space::prelude::*;

use crate::engine::set_frame_time;
use crate::support::studio::*;
use crate::support::*;

#[track_caller]
pub fn assert_one_warning(app: &mut App, name: &str, remedy: &str) {
    app.frames(6);
    log::assert_one_line(name, remedy);
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn a_tween_can_drive_the_affine_and_the_transform_under_it() {
    struct Lean;
    impl Lens<Affine> for Lean {
        fn lerp(&mut self, mut target: Mut<Affine>, ratio: f32) {
            *target = Affine::IDENTITY.lerp(kx(1.0), ratio);
        }
    }
    let mut studio = Studio::with(|app| set_frame_time(app.add_plugins(TweeningPlugin), 50));
    let length = Duration::from_millis(200);
    let rise =
        bevy_tweening::lens::TransformPositionLens { start: Vec3::ZERO, end: Vec3::Y * 100.0 };
    let lean = TweenAnim::new(Tween::new(EaseFunction::Linear, length, Lean));
    let rise = TweenAnim::new(Tween::new(EaseFunction::Linear, length, rise));
    studio.app.spawn((
        Affine::IDENTITY,
        lean,
        Visibility::default(),
        children![(Sprite::sized(Vec2::splat(100.0)), rise)],
    ));
    studio.assert_shows(|x, y| square(x - y, y - 100.0));
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn a_vector_shape_gets_a_warning_whose_remedy_works() {
    use vector::RectangleBundle;
    let mut studio = Studio::with(|app| _ = app.add_plugins(vector::Shape2dPlugin::default()));
    let style = vector::ShapeConfig {
        color: Color::WHITE,
        disable_laa: true,
        ..vector::ShapeConfig::default_2d()
    };
    let shape = studio
        .app
        .spawn((Name::new("Vector tile"), vector::ShapeBundle::rect(&style, Vec2::splat(100.0))));
    studio.app.entity(studio.camera).insert(kx(-1.0));
    studio.assert_shows(|x, y| square(x - y, y));
    studio.app.entity(shape).insert(kx(1.0));
    assert_one_warning(&mut studio.app, "Vector tile", "Mesh2d");
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn a_particle_spawner_under_an_affine_gives_particles_from_where_it_is_drawn() {
    use bevy_enoki::prelude::*;
    let mut studio = Studio::with(|app| set_frame_time(app.add_plugins(EnokiPlugin), 20));
    let effect = Particle2dEffect {
        spawn_rate: 0.01,
        linear_speed: None,
        scale: Some(Rval::new(20.0, 0.0)),
        ..default()
    };
    let effect = ParticleEffectHandle(studio.app.asset(effect));
    let root = studio.app.spawn((kx(1.0), Visibility::default()));
    let spawner = (Name::new("Sparks"), ParticleSpawner::default(), effect, at(0.0, 100.0));
    let spawner = studio.app.spawn((spawner, ChildOf(root)));
    let photo = studio.photograph();
    assert!(level(&photo, 100.0, 100.0, 0) > 0.5 && level(&photo, 0.0, 100.0, 0) == 0.0);
    assert_matrix(studio.app.world_of(spawner), [1.0, 0.0, 1.0, 1.0, 100.0, 100.0]);
    assert_eq!(log::lines_with("Sparks"), [""; 0]);
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
#[cfg(not(bevy_0_20))]
fn a_light_of_bevy_firefly_below_a_spring_comes_to_rest_with_it() {
    use bevy_firefly::change::Changes;
    use bevy_firefly::prelude::{FireflyConfig, FireflyPlugin, PointLight2d};
    let mut studio = Studio::with(|app| set_frame_time(app.add_plugins(FireflyPlugin), 50));
    studio.app.entity(studio.camera).insert(FireflyConfig::default());
    let torch = children![(PointLight2d::default(), at(0.0, 50.0))];
    let bearer = (patch(RED, 20.0, 100.0), bevy_affine2d::Spring2d::default(), torch);
    let bearer = studio.app.spawn(bearer);
    // That crate sends a light to the GPU only in the frames in which it has set this flag.
    let mut lights = studio.app.world_mut().query::<(&GlobalTransform, &Changes)>();
    let mut sent = Vec::new();
    for x in [0.0, 0.0, 15.0, 30.0, 45.0, 30.0, 15.0].into_iter().chain([0.0; 40]) {
        studio.app.entity(bearer).get_mut::<Transform>().unwrap().set_if_neq(at(x, 0.0));
        studio.app.update();
        let (light, changes) = lights.single(studio.app.world()).unwrap();
        sent.extend(changes.0.then(|| light.translation().xy() - vec2(x, 50.0)));
    }
    assert!(sent.iter().any(|bend| bend.length() > 5.0), "{sent:?}");
    assert_eq!(sent.last(), Some(&Vec2::ZERO));
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn big_space_shows_the_shear_of_a_child_far_from_the_origin() {
    let plugins = windowless_plugins().disable::<TransformPlugin>();
    let mut studio = Studio::of(plugins, |app| _ = app.add_plugins(BigSpaceMinimalPlugins));
    let space = studio.app.spawn((BigSpaceRootBundle::default(), Visibility::default()));
    let far = CellCoord::new(1_000_000, 0, 0);
    studio.app.entity(studio.camera).insert((far, FloatingOrigin, ChildOf(space)));
    let ship = studio.app.spawn((
        Name::new("Far ship"),
        far,
        at(30.0, 0.0),
        Visibility::default(),
        ChildOf(space),
    ));
    studio.app.spawn((Sprite::sized(Vec2::splat(100.0)), kx(1.0), ChildOf(ship)));
    studio.assert_shows(|x, y| square(x - 30.0 - y, y));
    studio.app.entity(studio.camera).insert(at(-100.0, 0.0));
    studio.assert_shows(|x, y| square(x - 130.0 - y, y));
    assert_eq!(log::lines_with("Far ship"), [""; 0]);
    studio.app.entity(ship).insert(kx(1.0));
    assert_one_warning(&mut studio.app, "Far ship", "no CellCoord");
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn a_light_below_a_caster_gets_no_warning() {
    use bevy_affine2d::{Caster2d, Replica2d};
    let mut studio = Studio::with(|app| _ = app.add_plugins(bevy_light_2d::prelude::Light2dPlugin));
    let light = (Name::new("Lantern light"), bevy_light_2d::prelude::PointLight2d::default());
    let hero =
        studio.app.spawn((patch(WHITE, 100.0, 100.0), Caster2d::default(), children![light]));
    studio.app.spawn((Replica2d::of(hero), at(200.0, 0.0)));
    studio.assert_shows(|x, y| square(x, y).max(square(x - 200.0, y)));
    assert_eq!(log::lines_with("Lantern light"), [""; 0]);
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn a_turned_caster_under_big_space_has_its_shadow() {
    let plugins =
        windowless_plugins().disable::<TransformPlugin>().disable::<bevy::pbr::PbrPlugin>();
    let mut studio = Studio::of(plugins, |app| {
        app.add_plugins(BigSpaceMinimalPlugins).init_resource::<StaticTransformOptimizations>();
    });
    let sun =
        bevy_affine2d::Sun2d { cast: Vec2::NEG_Y, color: Color::srgb(0.0, 0.0, 1.0), ..default() };
    let space = studio.app.insert_resource(sun).spawn(BigSpaceRootBundle::default());
    studio.app.entity(studio.camera).insert((
        CellCoord::new(0, 2, 0),
        FloatingOrigin,
        ChildOf(space),
    ));
    let rolling = (patch(RED, 100.0, 100.0), turned(90.0), bevy_affine2d::Caster2d::default());
    let edge = studio.app.read::<Grid>(space).cell_edge_length();
    let ball = studio.app.spawn((rolling, CellCoord::new(0, 3, 0), ChildOf(space)));
    studio.app.entity(studio.camera).insert(at(0.0, edge / 2.0 - 10.0));
    studio.app.entity(ball).get_mut::<Transform>().unwrap().translation.y = -edge / 2.0 + 10.0;
    studio.assert_shows(|x, y| {
        only(square(x, y - 20.0) == WHITE, RED).max(only(square(x, y + 80.0) == WHITE, BLUE))
    });
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
#[cfg(not(bevy_0_20))]
fn a_sheared_occluder_of_bevy_firefly_gets_one_warning() {
    use bevy_firefly::prelude::{FireflyConfig, FireflyPlugin, Occluder2d, PointLight2d};
    let mut studio = Studio::with(|app| _ = app.add_plugins(FireflyPlugin));
    studio.app.entity(studio.camera).insert(FireflyConfig::default());
    // That crate panics in a scene with no light.
    studio.app.spawn(PointLight2d::default());
    let occluder = Occluder2d::rectangle(10.0, 10.0);
    let wall = studio.app.spawn((Name::new("Firefly wall"), occluder, turn(30.0)));
    studio.app.frames(3);
    assert_eq!(log::lines_with("Firefly wall"), [""; 0]);
    studio.app.entity(wall).insert(kx(0.5));
    assert_one_warning(&mut studio.app, "Firefly wall", "Inherit2d::Position");
}
