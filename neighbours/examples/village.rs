//! A village from a Tiled map, by day and by night. `dress` gives it shadows, water, wind and sorting.
//!
//! The arrows walk, Space jumps and F2 opens the inspector. An argument is the hour to start at.

use bevy::camera::ScalingMode;
use bevy::prelude::*;
use bevy_affine2d::prelude::*;
use bevy_ecs_tiled::prelude::{TiledMap, TiledName, TiledPlugin, TilemapAnchor};
use bevy_light_2d::prelude::*;

const VIEW: Vec2 = Vec2::new(1280.0 / 3.0, 240.0);
const MAP: Vec2 = Vec2::new(640.0, 384.0);
const SECONDS_AN_HOUR: f32 = 5.0;

fn main() {
    let assets = AssetPlugin { file_path: "../assets".into(), ..default() };
    let hour = std::env::args().nth(1).and_then(|hour| hour.parse().ok());
    let affines = AffineTransform2dPlugin::default().with_pose_file("village/village.affine.ron");
    App::new()
        .add_plugins(DefaultPlugins.set(assets).set(ImagePlugin::default_nearest()))
        .add_plugins((TiledPlugin::default(), Light2dPlugin))
        .add_plugins((affines, AffineInspectorPlugin::default().hidden()))
        .insert_resource(ShadowStyle2d::default().with_pixel_size(1.0))
        .insert_resource(Wind2d::default().with_gust_size(200.0).with_gust_speed(70.0))
        .insert_resource(Hour(hour.unwrap_or(13.0)))
        .add_systems(Startup, setup)
        .add_systems(Update, (dress, walk, fly, pass_the_day))
        .run();
}

/// The names are those of the map's layers and objects.
fn dress(mut commands: Commands, named: Query<(Entity, &TiledName), Added<TiledName>>) {
    let (figure, sorted) = (Caster2d::default(), YSort2d::default());
    let river = Water2d::top_down().with_color_key(Color::srgb_u8(62, 134, 196));
    for (entity, name) in named {
        let mut entity = commands.entity(entity);
        match name.0.as_str() {
            "River" => {
                entity.insert(river.with_key_tolerance(0.12).with_pixel_size(1.0).with_ripple(1.0))
            }
            "Bridge" => entity.insert(Caster2d::flat().with_height(4.0)),
            "House" => entity.insert((Caster2d::block(26.0), sorted)),
            "Barrel" => entity.insert((Caster2d::block(9.0), sorted)),
            "Tree" => entity.insert((figure, sorted, Sway2d::tree())),
            "Plant" => entity.insert((figure, sorted, Sway2d::default())),
            _ => continue,
        };
    }
}

#[derive(Resource)]
struct Hour(f32);

#[derive(Component, Default)]
#[require(Caster2d, YSort2d, Spring2d, Pusher2d)]
struct Hero {
    ground: Vec2,
    jump_speed: f32,
}

#[derive(Component)]
#[require(Caster2d = Caster2d::flat().with_height(30.0))]
struct Bird;

fn setup(
    mut commands: Commands,
    assets: Res<AssetServer>,
    mut layouts: ResMut<Assets<TextureAtlasLayout>>,
) {
    let scaling_mode = ScalingMode::AutoMax { max_width: VIEW.x, max_height: VIEW.y };
    let projection =
        OrthographicProjection { scaling_mode, ..OrthographicProjection::default_2d() };
    commands.spawn((Camera2d, Projection::from(projection), Light2d::default(), Msaa::Off));
    commands.spawn((TiledMap(assets.load("village/village.tmx")), TilemapAnchor::Center));

    let mut strip = |file: &'static str, size: UVec2, frames: u32| {
        let layout = layouts.add(TextureAtlasLayout::from_grid(size, frames, 1, None, None));
        Sprite::from_atlas_image(assets.load(file), layout.into())
    };
    commands.spawn((Hero::default(), strip("village/hero.png", uvec2(20, 24), 4)));
    commands.spawn((Bird, strip("village/bird.png", uvec2(15, 17), 2)));
    let glow = PointLight2d { color: Color::srgb(1.0, 0.7, 0.4), radius: 150.0, ..default() };
    commands.spawn((Lamp2d::default().with_reach(170.0).with_height(40.0), glow));
}

