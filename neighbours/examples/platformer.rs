//! A platformer from an LDtk project, on Rapier. `dress` gives it shadows, water and wind.
//!
//! The arrows run, Space jumps and F2 opens the inspector, which has sheared the first sign.

use bevy::camera::ScalingMode;
use bevy::prelude::*;
use bevy_affine2d::prelude::*;
use bevy_ecs_ldtk::prelude::*;
use bevy_ecs_tilemap::prelude::{TilePos, TileStorage};
use bevy_rapier2d::prelude::*;

const TILE: f32 = 16.0;
const VIEW: Vec2 = Vec2::new(1280.0 / 3.0, 240.0);
/// Both levels together. LDtk's levels hang below y = 0.
const WIDTH: f32 = 72.0 * TILE;
const RUN: f32 = 100.0;
const JUMP: f32 = 265.0;
const GRAVITY: f32 = 620.0;

fn main() {
    let assets = AssetPlugin { file_path: "../assets".into(), ..default() };
    let affines = AffineTransform2dPlugin::default().with_pose_file("cliffs/cliffs.affine.ron");
    let level_spawn_behavior =
        LevelSpawnBehavior::UseWorldTranslation { load_level_neighbors: true };
    App::new()
        .add_plugins(DefaultPlugins.set(assets).set(ImagePlugin::default_nearest()))
        .add_plugins((LdtkPlugin, RapierPhysicsPlugin::<NoUserData>::pixels_per_meter(TILE)))
        .add_plugins((affines, AffineInspectorPlugin::default().hidden()))
        .insert_resource(ShadowStyle2d::default().with_pixel_size(1.0))
        .insert_resource(Wind2d::default().with_gust_size(200.0).with_gust_speed(70.0))
        .insert_resource(LdtkSettings { level_spawn_behavior, ..default() })
        .insert_resource(LevelSelection::index(0))
        .register_ldtk_entity::<HeroBundle>("Hero")
        .register_default_ldtk_entity::<Scenery>()
        .add_systems(Startup, setup)
        .add_systems(Update, (dress, build_colliders, run))
        .run();
}

/// The names are those of the project's layers and entities.
fn dress(mut commands: Commands, named: Query<(Entity, &Name), Added<Name>>) {
    let figure = Caster2d::default();
    for (entity, name) in named {
        let mut entity = commands.entity(entity);
        match name.as_str() {
            "Rock" => entity.insert(Ground2d),
            "Pools" => entity.insert(Water2d::side_view().with_pixel_size(1.0).with_ripple(1.0)),
            "Grass" => entity.insert((Sway2d::default(), figure.with_shadow(0.0))),
            "Hero" => entity.insert((figure, Spring2d::side_view(), Pusher2d::default())),
            "Tree" => entity.insert((figure, Sway2d::tree())),
            "Sign" => entity.insert(figure),
            _ => continue,
        };
    }
}

#[derive(Bundle, Default, LdtkEntity)]
struct Scenery {
    #[sprite]
    sprite: Sprite,
}

#[derive(Bundle, Default, LdtkEntity)]
struct HeroBundle {
    hero: Hero,
    #[sprite_sheet]
    sprite: Sprite,
    #[worldly]
    worldly: Worldly,
}

/// The spring is on the body itself. Rapier goes on seeing an upright capsule.
#[derive(Component, Default)]
#[require(
    RigidBody::KinematicPositionBased,
    Collider::capsule_y(6.0, 5.0),
    KinematicCharacterController
)]
struct Hero {
    velocity: Vec2,
    start: Option<Vec3>,
}

fn setup(mut commands: Commands, assets: Res<AssetServer>) {
    let scaling_mode = ScalingMode::AutoMax { max_width: VIEW.x, max_height: VIEW.y };
    let projection =
        OrthographicProjection { scaling_mode, ..OrthographicProjection::default_2d() };
    commands.spawn((Camera2d, Projection::from(projection), Msaa::Off));
    let ldtk_handle = assets.load("cliffs/cliffs.ldtk").into();
    commands.spawn(LdtkWorldBundle { ldtk_handle, ..default() });
}

/// One box for each run of tiles in a row of the rock.
fn build_colliders(
    mut commands: Commands,
    layers: Query<(Entity, &Name, &TileStorage), Added<TileStorage>>,
) {
    for (layer, _, tiles) in layers.iter().filter(|(_, name, _)| name.as_str() == "Rock") {
        let mut boxes = Vec::new();
        for y in 0..tiles.size.y {
            let filled = (0..tiles.size.x).filter(|&x| tiles.get(&TilePos { x, y }).is_some());
            for run in Vec::from_iter(filled).chunk_by(|left, right| left + 1 == *right) {
                let length = run.len() as f32;
                let center = vec2(run[0] as f32 + (length - 1.0) / 2.0, y as f32) * TILE;
                boxes.push((center, 0.0, Collider::cuboid(length * TILE / 2.0, TILE / 2.0)));
            }
        }
        commands.entity(layer).insert(Collider::compound(boxes));
    }
}

type Runner<'a> = (
    &'a mut Hero,
    &'a mut Transform,
    &'a mut Sprite,
    &'a mut KinematicCharacterController,
    Option<&'a KinematicCharacterControllerOutput>,
);

fn run(
    (time, keys): (Res<Time>, Res<ButtonInput<KeyCode>>),
    hero: Single<Runner, Without<Camera2d>>,
    mut camera: Single<&mut Transform, With<Camera2d>>,
) {
    let (mut hero, mut transform, mut sprite, mut controller, last_move) = hero.into_inner();
    let seconds = time.delta_secs().min(0.05);
    let wish =
        f32::from(keys.pressed(KeyCode::ArrowRight)) - f32::from(keys.pressed(KeyCode::ArrowLeft));
    hero.velocity.x.smooth_nudge(&(RUN * wish), 10.0, seconds);
    if last_move.is_some_and(|last| last.grounded) && hero.velocity.y <= 0.0 {
        hero.velocity.y = if keys.pressed(KeyCode::Space) { JUMP } else { 0.0 };
        hero.start.get_or_insert(transform.translation);
    }
    hero.velocity.y -= GRAVITY * seconds;
    controller.translation = Some(hero.velocity * seconds);
    if let Some(start) = hero.start.filter(|_| transform.translation.y < -2.0 * VIEW.y) {
        (transform.translation, hero.velocity) = (start, Vec2::ZERO);
    }

    sprite.flip_x = wish < 0.0 || (wish == 0.0 && sprite.flip_x);
    if let Some(atlas) = &mut sprite.texture_atlas {
        atlas.index = (wish.abs() * (8.0 * time.elapsed_secs() % 4.0)) as usize;
    }
    let x = transform.translation.x.clamp(VIEW.x / 2.0, WIDTH - VIEW.x / 2.0);
    camera.translation = vec3((3.0 * x).round() / 3.0, -VIEW.y / 2.0, 0.0);
}
