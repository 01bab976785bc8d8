//! A Rapier platformer: a character controller, a moving platform, a ramp that is as slanted as it
//! looks, and a hero on a spring.
//!
//! The arrows run, and Space jumps.

use bevy::prelude::*;
use bevy_affine2d::prelude::*;
use bevy_rapier2d::prelude::*;

const RUN: f32 = 320.0;
const JUMP: f32 = 760.0;
const GRAVITY: f32 = 1900.0;
const HERO: Vec2 = Vec2::new(80.0, 96.0);
const START: Vec3 = Vec3::new(-540.0, -150.0, 1.0);

fn main() {
    let assets = AssetPlugin { file_path: "../assets".into(), ..default() };
    App::new()
        .add_plugins((DefaultPlugins.set(assets), AffineTransform2dPlugin::default()))
        .add_plugins(RapierPhysicsPlugin::<NoUserData>::pixels_per_meter(100.0))
        .insert_resource(ClearColor(Color::srgb(0.56, 0.79, 0.9)))
        .add_systems(Startup, setup)
        .add_systems(Update, (ferry, run))
        .run();
}

#[derive(Component, Default)]
#[require(Spring2d::side_view())]
struct Hero {
    velocity: Vec2,
}

#[derive(Component)]
struct Ferry;

fn setup(mut commands: Commands, assets: Res<AssetServer>) {
    commands.spawn(Camera2d);
    commands.spawn((Text2d::new("Arrows run, Space jumps"), Transform::from_xyz(0.0, 320.0, 0.0)));

    let block = |body: RigidBody, x: f32, y: f32, size: Vec2| {
        let turf = Sprite::from_color(Color::srgb(0.45, 0.68, 0.33), vec2(size.x, 14.0));
        (
            (body, Collider::cuboid(size.x / 2.0, size.y / 2.0)),
            Sprite::from_color(Color::srgb(0.45, 0.33, 0.27), size),
            Transform::from_xyz(x, y, 0.0),
            children![(turf, Transform::from_xyz(0.0, size.y / 2.0 - 7.0, 0.1))],
        )
    };
    commands.spawn(block(RigidBody::Fixed, -520.0, -380.0, vec2(240.0, 200.0)));
    let ramp = (AffineTransform2d::from_shear_y(0.4), ColliderFollowsAffine);
    commands.spawn((block(RigidBody::Fixed, -250.0, -420.0, vec2(300.0, 400.0)), ramp));
    commands.spawn(block(RigidBody::Fixed, -40.0, -360.0, vec2(120.0, 400.0)));
    commands
        .spawn((Ferry, block(RigidBody::KinematicPositionBased, 230.0, -175.0, vec2(160.0, 30.0))));
    commands.spawn(block(RigidBody::Fixed, 560.0, -360.0, vec2(200.0, 400.0)));

    // The spring is on the body itself. Rapier goes on seeing an upright capsule.
    commands.spawn((
        Hero::default(),
        Sprite { image: assets.load("fox.png"), custom_size: Some(HERO), ..default() },
        Transform::from_translation(START),
        (RigidBody::KinematicPositionBased, Collider::capsule_y(HERO.y / 2.0 - 22.0, 20.0)),
        KinematicCharacterController {
            snap_to_ground: Some(CharacterLength::Absolute(12.0)),
            ..default()
        },
    ));
}

fn ferry(time: Res<Time>, mut platform: Single<&mut Transform, With<Ferry>>) {
    platform.translation.x = 240.0 + 130.0 * ops::sin(time.elapsed_secs());
}

type Runner<'a> = (
    &'a mut Hero,
    &'a mut Transform,
    &'a mut Sprite,
    &'a mut KinematicCharacterController,
    Option<&'a KinematicCharacterControllerOutput>,
);

fn run(time: Res<Time>, keys: Res<ButtonInput<KeyCode>>, hero: Single<Runner>) {
    let (mut hero, mut transform, mut sprite, mut controller, last_move) = hero.into_inner();
    let seconds = time.delta_secs().min(0.05);
    let wish =
        f32::from(keys.pressed(KeyCode::ArrowRight)) - f32::from(keys.pressed(KeyCode::ArrowLeft));
    hero.velocity.x.smooth_nudge(&(RUN * wish), 10.0, seconds);
    if wish != 0.0 {
        sprite.flip_x = wish < 0.0;
    }
    if last_move.is_some_and(|last| last.grounded) && hero.velocity.y <= 0.0 {
        hero.velocity.y = if keys.pressed(KeyCode::Space) { JUMP } else { 0.0 };
    }
    hero.velocity.y -= GRAVITY * seconds;
    controller.translation = Some(hero.velocity * seconds);
    if transform.translation.y < -500.0 {
        (transform.translation, hero.velocity) = (START, Vec2::ZERO);
    }
}