fn show_frame(sprite: &mut Sprite, frame: f32) {
    if let Some(atlas) = &mut sprite.texture_atlas {
        atlas.index = frame as usize;
    }
}

fn walk(
    (time, keys): (Res<Time>, Res<ButtonInput<KeyCode>>),
    hero: Single<(&mut Hero, &mut Caster2d, &mut Transform, &mut Sprite)>,
    mut camera: Single<&mut Transform, (With<Camera2d>, Without<Hero>)>,
    mut torch: Single<&mut Transform, (With<Lamp2d>, Without<Camera2d>, Without<Hero>)>,
) {
    use KeyCode::*;
    let (mut hero, mut caster, mut transform, mut sprite) = hero.into_inner();
    let axis = |less, more| f32::from(keys.pressed(more)) - f32::from(keys.pressed(less));
    let way = vec2(axis(ArrowLeft, ArrowRight), axis(ArrowDown, ArrowUp)).normalize_or_zero();
    let seconds = time.delta_secs();
    hero.ground = (hero.ground + way * 70.0 * seconds).clamp(-MAP / 2.0, MAP / 2.0);
    let jumps = keys.just_pressed(Space) && caster.height == 0.0;
    hero.jump_speed = if jumps { 130.0 } else { hero.jump_speed - 420.0 * seconds };
    caster.height = (caster.height + hero.jump_speed * seconds).max(0.0);
    transform.translation = (hero.ground + Vec2::Y * (12.0 + caster.height)).extend(0.0);
    sprite.flip_x = way.x < 0.0 || (way.x == 0.0 && sprite.flip_x);
    show_frame(&mut sprite, way.length().round() * (8.0 * time.elapsed_secs() % 4.0));

    // A lamp stands on the ground, wherever its flame is drawn.
    torch.translation =
        (hero.ground + vec2(if sprite.flip_x { -7.0 } else { 7.0 }, -2.0)).extend(0.0);
    let room = (MAP - VIEW) / 2.0;
    camera.translation = ((hero.ground.clamp(-room, room) * 3.0).round() / 3.0).extend(0.0);
}

fn fly(time: Res<Time>, bird: Single<(&mut Transform, &mut Sprite), With<Bird>>) {
    let (mut transform, mut sprite) = bird.into_inner();
    let angle = 0.3 * time.elapsed_secs();
    *transform = Transform::from_translation((Vec2::from_angle(angle) * 70.0).extend(10.0))
        .with_rotation(Quat::from_rotation_z(angle + std::f32::consts::FRAC_PI_2));
    show_frame(&mut sprite, 4.0 * time.elapsed_secs() % 2.0);
}

fn pass_the_day(
    (time, mut hour, mut sun): (Res<Time>, ResMut<Hour>, ResMut<Sun2d>),
    mut sky: Single<&mut Light2d>,
    torch: Single<(&mut Lamp2d, &mut PointLight2d)>,
) {
    hour.0 += time.delta_secs() / SECONDS_AN_HOUR;
    // It rises in the east at six, and y is how high it is.
    let place = Vec2::from_angle((hour.0 - 6.0) / 24.0 * std::f32::consts::TAU);
    let day = (4.0 * place.y + 0.3).clamp(0.0, 1.0);
    sun.cast = vec2(-place.x, 0.4) / (place.y.max(0.0) + 0.3);
    sun.color = Color::srgba(0.04, 0.06, 0.2, 0.45 * day);

    let daylight = Color::srgb(1.0, 0.72, 0.55).mix(&Color::WHITE, (1.6 * place.y).clamp(0.0, 1.0));
    sky.ambient_light.color = Color::srgb(0.24, 0.28, 0.5).mix(&daylight, day);
    let (mut lamp, mut glow) = torch.into_inner();
    (lamp.strength, glow.intensity) = (0.85 * (1.0 - day), 1.1 * (1.0 - day));
}
